"""Example 1 of Nielsen and Bjork (2020): the field along a line through a small segment.

paper_example_1.m is the same in Matlab.
"""

import numpy as np

from magtense_cyl.matlab import (
    IterateMagnetization,
    getDefaultMagTile,
    getHMagTense,
    getMagnetType,
    getMagTileType,
)

mu0 = 4e-7 * np.pi

tile = getDefaultMagTile()
tile.tileType = getMagTileType("cylinder")
tile.magnetType = getMagnetType("hard")
tile.r0 = 5.3984e-3
tile.theta0 = np.pi / 8
tile.z0 = 0
tile.dr = 2.1376e-3
tile.dtheta = np.pi / 8
tile.dz = 1e-3
tile.u_ea = np.array([1, 1, 1]) / np.sqrt(3)
tile.Mrem = 1.2 / mu0

tile = IterateMagnetization(tile, [], [], 1e-6, 100)

x = np.linspace(2e-3, 8e-3, 200)
y = np.linspace(-1e-3, 5e-3, 200)
z = np.linspace(-3e-3, 3e-3, 200)
H, Hnorm = getHMagTense(tile, x, y, z)

print(f"largest mu0 |H| on the line: {mu0 * max(Hnorm):.9f} T")
