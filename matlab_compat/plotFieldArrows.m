function plotFieldArrows(tiles)
%PLOTFIELDARROWS Draw an arrow along the M of each tile on the current axes.
drawTiles(tiles, false, true);
end
