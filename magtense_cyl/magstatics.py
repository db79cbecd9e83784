"""MagTense's `magstatics` module: its names, argument orders and result shapes.

Points have shape (m, 3) or any other shape (..., 3), which the result then follows. For (m, 3),
arrays are returned in Fortran order.
`method`, `workers` and `progress` are as in `magtense_cyl.H_field`.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from magtense_cyl.api.iteration import iterate_magnetization
from magtense_cyl.compat import demag_tensor as _tensor
from magtense_cyl.compat import older_calls
from magtense_cyl.compat.grid import grid_config, three_numbers
from magtense_cyl.compat.spellings import Arguments, Keywords, or_else, renamed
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
    "get_demag_tensor_tetrahedron_pair",
    "get_rotmat",
    "grid_config",
    "iterate_magnetization",
    "run_simulation",
]

_ORDER_2_2 = ("max_error", "max_it", "T", "mu_r", "console")


def get_rotmat(rot: ArrayLike) -> Array:
    """The matrix Rx Ry Rz that takes a tile's local coordinates to global ones."""
    return np.asfortranarray(rotation_matrices(three_numbers("rot", rot)))


@renamed(points="pts", N="demag_tensor")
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
    """H by fast summation, with `eps` as the `rtol` of `magtense_cyl.H_field`.

    MagTense's other multipole settings are accepted and not used.
    """
    if not (older_calls.is_number(eps) and 0 <= eps < 1):
        raise ValueError(f"eps must be a number from 0 to below 1, not {eps!r}")
    return compute(Quantity.H, tiles, pts, order="F", rtol=eps)


@renamed(points="pts")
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


def get_demag_tensor_tetrahedron_pair(
    source_vertices: ArrayLike, target_vertices: ArrayLike
) -> Array:
    """The tensor N, (3, 3), such that N M is the source's H averaged over the target's volume.

    Each tetrahedron is (4, 3): one global corner per row, in any order. They may touch, overlap
    or be the same. N is right to rounding, or to 1e-12 if they are several edges apart.
    A flat tetrahedron is a `ValueError`.
    """
    from magtense_cyl.physics.tetrahedron_pair import mean_tensor

    return np.asfortranarray(mean_tensor(source_vertices, target_vertices))


def _run_as_2_x(tiles: TilesLike, pts: ArrayLike, *settings: Any, **keywords: Any) -> Any:
    if len(settings) == 4 and older_calls.is_flag(settings[3]):  # 2.0.1's `console`
        return older_calls.run_simulation(
            tiles, pts, None, False, settings[0], settings[1], T=settings[2], **keywords
        )
    return run_simulation(tiles, pts, **dict(zip(_ORDER_2_2, settings, strict=False)), **keywords)


def _is_run_of_2_x(args: Arguments, _: Keywords) -> bool:
    return 2 < len(args) <= 2 + len(_ORDER_2_2) and older_calls.is_number(args[2])


@or_else(_run_as_2_x, _is_run_of_2_x)
@or_else(older_calls.run_simulation, older_calls.is_run_of_1_0)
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
    MagTense 2.x, and a `Grid` as in 1.0.1. `method` applies to the field at the points. `console`
    has no effect, since nothing is printed. `plot` shows the tiles and the field. After an error
    or Ctrl-C the tiles are as they were.
    """
    tiles = as_tiles(tiles)
    points, leading = vector_rows(pts, "points")
    boxes = None if obs_size is None else box_rows(obs_size, leading)
    with older_calls.undone_on_error(tiles):
        settings = max_error, max_it, T, mu_r
        iterate_magnetization(
            tiles, *settings, curves=curves, workers=workers, progress=progress, memory=memory
        )
        H = compute(Quantity.H, tiles, points, method, workers, progress, boxes, order="F")
    if plot:
        from magtense_cyl.plots.scene import create_plot

        create_plot(tiles, points, H)
    return tiles, H.reshape(*leading, 3)
