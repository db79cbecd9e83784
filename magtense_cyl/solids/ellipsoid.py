"""The ellipsoid, the spheroid and the sphere, centred on the origin."""

import math
from typing import ClassVar

import numpy as np

from magtense_cyl.constants import Array, TileType
from magtense_cyl.solids.blocks import Ball, Block
from magtense_cyl.solids.patches import Face, ellipsoid
from magtense_cyl.solids.protocol import Body, Centred, Dimensions


class Ellipsoid(Centred, Body):
    """`size` holds its semi-axes along x, y and z."""

    tile_type, name = TileType.ELLIPSOID, "ellipsoid"
    sample: ClassVar = {"size": (0.6, 0.4, 0.5)}
    faults: ClassVar = {6: "size {size} has a negative length"}

    def semi_axes(self, size: Array) -> Array:
        """Those along x, y and z, as (..., 3)."""
        return size

    def measure(self, d: Dimensions) -> tuple[Array, Array]:
        return 4 / 3 * math.pi * self.semi_axes(d.size).prod(axis=1), np.zeros_like(d.size)

    def faces(self, d: Dimensions) -> list[Face]:
        axes = self.semi_axes(d.size)
        return [ellipsoid(axes)] if axes.all() else []

    def radius(self, d: Dimensions, centre: Array) -> Array:
        return self.semi_axes(d.size).max(axis=1)

    def stretched(self, d: Dimensions) -> tuple[Dimensions, Array]:
        return d._replace(size=np.ones_like(d.size)), self.semi_axes(d.size)[:, None] * np.eye(3)

    def blocks(self, d: Dimensions) -> list[Block]:
        return [Ball.of(self.semi_axes(d.size))]

    def rings(self, d: Dimensions) -> float:
        return 6


class Spheroid(Ellipsoid):
    """Of two equal semi-axes and an odd one, the odd one lies along z."""

    tile_type, name = TileType.SPHEROID, "spheroid"
    sample: ClassVar = {"size": (0.6, 0.4, 0.4)}

    def semi_axes(self, size: Array) -> Array:
        a, b, c = size[..., :1], size[..., 1:2], size[..., 2:]
        return np.select([a == c, b == c], [size[..., [0, 2, 1]], size[..., [1, 2, 0]]], size)


class Sphere(Ellipsoid):
    """`size[0]` is its radius."""

    tile_type, name = TileType.SPHERE, "sphere"

    def semi_axes(self, size: Array) -> Array:
        return size[..., [0, 0, 0]]
