% Reads a file that Python wrote, and writes the same four tiles in several ways.
loaded = load('python.mat');
assert(size(loaded.tiles), [1 2]);
assert({loaded.tiles.tileType}, {int32(1), int32(2)});
assert({loaded.tiles(1).r0, loaded.tiles(2).abc}, {0.1, [1 2 3]});

for k = 1:4
    one = getDefaultMagTile();
    one.r0 = k;
    one.vertices = k * reshape(1:12, 3, 4);
    tiles(k) = one;
end
tiles(2).color = 'blue';
tiles(3).tileType = 5;
tiles(4).offset = 1:3;
tiles(4).label = 'last';
tiles(1).inclIter = true;
tiles(1).u_ea = single([1; 0; 0]);
save('-v6', 'v6.mat', 'tiles');
save('-v7', 'v7.mat', 'tiles');
save('-v7', 'several.mat', 'one', 'tiles');
curve = getDefaultMagStatStateFunction();
save('-v7', 'workspace.mat', 'curve', 'tiles', 'k');
square = reshape(tiles, 2, 2);
save('-v7', 'matrix.mat', 'square');
cells = {tiles(1), tiles(2:3), rmfield(tiles(4), 'dz')};
save('-v7', 'cell.mat', 'cells');
