"""Constants, array types, and MagTense's numbers for solids and materials."""

import math
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.intp]

ROUNDING = 8 * np.finfo(float).eps
"""Lengths and angles that differ by this share are the same."""

MU0 = 4e-7 * math.pi
"""Vacuum permeability in H/m, as MagTense defines it."""


class TileType(IntEnum):
    """Values of `Tiles.tile_type`."""

    SEGMENT = 1
    PRISM = 2
    CIRC_PIECE = 3
    INVERTED_CIRC_PIECE = 4
    TETRAHEDRON = 5
    SPHERE = 6
    SPHEROID = 7
    AVERAGED_PRISM = 8
    CONE = 9
    ELLIPSOID = 10
    COIL = 101
    UNIFORM_FIELD = 102
    WINDING = 201
    CYLINDRICAL_SEGMENT = 202
    POLYHEDRON = 203


class MagnetType(IntEnum):
    """Values of `Tiles.magnet_type`."""

    HARD = 1
    SOFT = 2
    SOFT_CONSTANT = 3
