"""Tiles as quadrilaterals and outlines in the global frame, ready to be drawn."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from magtense_cyl.constants import Array
from magtense_cyl.errors import TileError
from magtense_cyl.solids import (
    Dimensions,
    Winding,
    are,
    rotation_matrices,
    solid_of,
)
from magtense_cyl.solids.patches import Face
from magtense_cyl.tiles import Tiles, from_arrays, geometry

_SHAPE = "tile_type", *Dimensions._fields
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


def tessellate(tiles: Tiles) -> Mesh:
    """Mesh all tiles. Tiles of one shape share the work, and many tiles get coarser curves."""
    step = _angular_step(tiles)
    unplaced, rotations, offsets = _split_placement(tiles)
    groups: dict[bytes, list[int]] = {}
    for i in range(len(tiles)):
        key = b"".join(getattr(unplaced, name)[i].tobytes() for name in _SHAPE)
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
    for solid, rows, d in geometry.by_solid(tiles, coils):
        sizes[rows] = solid.radius(d, solid.label_point(d))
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
    shapes = from_arrays(len(tiles), **{name: getattr(tiles, name) for name in _SHAPE})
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
    quads, lines = [np.empty((0, 4, 3))], []
    for face in geometry.faces(tiles, i):
        grid = face.points(*np.ix_(*(_knots(sweep, step) for sweep in face.sweep)))
        corners = grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]
        quads.append(np.stack(corners, axis=2).reshape(-1, 4, 3))
        lines += _edges(face, grid)
    if isinstance(solid := solid_of(tiles.tile_type[i]), Winding):
        angles = math.tau * _knots(math.tau, step)
        circle = np.stack([np.cos(angles), np.sin(angles), 0 * angles], axis=1)
        loops = solid.loops(geometry.dimensions(tiles, i))
        radii = np.linspace(loops[0], loops[-1], _COIL_LOOPS)
        lines += [radius * circle for radius in radii]
    gap = np.full((1, 3), np.nan)
    outline = [np.empty((0, 3)), *(part for line in lines for part in (line, gap))]
    return np.concatenate(quads), np.concatenate(outline)


def _knots(sweep: float, step: float) -> Array:
    count = max(1, math.ceil(min(abs(sweep), math.tau) / step - 1e-6))
    return np.arange(count + 1) / count


def _edges(face: Face, grid: Array) -> list[Array]:
    """The rim of a patch without the seam of a ring, or three great circles of an ellipsoid."""
    if all(face.curved):
        meridians = grid[:, : -1 : (grid.shape[1] - 1) // 4].swapaxes(0, 1)
        return [grid[len(grid) // 2], *meridians]
    rim = [grid[:, 0], grid[:, -1]]
    return rim if abs(face.sweep[0]) == math.tau else [*rim, grid[0], grid[-1]]
