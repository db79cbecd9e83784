function plotCylPiece(tile)
%PLOTCYLPIECE Draw a tile as a cylinder segment on the current axes.
plotTiles(withTileType(tile, 'cylinder'));
end
