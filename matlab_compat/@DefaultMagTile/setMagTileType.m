function tiles = setMagTileType(tiles, name)
%SETMAGTILETYPE A copy with the type NAME, one of those of getMagTileType.
%   A uniform field is also taken out of the iteration. An unknown name only gives a warning.
structs = withType(asStructs(tiles), 'tileType', @getMagTileType, name);
if strcmpi(name, 'Uniformfield')
    [structs.inclIter] = deal(int32(0));
end
tiles = DefaultMagTile(structs);
end
