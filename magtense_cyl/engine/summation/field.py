"""The field of many tiles at many points, to a given tolerance."""

import math
import threading
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from magtense_cyl.constants import Array, Indices
from magtense_cyl.engine.evaluate import run_locally
from magtense_cyl.engine.job import Flags, Job, Quantity
from magtense_cyl.engine.progress import progress_bar
from magtense_cyl.engine.schedule import worker_count
from magtense_cyl.engine.sources import Sources
from magtense_cyl.engine.summation.assembly import Assembly
from magtense_cyl.engine.summation.moments import measure
from magtense_cyl.engine.summation.near import Near
from magtense_cyl.engine.summation.patch import Patch, neighbourhoods
from magtense_cyl.engine.summation.threads import run_stoppable
from magtense_cyl.engine.summation.tree import MAX_ORDER, Tree
from magtense_cyl.tiles import Tiles, geometry

SHARE = 0.2
"""Of the error at a point, what the estimate for one pair of cells may take."""
_DIRECT = 3000
_SAMPLES = 32
_ROUNDING = 1e-15
"""Relative to the sum of the sizes of the tiles' fields."""
_RANGE = 1e40
"""Lengths and magnetizations within this factor of 1 are safe from overflow."""


def check_rtol(rtol: Any) -> None:
    """Refuse what is no tolerance."""
    if isinstance(rtol, bool) or not (isinstance(rtol, Real) and 0 <= float(rtol) < 1):
        raise ValueError(f"rtol must be a number from 0 to below 1, or None, not {rtol!r}")


def pays(tiles: Tiles, M: Array, points: int) -> bool:
    """Whether the exact sum takes clearly longer than trees and expansions do at the least."""
    n = int(np.where(tiles.use_sym, 8, 1)[M.any(axis=1)].sum())
    return n * points > 200_000 + 300 * n + 60 * points


def order_for(accuracy: float) -> int:
    """The highest degree that is worth having for errors of this size beside a tile's field."""
    return min(max(round(3 - 1.9 * math.log10(accuracy)), 6), MAX_ORDER)


@dataclass(frozen=True)
class Sum:
    """All that a patch of points needs. Picklable, for remote workers."""

    quantity: Quantity
    tree: Tree
    expansions: Array
    powers: Array
    tolerance: float
    near: Near
    M: Array

    def __call__(
        self, points: Array, boxes: Array | None, stop: threading.Event | None = None
    ) -> tuple[Array, Flags]:
        """The result and the flags of neighbouring points. It is incomplete once `stop` is set."""
        derivative = 2 if self.quantity is Quantity.GRADIENT else 1
        patch = Patch(self.tree, self.powers, points, derivative, SHARE * self.tolerance, _DIRECT)
        values, flags = patch.far(self.expansions), np.zeros(len(points), np.int8)
        boxes = None if boxes is None else boxes[patch.order]
        for piece in self.near.pieces(patch):
            term, new = piece.field(self.quantity, self.M, patch.points, boxes)
            values[piece.rows] += term
            flags[piece.rows] |= new
            if stop and stop.is_set():
                break
        back = np.argsort(patch.order)
        return values[back], flags[back]


def run_fast(
    job: Job,
    tiles: Tiles,
    points: Array,
    boxes: Array | None,
    result: Array,
    rtol: float,
    executor: Any = None,
    workers: int | None = None,
    progress: bool = False,
) -> Flags | None:
    """As `run_locally`, to `rtol` in the norm over the points. None if the exact sum is needed.

    That is so if it is quicker, or if the field is too weak beside its terms for expansions.
    """
    if not pays(tiles, job.sources.M, len(points)):
        return None
    quantity, m = job.quantity, len(points)
    # The exact field at a few points tells what error is allowed, and afterwards what was made.
    steps = np.arange(_SAMPLES) + np.random.default_rng(0).random(_SAMPLES)
    rows = (steps * m / _SAMPLES).astype(np.intp)
    exact = np.empty(quantity.shape(0, _SAMPLES))
    run_locally(job, points[rows], None if boxes is None else boxes[rows], exact, workers)
    sizes = np.sort(np.linalg.norm(exact.reshape(_SAMPLES, -1), axis=1))
    tolerance = rtol * _rms(sizes[:-2])
    for _ in range(3):
        plan = plan_sum(quantity, tiles, job.sources, points, tolerance, workers)
        if plan is None:
            break
        flags = run_sum(plan, points, boxes, result, executor, workers, progress)
        allowed, made = rtol * _rms(result), _rms(result[rows] - exact)
        if tolerance <= 1.5 * allowed and made <= allowed / 2:
            return flags
        tolerance = min(tolerance, allowed) * allowed / max(5 * made, allowed, 1e-300)
        del plan
    return None


def _rms(values: Array) -> float:
    rows = values.reshape(len(values), -1)
    return math.sqrt(np.einsum("ij,ij->", rows, rows) / len(rows))


def plan_sum(
    quantity: Quantity,
    tiles: Tiles,
    sources: Sources,
    points: Array,
    tolerance: float,
    workers: int | None = None,
) -> Sum | None:
    """For a root mean square error below `tolerance`; None if expansions cannot serve.

    M is that of `sources`.
    """
    M, threads = sources.M, worker_count(workers)
    active = np.asarray(M.any(axis=1))
    gross = _gross_field(tiles, M, active, points, 4 if quantity is Quantity.GRADIENT else 3)
    if not (gross > 0 and _ROUNDING * gross < tolerance < math.inf):
        return None
    order = order_for(tolerance / gross)
    bodies = measure(tiles, active, order, len(points), threads)
    if not len(bodies.rows):
        return None
    assembly = Assembly(tiles, bodies, order, threads)
    expansions = assembly.expand(M)
    active[bodies.rows] = False
    near = Near(tiles, sources, assembly.items, np.flatnonzero(active))
    powers = assembly.weigh(M, expansions)
    return Sum(quantity, assembly.tree, expansions, powers, tolerance, near, M)


def _gross_field(tiles: Tiles, M: Array, among: Any, points: Array, decay: int) -> float:
    """At a typical point, the sum of the sizes of the tiles' fields; 0 if it might overflow."""
    volumes = geometry.volumes(tiles)
    rows = np.flatnonzero(among & (volumes > 0))
    if not len(rows):
        return 0.0
    centres, sizes = geometry.centroids(tiles)[rows], np.cbrt(volumes[rows])
    strongest = np.abs(M[rows]).max()
    extremes = np.abs(centres).max(), points.max(), -float(points.min()), sizes.max(), strongest
    if max(extremes) > _RANGE or min(sizes.min(), strongest) < 1 / _RANGE:
        return 0.0
    moments = np.linalg.norm(M[rows], axis=1) * volumes[rows] / (2 * math.pi)
    reaches = (((centres - p) ** 2).sum(axis=1) + sizes**2 for p in points[:: -(-len(points) // 7)])
    return float(np.median([(moments / r2 ** (decay / 2)).sum() for r2 in reaches]))


def run_sum(
    plan: Sum,
    points: Array,
    boxes: Array | None,
    result: Array,
    executor: Any = None,
    workers: int | None = None,
    progress: bool = False,
) -> Flags:
    """Fill `result` and return the points' flags. Neither depends on `executor` or `workers`."""
    flags = np.zeros(len(points), np.int8)

    def collect(rows: Indices, outcome: tuple[Array, Flags]) -> None:
        result[rows], flags[rows] = outcome
        bar.update(len(rows))

    def work(rows: Indices, stop: threading.Event) -> tuple[Array, Flags]:
        return plan(points[rows], None if boxes is None else boxes[rows], stop)

    with progress_bar(progress, len(points), "points") as bar:
        if executor is not None:
            from magtense_cyl.engine.remote import distribute

            distribute(plan, neighbourhoods(points), points, boxes, collect, executor, workers)
        else:
            run_stoppable(neighbourhoods(points), work, collect, worker_count(workers))
    return flags
