function [hColorbar, hSurf, hContour, ax] = surf_and_con(X, Y, Z, ax)
%SURF_AND_CON A colour map of Z with labelled contours, in a new figure unless AX is given.
if nargin < 4 || isempty(ax)
    [~, ax] = getFigure();
end
[X, Y, Z] = deal(squeeze(X), squeeze(Y), squeeze(Z));
hold(ax, 'on');
hSurf = pcolor(ax, X, Y, Z);
set(hSurf, 'FaceColor', 'interp', 'EdgeColor', 'none');
[~, hContour] = contour(ax, X, Y, Z, 'LineColor', 'k', 'ShowText', 'on');
axis(ax, 'tight');
hColorbar = colorbar('peer', ax);
end
