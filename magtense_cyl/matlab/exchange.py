"""The Python end of the .m files in matlab_compat/.

A request is a .mat file with `version`, the function's `name` and the cell `args`. The reply has
the cell `results`, and the cells `warningIds` and `warningTexts`. Tiles travel back as one
matrix per field with a column per tile, which is far quicker to write than a struct array.
"""

import re
import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from magtense_cyl import matlab
from magtense_cyl.matlab import surfaces
from magtense_cyl.matlab.iteration import iterated
from magtense_cyl.matlab.tiles import refinement_counts
from magtense_cyl.physics.refinement import refine
from magtense_cyl.plots import meshes
from magtense_cyl.structs import FIELDS, TilesLike, as_tiles
from magtense_cyl.structs.messages import field_names, with_field_names
from magtense_cyl.structs.values import as_text
from magtense_cyl.tiles import Tiles

VERSION = 1


def _columns(tiles: Tiles) -> dict[str, Any]:
    columns = {}
    for name, field in FIELDS.items():
        rows = field.values(tiles)
        columns[name] = rows.reshape(len(rows), int(np.prod(field.shape)), order="F").T
    return columns


def _refined(tiles: TilesLike, res: Any) -> tuple[dict[str, Any], Any]:
    tiles = as_tiles(tiles)
    counts = refinement_counts(tiles, res)
    children = _columns(refine(tiles, counts))
    return children, np.repeat(np.arange(1.0, len(tiles) + 1), counts.prod(axis=1))


def _drawing(tiles: TilesLike) -> dict[str, Any]:
    tiles = as_tiles(tiles)
    with field_names():
        meshes.check_drawable(tiles)
    mesh = meshes.tessellate(tiles)
    middles, arrows = meshes.magnetization_arrows(tiles)
    return {
        "corners": mesh.quads.reshape(-1, 3),
        "colors": tiles.color[mesh.owners],
        "outline": mesh.outline,
        "tails": middles - arrows / 2,
        "arrows": arrows,
    }


def _faces(tile: TilesLike) -> tuple[dict[str, Any], Any]:
    tile = as_tiles(tile)
    faces = surfaces.named_faces(tile)
    return {name: quads.reshape(-1, 3) for name, quads in faces.items()}, tile.color


_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "IterateMagnetization_mex": lambda *args: _columns(iterated(*args)),
    "MakeMH_Fe_const_mur": lambda mur, Ms: vars(matlab.MakeMH_Fe_const_mur(mur, Ms)),
    "getStateFunctionSoftIron": lambda: vars(matlab.getStateFunctionSoftIron()),
    "getHFromTiles_mex": matlab.getHFromTiles_mex,
    "getHTetrahedron_Matlab": matlab.getHTetrahedron_Matlab,
    "getMagForce_mex": matlab.getMagForce_mex,
    "getNFromTile_mex": matlab.getNFromTile_mex,
    "getCenter": matlab.MagTenseTilesUtil.getCenter,
    "getVolume": matlab.MagTenseTilesUtil.getVolume,
    "solveTiles": lambda *args: vars(matlab.solveTiles(*args)),
    "refineTiles": _refined,
    "drawing": _drawing,
    "faces": _faces,
    "arrow": lambda *args: surfaces.arrow(*args).reshape(-1, 3),
    "rotateVertices": surfaces.rotateVertices,
    "calculate_relative_integral_error": matlab.calculate_relative_integral_error,
}
"""All that a request can call."""


def _cell(items: Sequence[Any]) -> Any:
    cell = np.empty(len(items), object)
    for index, item in enumerate(items):
        cell[index] = item
    return cell


def _counted_from_one(message: object) -> str:
    """A message with its tiles and points numbered as Matlab numbers them."""
    text = re.sub(r"\bpoints\[(\d+)\]", lambda found: f"pts({int(found[1]) + 1}, :)", str(message))
    return re.sub(r"\btile (\d+)", lambda found: f"tile {int(found[1]) + 1}", text)


def reply_to(variables: Mapping[str, Any]) -> dict[str, Any]:
    """Call the function that a request names, and return the variables of the reply."""
    if not np.array_equal(variables.get("version", ()), [[VERSION]]) or "args" not in variables:
        raise ValueError(
            f"this is not a request of version {VERSION}; "
            "matlab_compat and the Python package must come from the same release"
        )
    name = as_text(variables.get("name"))
    if name not in _FUNCTIONS:
        raise ValueError(f"there is no function {name!r}, only {', '.join(_FUNCTIONS)}")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        try:
            result = _FUNCTIONS[name](*variables["args"].ravel())
        except (ValueError, TypeError) as error:
            raise ValueError(_counted_from_one(error)) from None
    texts = [_counted_from_one(with_field_names(str(warning.message))) for warning in caught]
    return {
        "results": _cell(result if isinstance(result, tuple) else [result]),
        "warningIds": _cell([f"magtense_cyl:{w.category.__name__}" for w in caught]),
        "warningTexts": _cell([text.encode("ascii", "replace").decode() for text in texts]),
    }
