"""The surfaces of polyhedra, which a `Tiles` keeps beside its arrays."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from magtense_cyl.constants import Array, Indices
from magtense_cyl.errors import TileError
from magtense_cyl.solids import are
from magtense_cyl.solids.polyhedron import Polyhedron, Surface

if TYPE_CHECKING:
    from magtense_cyl.tiles.container import Tiles

Column = NDArray[np.object_]
Plain = list[tuple[Array, Indices] | None]


def column(tiles: Tiles) -> Column:
    """What is stored for each tile, whatever its type."""
    return np.full(len(tiles.M), None) if tiles._mesh is None else tiles._mesh


def of(tiles: Tiles, rows: Any) -> Any:
    """The `Surface` of one tile, or an array for several; None if there is no polyhedron."""
    wanted = are(tiles.tile_type[rows], Polyhedron)
    if not (count := np.count_nonzero(wanted)):
        return None
    found: Any = np.where(wanted, column(tiles)[rows], None)
    if np.count_nonzero(found) < count:
        missing = wanted & ~found.astype(bool)
        raise TileError(
            f"tile {np.ravel(np.arange(len(tiles.M))[rows])[missing.argmax()]}: tile_type "
            f"{Polyhedron.tile_type} needs a mesh; make it with polygon_tile or mesh_tile"
        )
    return found[()]


def surfaces(tiles: Tiles) -> dict[int, Surface]:
    """That of each polyhedron, by its number."""
    rows = np.flatnonzero(are(tiles.tile_type, Polyhedron))
    return dict(zip(rows.tolist(), of(tiles, rows), strict=True)) if len(rows) else {}


def store(tiles: Tiles, rows: Any, new: Surface | Column) -> None:
    """Give some tiles other surfaces."""
    tiles._mesh = column(tiles).copy()
    tiles._mesh[rows] = new


def as_arrays(stored: Column) -> Plain:
    """For a pickle, which names no private class. Tiles that share a surface share its pair."""
    pairs = {mesh: (mesh.vertices, mesh.faces) for mesh in stored if mesh}
    return [pairs.get(mesh) for mesh in stored]


def from_arrays(pairs: Plain) -> Column:
    """The reverse of `as_arrays`."""
    distinct = {id(pair): pair for pair in pairs if pair}
    made = {key: Surface(*pair) for key, pair in distinct.items()}
    return np.array([made.get(id(pair)) for pair in pairs], object)
