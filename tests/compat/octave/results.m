% Values, classes and shapes of the results, against closed forms.
ball = getDefaultMagTile();
assert(numel(fieldnames(ball)), 28);
solids = strsplit('cylinder prism circpiece circpieceinv tetrahedron sphere spheroid planarcoil');
assert(cellfun(@getMagTileType, solids), int32([1:7, 101]));
assert(cellfun(@getMagnetType, {'hard', 'soft', 'soft_const_mur'}), int32(1:3));
ball.tileType = getMagTileType('sphere');
ball.abc = [1; 0; 0];
ball.color = 'g';
ball.own = @sin;

% A soft sphere of susceptibility 9 in a uniform field, on the second of two curves.
ball.magnetType = 2;
ball.stfcnIndex = 2;
curve = MakeMH_Fe_const_mur(10, 2);
assert({curve.nT, curve.nH, size(curve.H), size(curve.M)}, {int32(3), int32(100), [100 1], [3 100]});
curve.H = linspace(0, 1e6, 100).';
curve.M = repmat(9 * curve.H.', 3, 1);
applied = struct('tileType', 102, 'M', [0 0 4e3]);
tiles = IterateMagnetization({ball; applied}, [getDefaultMagStatStateFunction(), curve], [], 1e-12, 100);
assert(size(tiles), [1 2]);
assert(tiles(1).M, [0 0 9e3], 1e-6);
assert({tiles(1).color, tiles(1).abc, tiles(1).own(0), tiles(2).u_ea}, {[0 1 0], [1 0 0], 0, [1 0 0]});
assert(class(tiles(1).magnetType), 'int32');
ball = tiles(1);

[X, Y, Z] = ndgrid([2 3], 1, [0 1 2 3]);
[H, Hnorm] = getHMagTense(ball, X, Y, Z);
r = sqrt(X.^2 + Y.^2 + Z.^2);
expected = 3e3 * cat(4, 3 * X .* Z, 3 * Y .* Z, 3 * Z.^2 - r.^2) ./ r.^5;
assert(H, squeeze(expected), 1e-6);
assert(Hnorm, squeeze(sqrt(sum(expected.^2, 4))), 1e-6);

N = getNFromTile_mex(ball, [0 0 0; 2 0 0], int32(2));
assert(N, permute(cat(3, -eye(3) / 3, diag([2 -1 -1]) / 24), [3 1 2]), 1e-13);

corners = [1 1 1; 1 -1 -1; -1 1 -1; -1 -1 1].';
assert(getHTetrahedron_Matlab([0; 0; 0], corners, [3; 6; 9]), [-1; -2; -3], 1e-12);

% The ball is a dipole, which a second one on its axis attracts.
other = ball;
other.offset = [0 0 4];
box = struct('coord', int32(1), 'x', [-2 2], 'y', [-2 2], 'z', [-2 2], 'cone_angle', 0, ...
    'z0', 0, 'retVec', int32([0 0 0]));
[F, ier, neval] = getMagForce_mex([ball, other], int32(2), box);
assert(F, [0, 0, 6e-7 * (9e3 * 4 * pi / 3)^2 / 4^4], 1e-5);
assert(ier, zeros(18, 2, 'int32'));
assert(size(neval), [18 2]);

prism = ball;
prism.tileType = getMagTileType('prism');
prism.abc = [2 1 1];
prism.rotAngles = [0 0 pi / 2];
prism.vertices = corners;
prism.own = 'yoke';
parts = refineTiles([ball; prism], struct('nx', 2, 'ny', 1, 'nz', 1));
assert(size(parts), [1 3]);
assert({parts(2:3).own, parts(3).vertices}, {'yoke', 'yoke', corners});
assert(MagTenseTilesUtil.getCenter(parts), [0 0 0; 0 -0.5 0; 0 0.5 0], 1e-15);

Rs = getRotationMatrices([0.3 -0.5 0.9]);
assert(size(Rs), [3 1]);
assert(Rs{1}, expm([0 0 0; 0 0 -0.3; 0 0.3 0]), 1e-15);
assert(Rs{2}, expm([0 0 -0.5; 0 0 0; 0.5 0 0]), 1e-15);
assert(Rs{3}, expm([0 -0.9 0; 0.9 0 0; 0 0 0]), 1e-15);
[angles, ax] = getSpheroidRotAngles(struct('ax', [-2 1 2]));
Rs = getRotationMatrices(angles);
assert(Rs{1} * Rs{2} * Rs{3} * [0; 0; 3], [-2; 1; 2], 1e-14);
assert(ax, [2 1 2]);
[~, ax] = getSpheroidRotAngles(struct('rot_axis', 'c', 'abc', [1 2 1], 'ax', [0.4, pi / 2, -pi / 2]));
assert(ax, [-sin(0.4), cos(0.4), 0], 1e-15);
disp('passed');
