"""Where each tile feels the field: at one point, or, if it is a ring, all round a circle."""

from dataclasses import dataclass

import numpy as np

from magtense_cyl.constants import Array, Indices
from magtense_cyl.engine.evaluate import evaluate
from magtense_cyl.engine.job import Quantity
from magtense_cyl.engine.sources import Sources
from magtense_cyl.solids import rotation_matrices
from magtense_cyl.tiles import Tiles, geometry
from magtense_cyl.tiles.axes import length

_COUNTS = (3, 7, 17, 37, 79, 163, 331, 673)
"""Of points on a circle. Three are exact among coaxial rings. They are primes, or two of them
would agree on the same wrong mean beside a set of equal magnets."""


def collocation_points(tiles: Tiles, rows: Indices) -> Array:
    """MagTense's points, but moved with every tile and always inside it. Global, (rows, 3)."""
    return geometry.placed(tiles, lambda solid, d: solid.collocation_point(d))[rows]


@dataclass(frozen=True)
class Probes:
    """The points of some tiles, one tile after the other."""

    points: Array
    counts: Indices

    def take(self, rows: slice) -> "Probes":
        """Those of consecutive tiles."""
        start, counts = self.counts[: rows.start or 0].sum(), self.counts[rows]
        return Probes(self.points[start : start + counts.sum()], counts)

    def mean(self, values: Array) -> Array:
        """Each tile's mean of vectors (..., points, 3)."""
        if len(self.points) == len(self.counts):
            return values
        sums = np.add.reduceat(values, np.cumsum(self.counts) - self.counts, axis=-2)
        return sums / self.counts[:, None]


def probes(tiles: Tiles, rows: Indices, counts: Indices) -> Probes:
    """`counts` points for each of the tiles `rows`, evenly round its axis."""
    points = np.repeat(collocation_points(tiles, rows), counts, axis=0)
    if len(points) > len(rows):
        step = np.arange(len(points)) - np.repeat(np.cumsum(counts) - counts, counts)
        angle = (2 * np.pi * step / np.repeat(counts, counts))[:, None]
        axis = np.repeat(rotation_matrices(tiles.rot[rows])[..., 2], counts, axis=0)
        along = np.cross(axis, points - np.repeat(tiles.offset[rows], counts, axis=0))
        points += np.sin(angle) * along + (1 - np.cos(angle)) * np.cross(axis, along)
    return Probes(points, counts)


def probe_counts(
    tiles: Tiles, sources: Sources, responds: Indices, tolerance: float, workers: int
) -> Indices:
    """How many points each tile needs for a mean field within `tolerance`.

    `sources` hold the M of the tiles that keep theirs; the tiles `responds` may come to have any.
    """
    counts = np.ones(tiles.n, np.intp)
    is_ring = geometry.ask(tiles, lambda solid, d: solid.encircles(d)) != 0
    rings = responds[is_ring[responds]]
    if not len(rings):
        return counts
    M = sources.M.copy()
    M[responds] += np.abs(M).max() * np.random.default_rng(0).uniform(-1, 1, (len(responds), 3))
    coaxial = is_ring & _share_axis(tiles, rings[0])
    uneven = sources.with_M(M).take(~(coaxial & coaxial[rings].all()))
    before = np.full((len(rings), 3), np.inf)
    for count in _COUNTS:
        circles = probes(tiles, rings, np.full(len(rings), count))
        H = evaluate(Quantity.H, uneven, circles.points, workers)[0].reshape(-1, count, 3)
        moving = ~(length(H.mean(axis=1) - before) <= tolerance * length(H).max(axis=1))
        rings, before = rings[moving], H.mean(axis=1)[moving]
        counts[rings] = count
        if not len(rings):
            break
    return counts


def _share_axis(tiles: Tiles, tile: int) -> np.ndarray:
    """Which tiles have the z axis of one of them, and no mirror images."""
    axes, shifts = rotation_matrices(tiles.rot)[..., 2], tiles.offset - tiles.offset[tile]
    parallel = length(np.cross(axes, axes[tile])) <= 1e-12
    in_line = length(np.cross(shifts, axes[tile])) <= 1e-12 * length(shifts)
    return np.asarray(parallel & in_line & (tiles.use_sym == 0))
