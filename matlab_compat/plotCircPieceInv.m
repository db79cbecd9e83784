function plotCircPieceInv(tile)
%PLOTCIRCPIECEINV Draw a tile as an inverted circ piece on the current axes.
plotTiles(withTileType(tile, 'circpieceinv'));
end
