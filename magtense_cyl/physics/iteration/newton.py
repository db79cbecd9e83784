"""Newton's method for the collocation equations, and a slower method for when it stalls."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

import numpy as np

from magtense_cyl.constants import Array
from magtense_cyl.physics.iteration.equations import Equations, State
from magtense_cyl.physics.iteration.linear import LinearSolver
from magtense_cyl.physics.iteration.materials import damped, times
from magtense_cyl.tiles.axes import length

_STALLED = 16
"""Newton steps without progress, after which relaxation takes over."""
_FIRST_DRAG = 0.03
"""About the most negative demagnetizing factor that uneven meshes show."""
_STEPS_PER_STAGE = 10


class _Iterate(NamedTuple):
    state: State
    felt: Array
    """The field at which the materials are evaluated: `state.H`, less any drag."""
    stride: float = np.inf
    """The length of the last Newton step, before any line search."""


class Newton:
    """Iterates on the equations, and keeps the `best` iterate."""

    def __init__(
        self, equations: Equations, linear: LinearSolver, M: Array, max_error: float
    ) -> None:
        self._equations, self._linear, self._max_error = equations, linear, max_error
        self.best = equations.start(M)

    def run(self, max_it: int, report: Callable[[float], None]) -> None:
        """Take at most `max_it` steps, and report the best residual after each."""
        if self.best.residual <= self._max_error:
            return
        with suppress(np.linalg.LinAlgError):  # a singular matrix leaves the residual to tell
            for state in islice(self._iterates(), max_it):
                if state.residual < self.best.residual:
                    self.best = state
                report(self.best.residual)
                if self.best.residual <= self._max_error or not np.isfinite(state.residual):
                    return

    def _iterates(self) -> Iterator[State]:
        curved = bool(self._equations.laws.curves)
        current, shortest, idle = _Iterate(self.best, self.best.H), np.inf, 0
        # With linear laws, steps after the first only refine it.
        while idle < (_STALLED if curved else 2):
            current = self._step(current, 0.0, None)
            # While tiles cross a sharp knee the residual stays large, but the steps shrink.
            shrinks = curved and current.stride < 0.7 * shortest
            shortest = current.stride if shrinks else shortest
            idle = 0 if shrinks or current.state.residual < self.best.residual / 2 else idle + 1
            yield current.state
        if curved:
            yield from self._relax()

    def _relax(self) -> Iterator[State]:
        """Implicit Euler steps of a viscous relaxation towards equilibrium.

        On an uneven mesh, collocation gives some patterns of M a negative demagnetizing factor,
        and Newton's method can wander among them for ever. A drag against change makes each
        stage's equations monotone again. It falls while stages are easy, which restores
        Newton's method near the solution, and rises when one fails or undoes the last.
        """
        laws, weights = self._equations.laws, self._equations.weights
        accepted = _Iterate(self.best, self.best.H)
        drag, slack, last = _FIRST_DRAG, 0.4, np.zeros_like(self.best.M)
        while True:
            trial, count, solved = accepted, 0, False
            while not solved and count < _STEPS_PER_STAGE:
                trial = self._step(trial, drag, None if count else trial.state.H - trial.felt)
                count += 1
                yield trial.state
                moved = trial.state.M - accepted.state.M
                distance = length(moved).max()
                miss = length(laws.magnetization(trial.felt) - trial.state.M).max()
                solved = min(miss, 2 * trial.stride) <= slack * distance
            if not solved:
                drag = min(2 * drag, 1)
                continue
            if weights @ (moved * last).sum(axis=1) < 0 and distance > length(last).max() / 2:
                drag, slack = min(2 * drag, 1), max(0.7 * slack, 0.05)
            elif count <= 4:
                drag /= 2.25 if count == 1 else 1.5
            accepted, last = trial, moved

    def _step(self, start: _Iterate, drag: float, release: Array | None) -> _Iterate:
        """One Newton step, in which tiles with a curve feel the field -drag dM as well.

        `release` is added to the felt field: it lifts the drag of the stage before.
        """
        laws, (state, felt, _) = self._equations.laws, start
        X, r = laws.tangent(felt, state.M), laws.magnetization(felt) - state.M
        # With curves, a step need be no more exact than the linearization that it comes from.
        tolerance = max(self._max_error / 2, 1e-2 * min(state.residual, 1) if laws.curves else 0)
        if release is not None:
            r += times(X, release)
        drags = np.where(laws.curve_index > 0, drag, 0)[:, None]
        if drag:
            softer = damped(X, drags[:, :, None])
            X, r = softer @ X, times(softer, r)
            tolerance /= 1 + drag * laws.steepest.max()
        dM, dH = self._linear.solve(X, r, state.scale, tolerance)
        change = dH - drags * dM
        if release is not None:
            t, change = 1.0, change + release
        elif laws.curves:
            t = laws.line_search(self._equations.weights, (start.felt, state.M), (change, dM))
        else:
            t = 1.0
        state = self._equations.advance(state, t * dM, t * dH)
        return _Iterate(state, felt + t * change if drag else state.H, length(dM).max())
