"""Newton's method for parts with a curve. Every iterate obeys the field equations."""

from collections.abc import Callable

import numpy as np

from magtense_cyl.constants import Array
from magtense_cyl.physics.iron.drive import Drive
from magtense_cyl.physics.iron.system import Field, System
from magtense_cyl.physics.iteration.materials import Materials, times

Solver = Callable[[Array, Drive, float, Field | None], Field]

_MOST_STEPS = 60


def _line_search(laws: Materials, volume: Array, start: Field, dH: Array, dM: Array) -> float:
    """The fraction of a step at which the energy is least, unless the whole step will do."""

    def slope(t: float) -> float:
        miss = laws.magnetization(start.H + t * dH) - start.M - t * dM
        return float(volume @ (dH * miss).sum(axis=1))

    first = slope(0)
    if not (first < 0 and slope(1) > -0.3 * first):
        return 1.0
    t = 0.5
    for halving in range(2, 7):
        t += 0.5**halving * (-1 if slope(t) > 0 else 1)
    return t


def settle(
    system: System,
    laws: Materials,
    drive: Drive,
    start: tuple[Array, Array],
    rtol: float,
    tick: Callable[[], object],
) -> tuple[Field, Solver]:
    """The field, from a guess of H and M on each side, and the solver for small changes to it."""
    (H, M), volume, field = start, system.volume, None
    part = system.mesh.part[system.mesh.side_cell]
    for _ in range(_MOST_STEPS):
        # A step need be no more exact than the linearization that it comes from.
        tolerance = 1e-3 * rtol if not laws.curves else 1e-3 if field is None else 1e-2
        X = laws.tangent(H, M)
        solver = system.solver(X)
        new = solver(laws.magnetization(H) - times(X, H), drive, tolerance, field)
        tick()
        if not laws.curves:
            return new, solver
        if field is not None:
            t = _line_search(laws, volume, field, new.H - H, new.M - M)
            mixed = (old + t * (step - old) for old, step in zip(field[:4], new[:4], strict=True))
            change = np.bincount(part, volume * ((new.H + new.M - H - M) ** 2).sum(axis=1))
            size = np.bincount(part, volume * ((new.H + new.M) ** 2).sum(axis=1))
            if t == 1 and (change <= rtol**2 * (size + 1e-8 * size.max())).all():
                return new, solver
            new = Field(*mixed, new.converged)
        field, H, M = new, new.H, new.M
    return new._replace(converged=False), solver
