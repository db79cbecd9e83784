function plotCircPieceInv(tile)
%PLOTCIRCPIECEINV Draw a tile as an inverted circ piece on the current axes.
[tile.tileType] = deal(getMagTileType('circpieceinv'));
plotTiles(tile);
end
