"""One call of the solver: sets up the equations of some tiles, and gathers the results."""

from typing import Any

import numpy as np

from magtense_cyl.constants import Array, Indices
from magtense_cyl.engine.evaluate import evaluate
from magtense_cyl.engine.job import ON_EDGE, Job, Quantity
from magtense_cyl.engine.sources import Sources
from magtense_cyl.engine.summation.field import run_fast
from magtense_cyl.engine.summation.operator import Operator
from magtense_cyl.physics.iteration.blocks import Layout, plan
from magtense_cyl.physics.iteration.collocation import (
    Probes,
    collocation_points,
    probe_counts,
    probes,
)
from magtense_cyl.physics.iteration.equations import Equations
from magtense_cyl.physics.iteration.interaction import FastInteraction, Interaction
from magtense_cyl.physics.iteration.linear import LinearSolver
from magtense_cyl.physics.iteration.materials import Mask, Materials
from magtense_cyl.physics.iteration.newton import Newton
from magtense_cyl.tiles import Tiles
from magtense_cyl.tiles.axes import length
from magtense_cyl.tiles.geometry import volumes

FAST_FROM = 1000
"""Tiles. Up to this many, all their pairs are quicker than trees and expansions."""
_FINEST = 1e-14


class Run:
    """`M`, `H` and `errors` of all tiles so far, and the work that went into them."""

    def __init__(
        self,
        tiles: Tiles,
        sources: Sources,
        materials: Materials,
        start: Array | None,
        workers: int,
        memory: float | None,
        bar: Any,
    ) -> None:
        self._tiles, self._sources, self._materials = tiles, sources, materials
        self._workers, self._memory, self._bar = workers, memory, bar
        self.M = np.array(materials.remanence if start is None else start, order="F")
        self.H, self.errors = np.zeros_like(self.M), np.zeros(len(self.M))
        self.steps = self.iterations = self.on_edges = 0
        self.matrix_free = False

    def settle(self, unknown: Mask, max_error: float, max_it: int) -> None:
        """Solve for some tiles while the others keep their M. Earlier steps count in `max_it`."""
        rows = np.flatnonzero(unknown)
        if not len(rows):
            return
        tiles, sources = self._tiles, self._sources.with_M(self.M)
        layout = plan(collocation_points(tiles, rows), self._materials.steepest[rows], self._memory)
        rows = rows[layout.order]
        counts = probe_counts(tiles, sources, rows, max(max_error / 100, 1e-12), self._workers)
        at, laws = probes(tiles, rows, counts[rows]), self._materials.take(rows)
        weights = volumes(tiles)[rows] if laws.curves else np.ones(len(rows))
        # The susceptibility turns an error in H into one in M.
        allowed = max_error / laws.steepest.max()
        H0 = at.mean(self._given_field(unknown, at.points, allowed / 300))
        for _ in range(2):
            accuracy = max(allowed / 3, _FINEST)
            K = self._interaction(unknown, rows, at, layout, accuracy)
            self.matrix_free, fast = K.matrix is None, isinstance(K, FastInteraction)
            linear = LinearSolver(K, layout, self._count_iteration)
            newton = Newton(Equations(laws, K, H0, weights), linear, self.M[rows], max_error)
            newton.run(max_it - self.steps, self._count_step)
            best = newton.best
            self.M[rows], self.H[rows], self.errors[rows] = best.M, best.H, best.errors
            self.on_edges = max(self.on_edges, K.on_edges)
            # Iron that turns out much weaker than the magnets is held to its own scale.
            allowed = max_error * (best.scale / laws.steepest).min() / length(best.M).max()
            if not (fast and best.residual <= max_error and accuracy > max(allowed, _FINEST)):
                return
            del K, linear, newton

    def _given_field(self, unknown: Mask, points: Array, rtol: float) -> Array:
        """That of the tiles whose M is held."""
        held = self._sources.with_M(np.where(unknown[:, None], 0, self.M))
        job, H = Job(Quantity.H, held, np.zeros(held.n)), np.empty((len(points), 3))
        flags = None
        if np.count_nonzero(~unknown) > FAST_FROM:
            flags = run_fast(job, self._tiles, points, None, H, rtol, workers=self._workers)
        if flags is None:
            H, on_edges = evaluate(Quantity.H, held.take(~unknown), points, self._workers)
        else:
            on_edges = int(np.count_nonzero(flags & ON_EDGE))
        self.on_edges = max(self.on_edges, on_edges)
        return H

    def _interaction(
        self, unknown: Mask, rows: Indices, at: Probes, layout: Layout, accuracy: float
    ) -> Interaction:
        """Fast summation, unless a stored matrix is quicker: for few tiles, or many products."""
        tiles, sources, workers = self._tiles, self._sources, self._workers
        iron = len(rows) - layout.weak
        many_products = iron > 0 and len(rows) < max(2.5 * FAST_FROM, 4 * iron)
        if len(rows) > FAST_FROM and not (layout.stored and many_products):
            operator = Operator(tiles, sources, unknown, at.points, accuracy, layout.spare, workers)
            crowded = operator.pairs > len(rows) * len(at.points) / 2
            if operator.usable and not (layout.stored and crowded):
                return FastInteraction(operator, sources, rows, at, workers)
        return Interaction(sources.take(rows), at, workers, layout.stored)

    def _count_iteration(self) -> None:
        self.iterations += 1
        self._bar.update(1)

    def _count_step(self, residual: float) -> None:
        self.steps += 1
        self._bar.set_postfix_str(f"step {self.steps}, residual {residual:.1e}")
