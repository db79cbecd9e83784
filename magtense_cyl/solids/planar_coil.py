"""MagTense's coil: equally spaced circles in the plane z = 0."""

import math
from typing import ClassVar

import numpy as np

from magtense_cyl.constants import Array, TileType
from magtense_cyl.solids.protocol import Bodiless, Conductor, Dimensions, Winding


class PlanarCoil(Bodiless, Winding):
    """100 loops with radii from `size[0]` to `size[1]`."""

    tile_type, name = TileType.COIL, "coil"
    sample: ClassVar = {"size": (0.3, 0.6, 0), "M": (0, 0, 2)}
    faults: ClassVar = {
        10: "M {M} is not a coil's current; give [I, I, I] or [0, 0, I] in amperes",
        11: "size {size} must hold a coil's inner and outer radius, neither negative",
    }

    def conductors(self, d: Dimensions) -> list[Conductor]:
        radii = np.linspace(d.size[0], d.size[1], 100).tolist()
        return [Conductor((r, r), (0.0, math.tau), (0.0, 0.0), 1.0) for r in radii]

    def radius(self, d: Dimensions, centre: Array) -> Array:
        return d.size[:, :2].max(axis=1)
