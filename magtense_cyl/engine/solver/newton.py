"""Newton's method for the collocation equations M = m(H), H = H0 + K M."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from magtense_cyl.engine.job import Array
from magtense_cyl.engine.solver.interaction import Interaction
from magtense_cyl.engine.solver.linear import LinearSolver
from magtense_cyl.engine.solver.materials import Materials
from magtense_cyl.tiles.axes import length

_ROUNDING = 32 * np.finfo(float).eps
_SETTLED = 1e-7


class State(NamedTuple):
    M: Array
    H: Array
    mismatch: Array
    scale: Array
    errors: Array
    noise: float

    @property
    def residual(self) -> float:
        return float(self.errors.max())


def measure(laws: Materials, M: Array, H: Array) -> State:
    mismatch = laws.magnetization(H) - M
    size, miss = length(M), length(mismatch)
    expected = np.maximum(size, miss / (1 + laws.steepest))
    magnet = laws.remanence.any(axis=1)
    floor = max(1e-4 * expected.max(), np.finfo(float).tiny)
    scale = np.where(magnet, *(expected.max(where=g, initial=floor) for g in (magnet, ~magnet)))
    rounding = _ROUNDING * (1 + laws.steepest) * size.max()
    errors = np.maximum(miss - rounding, 0) / scale
    return State(M, H, mismatch, scale, errors, float((np.minimum(miss, rounding) / scale).max()))


def newton(
    laws: Materials,
    K: Interaction,
    linear: LinearSolver,
    H0: Array,
    M: Array,
    max_error: float,
    max_it: int,
    report: Callable[[float], None],
) -> tuple[State, int]:
    best = state = measure(laws, M, H0 + K.field(M))
    steps = 0
    while steps < max_it and best.residual > max_error:
        report(state.residual)
        tolerance = max(max_error / 2, 1e-2 * min(state.residual, 1) if laws.curves else 0)
        X = laws.tangent(state.H, state.M)
        try:
            dM, dH = linear.solve(X, state.mismatch, state.scale, tolerance)
        except np.linalg.LinAlgError:
            break
        steps += 1
        M = state.M + dM
        state = measure(laws, M, state.H + dH if K.matrix is None else H0 + K.field(M))
        if not np.isfinite(state.residual):
            break
        if state.residual < best.residual:
            best = state
        elif not laws.curves:
            break
    return best, steps
