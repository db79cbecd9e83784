function tiles = setMagnetType(tiles, name)
%SETMAGNETTYPE A copy that is 'Hard', 'Soft' or 'Soft_const_mur'.
%   An unknown name only gives a warning.
tiles = DefaultMagTile(withType(asStructs(tiles), 'magnetType', @getMagnetType, name));
end
