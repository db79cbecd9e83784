"""Where the solids are: frames, volumes, centroids, boundaries and mirror images."""

from __future__ import annotations

import itertools
import math
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from magtense_cyl import patches
from magtense_cyl.constants import TileType
from magtense_cyl.errors import TileError
from magtense_cyl.patches import Array, Face

if TYPE_CHECKING:
    from magtense_cyl.tiles import Tiles

__all__ = [
    "Face",
    "centroids",
    "circ_corner",
    "faces",
    "mirror_images",
    "rotation_matrices",
    "semi_axes",
    "volumes",
]

_ROUNDING = 8 * np.finfo(float).eps
_PRISMS = TileType.PRISM, TileType.AVERAGED_PRISM
_CIRC_PIECES = TileType.CIRC_PIECE, TileType.INVERTED_CIRC_PIECE
_ELLIPSOIDS = TileType.SPHERE, TileType.SPHEROID, TileType.ELLIPSOID
_BODILESS = TileType.COIL, TileType.UNIFORM_FIELD


def rotation_matrices(rot: ArrayLike) -> Array:
    """Return Rx Ry Rz, local to global, as (..., 3, 3) for angles of shape (..., 3)."""
    angles = np.moveaxis(np.asarray(rot, float), -1, 0)
    (cx, cy, cz), (sx, sy, sz) = np.cos(angles), np.sin(angles)
    rows = [
        [cy * cz, -cy * sz, sy],
        [cx * sz + sx * sy * cz, cx * cz - sx * sy * sz, -sx * cy],
        [sx * sz - cx * sy * cz, sx * cz + cx * sy * sz, cx * cy],
    ]
    return np.ascontiguousarray(np.moveaxis(np.array(rows), (0, 1), (-2, -1)))


def circ_corner(center_pos: ArrayLike, dev_center: ArrayLike, inverted: ArrayLike) -> Array:
    """Return the local (x, y) where the two straight sides of a circ piece meet, as (..., 2)."""
    center, extent = np.asarray(center_pos, float), np.asarray(dev_center, float)
    radius, theta0 = center[..., 0] + extent[..., 0] / 2, center[..., 1]
    odd_quadrant = np.sin(theta0) * np.cos(theta0) > 0
    half = np.where(odd_quadrant != np.asarray(inverted, bool), 0.5, -0.5) * extent[..., 1]
    return np.stack([radius * np.cos(theta0 + half), radius * np.sin(theta0 - half)], axis=-1)


def semi_axes(tile_type: ArrayLike, size: ArrayLike) -> Array:
    """Return the semi-axes of spheres, spheroids and ellipsoids along local x, y, z: (..., 3)."""
    kind, axes = np.asarray(tile_type)[..., None], np.asarray(size, float)
    a, b, c = axes[..., :1], axes[..., 1:2], axes[..., 2:]
    spheroid = kind == TileType.SPHEROID
    return np.select(
        [kind == TileType.SPHERE, spheroid & (a == c), spheroid & (b == c)],
        [a, axes[..., [0, 2, 1]], axes[..., [1, 2, 0]]],
        axes,
    )


def volumes(tiles: Tiles) -> Array:
    """Return each tile's volume, without mirror images. Coils and uniform fields have none."""
    return _measure(tiles)[0]


def centroids(tiles: Tiles) -> Array:
    """Return each tile's global centroid, (n, 3). For a coil or uniform field it is `offset`."""
    return tiles.offset + np.einsum("nij,nj->ni", rotation_matrices(tiles.rot), _measure(tiles)[1])


def faces(tiles: Tiles, i: int) -> list[Face]:
    """Return the boundary of tile i as analytic patches; none for a tile without volume."""
    rotation, offset = rotation_matrices(tiles.rot[i]), np.asarray(tiles.offset[i], float)
    return [face.placed(rotation, offset) for face in _local_faces(tiles, i)]


def mirror_images(tiles: Tiles, i: int) -> list[tuple[Array, float]]:
    """Return the pairs (D, f) of tile i, the tile itself first.

    An image has the points D * p and the magnetization f * D * M.
    """
    if not tiles.use_sym[i]:
        return [(np.ones(3), 1.0)]
    # sym_op names the planes xy, xz, yz, whose normals are z, y, x.
    by_normal = np.asarray(tiles.sym_op[i], float)[::-1]
    mirrors = np.array(list(itertools.product((1.0, -1.0), repeat=3)))
    return [(signs, float(by_normal[signs < 0].prod())) for signs in mirrors]


def _unknown_type(tiles: Tiles, i: int) -> TileError:
    known = ", ".join(str(kind.value) for kind in TileType)
    return TileError(f"tile {i}: tile_type is {tiles.tile_type[i]}, but must be one of {known}")


def _local_faces(tiles: Tiles, i: int) -> list[Face]:
    kind = int(tiles.tile_type[i])
    center, extent, size = tiles.center_pos[i], tiles.dev_center[i], tiles.size[i]
    outer = center[0] + extent[0] / 2
    if kind == TileType.SEGMENT:
        closed = extent[1] >= math.tau * (1 - _ROUNDING)
        hollow = center[0] - extent[0] / 2 > _ROUNDING * outer
        return patches.segment_faces(center, extent, closed, hollow) if extent.all() else []
    if kind in _CIRC_PIECES:
        inverted = kind == TileType.INVERTED_CIRC_PIECE
        corner = circ_corner(center, extent, inverted)
        solid = outer and extent[1:].all()
        return patches.circ_piece_faces(center, extent, corner, inverted) if solid else []
    if kind in _PRISMS:
        return patches.prism_faces(size) if size.all() else []
    if kind == TileType.TETRAHEDRON:
        vertices = tiles.vertices[i]
        return patches.tetrahedron_faces(vertices) if _tetrahedron_volume(vertices) else []
    if kind in _ELLIPSOIDS:
        axes = semi_axes(kind, size)
        return patches.ellipsoid_faces(axes) if axes.all() else []
    if kind in _BODILESS:
        return []
    raise _unknown_type(tiles, i)


def _measure(tiles: Tiles) -> tuple[Array, Array]:
    """Volumes and local centroids."""
    kinds = tiles.tile_type
    volume, centroid = np.zeros(len(kinds)), np.zeros((len(kinds), 3))
    for kind in np.unique(kinds).tolist():
        rows = np.flatnonzero(kinds == kind)
        center, extent = tiles.center_pos[rows], tiles.dev_center[rows]
        if kind == TileType.SEGMENT:
            volume[rows], centroid[rows] = _measure_segments(center, extent)
        elif kind in _CIRC_PIECES:
            inverted = kind == TileType.INVERTED_CIRC_PIECE
            volume[rows], centroid[rows] = _measure_circ_pieces(center, extent, inverted)
        elif kind in _PRISMS:
            volume[rows] = tiles.size[rows].prod(axis=1)
        elif kind == TileType.TETRAHEDRON:
            volume[rows] = _tetrahedron_volume(tiles.vertices[rows])
            centroid[rows] = tiles.vertices[rows].mean(axis=2)
        elif kind in _ELLIPSOIDS:
            volume[rows] = 4 / 3 * math.pi * semi_axes(kind, tiles.size[rows]).prod(axis=1)
        elif kind not in _BODILESS:
            raise _unknown_type(tiles, rows[0])
    return volume, centroid


def _tetrahedron_volume(vertices: Array) -> Array:
    a, b, c = np.moveaxis(vertices[..., 1:] - vertices[..., :1], -1, 0)
    return np.abs((np.cross(a, b) * c).sum(axis=-1)) / 6


def _ratio(top: Array, bottom: Array) -> Array:
    return np.divide(top, bottom, out=np.zeros_like(top), where=bottom != 0)


def _measure_segments(center: Array, extent: Array) -> tuple[Array, Array]:
    (r0, theta0, z0), (dr, dtheta, dz) = center.T, extent.T
    closed = dtheta >= math.tau * (1 - _ROUNDING)
    radius = (r0 + _ratio(dr * dr, 12 * r0)) * np.where(closed, 0, np.sinc(dtheta / math.tau))
    centroid = np.stack([radius * np.cos(theta0), radius * np.sin(theta0), z0], axis=1)
    return r0 * dr * dtheta * dz, centroid


def _x_minus_sin(x: Array) -> Array:
    """x - sin(x) without cancellation, by its series, for |x| up to 2."""
    tail = np.ones_like(x)
    for k in range(25, 3, -2):
        tail = 1 - tail * x * x / (k * (k - 1))
    return tail * x**3 / 6


def _measure_circ_pieces(center: Array, extent: Array, inverted: bool) -> tuple[Array, Array]:
    """A right triangle on the chord, plus or minus the bulge between the chord and the arc."""
    (r0, theta0, z0), (dr, dtheta, dz) = center.T, extent.T
    radius, sign = r0 + dr / 2, -1 if inverted else 1
    bisector = np.array([np.cos(theta0), np.sin(theta0)])
    half_chord, to_chord = radius * np.sin(dtheta / 2), radius * np.cos(dtheta / 2)
    triangle = half_chord**2 * np.abs(np.sin(2 * theta0))
    area = triangle + sign * radius**2 * _x_minus_sin(dtheta) / 2
    middle = (2 * to_chord * bisector + circ_corner(center, extent, inverted).T) / 3
    moment = triangle * middle + sign * 2 / 3 * half_chord**3 * bisector
    return area * dz, np.stack([*_ratio(moment, area), z0], axis=1)
