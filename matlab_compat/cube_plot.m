function cube_plot(tile, order)
%CUBE_PLOT Draw a tile as a prism on the current axes.
%   ORDER must be [1 2 3], the order of rotations that the field has.
if nargin > 1 && ~isequal(order(:), [1; 2; 3])
    error('magtense_cyl:input', ...
        'order must be [1 2 3]; any other would not show where the tile is');
end
plotTiles(withTileType(tile, 'prism'));
end
