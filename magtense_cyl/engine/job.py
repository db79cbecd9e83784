"""What one call computes, and how to compute any block of tiles and points of it."""

from dataclasses import dataclass
from enum import Enum
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from magtense_cyl.constants import Array
from magtense_cyl.engine import extension
from magtense_cyl.engine.sources import Sources

Flags = NDArray[np.int8]

ON_EDGE = 1
FELL_BACK = 2
"""Bits of the flags that come back with each point."""

_NO_BOXES = np.zeros((1, 3))
# As in fortran/driver/sweep.f90.
_CODES = {"H": 1, "B": 1, "M": 2, "gradient": 3, "tensor": 4, "matrix": 4}


class Quantity(Enum):
    """What to compute at m points from n tiles. The first four are sums over the tiles."""

    H = "H"
    """(m, 3)"""
    B = "B"
    """(m, 3), in A/m: H + M"""
    M = "M"
    """(m, 3)"""
    GRADIENT = "gradient"
    """(m, 3, 3)"""
    TENSOR = "tensor"
    """(n, m, 3, 3)"""
    MATRIX = "matrix"
    """(n, 3, m, 3): entry [i, q, j, p] is K_pq of tile i at point j"""

    def __init__(self, label: str) -> None:
        self.summed = label not in ("tensor", "matrix")
        self.code = _CODES[label]

    def shape(self, n: int, m: int) -> tuple[int, ...]:
        """That of the result."""
        if self.summed:
            return (m, 3, 3) if self is Quantity.GRADIENT else (m, 3)
        return (n, m, 3, 3) if self is Quantity.TENSOR else (n, 3, m, 3)

    def part(self, result: Array, tiles: slice, points: slice) -> Array:
        """The view of a result that belongs to a block."""
        if self.summed:
            return result[points]
        return result[tiles, points] if self is Quantity.TENSOR else result[tiles, :, points]


@dataclass(frozen=True)
class Job:
    """Everything but the points. Picklable, for remote workers."""

    quantity: Quantity
    sources: Sources
    interior: Array
    """For each tile, 1 to add M inside it, which gives B/mu0, or else 0."""

    PAIRS: ClassVar[int] = 2**15
    """Segment-point pairs in a block: a few milliseconds' work."""
    TILES: ClassVar[int] = 2**11
    """Segments in a block, whatever the points, so that sums are always taken in one order."""

    def run(self, tiles: slice, points: Array, boxes: Array | None, result: Array) -> Flags:
        """Fill `result` for a block, and return the points' flags."""
        table, quantity = self.sources.table[tiles], self.quantity
        direct = quantity is not Quantity.TENSOR and result.flags.c_contiguous
        shape = result.shape if quantity.summed else (len(table), 3, len(points), 3)
        values = result if direct else np.empty(shape)
        flags = extension.kernels.module.evaluate(
            quantity.code,
            table.T,
            self.sources.M[tiles].T,
            self.interior[tiles],
            points.T,
            0 if boxes is None else len(points),
            (_NO_BOXES if boxes is None else boxes).T,
            values.reshape(-1),
        )
        if self.sources.polyhedra is not None and (own := self.sources.polyhedra.take(tiles)):
            M, interior = self.sources.M[tiles], self.interior[tiles]
            own.add(quantity.code, M, interior, points, values, flags)
        if not direct:
            result[...] = values.transpose(0, 2, 3, 1) if quantity is Quantity.TENSOR else values
        return flags
