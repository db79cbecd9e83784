"""The cone, which stands on the plane z = 0."""

import math
from typing import ClassVar

import numpy as np

from magtense_cyl.constants import Array, TileType
from magtense_cyl.solids.blocks import Block, Spire
from magtense_cyl.solids.patches import Face, arcs, swept
from magtense_cyl.solids.protocol import Body, Dimensions


class Cone(Body):
    """`size[0]` is the radius of its base, and `size[2]` its height."""

    tile_type, name, overturns, blurs = TileType.CONE, "cone", True, True
    sample: ClassVar = {"size": (0.6, 0, 0.9)}
    faults: ClassVar = {6: "size {size} has a negative length; it holds (radius, 0, height)"}

    def measure(self, d: Dimensions) -> tuple[Array, Array]:
        return math.pi / 3 * d.size[:, 0] ** 2 * d.size[:, 2], d.size * (0, 0, 0.25)

    def faces(self, d: Dimensions) -> list[Face]:
        radius, _, height = d.size.tolist()
        if not (radius and height):
            return []
        ccw, _ = arcs(math.pi, math.tau)
        return [swept(radius, 0, ccw, -radius, (0, 0, height)), swept(0, 0, ccw, radius)]

    def radius(self, d: Dimensions, centre: Array) -> Array:
        return np.maximum(np.hypot(d.size[:, 0], d.size[:, 2] / 4), 0.75 * d.size[:, 2])

    def inner_gradient_error(self, d: Dimensions) -> Array:
        # Inside a needle H is so nearly uniform that its gradient is lost in the mantle's rounding.
        radius, height = d.size[:, 0], d.size[:, 2]
        slenderness = np.minimum(height, 1e6 * radius) / np.where(radius > 0, radius, 1)
        return 1e-12 * slenderness**3

    def mirrored(self, d: Dimensions, signs: Array) -> Dimensions:
        return d

    def stretched(self, d: Dimensions) -> tuple[Dimensions, Array]:
        return d._replace(size=np.ones_like(d.size)), d.size[:, None, [0, 0, 2]] * np.eye(3)

    def blocks(self, d: Dimensions) -> list[Block]:
        return [Spire(np.zeros(3), np.array([d.size[0], math.tau, d.size[2]]))]

    def rings(self, d: Dimensions) -> float:
        return 1
