"""Fields and tensors."""

from typing import Any

import numpy as np

from magtense_cyl.constants import Array
from magtense_cyl.errors import warn
from magtense_cyl.magstatics import get_demag_tensor
from magtense_cyl.matlab.arguments import check_count, numbers, one
from magtense_cyl.matlab.tiles import getMagTileType
from magtense_cyl.physics.fields import H_field
from magtense_cyl.solids import (
    Winding,
    are,
)
from magtense_cyl.structs import TilesLike, as_tiles
from magtense_cyl.structs.messages import field_names
from magtense_cyl.structs.values import is_empty


def as_point_rows(pts: Any, nPts: Any = None) -> Array:
    """nPts x 3, or any other shape that lists all x, all y, all z in Matlab's order."""
    points = numbers("pts", pts)
    if points.ndim != 2 or points.shape[1] != 3:
        is_flat = points.squeeze().ndim == 1 or not points.size
        is_transposed = points.ndim == 2 and len(points) == 3
        if points.size % 3 or (not is_flat and (is_transposed or is_empty(nPts))):
            raise ValueError(
                "pts must be nPts x 3, one point a row, or flat with all x, all y and all z, "
                f"not of shape {points.shape}"
            )
        points = points.reshape(-1, 3, order="F")
    check_count("nPts", nPts, len(points), "points")
    return points


def _field(tiles: TilesLike, points: Array, nTiles: Any = None, boxes: Any = None) -> Array:
    tiles = as_tiles(tiles)
    check_count("nTiles", nTiles, len(tiles), "tiles")
    with field_names():
        return H_field(tiles, points, obs_size=boxes)


def getHFromTiles_mex(
    tiles: TilesLike, pts: Any, nTiles: Any = None, nPts: Any = None, obs_size: Any = None
) -> Array:
    """H in A/m, (nPts, 3), at the points (nPts, 3), from the tiles' `M` as it is.

    Flat points list all x, all y, all z, as Matlab's `P(:)` and numpy's `P.ravel("F")` do.
    `obs_size`, (nPts, 3), holds the edges of the boxes over which tiles of type 8 are averaged.
    """
    points = as_point_rows(pts, nPts)
    boxes = None if is_empty(obs_size) else np.atleast_2d(numbers("obs_size", obs_size))
    if boxes is not None and boxes.shape != points.shape:
        raise ValueError(f"obs_size must be {len(points)} x 3, as pts is, not {boxes.shape}")
    return _field(tiles, points, nTiles, boxes)


def getNFromTile_mex(tile: TilesLike, pts: Any, nPts: Any = None) -> Array:
    """The tensor N of one tile, (nPts, 3, 3), in the tile's local frame: H = R N R^T M.

    Inside a cylinder segment that product is B / mu0, not H. A coil's N is zero.
    """
    tile, points = as_tiles(tile), as_point_rows(pts, nPts)
    one("tile", tile)
    with field_names():
        N = get_demag_tensor(tile, points)[0]
    if are(tile.tile_type[0], Winding):
        warn("getNFromTile_mex gives zeros for a coil; getHFromTiles_mex gives its field")
        return np.zeros_like(N)
    return N


def getHMagTense(tiles: TilesLike, X: Any, Y: Any, Z: Any) -> tuple[Array, Array]:
    """`(H, Hnorm)` on a grid, of shapes (*X.shape, 3) and X.shape without axes of length 1."""
    grids = [numbers(name, grid) for name, grid in zip("XYZ", (X, Y, Z), strict=True)]
    if len({grid.squeeze().shape for grid in grids}) > 1:
        shapes = ", ".join(str(grid.shape) for grid in grids)
        raise ValueError(f"X, Y and Z must have the same shape, not {shapes}")
    H = _field(tiles, np.stack([grid.squeeze() for grid in grids], axis=-1))
    return H, np.linalg.norm(H, axis=-1)


def getHTetrahedron_Matlab(r: Any, v: Any, M: Any) -> Array:
    """H, (3, k), at the points `r` (3, k) of the tetrahedron with corners `v` (3, 4)."""
    points = numbers("r", r)
    if points.size == 3:
        points = points.reshape(3, 1)
    if points.ndim != 2 or len(points) != 3:
        raise ValueError(f"r must be 3 x k, one point a column, not of shape {points.shape}")
    solid = {"vertices": numbers("v", v, (3, 4)), "M": numbers("M", M, (3,))}
    return _field(solid | {"tileType": getMagTileType("tetrahedron")}, points.T).T
