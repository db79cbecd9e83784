"""The part of a fast sum that is left to the exact kernels."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from magtense_cyl.constants import Array, Indices
from magtense_cyl.engine.evaluate import run_locally
from magtense_cyl.engine.job import Flags, Job, Quantity
from magtense_cyl.engine.schedule import slices
from magtense_cyl.engine.sources import Sources
from magtense_cyl.engine.summation.assembly import MIRRORS, Items
from magtense_cyl.engine.summation.patch import Patch
from magtense_cyl.tiles import Tiles


class Piece(NamedTuple):
    """Some tiles, or their images in one mirror, at some points of a patch."""

    rows: slice
    tiles: Indices
    sources: Sources
    """All the tiles."""
    mirror: Array | None = None
    signs: Array | None = None

    def field(
        self, quantity: Quantity, M: Array, points: Array, boxes: Array | None = None
    ) -> tuple[Array, Flags]:
        """The result and the flags, given the M of all tiles and the points of the patch."""
        M = M[self.tiles] if self.signs is None else M[self.tiles] * self.signs[:, None]
        sources, points = self.sources.take(self.tiles).with_M(M), points[self.rows]
        job = Job(quantity, sources, np.full(sources.n, float(quantity is Quantity.B)))
        values = np.empty(quantity.shape(sources.n, len(points)))
        boxes, mirror = None if boxes is None else boxes[self.rows], self.mirror
        flags = run_locally(job, points if mirror is None else points * mirror, boxes, values, 1)
        if mirror is not None:
            values *= np.outer(mirror, mirror) if quantity is Quantity.GRADIENT else mirror
        return values, flags

    def matrix(self, points: Array) -> tuple[Array, Flags]:
        """What turns the M of its tiles, flat, into H at its points, flat; and the flags."""
        values, flags = self.field(Quantity.MATRIX, self.sources.M, points)
        if self.signs is not None:
            values *= self.signs[:, None, None, None]
        return values.reshape(3 * len(self.tiles), -1), flags


class Near:
    """Knows the tiles in the tree, and the `rest`, which have no moments."""

    def __init__(self, tiles: Tiles, sources: Sources, items: Items, rest: Indices) -> None:
        self.items, self.rest, self._whole, self._alone = items, rest, sources, sources
        if items.images.any():
            alone = tiles.copy()
            alone.use_sym[:] = 0
            self._alone = Sources.from_tiles(alone)

    def pieces(self, patch: Patch) -> Iterator[Piece]:
        """Each is brief work."""
        rows, images, signs = self.items
        for points, items in patch.near():
            if self._alone is self._whole:
                yield Piece(points, rows[items], self._alone)
                continue
            for image in np.unique(images[items]):
                part = items[images[items] == image]
                yield Piece(points, rows[part], self._alone, MIRRORS[image], signs[part])
        for part in slices(len(self.rest), max(Job.TILES // (16 * self._whole.cost), 1)):
            yield Piece(slice(0, len(patch.points)), self.rest[part], self._whole)
