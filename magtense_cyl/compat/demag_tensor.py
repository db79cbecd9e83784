"""MagTense's form of the field tensor, which differs from the physical K by tile type.

| Type | N | Field |
|---|---|---|
| segment | R^T K R, plus I inside | R N R^T M, minus M inside |
| coil | the global field per ampere, on the diagonal | diagonal times current |
| uniform field | I | M |
| all others | R^T K R | R N R^T M |
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from magtense_cyl.constants import Array, TileType
from magtense_cyl.engine.arrays import as_points, box_rows, vector_rows
from magtense_cyl.engine.blas import blas_threads
from magtense_cyl.engine.job import Quantity
from magtense_cyl.engine.sources import Sources
from magtense_cyl.errors import TileError
from magtense_cyl.physics.fields import compute, magnetization_at, warn_if_unmagnetized
from magtense_cyl.solids import (
    Body,
    Winding,
    are,
    rotation_matrices,
    solid_of,
)
from magtense_cyl.solids.protocol import Cylindrical
from magtense_cyl.tiles import Tiles, forms, take

_BLOCK = 1 << 14
"""Tile-point pairs that are rotated at a time, so that no second tensor is needed."""


def _check_has_tensor(tiles: Tiles) -> None:
    kind = tiles.tile_type
    lacking = are(kind, Cylindrical) | (are(kind, Winding) & (kind != TileType.COIL))
    for i in np.flatnonzero(lacking)[:1]:
        raise TileError(
            f"tile {i}: tile_type {kind[i]}, the {solid_of(kind[i]).name}, has no tensor in "
            "MagTense's form; use field_tensor, or get_H_field without a tensor"
        )


def _has_local_frame(tiles: Tiles) -> NDArray[np.bool_]:
    return are(tiles.tile_type, Body) & tiles.rot.any(axis=1)


def _to_local_frames(N: Array, tiles: Tiles) -> None:
    rotated, m = np.flatnonzero(_has_local_frame(tiles)), N.shape[1]
    for i in range(0, len(rotated), _BLOCK):
        rows = rotated[i : i + _BLOCK]
        R = rotation_matrices(tiles.rot[rows])
        # (R^T K R)_ab = K_pq R_pa R_qb, as one 9 x 9 matrix for each tile.
        change = np.einsum("ipa,iqb->ipqab", R, R).reshape(-1, 9, 9)
        step = _BLOCK // len(rows)
        for j in range(0, m, step):
            block = N[rows, j : j + step]
            N[rows, j : j + step] = (block.reshape(len(rows), -1, 9) @ change).reshape(block.shape)


def demag_tensor(
    tiles: Tiles,
    pts: ArrayLike,
    method: str = "auto",
    *,
    obs_size: ArrayLike | None = None,
    workers: int | None = None,
    progress: bool = False,
) -> Array:
    """N of shape (n, ..., 3, 3) for points of shape (..., 3)."""
    _check_has_tensor(tiles)
    segments = tiles.tile_type == TileType.SEGMENT
    points, leading = vector_rows(pts, "points")
    boxes = None if obs_size is None else box_rows(obs_size, leading)
    options = method, workers, progress, boxes
    N = compute(Quantity.TENSOR, tiles, points, *options, flux_inside=segments, order="F")
    with blas_threads(workers, N.size):
        _to_local_frames(N, tiles)
    for i in np.flatnonzero(tiles.tile_type == TileType.COIL):
        N[i, :, 0, 0], N[i, :, 1, 1] = N[i, :, 0, 2], N[i, :, 1, 2]
        N[i, :, :2, 2] = 0
    N[tiles.tile_type == TileType.UNIFORM_FIELD] = np.eye(3)
    return N.reshape(len(N), *leading, 3, 3)


def field_from_tensor(
    tiles: Tiles, pts: ArrayLike, tensor: ArrayLike, workers: int | None
) -> Array:
    """H of shape (..., 3) from a result of `demag_tensor` and the tiles' present `M` and `rot`."""
    Sources.from_tiles(tiles)  # refuses invalid tiles, as a call without a tensor does
    _check_has_tensor(tiles)
    warn_if_unmagnetized(tiles)
    points, leading = as_points(pts)
    n, m = len(tiles.M), len(points)
    N = forms.numbers("demag_tensor", tensor)
    if N.shape not in ((n, *leading, 3, 3), (n, m, 3, 3)):
        raise ValueError(
            f"demag_tensor must have shape {(n, *leading, 3, 3)} for {n} tiles and {m} points, "
            f"not {N.shape}"
        )
    R = rotation_matrices(np.where(_has_local_frame(tiles)[:, None], tiles.rot, 0))
    M_local = np.einsum("iaq,ia->iq", R, tiles.M)
    coils, uniform = tiles.tile_type == TileType.COIL, tiles.tile_type == TileType.UNIFORM_FIELD
    M_local[coils] = tiles.M[coils, 2:]
    M_local[uniform] = 0

    N = N.reshape(n, m, 3, 3)
    H = np.full((m, 3), tiles.M[uniform].sum(axis=0), order="F")
    with blas_threads(workers, n * m):
        for p, q in np.ndindex(3, 3):
            H += N[:, :, p, q].T @ (R[:, :, p] * M_local[:, q, None])
    if (segments := tiles.tile_type == TileType.SEGMENT).any():
        H -= magnetization_at(take(tiles, segments), points, workers=workers)
    return H.reshape(*leading, 3)
