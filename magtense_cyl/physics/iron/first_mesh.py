"""Where the cuts go before anything is known of the field."""

import math
from collections.abc import Iterator

import numpy as np

from magtense_cyl.constants import Array, Indices
from magtense_cyl.physics.iron.layout import Cuts, Layout, Places
from magtense_cyl.physics.iron.sampling import Probes
from magtense_cyl.solids.blocks import ANGULAR, FREE, POLAR, Ball, Block

_DENSITIES = 7, 4.5, 3, 2.2, 1.5, 1, 0.5  # cells per stretch
_CHEAP_CELLS = {True: 260, False: 200}  # with axial symmetry, and in space
_MOST_CELLS = 1200
_WIDEST_ANGLE = math.tau / 8  # over the density
_SHELLS = 2.5  # of a ball, over the density
_COARSER = 0.68
_FINEST = 0.02
"""Relative to the whole: the finest detail for many points in a narrow gap, or in a thin wall."""
_LOOSE, _TIGHT = 4.0, 1.5
"""How many times its distance from a feature a cell may be long."""

Feature = tuple[Array, float, float]
"""A point, the distance below which it has no detail, and `_LOOSE` or `_TIGHT`."""


def _even(layout: Layout, k: int, scale: float) -> Array:
    track, density, kind = layout.tracks[k], layout.density[k], layout.kinds[k]
    if layout.is_idle(k):
        return np.arange(2.0)
    counts = scale * density * track.stretches
    if kind == FREE:
        counts = np.where(track.stretches > 0, counts, _SHELLS * scale)
    elif kind in (ANGULAR, POLAR):
        # The middle cells of a graded span are twice as wide as their mean.
        angles = (1 + (track.stretches > 0)) * (density > 0) * np.diff(track.breaks)
        counts = np.maximum(counts, angles * max(scale, 1.5) / _WIDEST_ANGLE)
    return track.even(np.ceil(counts - 0.1).clip(1).astype(np.intp))


def _features(layout: Layout, points: Array) -> Iterator[Feature]:
    problem = layout.problem
    detail = np.full(len(points), _FINEST * problem.size * min(len(points) / 30, 1))
    for b, rows, _, share, _ in Probes(problem, points).visits:
        strong = problem.strong[problem.part[b]]
        own = problem.blocks[b].lengths.min() / 8 if strong else problem.size
        detail[rows[share > 0]] = max(_FINEST * problem.size, own)
    yield from ((point, size, _LOOSE) for point, size in zip(points, detail, strict=True))
    for i in problem.exact[~problem.applied[problem.exact]][:: len(problem.exact) // 200 + 1]:
        own_points, size = problem.source_points(i)
        yield from ((point, size, _TIGHT) for point in own_points)
    for pair in layout.loose:
        small, large = sorted((problem.blocks[b] for b in pair), key=lambda b: b.lengths.max())
        middle, width = small.bounds.mean(axis=0), np.ptp(small.bounds, axis=0).max()
        (foot,), (distance,) = large.nearest(middle[None])
        if isinstance(small, Ball):  # the flux crowds where it comes nearest
            gap = max(distance - width / 2, 1e-2 * width)
            yield large.points(*foot), math.sqrt(gap * width) / 2, _TIGHT
        elif width < large.lengths.max() / _LOOSE:
            feet, gaps = large.nearest(small.samples[::2, ::2, ::2].reshape(-1, 3))
            for point in large.points(*feet[gaps < gaps.min() + width / 8].T):
                yield point, max(width / 12, gaps.min()), _TIGHT


def _demands(block: Block, axis: int, near: tuple[Array, ...], curved: bool) -> tuple[Array, Array]:
    """Along a coordinate: where each feature lies, and the length of cell that it allows there."""
    feet, distance, slack = near
    step = 1e-6 * (block.high - block.low) * np.eye(3)[axis]
    moved = block.points(*(feet + step).T) - block.points(*feet.T)
    metres = np.linalg.norm(moved, axis=1) / step[axis] + 1e-100
    # Beside a curved face, the field also points along the normal of the nearest flat one.
    return feet[:, axis], distance * (np.minimum(slack, _TIGHT) if curved else slack) / metres


def _too_long(cuts: Cuts, feet: Array, allowed: Array) -> Indices:
    """The cells that some feature does not allow."""
    low, high = cuts.at[:-1, None], cuts.at[1:, None]
    aside = np.maximum(np.maximum(low - feet, feet - high), 0)
    return cuts.cells[(high - low > np.hypot(allowed, _LOOSE * aside)).any(axis=1)]


def first(layout: Layout, points: Array, rtol: float, most: float) -> Places:
    """A mesh of about `most` cells at most, that is finer near the points and small neighbours."""
    problem, most = layout.problem, min(most, _MOST_CELLS)
    cheap = min(_CHEAP_CELLS[problem.ring] * max(1e-2 / rtol, 1) ** 0.5, most)
    for density in _DENSITIES:
        places = [_even(layout, k, density) for k in range(len(layout.tracks))]
        if layout.cell_count(places) <= (cheap if density > 1.5 else most):
            break
    if not (features := list(_features(layout, points[:: len(points) // 500 + 1]))):
        return places
    where, detail, slack = map(np.array, zip(*features, strict=True))
    demands = {}
    for b in np.flatnonzero(problem.strong[problem.part]).tolist():
        feet, distance = problem.blocks[b].nearest(where)
        near = feet, np.maximum(distance, detail), slack
        for axis in range(3):
            if not layout.is_idle(k := layout.lanes[b, axis].track):
                curved = layout.kinds[k] in (ANGULAR, POLAR)
                demands[b, axis, k] = _demands(problem.blocks[b], axis, near, curved)
    for _ in range(12):
        long, cuts = [np.zeros(len(own) - 1, bool) for own in places], layout.cuts(places)
        for (b, axis, k), demand in demands.items():
            long[k][_too_long(cuts[b][axis], *demand)] = True
        if not any(rows.any() for rows in long):
            break
        halved = zip(places, long, strict=True)
        finer = [np.sort(np.append(own, (own[:-1] + own[1:])[rows] / 2)) for own, rows in halved]
        if layout.cell_count(finer) > 2 * most:
            break
        places = finer
    return places


def coarser(layout: Layout, places: Places) -> Places:
    """A mesh with longer cells, wherever there can be any."""
    result = []
    for k, (track, own) in enumerate(zip(layout.tracks, places, strict=True)):
        # A curve needs corners enough to be a polygon.
        curved = layout.kinds[k] in (ANGULAR, POLAR) and not layout.is_idle(k)
        least = np.ceil(curved * np.isfinite(track.scales) * np.diff(track.breaks) / 0.9)
        factors = np.full(len(own) - 1, _COARSER)
        result.append(track.denser(own, factors, least.clip(1).astype(np.intp)))
    return result
