"""Where tiles are. Each question goes to the tile's solid."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from magtense_cyl.constants import Array, Indices
from magtense_cyl.solids import Dimensions, Solid, rotation_matrices, solid_of
from magtense_cyl.solids.patches import Face
from magtense_cyl.tiles import meshes

if TYPE_CHECKING:
    from magtense_cyl.tiles.container import Tiles


def dimensions(tiles: Tiles, rows: Any) -> Dimensions:
    """Those of one tile, or of the tiles that an index selects."""
    arrays = tiles.center_pos, tiles.dev_center, tiles.size, tiles.vertices
    return Dimensions._make([*(array[rows] for array in arrays), meshes.of(tiles, rows)])


def reshape(tiles: Tiles, rows: Indices, new: Dimensions) -> None:
    """Give some tiles new dimensions, in place."""
    for name, values in new._asdict().items():
        if name != "mesh":
            getattr(tiles, name)[rows] = values
        elif values is not None:
            meshes.store(tiles, rows, values)


def by_solid(tiles: Tiles, among: Any = True) -> Iterator[tuple[Solid, Indices, Dimensions]]:
    """Each solid that occurs within the mask `among`, with its tiles and their dimensions."""
    for kind in np.unique(tiles.tile_type).tolist():
        if len(rows := np.flatnonzero((tiles.tile_type == kind) & among)):
            yield solid_of(kind, rows[0]), rows, dimensions(tiles, rows)


def ask(tiles: Tiles, question: Callable[[Solid, Dimensions], Any], *shape: int) -> Array:
    """The answers of all tiles, (n, *shape)."""
    answers = np.zeros((len(tiles.tile_type), *shape))
    for solid, rows, d in by_solid(tiles):
        answers[rows] = question(solid, d)
    return answers


def placed(tiles: Tiles, question: Callable[[Solid, Dimensions], Array]) -> Array:
    """A point that each solid gives in its own frame, as global points (n, 3)."""
    local = ask(tiles, question, 3)
    return tiles.offset + np.einsum("nij,nj->ni", rotation_matrices(tiles.rot), local)


def volumes(tiles: Tiles) -> Array:
    """Return each tile's volume, without mirror images. Coils and uniform fields have none."""
    return ask(tiles, lambda solid, d: solid.measure(d)[0])


def centroids(tiles: Tiles) -> Array:
    """Return each tile's global centroid, (n, 3). For a coil or uniform field it is `offset`."""
    return placed(tiles, lambda solid, d: solid.measure(d)[1])


def faces(tiles: Tiles, i: int) -> list[Face]:
    """Return the boundary of tile i as analytic patches; none for a tile without volume."""
    rotation, offset = rotation_matrices(tiles.rot[i]), np.asarray(tiles.offset[i], float)
    local = solid_of(tiles.tile_type[i], i).faces(dimensions(tiles, i))
    return [face.placed(rotation, offset) for face in local]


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
