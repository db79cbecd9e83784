"""Tiles as quadrilaterals and outlines in the global frame, ready to be drawn."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from magtense_cyl.constants import Array
from magtense_cyl.engine.potentials import shape_key
from magtense_cyl.errors import TileError
from magtense_cyl.solids import (
    Conductor,
    Cylindrical,
    Winding,
    are,
    rotation_matrices,
    solid_of,
)
from magtense_cyl.solids.patches import Face, swept
from magtense_cyl.tiles import Tiles, geometry

_SHAPE = "tile_type", "center_pos", "dev_center", "size", "vertices"
_COIL_LOOPS = 5


class Mesh(NamedTuple):
    """The surfaces of some tiles and of their mirror images."""

    quads: Array
    """Corners, (k, 4, 3)."""
    owners: NDArray[np.intp]
    """The tile of each quadrilateral."""
    mirrored: NDArray[np.bool_]
    """Whether each quadrilateral belongs to a mirror image."""
    outline: Array
    """All edges as one line (m, 3), broken by rows of NaN."""


def check_drawable(tiles: Tiles) -> None:
    """Refuse what matplotlib would silently leave out or reject without naming the tile."""
    for name in (*_SHAPE, "offset", "rot", "M", "color"):
        values = getattr(tiles, name)
        good = (values >= 0) & (values <= 1) if name == "color" else np.isfinite(values)
        if not good.all():
            i = np.argwhere(~good)[0, 0]
            need = "lie between 0 and 1" if name == "color" else "be finite"
            raise TileError(f"tile {i}: {name} must {need}, not {values[i].tolist()}")
    geometry.volumes(tiles)  # names a tile of unknown type


def tessellate(tiles: Tiles, fineness: int = 1) -> Mesh:
    """Mesh all tiles. Tiles of one shape share the work, and many tiles get coarser curves."""
    step = _angular_step(tiles) / fineness
    unplaced, rotations, offsets = _split_placement(tiles)
    groups: dict[tuple[object, ...], list[int]] = {}
    for i in range(len(tiles)):
        key = tiles.tile_type[i], *shape_key(geometry.dimensions(unplaced, i))
        groups.setdefault(key, []).append(i)

    parts = [Mesh(np.empty((0, 4, 3)), np.empty(0, np.intp), np.empty(0, bool), np.empty((0, 3)))]
    for group in groups.values():
        local, rows = _local_mesh(unplaced, group[0], step), np.array(group)
        quads, outline = (
            points.reshape(-1, 3) @ rotations[rows].swapaxes(1, 2) + offsets[rows, None]
            for points in local
        )
        for k, (which, signs) in enumerate(_images(tiles, rows)):
            owners = np.repeat(rows[which], len(local[0]))
            corners, line = quads[which] * signs, outline[which] * signs
            mirrored = np.full(len(owners), k > 0)
            parts.append(Mesh(corners.reshape(-1, 4, 3), owners, mirrored, line.reshape(-1, 3)))
    return Mesh._make(np.concatenate(column) for column in zip(*parts, strict=True))


def magnetization_arrows(tiles: Tiles, sizes: Array | None = None) -> tuple[Array, Array]:
    """Return the middles and vectors of arrows along M, scaled to `sizes` or else the volumes."""
    if sizes is None:
        sizes = np.cbrt(np.abs(geometry.volumes(tiles)))
    middles, directions = label_points(tiles), np.array(tiles.M)
    # A coil's M is its current, and its arrow the direction of its moment.
    coils = are(tiles.tile_type, Winding)
    directions[coils] = rotation_matrices(tiles.rot[coils])[..., 2] * tiles.M[coils, 2:]
    sizes = np.array(sizes)
    for solid, rows, d in geometry.by_solid(tiles):
        if isinstance(solid, Winding):
            middles[rows] = geometry.centroids(tiles)[rows]
            sizes[rows] = solid.radius(d, solid.measure(d)[1])
        elif isinstance(solid, Cylindrical):
            local = solid.magnetization(tiles.M[rows], solid.label_point(d))
            directions[rows] = np.einsum("nij,nj->ni", rotation_matrices(tiles.rot[rows]), local)
    vectors = 0.7 * sizes[:, None] * unit_vectors(directions)

    arrows = [np.stack([middles, vectors], axis=1)]
    for i in np.flatnonzero(tiles.use_sym).tolist():
        images = geometry.mirror_images(tiles, i)[1:]
        arrows.append(np.array([(D * middles[i], f * D * vectors[i]) for D, f in images]))
    both = np.concatenate(arrows)
    both = both[both[:, 1].any(axis=1)]
    return both[:, 0], both[:, 1]


def label_points(tiles: Tiles) -> Array:
    """Return a point in each tile for its arrow and number."""
    return geometry.placed(tiles, lambda solid, d: solid.label_point(d))


def unit_vectors(vectors: Array) -> Array:
    """Normalise along the last axis. Zero vectors stay zero."""
    length = np.linalg.norm(vectors, axis=-1, keepdims=True)
    return vectors / np.where(length > 0, length, 1)


def _angular_step(tiles: Tiles) -> float:
    """The finest step that leaves the figure quick to turn."""
    rings = geometry.ask(tiles, lambda solid, d: solid.rings(d))
    cost = (rings * np.where(tiles.use_sym, 8, 1)).sum()
    return math.radians(7.5 if cost <= 100 else 15 if cost <= 600 else 30)


def _split_placement(tiles: Tiles) -> tuple[Tiles, Array, Array]:
    """Return the bare shapes, and the rotations and offsets that place them.

    A segment's theta0 and z0 count as placement, so that the segments of a ring are one shape.
    """
    shapes = tiles.copy()
    theta0, z0 = placement = np.empty((2, len(tiles)))
    for solid, rows, d in geometry.by_solid(tiles):
        bare, placement.T[rows] = solid.unplaced(d)
        geometry.reshape(shapes, rows, bare)
    rotations = rotation_matrices(tiles.rot + np.outer(theta0, (0, 0, 1)))
    return shapes, rotations, tiles.offset + z0[:, None] * rotations[..., 2]


def _images(tiles: Tiles, rows: NDArray[np.intp]) -> Iterator[tuple[NDArray[np.bool_], Array]]:
    """Yield which of `rows` have an image, and its signs. The tiles themselves come first."""
    yield np.ones(len(rows), bool), np.ones(3)
    symmetric = tiles.use_sym[rows] != 0
    if symmetric.any():
        for signs, _ in geometry.mirror_images(tiles, rows[symmetric][0])[1:]:
            yield symmetric, signs


def _local_mesh(tiles: Tiles, i: int, step: float) -> tuple[Array, Array]:
    solid, d = solid_of(tiles.tile_type[i]), geometry.dimensions(tiles, i)
    if (surface := d.mesh) is not None:
        creases = np.pad(surface.creases(), ((0, 0), (0, 1), (0, 0)), constant_values=np.nan)
        return surface.triangles[:, [0, 1, 2, 2]], creases.reshape(-1, 3)
    faces = solid.faces(d)
    if isinstance(solid, Winding) and not faces:
        conductors = solid.conductors(d)
        shown = np.unique(np.linspace(0, len(conductors) - 1, _COIL_LOOPS).round().astype(int))
        faces = [thin_face(conductors[k]) for k in shown]
    quads, lines = [np.empty((0, 4, 3))], []
    for face in faces:
        grid = face_grid(face, step)
        if (grid[:, 0] == grid[:, 1]).all() and not face.curved[1]:
            lines.append(grid[:, 0])  # a wire
        else:
            quads.append(grid_quads(grid))
            lines += rim_of(face, grid)
    gap = np.full((1, 3), np.nan)
    outline = [np.empty((0, 3)), *(part for line in lines for part in (line, gap))]
    return np.concatenate(quads), np.concatenate(outline)


def thin_face(conductor: Conductor) -> Face:
    """A conductor without volume. That of a wire has no width."""
    (r0, r1), (start, end), (z0, z1) = conductor.r, conductor.theta, conductor.z
    return swept(r0, z0, (start, min(end - start, math.tau)), r1 - r0, (0, 0, z1 - z0))


def face_grid(face: Face, step: float) -> Array:
    """Points over a face, (u, v, 3), at most the angle `step` apart."""
    return face.points(*np.ix_(*(_knots(sweep, step) for sweep in face.sweep)))


def grid_quads(grid: Array) -> Array:
    """The corners of a grid's cells, (k, 4, 3)."""
    corners = grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]
    return np.stack(corners, axis=2).reshape(-1, 4, 3)


def _knots(sweep: float, step: float) -> Array:
    count = max(1, math.ceil(min(abs(sweep), math.tau) / step - 1e-6))
    return np.arange(count + 1) / count


def rim_of(face: Face, grid: Array) -> list[Array]:
    """The rim of a patch without the seam of a ring, or three great circles of an ellipsoid."""
    if all(face.curved):
        meridians = grid[:, : -1 : (grid.shape[1] - 1) // 4].swapaxes(0, 1)
        return [grid[len(grid) // 2], *meridians]
    rim = [grid[:, 0], grid[:, -1]]
    return rim if abs(face.sweep[0]) == math.tau else [*rim, grid[0], grid[-1]]
