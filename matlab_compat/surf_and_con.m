function [hColorbar, hSurf, hContour, ax] = surf_and_con(X, Y, Z, ax)
%SURF_AND_CON A colour map of Z with labelled contours, in a new figure unless AX is given.
if nargin < 4 || isempty(ax)
    [~, ax] = getFigure();
end
[X, Y, Z] = deal(squeeze(X), squeeze(Y), squeeze(Z));
hold(ax, 'on');
hSurf = pcolor(ax, X, Y, Z);
set(hSurf, 'FaceColor', 'interp', 'EdgeColor', 'none');
[~, hContour] = contour(ax, X, Y, Z, roundLevels(Z), 'LineColor', 'k', 'ShowText', 'on');
axis(ax, 'tight');
hColorbar = colorbar(ax);
end

function levels = roundLevels(Z)
% Octave's own levels have labels of many digits.
Z = Z(isfinite(Z));
levels = 8;
if max(Z) > min(Z)
    rough = (max(Z) - min(Z)) / 10;
    steps = [1 2 5 10] * 10^floor(log10(rough));
    step = min(steps(steps >= rough));
    levels = step * (ceil(min(Z) / step):floor(max(Z) / step));
end
end
