"""One call of the solver: sets up the equations of some tiles, and gathers the results."""

from typing import Any

import numpy as np

from magtense_cyl.constants import Array
from magtense_cyl.engine.evaluate import evaluate
from magtense_cyl.engine.job import Quantity
from magtense_cyl.engine.sources import Sources
from magtense_cyl.physics.iteration.blocks import plan
from magtense_cyl.physics.iteration.collocation import collocation_points, probe_counts, probes
from magtense_cyl.physics.iteration.equations import Equations
from magtense_cyl.physics.iteration.interaction import Interaction
from magtense_cyl.physics.iteration.linear import LinearSolver
from magtense_cyl.physics.iteration.materials import Mask, Materials
from magtense_cyl.physics.iteration.newton import Newton
from magtense_cyl.tiles import Tiles
from magtense_cyl.tiles.geometry import volumes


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
        H0, on_edges = evaluate(Quantity.H, sources.take(~unknown), at.points, self._workers)
        K = Interaction(sources.take(rows), at, self._workers, layout.stored)
        weights = volumes(self._tiles)[rows] if laws.curves else np.ones(len(rows))

        linear = LinearSolver(K, layout, self._count_iteration)
        newton = Newton(Equations(laws, K, at.mean(H0), weights), linear, self.M[rows], max_error)
        newton.run(max_it - self.steps, self._count_step)
        best = newton.best
        self.M[rows], self.H[rows], self.errors[rows] = best.M, best.H, best.errors
        self.on_edges, self.matrix_free = max(on_edges, K.on_edges), not layout.stored

    def _count_iteration(self) -> None:
        self.iterations += 1
        self._bar.update(1)

    def _count_step(self, residual: float) -> None:
        self.steps += 1
        self._bar.set_postfix_str(f"step {self.steps}, residual {residual:.1e}")
