function h = drawQuads(corners, color, varargin)
%DRAWQUADS One patch of quadrilaterals, each four rows of CORNERS, with further patch properties.
quads = reshape(1:size(corners, 1), 4, []).';
% Octave's gnuplot toolkit fills only triangles.
h = patch('Vertices', corners, 'Faces', [quads(:, [1 2 3]); quads(:, [1 3 4])], ...
    'FaceColor', color, 'EdgeColor', 'none', varargin{:});
end
