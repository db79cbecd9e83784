"""`polygon_tile` and `mesh_tile`: bodies of any shape with flat faces."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from magtense_cyl.constants import MagnetType
from magtense_cyl.errors import TileError
from magtense_cyl.solids.polyhedron import Polyhedron, Surface
from magtense_cyl.solids.polyhedron.closing import closed_surface
from magtense_cyl.solids.polyhedron.outline import extruded
from magtense_cyl.tiles import Tiles, forms, meshes
from magtense_cyl.tiles.builders.cylinder import cylinder_tile


def polyhedron_tile(surface: Surface, M: ArrayLike | None, **others: Any) -> Tiles:
    """A tile of this surface, with the material and the place that `cylinder_tile` would have."""
    tile = cylinder_tile((0, 0), (0, 0), (0, 0), M, **others)
    tile.tile_type = Polyhedron.tile_type
    meshes.store(tile, 0, surface)
    return tile


def polygon_tile(
    corners: ArrayLike,
    z: ArrayLike,
    M: ArrayLike | None = None,
    *,
    polarization: ArrayLike | None = None,
    offset: ArrayLike = (0.0, 0.0, 0.0),
    rot: ArrayLike = (0.0, 0.0, 0.0),
    mu_r_ea: float = 1.0,
    mu_r_oa: float = 1.0,
    magnet_type: int = MagnetType.HARD,
    color: ArrayLike = (1.0, 0.0, 0.0),
) -> Tiles:
    """One tile: the polygon with these `corners` (k, 2), between the limits `z`, in metres.

    The polygon may be concave and run either way round. Its last corner is joined to its first,
    which may be repeated. If it crosses or touches itself, a `TileError` says where. The other
    arguments are as for `cylinder_tile`.
    """
    limits = forms.numbers("z", z).astype(np.float64).ravel()
    if limits.shape != (2,) or not (np.isfinite(limits).all() and limits[0] < limits[1]):
        raise TileError(f"z takes two finite limits, the lower one first, not {z!r:.60}")
    return polyhedron_tile(
        extruded(corners, *limits), M, polarization=polarization, offset=offset, rot=rot,
        mu_r_ea=mu_r_ea, mu_r_oa=mu_r_oa, magnet_type=magnet_type, color=color,
    )  # fmt: skip


def mesh_tile(
    vertices: ArrayLike,
    faces: ArrayLike,
    M: ArrayLike | None = None,
    *,
    polarization: ArrayLike | None = None,
    offset: ArrayLike = (0.0, 0.0, 0.0),
    rot: ArrayLike = (0.0, 0.0, 0.0),
    mu_r_ea: float = 1.0,
    mu_r_oa: float = 1.0,
    magnet_type: int = MagnetType.HARD,
    color: ArrayLike = (1.0, 0.0, 0.0),
) -> Tiles:
    """One tile: the inside of a closed surface of triangles.

    `vertices` (k, 3) are in metres, and `faces` (m, 3) holds their numbers, from 0. Each face may
    run either way round, and vertices that coincide are joined. The body may be concave, and have
    holes and several parts; a part within another is a cavity. If the surface is open or crosses
    itself, a `TileError` says where. The other arguments are as for `cylinder_tile`.
    """
    return polyhedron_tile(
        closed_surface(vertices, faces), M, polarization=polarization, offset=offset, rot=rot,
        mu_r_ea=mu_r_ea, mu_r_oa=mu_r_oa, magnet_type=magnet_type, color=color,
    )  # fmt: skip
