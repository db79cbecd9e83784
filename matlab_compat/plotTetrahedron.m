function plotTetrahedron(tile)
%PLOTTETRAHEDRON Draw a tile as a tetrahedron on the current axes.
[tile.tileType] = deal(getMagTileType('tetrahedron'));
plotTiles(tile);
end
