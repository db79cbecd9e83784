"""Moving, turning and mirroring tiles as rigid bodies."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from magtense_cyl.constants import Array, Indices
from magtense_cyl.errors import TileError
from magtense_cyl.solids import Applied, Body, Winding, are, rotation_matrices
from magtense_cyl.tiles import forms, geometry

if TYPE_CHECKING:
    from magtense_cyl.tiles.container import Tiles

_VECTORS = "M", "u_ea", "u_oa1", "u_oa2"


def rotation_angles(R: Array) -> Array:
    """The `rot` (..., 3) of matrices R = Rx Ry Rz, accurate in gimbal lock too.

    There the first angle is arbitrary, so the others are read from what it leaves of R.
    """
    x = np.arctan2(-R[..., 1, 2], R[..., 2, 2])
    middle = np.cos(x)[..., None] * R[..., 1, :] + np.sin(x)[..., None] * R[..., 2, :]
    y = np.arctan2(R[..., 0, 2], np.hypot(R[..., 1, 2], R[..., 2, 2]))
    return np.stack([x, y, np.arctan2(middle[..., 0], middle[..., 1])], axis=-1) + 0.0


def matrices(name: str, rotation: Any) -> Array:
    """Those of a scipy `Rotation`, or of a list of them, as (k, 3, 3)."""
    if isinstance(rotation, (list, tuple)) and all(hasattr(r, "as_matrix") for r in rotation):
        return np.concatenate([np.empty((0, 3, 3)), *(matrices(name, r) for r in rotation)])
    if not hasattr(rotation, "as_matrix"):
        raise TypeError(
            f"{name} must be a scipy Rotation, such as Rotation.from_euler('z', 30, degrees=True), "
            f"not {rotation!r:.60}"
        )
    result = np.asarray(rotation.as_matrix(), float).reshape(-1, 3, 3)
    if not np.isfinite(result).all():
        raise ValueError(f"{name} is not finite")
    return result


def _vectors(name: str, value: ArrayLike, n: int) -> Array:
    given = forms.fit(name, value, (3,), n).astype(np.float64)
    if not np.isfinite(given).all():
        raise TileError(f"{name} must be finite, not {value!r:.60}")
    return np.broadcast_to(given, (n, 3))


def _global_vectors(tiles: Tiles) -> Any:
    """Whether each tile's `M` and axes are on the global axes, and not tied to its own."""
    return are(tiles.tile_type, Body) | are(tiles.tile_type, Applied)


def with_images(tiles: Tiles) -> tuple[Tiles, Indices]:
    """A copy with each mirror image appended as a tile, and the tile that each row came from."""
    n, mirrored = len(tiles.M), np.flatnonzero(tiles.use_sym)
    if not len(mirrored):
        return tiles.copy(), np.arange(n)
    given = tiles.sym_op[mirrored]
    forms.refuse("sym_op", (abs(given) != 1).any(axis=1), given, mirrored, "must hold 1 and -1")
    applied = are(tiles.tile_type[mirrored], Applied)
    forms.refuse("use_sym", applied, tiles.use_sym[mirrored], mirrored, "of a field must be 0")
    parent = np.concatenate([np.arange(n), mirrored.repeat(7)])
    whole = tiles._take(parent)
    pairs = [pair for i in mirrored.tolist() for pair in geometry.mirror_images(tiles, i)[1:]]
    signs, factor = (np.array(column) for column in zip(*pairs, strict=True))
    # D (offset + R x) = D offset + (D R D) (D x), and angles mirror as axial vectors do.
    whole.offset[n:] *= signs
    whole.rot[n:] *= signs * signs.prod(axis=1, keepdims=True)
    for solid, rows, d in geometry.by_solid(whole, np.arange(len(parent)) >= n):
        geometry.reshape(whole, rows, solid.mirrored(d, signs[rows - n]))
        if solid.overturns:
            rows = rows[signs[rows - n, 2] < 0]
            whole.rot[rows] = whole.rot[rows] * (1, -1, -1) + (np.pi, 0, 0)
    x, y, z = signs.T
    signs = np.select(
        [_global_vectors(whole)[n:, None], are(whole.tile_type[n:, None], Winding)],
        [signs, z[:, None]],
        np.column_stack([x * x, x * y, z]),  # radial, azimuthal, axial
    )
    for name in _VECTORS:
        getattr(whole, name)[n:] *= factor[:, None] * signs
    whole.use_sym[:] = 0
    return whole, parent


def moved(tiles: Tiles, shift: ArrayLike) -> Tiles:
    """The result of `Tiles.moved`."""
    shifts = _vectors("shift", shift, len(tiles.M))
    result, parent = with_images(tiles)
    result.offset[:] += shifts[parent]
    return result


def rotated(tiles: Tiles, rotation: Any, about: ArrayLike) -> Tiles:
    """The result of `Tiles.rotated`."""
    turns, pivots = matrices("rotation", rotation), _vectors("about", about, len(tiles.M))
    if len(turns) != 1:
        raise ValueError(
            f"rotation holds {len(turns)} rotations, but tiles turn by one; "
            "B_sweep gives the field for each of many"
        )
    R, (result, parent) = turns[0], with_images(tiles)
    result.offset[:] = pivots[parent] + (result.offset - pivots[parent]) @ R.T
    result.rot[:] = rotation_angles(R @ rotation_matrices(result.rot))
    turning = _global_vectors(result)
    for name in _VECTORS:
        vectors = getattr(result, name)
        vectors[turning] = vectors[turning] @ R.T
    return result
