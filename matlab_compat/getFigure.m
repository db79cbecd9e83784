function [fig, ax] = getFigure(~, w, h)
%GETFIGURE A new figure of W x H pixels (560 x 520 unless given), and axes that hold their plots.
%   [fig, ax] = getFigure(cascade, w, h). CASCADE is unused.
if nargin < 2 || isempty(w)
    w = 560;
end
if nargin < 3 || isempty(h)
    h = 520;
end
fig = figure();
place = get(fig, 'Position');
set(fig, 'Position', [place(1), place(2) + place(4) - h, w, h]);
ax = axes('Parent', fig, 'NextPlot', 'add', 'Box', 'on');
end
