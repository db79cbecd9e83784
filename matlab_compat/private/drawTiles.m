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
        quads = reshape(1:size(corners, 1), 4, []).';
        % Octave's gnuplot toolkit fills only triangles.
        patch('Vertices', corners, 'Faces', [quads(:, [1 2 3]); quads(:, [1 3 4])], ...
            'FaceColor', colors(k, :), 'FaceAlpha', 0.4, 'EdgeColor', 'none');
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
