"""`run_simulation` and `create_plot` of MagTense 1.0.1, and the signs of a call to them."""

import copy
import functools
import numbers
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from magtense_cyl.api import iteration
from magtense_cyl.compat.grid import Grid
from magtense_cyl.compat.spellings import Arguments, Keywords
from magtense_cyl.compat.steel import curve_users, steel_table, warn_of_steel
from magtense_cyl.constants import Array, MagnetType
from magtense_cyl.engine.job import Quantity
from magtense_cyl.errors import warn
from magtense_cyl.physics.curves import SplineCurve
from magtense_cyl.physics.fields import compute
from magtense_cyl.physics.iteration.materials import iterated
from magtense_cyl.structs import TilesLike, as_tiles
from magtense_cyl.tiles import Tiles


def is_flag(value: Any) -> bool:
    """Whether `value` is True or False."""
    return isinstance(value, bool | np.bool_)


def is_number(value: Any) -> bool:
    """Whether `value` is one number, and not a flag."""
    return isinstance(value, numbers.Real) and not is_flag(value)


def unless_nothing(value: Any) -> Any:
    """None for `[None]`, which is how 2.x says "nothing"."""
    is_list = isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim)
    return None if is_list and len(value) == 1 and value[0] is None else value


def is_run_of_1_0(args: Arguments, keywords: Keywords) -> bool:
    """Whether only 1.0.1 has such a `run_simulation`."""
    third, fourth, *_ = *args[2:], None, None
    named = keywords.keys() & {"points", "grid", "iterate_solution", "return_field"}
    return isinstance(third, Grid) or is_flag(fourth) or bool(named)


def is_plot_of_1_0(args: Arguments, keywords: Keywords) -> bool:
    """Whether only 1.0.1 has such a `create_plot`."""
    named = keywords.keys() & {"eval_points", "H", "grid"}
    return any(isinstance(fourth, Grid) for fourth in args[3:4]) or bool(named)


@contextmanager
def undone_on_error(tiles: Tiles) -> Iterator[None]:
    """Undo an iteration if the block fails."""
    before = vars(tiles).copy()
    try:
        yield
    except BaseException:
        vars(tiles).update(before)  # the iteration replaces arrays and never writes into them
        raise


@functools.wraps(iteration.iterate_magnetization, assigned=["__doc__"])
def iterate_magnetization(tiles: TilesLike, *args: Any, **keywords: Any) -> Tiles:
    # As in 1.0.1, a magnet that was never given an axis stays unmagnetized.
    tiles = as_tiles(tiles)
    idle = iterated(tiles) & (tiles.magnet_type == MagnetType.HARD) & ~tiles.u_ea.any(axis=1)
    material = (tiles.M_rem != 0) | (tiles.mu_r_ea != 1) | (tiles.mu_r_oa != 1)
    for i in np.flatnonzero(idle & material)[:1]:
        warn(f"tile {i} is a magnet that was never given an easy axis, so it gives no field")
    work = copy.copy(tiles)
    work.incl_it, work.M = np.where(idle, 0, tiles.incl_it), np.where(idle[:, None], 0, tiles.M)
    iteration.iterate_magnetization(work, *args, **keywords)
    vars(tiles).update(_M=work.M, _M_rel=work.M_rel)
    return tiles


def run_simulation(
    tiles: TilesLike,
    points: ArrayLike,
    grid: Grid | None = None,
    plot: bool = False,
    max_error: float = 1e-5,
    max_it: int = 500,
    iterate_solution: bool = True,
    return_field: bool = True,
    T: float = 300.0,
    console: bool = True,
    *,
    curves: Any = None,
) -> tuple[Tiles, Array | None]:
    """The same tiles, iterated if `iterate_solution`, and H at the points if `return_field`.

    Tiles of magnet type 2 follow `curves`, as in `iterate_magnetization`, or else the stand-in
    for MagTense's steel table, with a warning. `plot` shows tiles, field and `grid`. `console`
    has no effect.
    """
    tiles, H = as_tiles(tiles), None
    with undone_on_error(tiles):
        if iterate_solution:
            soft = curve_users(tiles)
            if curves is None and len(soft):
                warn_of_steel(soft[0], "pass your material's table as curves=")
                curves = SplineCurve(*steel_table())
            iterate_magnetization(tiles, max_error, max_it, T, curves=curves)
        if return_field:
            H = compute(Quantity.H, tiles, points, order="F")
    if plot:
        create_plot(tiles, points, H, grid)
    return tiles, H


def create_plot(
    tiles: TilesLike | None = None,
    eval_points: ArrayLike | None = None,
    H: ArrayLike | None = None,
    grid: Grid | None = None,
    *,
    show: bool = True,
) -> None:
    """Open a 3-D figure of the tiles and the grid, with arrows if both points and H are given."""
    from magtense_cyl.plots import scene

    if not isinstance(grid, Grid | None):
        raise TypeError(f"grid must be a Grid or None, not {grid!r:.60}")
    tiles, eval_points, H = map(unless_nothing, (tiles, eval_points, H))
    if eval_points is None or H is None:
        eval_points = H = None
    spots, area = (None, None) if grid is None else (grid.places, grid.area)
    scene.create_plot(tiles, eval_points, H, spots, area, show)
