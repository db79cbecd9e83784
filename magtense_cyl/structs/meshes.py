"""A polyhedron's surface as two fields of its struct: `meshVertices`, and `meshFaces` from 1."""

from typing import Any

import numpy as np

from magtense_cyl.errors import TileError
from magtense_cyl.solids import are
from magtense_cyl.solids.polyhedron import Polyhedron, Surface
from magtense_cyl.structs.values import as_numbers, is_empty
from magtense_cyl.tiles import Tiles, meshes

_NAMES = ("meshVertices", "meshFaces")


def extras_with_meshes(tiles: Tiles) -> list[dict[str, Any]]:
    """For every tile, the fields that `FIELDS` does not list. They are not copies."""
    extras = list(tiles._extras)[: len(tiles)]
    extras += [{}] * (len(tiles) - len(extras))
    fields: dict[Surface, dict[str, Any]] = {}
    for row, mesh in meshes.surfaces(tiles).items():
        if mesh not in fields:
            fields[mesh] = dict(zip(_NAMES, (mesh.vertices, mesh.faces + 1), strict=True))
        if row < len(extras):
            extras[row] = extras[row] | fields[mesh]
    return extras


def adopt_meshes(tiles: Tiles, first: int = 0) -> None:
    """Make the surfaces of new tiles from their extra fields. `first` numbers them in messages."""
    rows = np.flatnonzero(are(tiles.tile_type, Polyhedron))
    if not len(rows):
        return
    from magtense_cyl.solids.polyhedron.closing import closed_surface

    known: dict[tuple[bytes, bytes], Surface] = {}
    found = []
    for row in rows.tolist():
        try:
            extra = tiles._extras[row] if tiles._extras else {}
            vertices, faces = (_rows_of_three(name, extra.pop(name, None)) for name in _NAMES)
            if ((faces != np.round(faces)) | (faces < 1) | (faces > len(vertices))).any():
                raise ValueError(f"meshFaces must number the vertices from 1 to {len(vertices)}")
            if (key := (vertices.tobytes(), faces.tobytes())) not in known:
                try:
                    known[key] = closed_surface(vertices, faces.astype(np.intp) - 1)
                except TileError as error:
                    raise ValueError(f"{error} (counted from 0)") from None
        except ValueError as error:
            raise TileError(f"tile {first + row}: {error}") from None
        found.append(known[key])
    meshes.store(tiles, rows, np.array(found, object))


def _rows_of_three(name: str, value: Any) -> np.ndarray:
    if is_empty(value):
        raise ValueError(
            f"a polyhedron needs {name}; a table cannot hold one, but JSON or .mat can"
        )
    try:
        array = as_numbers(value)
    except ValueError as error:
        raise ValueError(f"{name} {error}") from None
    if array.ndim != 2 or array.shape[1] != 3:
        raise ValueError(f"{name} must have three columns, not the shape {array.shape}")
    return array
