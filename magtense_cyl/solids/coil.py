"""The coil of any rectangular section: thick, a solenoid, flat, or one loop."""

import math
from typing import ClassVar

from magtense_cyl.constants import ROUNDING, Array, Indices, TileType
from magtense_cyl.solids.protocol import Conductor, Dimensions, Solid, Winding
from magtense_cyl.solids.segment import Sector, is_closed


class Coil(Sector, Winding):
    """`size[0]` turns that fill a sector, whose dr and dz may be 0."""

    tile_type, name = TileType.WINDING, "winding"
    sample: ClassVar = {
        "center_pos": (0.5, 1, 0.2),
        "dev_center": (0.3, math.tau, 0.4),
        "size": (7, 0, 0),
        "M": (0, 0, 2),
    }
    faults: ClassVar = {
        **Sector.faults,
        10: "M {M} is not a coil's current; give [0, 0, I] in amperes",
        12: "size {size} must start with the coil's number of turns, which is positive",
    }

    def conductors(self, d: Dimensions) -> list[Conductor]:
        (r0, theta0, z0), (dr, dtheta, dz) = d.center_pos.tolist(), d.dev_center.tolist()
        outer = r0 + dr / 2
        dr, dz = dr * (dr > ROUNDING * outer), dz * (dz > ROUNDING * abs(z0))
        inner = r0 - dr / 2 if r0 - dr / 2 > ROUNDING * outer else 0.0
        arc = (theta0 - dtheta / 2, theta0 + dtheta / 2)
        arc = (0.0, math.tau) if is_closed(theta0, dtheta) else arc
        return [Conductor((inner, r0 + dr / 2), arc, (z0 - dz / 2, z0 + dz / 2), float(d.size[0]))]

    def label_point(self, d: Dimensions) -> Array:
        return self.measure(d)[1]

    def split(self, d: Dimensions, cell: Indices, counts: Indices) -> tuple[Dimensions, Array]:
        return Solid.split(self, d, cell, counts)
