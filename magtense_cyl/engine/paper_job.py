"""A job whose segments are computed by the paper's method."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from magtense_cyl.constants import Array
from magtense_cyl.engine.job import FELL_BACK, Flags, Job, Quantity
from magtense_cyl.engine.paper import local_tensor
from magtense_cyl.solids import (
    are,
    rotation_matrices,
)
from magtense_cyl.solids.segment import Segment
from magtense_cyl.tiles import Tiles
from magtense_cyl.tiles.geometry import mirror_images


@dataclass(frozen=True)
class PaperJob(Job):
    """For H, B and tensors. Other solids, and points that the paper excludes, use the kernels."""

    tiles: Tiles

    PAIRS: ClassVar[int] = 200
    TILES: ClassVar[int] = 1

    def run(self, tiles: slice, points: Array, boxes: Array | None, result: Array) -> Flags:
        index = tiles.start
        if not are(self.tiles.tile_type[index], Segment) or self.tiles.dev_center[index].min() <= 0:
            return super().run(tiles, points, boxes, result)
        points = np.asarray(points, dtype=float)
        tensor, valid = self._flux_tensor(index, points)
        # The paper's tensor gives B. A unit M along every axis finds the diagonal to take off.
        inside = np.empty_like(points, order="C")
        unit = self.sources.take(tiles).with_M(np.ones(3))
        Job(Quantity.M, unit, np.zeros(1)).run(slice(None), points, None, inside)
        # Far from the origin, rounding can put a point on a face for the kernels alone.
        valid &= (np.abs(inside - np.round(inside)) < 1e-9).all(axis=1)
        tensor -= (1 - self.interior[index]) * inside[:, :, None] * np.eye(3)
        if self.quantity.summed:
            result[...] = tensor @ self.sources.M[index]
        else:
            result[0] = tensor
        flags = np.zeros(len(points), dtype=np.int8)
        if not valid.all():
            tuned = np.empty(self.quantity.shape(1, int((~valid).sum())))
            flags[~valid] = FELL_BACK | super().run(tiles, points[~valid], None, tuned)
            (result if self.quantity.summed else result[0])[~valid] = tuned
        return flags

    def _flux_tensor(self, index: int, points: Array) -> tuple[Array, NDArray[np.bool_]]:
        tiles = self.tiles
        frame = rotation_matrices(tiles.rot[index])
        total, valid = np.zeros((len(points), 3, 3)), np.ones(len(points), dtype=bool)
        for signs, factor in mirror_images(tiles, index):
            local = (points * signs - tiles.offset[index]) @ frame
            tensor, ok = local_tensor(tiles.center_pos[index], tiles.dev_center[index], local)
            total += factor * signs[:, None] * (frame @ tensor @ frame.T)
            valid &= ok
        return total, valid
