"""The linear system of a Newton step: (I - X K) dM = r, with X = dM/dH."""

from collections.abc import Callable
from functools import partial

import numpy as np

from magtense_cyl.constants import Array
from magtense_cyl.engine.blas import hold_new_blas
from magtense_cyl.engine.schedule import slices
from magtense_cyl.physics.iteration.blocks import Layout
from magtense_cyl.physics.iteration.interaction import (
    ALL,
    STORED_PAIR,
    FastInteraction,
    Interaction,
)
from magtense_cyl.physics.iteration.lu import Factors
from magtense_cyl.physics.iteration.materials import damped, times

Sweep = list[tuple[slice, Callable[[Array], Array]]]
"""Consecutive groups of tiles, each with an approximate inverse of its own block."""

_DIRECT = 300
"""Up to this many tiles, one LAPACK call is both brief and the fastest way."""
_LONGEST_BASIS = 400
_LARGEST_BASIS = 2**27
"""Numbers, if there are only magnets, which need few iterations."""
_FACTORED_TRIPLE = 0.6
"""Nanoseconds."""


class LinearSolver:
    """GMRES, preconditioned with LU factors of the permeable tiles once those are worth having.

    If all tiles are in one block, that amounts to a direct solve with iterative refinement.
    """

    def __init__(self, K: Interaction, layout: Layout, tick: Callable[[], None]) -> None:
        self._K, self._layout, self._tick = K, layout, tick
        self._factors: Sweep = []
        self._factored_X = np.empty(0)

    def solve(self, X: Array, r: Array, scale: Array, tolerance: float) -> tuple[Array, Array]:
        """dM and dH = K dM, aiming at a residual below `tolerance` times each tile's `scale`."""
        if len(r) <= _DIRECT and self._K.matrix is not None:
            self._tick()
            solution = np.linalg.solve(self._K.jacobian(X), r.reshape(-1))
            dM: Array = np.asarray(solution, np.float64).reshape(r.shape)
            return dM, self._K.field(dM)
        if not self._layout.blocks:
            limit = min(max(_LARGEST_BASIS // r.size, 30), _LONGEST_BASIS)
            return self._gmres(X, r, scale, tolerance, limit)[:2]
        if np.array_equal(X, self._factored_X):
            return self._gmres(X, r, scale, tolerance, _LONGEST_BASIS)[:2]
        dM, dH = np.zeros_like(r), np.zeros_like(r)
        if patience := self._patience(X):
            dM, dH, done = self._gmres(X, r, scale, tolerance, patience)
            if done:
                return dM, dH
        self._factors, self._factored_X = [], X  # frees the old ones first
        self._factors = [(b, Factors(self._K.jacobian(X, b)).solve) for b in self._layout.blocks]
        more_M, more_H, _ = self._gmres(X, r - dM + times(X, dH), scale, tolerance, _LONGEST_BASIS)
        return dM + more_M, dH + more_H

    def _patience(self, X: Array) -> int:
        """How many iterations to try without new factors: as many as those cost, or none."""
        sizes = np.array([block.stop - block.start for block in self._layout.blocks], float)
        iteration = self._K.nanoseconds
        if self._factors:
            iteration += STORED_PAIR * (sizes**2).sum()
        count = int(_FACTORED_TRIPLE * (sizes**3).sum() / iteration)
        # Without factors, the condition number is about the susceptibility, up to a limit that
        # the mesh sets.
        likely = 4 if self._factors else min(6 * np.sqrt(np.abs(X).max()), 80)
        return min(count, _LONGEST_BASIS) if count >= likely else 0

    def _sweep(self, X: Array) -> Sweep:
        # Without factors, a tile is taken to demagnetize itself as a sphere does.
        alone = damped(X, 1 / 3)
        if self._layout.blocks and not self._factors:
            return [(ALL, partial(times, alone))]
        weak, factors, step = self._layout.weak, self._factors, 1024
        if isinstance(self._K, FastInteraction):
            # The field of a group costs nearly as much as that of all, so there are two at most.
            step = max(weak, 1)
            factors = [(slice(weak, len(X)), self._solve_blocks)] if factors else []
        return [*((rows, partial(times, alone[rows])) for rows in slices(weak, step)), *factors]

    def _solve_blocks(self, r: Array) -> Array:
        first = self._layout.weak
        return np.concatenate([f(r[b.start - first : b.stop - first]) for b, f in self._factors])

    def _gmres(
        self, X: Array, r: Array, scale: Array, tolerance: float, limit: int
    ) -> tuple[Array, Array, bool]:
        """One cycle of at most `limit` iterations: dM, dH, and whether it ended before that."""
        from scipy.sparse.linalg import LinearOperator, gmres

        hold_new_blas()
        sweep, unit = self._sweep(X), scale[:, None]
        latest = np.zeros(r.size), np.zeros_like(r), np.zeros_like(r)
        count = 0

        def product(y: Array) -> Array:
            # Block Gauss-Seidel as a right preconditioner. The fields that it needs add up to
            # K dM, so preconditioner and product together visit each pair of tiles once.
            nonlocal latest, count
            wanted, dM, dH = y.reshape(r.shape) * unit, np.empty_like(r), np.zeros_like(r)
            for rows, inverse in sweep:
                dM[rows] = inverse(wanted[rows] + times(X[rows], dH[rows]))
                if not np.isfinite(dM[rows]).all():
                    raise np.linalg.LinAlgError("singular block")
                dH += self._K.field(dM[rows], rows)
            latest, count = (y.copy(), dM, dH), count + 1
            self._tick()
            return ((dM - times(X, dH)) / unit).reshape(-1)

        operator = LinearOperator((r.size, r.size), product, dtype=float)
        b = (r / unit).reshape(-1)
        y, _ = gmres(operator, b, rtol=1e-13, atol=tolerance, restart=limit, maxiter=1)
        done = count <= limit
        if not np.array_equal(y, latest[0]):  # GMRES normally ends with this very product
            product(y)
        return latest[1], latest[2], done
