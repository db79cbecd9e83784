function plotCylPiece(tile)
%PLOTCYLPIECE Draw a tile as a cylinder segment on the current axes.
[tile.tileType] = deal(getMagTileType('cylinder'));
plotTiles(tile);
end
