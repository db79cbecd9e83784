"""Example 2 of Nielsen and Bjork (2020): the field along x, y and z through a large segment.

paper_example_2.m is the same in Matlab.
"""

import numpy as np

from magtense_cyl.matlab import (
    IterateMagnetization,
    getDefaultMagTile,
    getHFromTiles_mex,
    getMagnetType,
    getMagTileType,
)

mu0 = 4e-7 * np.pi

tile = getDefaultMagTile()
tile.tileType = getMagTileType("cylinder")
tile.magnetType = getMagnetType("hard")
tile.r0 = 0.3
tile.theta0 = np.pi / 2
tile.z0 = 0.5
tile.dr = 0.3
tile.dtheta = np.pi / 4
tile.dz = 0.1
tile.offset = [0.8, -0.1, 0.3]
tile.u_ea = np.array([1, 1, np.sqrt(6)]) / np.sqrt(8)
tile.Mrem = 1.2 / mu0

tile = IterateMagnetization(tile, [], [], 1e-6, 100)

center = [0.8, 0.2, 0.8]
steps = np.linspace(-1, 1, 200)[:, None]
pts = center + np.kron(np.eye(3), steps)
H = getHFromTiles_mex(tile, pts, 1, len(pts))
Hnorm = np.sqrt(np.sum(H**2, axis=1))

print(f"largest mu0 |H| on the lines: {mu0 * max(Hnorm):.9f} T")
