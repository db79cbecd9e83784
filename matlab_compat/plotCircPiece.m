function plotCircPiece(tile)
%PLOTCIRCPIECE Draw a tile as a circ piece on the current axes.
plotTiles(withTileType(tile, 'circpiece'));
end
