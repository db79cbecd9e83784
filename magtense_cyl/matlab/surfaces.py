"""What the plots of both languages draw face by face, as quadrilaterals of shape (k, 4, 3)."""

import math
from typing import Any

import numpy as np

from magtense_cyl.constants import Array
from magtense_cyl.matlab.arguments import number, numbers, one
from magtense_cyl.plots import meshes
from magtense_cyl.solids import rotation_matrices, solid_of
from magtense_cyl.structs.messages import field_names
from magtense_cyl.tiles import Tiles, from_arrays, geometry, spheroid_angles

_STEP = math.radians(7.5)


def _quads(grid: Array) -> Array:
    corners = grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]
    return np.stack(corners, axis=2).reshape(-1, 4, 3)


def named_faces(tile: Tiles) -> dict[str, Array]:
    """The faces P1, P2, ... of one tile, level ones first. Those that it lacks are empty."""
    one("tile", tile)
    with field_names():
        meshes.check_drawable(tile)
    solid, faces = solid_of(tile.tile_type[0]), []
    for face in geometry.faces(tile, 0):
        knots = (np.linspace(0, 1, 2 + int(abs(sweep) / _STEP)) for sweep in face.sweep)
        faces.append(_quads(face.points(*np.ix_(*knots))))
    axis = rotation_matrices(tile.rot[0])[:, 2]
    faces.sort(key=lambda quads: np.ptp(quads @ axis))
    usual = len(geometry.faces(from_arrays(1, tile_type=solid.tile_type, **solid.sample), 0))
    faces += [np.empty((0, 4, 3))] * (usual - len(faces))
    return {f"P{k}": quads for k, quads in enumerate(faces, 1)}


def rotateVertices(rot: Any, ver: Any, order: Any) -> Array:
    """The rows of `ver`, (m, 3), turned about each fixed axis k of `order` in turn by rot(k).

    The axes count from 1.
    """
    turns = rotation_matrices(np.diag(numbers("rot", rot, (3,))))
    vertices, axes = numbers("ver", ver), numbers("order", order).ravel()
    if vertices.shape[-1:] != (3,):
        raise ValueError(f"ver must be m x 3, one vertex a row, not of shape {vertices.shape}")
    if not np.isin(axes, (1, 2, 3)).all():
        raise ValueError(f"order must list axes as 1, 2 and 3, not {axes.tolist()}")
    for axis in axes:
        vertices = vertices @ turns[int(axis) - 1].T
    return vertices


def arrow(p1: Any, p2: Any, rot: Any, order: Any, stemWidth: Any, tipWidth: Any) -> Array:
    """An arrow from `p1` to `p2`, turned about `p1`. The widths are radii, or []."""
    tail = numbers("p1", p1, (3,))
    vector = rotateVertices(rot, numbers("p2", p2, (3,)) - tail, order)
    length = math.hypot(*vector)
    stem = number("stemWidth", stemWidth, length / 50)
    tip = number("tipWidth", tipWidth, 3 * stem)
    neck = max(length - 4 * tip, length / 2)
    radii, heights = np.array([[0, stem, stem, tip, 0], [0, 0, neck, neck, length]])[..., None]
    angles = np.linspace(0, math.tau, 17)
    rings = np.broadcast_arrays(radii * np.cos(angles), radii * np.sin(angles), heights)
    return _quads(np.stack(rings, axis=-1)) @ rotation_matrices(spheroid_angles(vector)).T + tail
