"""Newton's method for parts with a curve. Every iterate obeys the field equations."""

from collections.abc import Callable

import numpy as np

from magtense_cyl.constants import Array
from magtense_cyl.physics.iron.drive import Drive
from magtense_cyl.physics.iron.faces import dots
from magtense_cyl.physics.iron.system import Field, Solver, System
from magtense_cyl.physics.iteration.materials import Materials, times

_MOST_STEPS = 60
_MISS = 0.03  # of rtol


def settle(
    system: System,
    laws: Materials,
    drive: Drive,
    start: tuple[Array, Array],
    rtol: float,
    tick: Callable[[], object],
) -> tuple[Field, Solver, bool]:
    """From a guess of H and M on each side: the field, the solver about it, and its success."""
    (H, M), volume, field = start, system.volume, None
    part = system.mesh.part[system.mesh.side_cell]
    solver = system.solver(X := laws.tangent(H, M, symmetric=True))
    for _ in range(_MOST_STEPS):
        # A step need be no more exact than the linearization that it comes from.
        tolerance = 1e-3 * rtol if not laws.curves else 1e-3 if field is None else 1e-2
        new = solver(laws.magnetization(H) - times(X, H), drive, tolerance, field)
        tick()
        t, settled = 1.0, not laws.curves
        if laws.curves and field is not None:
            t = laws.line_search(volume, (H, M), (new.H - H, new.M - M), halvings=5)
            step = (B := new.H + new.M) - H - M
            change = np.bincount(part, volume * dots(step, step))
            size = np.bincount(part, volume * dots(B, B))
            settled = t == 1 and (change <= rtol**2 * (size + 1e-14 * size.max())).all()
        if settled and new.miss <= _MISS * rtol:
            return new, solver, True
        if field is not None and t < 1:
            H, M, potential, seed = (
                a + t * (b - a) for a, b in zip(field[:4], new[:4], strict=True)
            )
            new = Field(H, M, potential, seed, new.miss)
        field, H, M = new, new.H, new.M
        if laws.curves:
            solver = system.solver(X := laws.tangent(H, M, symmetric=True))
    return new, solver, False
