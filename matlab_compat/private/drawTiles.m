function drawTiles(tiles, bodies, arrows)
%DRAWTILES Add the tiles' BODIES, their ARROWS along M, or both to the current axes.
drawing = callEngine('drawing', packTiles(tiles));
wasEmpty = isempty(get(gca, 'Children'));
before = get(gca, 'NextPlot');
set(gca, 'NextPlot', 'add');
if bodies
    [colors, ~, group] = unique(drawing.colors, 'rows');
    for k = 1:size(colors, 1)
        corners = drawing.corners(repelem(group(:) == k, 4, 1), :);
        drawQuads(corners, colors(k, :), 'FaceAlpha', 0.4);
    end
    outline = num2cell(drawing.outline, 1);
    line(outline{:}, 'Color', [0.2 0.2 0.2]);
end
if arrows && ~isempty(drawing.arrows)
    parts = num2cell([drawing.tails, drawing.arrows], 1);
    quiver3(parts{:}, 0, 'Color', 'k', 'LineWidth', 1.5);
end
set(gca, 'NextPlot', before);
if wasEmpty
    view(3);
    axis('equal');
end
end
