function tiles = refineTiles(tiles, res)
%REFINETILES Each tile replaced by equal parts that keep its other fields, z running fastest.
%   RES gives nr, ntheta and nz for cylinder segments; nx, ny and nz along the local axes for
%   prisms; and nz for circ pieces. Other solids stay whole. Objects give objects.
areObjects = isa(tiles, 'DefaultMagTile');
tiles = tileRow(tiles);
[columns, parents] = callEngine('refineTiles', packTiles(tiles), res);
tiles = withFields(tiles(parents), columns);
if areObjects
    tiles = DefaultMagTile(tiles);
end
end
