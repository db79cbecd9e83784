"""MagTense's `magstatics` module: its names, argument orders and result shapes.

Points have shape (m, 3) or any other shape (..., 3), which the result then follows. For (m, 3),
arrays are returned in Fortran order.
`method`, `workers` and `progress` are as in `magtense_cyl.H_field`.
"""

import functools
import numbers
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike

from magtense_cyl.api.iteration import iterate_magnetization
from magtense_cyl.compat import demag_tensor as _tensor
from magtense_cyl.compat.grid import grid_config, three_numbers
from magtense_cyl.constants import Array
from magtense_cyl.engine.arrays import box_rows, vector_rows
from magtense_cyl.engine.job import Quantity
from magtense_cyl.physics.fields import compute
from magtense_cyl.solids import rotation_matrices
from magtense_cyl.structs import TilesLike, as_tiles
from magtense_cyl.tiles import Tile, Tiles

__all__ = [
    "Tile",
    "Tiles",
    "get_H_field",
    "get_H_field_fmm",
    "get_N_tensor",
    "get_demag_tensor",
    "get_rotmat",
    "grid_config",
    "iterate_magnetization",
    "run_simulation",
]

_Function = TypeVar("_Function", bound=Callable[..., Any])
_ORDER_2_2 = ("max_error", "max_it", "T", "mu_r", "console")


def get_rotmat(rot: ArrayLike) -> Array:
    """The matrix Rx Ry Rz that takes a tile's local coordinates to global ones."""
    return np.asfortranarray(rotation_matrices(three_numbers("rot", rot)))


def get_H_field(
    tiles: TilesLike,
    pts: ArrayLike,
    demag_tensor: ArrayLike | None = None,
    *,
    method: str = "auto",
    workers: int | None = None,
    progress: bool = False,
) -> Array:
    """H in A/m at the points, from the tiles' present `M`. Nothing is iterated.

    `demag_tensor`, a result of `get_demag_tensor` for the same solids and points, replaces the
    evaluation by a matrix product.
    """
    tiles = as_tiles(tiles)
    if demag_tensor is not None:
        return _tensor.field_from_tensor(tiles, pts, demag_tensor, workers)
    return compute(Quantity.H, tiles, pts, method, workers, progress, order="F")


def get_H_field_fmm(
    tiles: TilesLike,
    pts: ArrayLike,
    eps: float = 1e-6,
    nterms_in: int = 10,
    cells_per_node: int = 10,
    nlmin: int = 0,
    nlmax: int = 2,
    ifunif: int = 1,
    do_target: int = 0,
    do_FI: int = 1,
    n_pts: int = -1,
) -> Array:
    """The exact H of `get_H_field`. MagTense's multipole settings are accepted and not used."""
    return get_H_field(tiles, pts)


def get_demag_tensor(
    tiles: TilesLike,
    pts: ArrayLike,
    obs_size: ArrayLike | None = None,
    *,
    method: str = "auto",
    workers: int | None = None,
    progress: bool = False,
) -> Array:
    """MagTense's tensor N of each tile at each point, shape (n, m, 3, 3).

    N is in the tile's local frame, so the tile's field is R N R^T M. Inside a cylinder segment
    that gives B / mu0, not H. A coil's N holds its field per ampere on the diagonal.
    `magtense_cyl.field_tensor` has none of these special cases.

    `obs_size` (m, 3) holds the edges of the boxes over which tiles of type 8 are averaged.
    """
    return _tensor.demag_tensor(
        as_tiles(tiles), pts, method, obs_size=obs_size, workers=workers, progress=progress
    )


get_N_tensor = get_demag_tensor


def _accepting_order_2_2(function: _Function) -> _Function:
    """Read the arguments after `pts` as MagTense 2.2 does if the first of them is a number."""

    @functools.wraps(function)
    def wrapper(*args: Any, **keywords: Any) -> Any:
        first, rest = args[:2], args[2:]
        is_old = rest and isinstance(rest[0], numbers.Real) and not isinstance(rest[0], bool)
        if is_old and len(rest) <= len(_ORDER_2_2):
            return function(*first, **dict(zip(_ORDER_2_2, rest, strict=False)), **keywords)
        return function(*args, **keywords)

    return cast(_Function, wrapper)


@_accepting_order_2_2
def run_simulation(
    tiles: TilesLike,
    pts: ArrayLike,
    obs_size: ArrayLike | None = None,
    max_error: float = 1e-5,
    max_it: int = 500,
    T: float = 300.0,
    mu_r: float = 20,
    *,
    curves: Any = None,
    method: str = "auto",
    workers: int | None = None,
    progress: bool = False,
    memory: float | None = None,
    console: bool = False,
    plot: bool = False,
) -> tuple[Tiles, Array]:
    """`iterate_magnetization`, then H at the points. Returns the same `Tiles` and H.

    `obs_size` is as in `get_demag_tensor`; a number in its place is read as `max_error`, as in
    MagTense 2.2. `method` applies to the field at the points. `console` has no effect, since
    nothing is printed. `plot` shows the tiles and the field. After an error or Ctrl-C the tiles
    are as they were.
    """
    tiles = as_tiles(tiles)
    points, leading = vector_rows(pts, "points")
    boxes = None if obs_size is None else box_rows(obs_size, leading)
    before = vars(tiles).copy()
    try:
        settings = max_error, max_it, T, mu_r
        iterate_magnetization(
            tiles, *settings, curves=curves, workers=workers, progress=progress, memory=memory
        )
        H = compute(Quantity.H, tiles, points, method, workers, progress, boxes, order="F")
    except BaseException:
        vars(tiles).update(before)  # the iteration replaces arrays and never writes into them
        raise
    if plot:
        from magtense_cyl.plots.scene import create_plot

        create_plot(tiles, points, H)
    return tiles, H.reshape(*leading, 3)
