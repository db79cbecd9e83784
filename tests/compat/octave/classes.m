% The idioms of today's MagTense examples.
mu0 = 4e-7 * pi;
ball = DefaultMagTile();
assert(struct(ball), getDefaultMagTile());
ball = ball.setMagTileType('Sphere');
ball.abc = [1 0 0];
ball = ball.setMagnetType('soft_const_mur');
ball.mu_r_ea = 4;
ball.mu_r_oa = 4;
applied = ball.setMagTileType('Uniformfield');
applied.M = [0 0 2];
assert({ball.getMagTileType, applied.getMagTileType(), applied.inclIter, ball.inclIter}, ...
    {'Sphere', 'Uniformfield', int32(0), int32(1)});
result = IterateMagnetization([ball, applied], MagTenseTilesUtil.getDefaultMagStatStateFunction(), [], 1e-12, 100);
assert(isstruct(result) && isequal(size(struct(result)), [1 2]));
assert(result(1).M, [0 0 3], 1e-11);

% Flat points, inside the ball and on its axis.
P = [0 0 0.5; 0 0 2];
for pts = {P, P(:), P(:).'}
    assert(getHFromTiles_mex(result, pts{1}, int32(2), int32(2)), [0 0 1; 0 0 2.25], 1e-11);
end
assert(squeeze(getNFromTile_mex(struct(applied), P(:), int32(2))(2, :, :)), eye(3));
fail('getHFromTiles_mex(result, P.'', int32(2), int32(2))', 'pts must be nPts x 3');

% The mean over a box of three times a cube's edges, about the cube, is -M / 81.
cube = DefaultMagTile().setMagTileType('Avgprism');
[cube.abc, cube.M] = deal([1 1 1], [81 0 0]);
assert(getHFromTiles_mex(struct(cube), [0 0 0], int32(1), int32(1), [3 3 3]), [-1 0 0], 1e-11);
fail('getHFromTiles_mex(cube, P, 1, 2, [3 3 3])', 'obs_size must be 2 x 3');

tiles(3) = ball;
tiles(2).offset(2) = 5;
tiles(2) = tiles(2).setMagnetType('Soft');
tiles = [[], tiles, refineTiles(cube.setMagTileType('prism'), struct('nx', 2, 'ny', 1, 'nz', 1))];
tiles([1 3]) = [];
tiles(end + 2).Mrem = 1 / mu0;
assert({class(tiles), length(tiles), [tiles.magnetType]}, {'DefaultMagTile', 5, int32([2 1 1 1 1])});
assert(vertcat(tiles(1:3).offset), [0 5 0; -0.25 0 0; 0.25 0 0]);
assert(arrayfun(@(t) t.Mrem * mu0, tiles), [0 0 0 0 1], 1e-15);
assert(MagTenseTilesUtil.getVolume(tiles), [0; 0.5; 0.5; 0; 0]);
assert(ball.offset, [0 0 0]);
assert(getSpheroidRotAngles(ball), [0 0 0]);
fail('ball.tileType = 2', 'read-only');
fail('ball.mrem = 2', 'no property ''mrem''');
fail('ball.setMagTileType(''cube'')', 'warning', 'tileType is unchanged');

% A ball that carries a curve of slope 3, and a tetrahedron given as a polyhedron.
result(1).magnetType = 2;
result(1).ironCurve = struct('H', [0 1e3], 'M', [0 3e3]);
lastwarn('');
assert(IterateMagnetization(result, [], [], 1e-10, 100)(1).M, [0 0 3], 1e-8);
solved = solveTiles(result, P, 1e-2, [], [], 1);
assert([solved.H; solved.B / mu0], [0 0 1; 0 0 2.25; 0 0 4; 0 0 2.25], 0.03);
assert({size(solved.F), size(solved.torque), solved.error < 1e-2, lastwarn()}, {[1 3], [1 3], true, ''});
corner = struct('tileType', 203, 'meshVertices', [0 0 0; 6 * eye(3)], 'meshFaces', [1 3 2; 1 2 4; 1 4 3; 2 3 4]);
assert(MagTenseTilesUtil.getVolume(corner), 36, 1e-12);

names = strsplit('Cylinder Prism Circpiece Circpieceinv Tetrahedron Sphere Spheroid Avgprism Cone Planarcoil Uniformfield');
assert(cellfun(@(name) MagTenseTilesUtil.getMagTileType(name), names), int32([1:9, 101, 102]));
assert(MagTenseTilesUtil.getMagnetType('Soft_const_mur'), int32(3));
assert(MagTenseTilesUtil.MakeMH_Fe_const_mur(20, 2.1).M(1, 2), 22.1132710, 1e-7);
assert(MagTenseTilesUtil.getStateFunctionSoftIron().nH, int32(158));
assert(MagTenseTilesPlot.rotateVertices([pi / 2, 0, pi / 2], [1 0 0], [3 1]), [0 0 1], 1e-15);
assert(calculate_relative_integral_error(0:4, (0:4).', [1 2 3], [1.1 NaN 3.3]), 10, 1e-12);
disp('passed');
