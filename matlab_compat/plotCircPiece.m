function plotCircPiece(tile)
%PLOTCIRCPIECE Draw a tile as a circ piece on the current axes.
[tile.tileType] = deal(getMagTileType('circpiece'));
plotTiles(tile);
end
