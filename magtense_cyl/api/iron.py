"""`iron` and `solve`."""

from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from magtense_cyl.api.iteration import DEFAULT_MU_R, as_curves, curves_for, unboxed
from magtense_cyl.api.solution import Solution
from magtense_cyl.constants import MagnetType
from magtense_cyl.engine.arrays import as_points
from magtense_cyl.engine.blas import blas_threads
from magtense_cyl.engine.progress import progress_bar
from magtense_cyl.engine.schedule import worker_count
from magtense_cyl.errors import AccuracyWarning, TileError, warn
from magtense_cyl.physics import carried, omissions
from magtense_cyl.physics.fields import accept
from magtense_cyl.physics.iron.adaptive import Refiner
from magtense_cyl.physics.iron.problem import Problem, as_bodies
from magtense_cyl.physics.iteration import oversights
from magtense_cyl.physics.iteration.materials import Materials
from magtense_cyl.solids import are
from magtense_cyl.solids.protocol import Matter
from magtense_cyl.structs import TilesLike, as_tiles
from magtense_cyl.tiles import Tiles, geometry

_STEEL_GREY = 0.55, 0.57, 0.6


def iron(tiles: TilesLike, mu_r: float | None = None, curve: Any = None) -> Tiles:
    """The same solids as soft iron: new tiles, without remanence or magnetization.

    Args:
        tiles: Any solids. They are left as they are.
        mu_r: A constant relative permeability, for iron that stays far from saturation.
        curve: Or else a `Curve`, the path of a file for `load_curve`, or arrays (H, M) in A/m.
            The tiles carry it, also into files, so `solve` needs no `curves` for them.
    """
    if (mu_r is None) == (curve is None):
        raise TypeError("iron() takes exactly one of mu_r and curve")
    result = as_tiles(tiles).copy()
    for solid, rows, _ in geometry.by_solid(result, ~are(result.tile_type, Matter)):
        raise TileError(f"tile {rows[0]}: a {solid.name} cannot be iron")
    if curve is None:
        mu_r = unboxed(mu_r)
        if isinstance(mu_r, bool) or not (isinstance(mu_r, Real) and 1 < float(mu_r) < np.inf):
            hint = "" if isinstance(mu_r, Real) else "; a curve goes in curve="
            raise ValueError(f"mu_r must be a finite number above 1, not {mu_r!r:.60}{hint}")
    elif len(curves := as_curves(curve)) != 1:
        raise ValueError(f"iron() takes one curve, not {len(curves)}")
    carried.give(result, None if curve is None else curves[0])
    result.magnet_type[:] = MagnetType.SOFT_CONSTANT if curve is None else MagnetType.SOFT
    result.mu_r_ea[:] = result.mu_r_oa[:] = mu_r or 1
    result.M[:] = result.M_rem[:] = result.M_rel[:] = 0
    result.incl_it[:], result.color[:] = 1, _STEEL_GREY
    return result


def solve(
    tiles: TilesLike,
    rtol: float = 1e-2,
    points: ArrayLike | None = None,
    curves: Any = None,
    T: float = 300.0,
    *,
    mu_r: float = DEFAULT_MU_R,
    workers: int | None = None,
    progress: bool = False,
    memory: float | None = None,
) -> Solution:
    """The field of magnets, iron and coils, on a mesh that is refined until `rtol` holds.

    Give whole parts, one tile each. They may touch but not overlap, and are left as they are.
    Tiles with `incl_it = 0` keep their `M`. A problem with axial symmetry is found and solved with
    ring cells. If `rtol` is not reached, an `AccuracyWarning` gives the figure that was.

    Args:
        tiles: Magnets, `iron`, coils and applied fields. Circ pieces can only be rigid magnets.
        rtol: The relative error allowed in B at the points and in the forces between parts. In
            iron B may be three times further off. Near a null of the field the error counts
            against a tenth of the field half way to the nearest part.
        points: Where the field matters, (..., 3). By default these are the middles of the parts
            and of their gaps, and points around them.
        curves: For tiles of `magnet_type` 2 that carry none, as in `iterate_magnetization`.
        T: Temperature in kelvin, for curves that have several.
        mu_r: Without any curve, tiles of `magnet_type` 2 have this permeability up to 2.1 T.
        workers: Threads, as for `H_field`.
        progress: Show a progress bar on standard error.
        memory: Bytes that a mesh may take. The default is 2 GiB, or half of the free memory if
            that is less.
    """
    rtol, T, mu_r = map(unboxed, (rtol, T, mu_r))
    if not (isinstance(rtol, Real) and 1e-6 <= float(rtol) < 1):
        raise ValueError(f"rtol must be a number from 1e-6 to below 1, not {rtol!r:.60}")
    if not (isinstance(T, Real) and np.isfinite(float(T))):
        raise ValueError(f"T must be a temperature in kelvin, not {T!r:.60}")
    if memory is not None and not (isinstance(memory, Real) and float(memory) >= 1):
        raise ValueError(f"memory must be a positive number of bytes or None, not {memory!r:.60}")
    rtol, T = float(rtol), float(T)
    tiles, where = accept(tiles)[0].copy(), None if points is None else as_points(points)[0]
    bodies = as_bodies(tiles)
    laws = Materials.from_tiles(bodies, curves_for(bodies, curves, mu_r), T)
    oversights.check_permeabilities(bodies)
    oversights.check_turned(bodies)
    omissions.warn_if_lengthened(tiles)
    oversights.check_discarded(bodies, laws, laws.remanence)
    problem = Problem(tiles, laws, worker_count(workers))
    if (loose := problem.open_arc()) is not None:
        warn(
            f"tile {loose} is an arc whose current does not return, so its field breaks Ampere's "
            "law, and iron magnifies that; close it with further arcs"
        )
    if not problem.blocks:
        return Solution(tiles, problem, [], 0.0, rtol, memory)
    # The matrices that reach BLAS here are too small for its threads to pay.
    with progress_bar(progress, None, "steps") as bar, blas_threads(1):
        own = None if where is None else problem.to_working(where)
        outcome = Refiner(problem, rtol, memory, bar).from_scratch(own)
    oversights.check_tables(laws, outcome.levels[-1].typical_H(problem))
    if outcome.shortfall:
        warn(f"solve did not reach rtol = {rtol:g} {outcome.report}", AccuracyWarning)
    return Solution(tiles, problem, outcome.levels, outcome.error, rtol, memory)
