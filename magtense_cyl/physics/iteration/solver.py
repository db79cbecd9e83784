"""The magnetization at which every tile agrees with its material and the common field."""

import math
from collections.abc import Sequence
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from magtense_cyl.constants import Array, MagnetType
from magtense_cyl.engine.blas import blas_threads
from magtense_cyl.engine.progress import progress_bar
from magtense_cyl.engine.schedule import worker_count
from magtense_cyl.engine.sources import Sources
from magtense_cyl.errors import ConvergenceWarning, EdgeWarning, warn
from magtense_cyl.physics.curves import Curve
from magtense_cyl.physics.iteration import oversights
from magtense_cyl.physics.iteration.blocks import WEAK
from magtense_cyl.physics.iteration.leakage import check_leakage
from magtense_cyl.physics.iteration.materials import Materials, iterated
from magtense_cyl.physics.iteration.run import Run
from magtense_cyl.structs import TilesLike, as_tiles


class Solution(NamedTuple):
    """The result of `solve`."""

    M: Array
    M_rel: Array
    """Each tile's relative residual."""
    residual: float
    """The largest of `M_rel`."""
    converged: bool
    unknowns: int
    """Three for each tile that responds to the field."""
    steps: int
    """Newton steps."""
    iterations: int
    """Direct solves and Krylov iterations, over all steps."""
    matrix_free: bool


def solve(
    tiles: TilesLike,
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
    oversights.check_uniform(tiles)
    oversights.check_permeabilities(tiles)
    responds = materials.steepest > 0
    start = np.where(responds[:, None], tiles.M, materials.remanence) if resume else None

    with (
        progress_bar(progress, None, "iterations") as bar,
        blas_threads(threads, 9 * tiles.n**2),
        np.errstate(all="ignore"),
    ):
        oversights.check_symmetry(tiles, sources, materials, threads)
        run = Run(tiles, sources, materials, start, threads, memory, bar)
        # Most steps go into finding where the iron saturates. If it is the lesser part of a
        # large assembly, that is done first and cheaply, with the magnets held as they are.
        iron = materials.steepest >= WEAK
        if materials.curves and np.count_nonzero(responds & ~iron) > max(iron.sum(), 300):
            run.settle(iron, max(max_error, 1e-2), int(max_it) // 2)
        run.settle(responds, max_error, int(max_it))

    residual = float(run.errors.max(initial=0))
    if not math.isfinite(residual):
        raise ValueError(
            f"tile {np.argmin(np.isfinite(run.errors))}: the magnetization overflows; "
            "are its permeability and the fields in SI units?"
        )
    if run.on_edges:
        warn(
            f"the collocation points of at least {run.on_edges} tiles lie on an edge of a tile, "
            "where its field diverges; do tiles overlap?",
            EdgeWarning,
        )
    if converged := residual <= max_error:
        oversights.check_discarded(tiles, materials, run.M)
        oversights.check_tables(materials, run.H)
        check_leakage(tiles, sources.with_M(run.M), run.H, iron, threads)
    else:
        cause = f"max_it = {max_it} is reached" if run.steps >= max_it else "no step reduces it"
        warn(
            f"the magnetization did not converge: the residual is {residual:.3g} at tile "
            f"{np.argmax(run.errors)}, above max_error = {max_error:g}, and {cause}",
            ConvergenceWarning,
        )
    # This tells iron that feels no field from iron that was never iterated.
    soft = responds | iterated(tiles) & (tiles.magnet_type != MagnetType.HARD)
    run.errors[soft & ~run.M.any(axis=1) & (run.errors == 0)] = np.finfo(float).tiny
    counts = 3 * int(np.count_nonzero(responds)), run.steps, run.iterations
    return Solution(run.M, run.errors, residual, converged, *counts, run.matrix_free)


def _check_settings(max_error: Any, max_it: Any, T: Any, memory: Any) -> None:
    if not (isinstance(max_error, Real) and 0 < float(max_error) < math.inf):
        raise ValueError(f"max_error must be a positive number, not {max_error!r}")
    if not (isinstance(max_it, Real) and float(max_it) >= 0 and float(max_it).is_integer()):
        raise ValueError(f"max_it must be a whole number from 0, not {max_it!r}")
    if not (isinstance(T, Real) and math.isfinite(T)):
        raise ValueError(f"T must be a temperature in kelvin, not {T!r}")
    if memory is not None and not (isinstance(memory, Real) and float(memory) >= 1):
        raise ValueError(f"memory must be a positive number of bytes or None, not {memory!r}")
