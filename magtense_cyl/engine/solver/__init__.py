"""The magnetization at which every tile agrees with its material and the common field."""

import math
from collections.abc import Sequence
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from magtense_cyl.engine.arrays import available_memory
from magtense_cyl.engine.curves import Curve
from magtense_cyl.engine.evaluate import evaluate
from magtense_cyl.engine.job import Array, Quantity
from magtense_cyl.engine.progress import progress_bar
from magtense_cyl.engine.schedule import worker_count
from magtense_cyl.engine.solver.blocks import plan
from magtense_cyl.engine.solver.collocation import collocation_points
from magtense_cyl.engine.solver.interaction import BYTES_PER_PAIR, Interaction
from magtense_cyl.engine.solver.linear import LinearSolver
from magtense_cyl.engine.solver.materials import Materials
from magtense_cyl.engine.solver.newton import newton
from magtense_cyl.engine.sources import Sources
from magtense_cyl.errors import ConvergenceWarning, EdgeWarning, warn
from magtense_cyl.structs import as_tiles

__all__ = ["Solution", "solve"]

MEMORY_BUDGET = 4 * 2**30
"""Bytes for the interaction matrix and its factors, unless less than twice that is free."""


class Solution(NamedTuple):
    """The result of `solve`."""

    M: Array
    M_rel: Array
    """Each tile's relative residual."""
    residual: float
    """The largest of `M_rel`."""
    converged: bool
    unknowns: int = 0
    """Three for each tile that responds to the field."""
    steps: int = 0
    """Newton steps."""
    iterations: int = 0
    """Direct solves and Krylov iterations, over all steps."""
    matrix_free: bool = False


def solve(
    tiles: Any,
    *,
    curves: Sequence[Curve] | None = None,
    max_error: float = 1e-5,
    max_it: int = 500,
    T: float = 300.0,
    resume: bool = False,
    workers: int | None = None,
    progress: bool = False,
    memory: float | None = None,
) -> Solution:
    """Solve the collocation equations, leaving `tiles` as they are.

    `resume` starts from the tiles' `M` instead of their remanence. The other arguments are those
    of `iterate_magnetization`. Gives a `ConvergenceWarning` if `max_error` is not reached.
    """
    _check_settings(max_error, max_it, T, memory)
    threads, tiles = worker_count(workers), as_tiles(tiles)
    sources = Sources.from_tiles(tiles)
    materials = Materials.from_tiles(tiles, curves or (), T)
    M, M_rel = np.array(materials.remanence, order="F"), np.zeros(tiles.n)
    responds = materials.steepest > 0
    rows = np.flatnonzero(responds)
    if not len(rows):
        return Solution(M, M_rel, 0.0, True)

    points = collocation_points(tiles, rows)
    layout = plan(points, materials.steepest[rows], memory or _default_memory(len(rows)))
    rows, points = rows[layout.order], points[layout.order]
    laws, iterations = materials.take(rows), 0

    def tick() -> None:
        nonlocal iterations
        iterations += 1
        bar.update(1)

    with progress_bar(progress, None, "iterations") as bar, np.errstate(all="ignore"):
        H0, on_edges = evaluate(Quantity.H, sources.with_M(M).take(~responds), points, threads)
        K = Interaction(sources.take(rows), points, threads, layout.stored)
        state, steps = newton(
            laws,
            K,
            LinearSolver(K, layout, tick),
            H0,
            tiles.M[rows] if resume else laws.remanence,
            max_error,
            int(max_it),
            lambda residual: bar.set_postfix_str(f"residual {residual:.1e}"),
        )
    M[rows], M_rel[rows] = state.M, state.errors
    converged = state.residual <= max_error
    if on_edges := max(on_edges, K.on_edges):
        warn(
            f"the collocation points of at least {on_edges} tiles lie on an edge of a tile, where "
            "its field diverges; do tiles overlap?",
            EdgeWarning,
        )
    if not converged:
        warn(
            f"the magnetization did not converge: the residual is {state.residual:.3g} (at tile "
            f"{np.argmax(M_rel)}) after {steps} steps, and max_error is {max_error:g}",
            ConvergenceWarning,
        )
    counts = 3 * len(rows), steps, iterations
    return Solution(M, M_rel, state.residual, converged, *counts, not layout.stored)


def _check_settings(max_error: Any, max_it: Any, T: Any, memory: Any) -> None:
    if not (isinstance(max_error, Real) and 0 < max_error < math.inf):
        raise ValueError(f"max_error must be a positive number, not {max_error!r}")
    if not (isinstance(max_it, Real) and max_it >= 0 and float(max_it).is_integer()):
        raise ValueError(f"max_it must be a whole number from 0, not {max_it!r}")
    if not (isinstance(T, Real) and math.isfinite(T)):
        raise ValueError(f"T must be a temperature in kelvin, not {T!r}")
    if memory is not None and not (isinstance(memory, Real) and memory >= 1):
        raise ValueError(f"memory must be a positive number of bytes or None, not {memory!r}")


def _default_memory(tiles: int) -> float:
    small = BYTES_PER_PAIR * tiles**2 < 2**25
    return MEMORY_BUDGET if small else min(MEMORY_BUDGET, available_memory() / 2)
