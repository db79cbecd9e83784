function tileType = getMagTileType(name)
%GETMAGTILETYPE The tileType of 'cylinder', 'prism', 'circpiece', 'circpieceinv',
%   'tetrahedron', 'sphere', 'spheroid' or 'planarcoil'.
tileType = numberOf('tile type', name, struct('cylinder', 1, 'prism', 2, 'circpiece', 3, ...
    'circpieceinv', 4, 'tetrahedron', 5, 'sphere', 6, 'spheroid', 7, 'planarcoil', 101));
end
