"""H = K M between fixed tiles and fixed points, for many M in turn."""

import threading
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from magtense_cyl.constants import Array, Indices
from magtense_cyl.engine.job import ON_EDGE, Quantity
from magtense_cyl.engine.sources import Sources
from magtense_cyl.engine.summation.assembly import Assembly
from magtense_cyl.engine.summation.field import SHARE, order_for
from magtense_cyl.engine.summation.moments import measure
from magtense_cyl.engine.summation.near import Near
from magtense_cyl.engine.summation.patch import Patch, neighbourhoods
from magtense_cyl.engine.summation.threads import run_stoppable
from magtense_cyl.tiles import Tiles

_DIRECT = 6000
_BYTES_PER_PAIR = 72


class _Part(NamedTuple):
    rows: Indices
    patch: Patch
    blocks: list[tuple[slice, Indices, Array]] | None
    """The near field as matrices, from the first product on; None if there is no room for them."""


class Operator:
    """Linear in M, with errors in H of about `accuracy` times the largest |M| at most.

    The sources are the tiles of the mask `among`, which must be bodies. The near field is stored
    as far as `memory` bytes go, and otherwise comes from the kernels at every use.
    """

    def __init__(
        self,
        tiles: Tiles,
        sources: Sources,
        among: NDArray[np.bool_],
        points: Array,
        accuracy: float,
        memory: float,
        workers: int,
    ) -> None:
        order = order_for(accuracy)
        bodies = measure(tiles, among, order, len(points), workers)
        self.pairs = int(np.count_nonzero(among)) * len(points)
        """How many pairs of tile and point are left to the kernels."""
        self.usable = len(bodies.rows) > 0
        if not self.usable:
            return
        self._assembly = assembly = Assembly(tiles, bodies, order, workers)
        rest = np.setdiff1d(np.flatnonzero(among), bodies.rows)
        self._near, self._workers = Near(tiles, sources, assembly.items, rest), workers
        # Any M has expansions about as large as those of a uniform one or of a random one.
        trials = (
            np.full((tiles.n, 3), 3**-0.5),
            np.random.default_rng(0).uniform(-1, 1, (tiles.n, 3)),
        )
        powers = np.maximum(*(assembly.weigh(M, assembly.expand(M)) for M in trials))
        self._parts: list[_Part] = []
        self._flags, self.pairs = np.zeros(len(points), np.int8), 0
        for rows in neighbourhoods(points):
            patch = Patch(assembly.tree, powers, points[rows], 1, SHARE * accuracy, _DIRECT)
            self.pairs += patch.near_pairs + len(rest) * len(rows)
            stored = _BYTES_PER_PAIR * self.pairs <= memory
            self._parts.append(_Part(rows[patch.order], patch, [] if stored else None))

    @property
    def on_edges(self) -> int:
        """At least this many of the points lie on an edge of a tile."""
        return int(np.count_nonzero(self._flags & ON_EDGE))

    def __call__(self, M: Array) -> Array:
        """H at the points, given an M for each of all the tiles."""
        H, unit = np.empty((len(self._flags), 3)), np.abs(M).max() or 1
        M = M / unit
        expansions = self._assembly.expand(M)

        def work(part: _Part, stop: threading.Event) -> Array:
            values = part.patch.far(expansions)
            for rows, term in self._near_terms(part, M):
                values[rows] += term
                if stop.is_set():
                    break
            return values

        def collect(part: _Part, values: Array) -> None:
            H[part.rows] = values * unit

        run_stoppable(self._parts, work, collect, self._workers)
        return H

    def _near_terms(self, part: _Part, M: Array) -> Iterator[tuple[slice, Array]]:
        patch, blocks = part.patch, part.blocks
        if blocks:
            for rows, tiles, block in blocks:
                yield rows, (M.take(tiles, axis=0).reshape(-1) @ block).reshape(-1, 3)
            return
        for piece in self._near.pieces(patch):
            if blocks is None:
                term, flags = piece.field(Quantity.H, M, patch.points)
            else:
                block, flags = piece.matrix(patch.points)
                blocks.append((piece.rows, piece.tiles, block))
                term = (M[piece.tiles].reshape(-1) @ block).reshape(-1, 3)
            self._flags[part.rows[piece.rows]] |= flags
            yield piece.rows, term
