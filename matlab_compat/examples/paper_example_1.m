% Example 1 of Nielsen and Bjork (2020): the field along a line through a small segment.
% paper_example_1.py is the same in Python.
addpath(fileparts(fileparts(mfilename('fullpath'))));

mu0 = 4e-7 * pi;

tile = getDefaultMagTile();
tile.tileType = getMagTileType('cylinder');
tile.magnetType = getMagnetType('hard');
tile.r0 = 5.3984e-3;
tile.theta0 = pi / 8;
tile.z0 = 0;
tile.dr = 2.1376e-3;
tile.dtheta = pi / 8;
tile.dz = 1e-3;
tile.u_ea = [1, 1, 1] / sqrt(3);
tile.Mrem = 1.2 / mu0;

tile = IterateMagnetization(tile, [], [], 1e-6, 100);

x = linspace(2e-3, 8e-3, 200);
y = linspace(-1e-3, 5e-3, 200);
z = linspace(-3e-3, 3e-3, 200);
[H, Hnorm] = getHMagTense(tile, x, y, z);

fprintf('largest mu0 |H| on the line: %.9f T\n', mu0 * max(Hnorm));
