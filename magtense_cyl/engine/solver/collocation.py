"""The one point at which each tile feels the field."""

import numpy as np
from numpy.typing import NDArray

from magtense_cyl.constants import TileType
from magtense_cyl.engine.job import Array
from magtense_cyl.geometry import rotation_matrices
from magtense_cyl.tiles import Tiles

_BEYOND_ARC = 1.01
"""MagTense's point in an inverted circ piece, in radii of the arc."""


def collocation_points(tiles: Tiles, rows: NDArray[np.intp]) -> Array:
    """MagTense's points, but moved with every tile and always inside it. Global, (rows, 3)."""
    kind = tiles.tile_type[rows]
    (r0, theta0, z0), (dr, dtheta, _) = tiles.center_pos[rows].T, tiles.dev_center[rows].T
    piece, inverted = kind == TileType.CIRC_PIECE, kind == TileType.INVERTED_CIRC_PIECE
    radius = np.where(piece, (r0 + dr / 2) * np.cos(dtheta / 2), r0)
    if inverted.any():
        radius[inverted] = (r0 + dr / 2)[inverted] * _beyond_arc(theta0[inverted], dtheta[inverted])
    local = np.column_stack([radius * np.cos(theta0), radius * np.sin(theta0), z0])
    local[~(piece | inverted | (kind == TileType.SEGMENT))] = 0
    tetrahedron = kind == TileType.TETRAHEDRON
    local[tetrahedron] = tiles.vertices[rows[tetrahedron]].mean(axis=2)
    turned = np.einsum("nij,nj->ni", rotation_matrices(tiles.rot[rows]), local)
    return np.ascontiguousarray(tiles.offset[rows] + turned)


def _beyond_arc(theta0: Array, dtheta: Array) -> Array:
    """MagTense's radius, or half way to the straight sides if the bisector meets them first."""
    steepness = np.abs(np.tan(theta0))
    with np.errstate(divide="ignore"):
        reach = np.cos(dtheta / 2) + np.sin(dtheta / 2) * np.minimum(steepness, 1 / steepness)
    return np.where(reach > _BEYOND_ARC * (1 + 1e-9), _BEYOND_ARC, (1 + reach) / 2)
