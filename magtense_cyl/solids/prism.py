"""The rectangular prism, centred on the origin."""

from typing import ClassVar

import numpy as np

from magtense_cyl.constants import Array, Indices, TileType
from magtense_cyl.solids.blocks import Block, Box
from magtense_cyl.solids.patches import Face, parallelogram
from magtense_cyl.solids.protocol import Body, Centred, Dimensions


def prism_faces(size: Array) -> list[Face]:
    """The boundary of a prism centred on the origin."""
    edges, low = np.diag(size), -size / 2
    faces = []
    for k in range(3):
        first, second = edges[k - 2], edges[k - 1]
        faces += [parallelogram(low, second, first), parallelogram(low + edges[k], first, second)]
    return faces


class Prism(Centred, Body):
    """`size` holds its edges."""

    tile_type, name, cuts = TileType.PRISM, "prism", ("x", "y", "z")
    sample: ClassVar = {"size": (1, 0.6, 0.8)}
    faults: ClassVar = {6: "size {size} has a negative length"}

    def measure(self, d: Dimensions) -> tuple[Array, Array]:
        return d.size.prod(axis=1), np.zeros_like(d.size)

    def faces(self, d: Dimensions) -> list[Face]:
        return prism_faces(d.size) if d.size.all() else []

    def radius(self, d: Dimensions, centre: Array) -> Array:
        return np.sqrt((d.size**2).sum(axis=1)) / 2

    def stretched(self, d: Dimensions) -> tuple[Dimensions, Array]:
        return d._replace(size=np.ones_like(d.size)), d.size[:, None] * np.eye(3)

    def blocks(self, d: Dimensions) -> list[Block]:
        return [Box(-d.size / 2, d.size / 2)]

    def split(self, d: Dimensions, cell: Indices, counts: Indices) -> tuple[Dimensions, Array]:
        size = d.size / counts
        return d._replace(size=size), (cell + (1 - counts) / 2) * size


class AveragedPrism(Prism):
    """A prism whose field is averaged over a box about each point."""

    tile_type, name, plain = TileType.AVERAGED_PRISM, "averaged prism", TileType.PRISM
