% Example 2 of Nielsen and Bjork (2020): the field along x, y and z through a large segment.
% paper_example_2.py is the same in Python.
addpath(fileparts(fileparts(mfilename('fullpath'))));

mu0 = 4e-7 * pi;

tile = getDefaultMagTile();
tile.tileType = getMagTileType('cylinder');
tile.magnetType = getMagnetType('hard');
tile.r0 = 0.3;
tile.theta0 = pi / 2;
tile.z0 = 0.5;
tile.dr = 0.3;
tile.dtheta = pi / 4;
tile.dz = 0.1;
tile.offset = [0.8, -0.1, 0.3];
tile.u_ea = [1, 1, sqrt(6)] / sqrt(8);
tile.Mrem = 1.2 / mu0;

tile = IterateMagnetization(tile, [], [], 1e-6, 100);

center = [0.8, 0.2, 0.8];
steps = linspace(-1, 1, 200).';
pts = center + kron(eye(3), steps);
H = getHFromTiles_mex(tile, pts, int32(1), int32(size(pts, 1)));
Hnorm = sqrt(sum(H.^2, 2));

fprintf('largest mu0 |H| on the lines: %.9f T\n', mu0 * max(Hnorm));
