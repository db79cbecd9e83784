function [tileType, known] = getMagTileType(name)
%GETMAGTILETYPE The tileType of 'cylinder', 'prism', 'circpiece', 'circpieceinv', 'tetrahedron',
%   'sphere', 'spheroid', 'avgprism', 'cone', 'planarcoil' or 'uniformfield', in either case.
%   The struct KNOWN holds them all.
known = struct('cylinder', 1, 'prism', 2, 'circpiece', 3, 'circpieceinv', 4, 'tetrahedron', 5, ...
    'sphere', 6, 'spheroid', 7, 'avgprism', 8, 'cone', 9, 'planarcoil', 101, 'uniformfield', 102);
tileType = numberOf('tile type', name, known);
end
