function plotTiles(tiles, arrows)
%PLOTTILES Draw tiles in their colours on the current axes.
%   plotTiles(tiles, true) adds an arrow along each M.
drawTiles(tiles, true, nargin > 1 && ~isempty(arrows) && arrows);
end
