function plotTetrahedron(tile)
%PLOTTETRAHEDRON Draw a tile as a tetrahedron on the current axes.
plotTiles(withTileType(tile, 'tetrahedron'));
end
