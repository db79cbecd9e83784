"""Tiles as a struct array in a .mat file."""

import math
import re
from typing import Any

import numpy as np

from magtense_cyl.files import mat, reading, struct_row
from magtense_cyl.files.plain import extra_columns, field_columns
from magtense_cyl.structs import as_tiles, tile_variables
from magtense_cyl.tiles import Tiles

_IDENTIFIER = re.compile("[A-Za-z][A-Za-z0-9_]{0,62}")


def encode(tiles: Tiles) -> bytes:
    """A file with the 1 x n struct array `tiles`, its integer fields int32 as MagTense needs."""
    columns: dict[str, Any] = field_columns(tiles)
    for name, values in extra_columns(tiles, lambda n: bool(_IDENTIFIER.fullmatch(n))).items():
        columns[name] = [_for_matlab(value) for value in values]
    return struct_row.encode("tiles", columns)


def _for_matlab(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _for_matlab(item) for name, item in value.items()}
    if value is None:
        return np.empty((0, 0))
    if isinstance(value, str | bool):
        return value
    try:
        if np.array(value).dtype.kind in "biuf":
            return np.array(value, dtype=float)
    except ValueError:
        pass  # rows of different lengths
    if isinstance(value, list):
        return np.fromiter(map(_for_matlab, value), dtype=object)
    return float(value)


def parse(content: bytes, name: str | None) -> Tiles:
    """The tiles of the named variable, or of the only one that holds tiles."""
    found = mat.variables(content)
    holders = [key for key, variable in found.items() if variable.kind in ("struct", "cell")]
    values = {}
    for key in holders if name is None else found.keys() & {name}:
        if key in holders:
            count = math.prod(found[key].shape)
            reading.check_count(count, reading.MAX_TILES, f"tiles or cells in {key!r}")
        values[key] = found[key].load()
    candidates = tile_variables(values)
    if name is None and not candidates and "tileType" in found:
        # `save -struct` makes a variable of each field.
        return as_tiles({key: variable.load() for key, variable in found.items()})
    if not candidates and len(holders) == 1:
        candidates = holders  # converting it says what is wrong with it
    name = mat.choose(found, name, candidates, "tiles", "--variable")
    with reading.naming(f"variable {name!r}"):
        tiles = as_tiles(values[name])
    reading.check_count(len(tiles), reading.MAX_TILES, "tiles")
    # Every element of a struct array has every field; one that was never set holds [].
    tiles._extras = [{k: v for k, v in extra.items() if not _unset(v)} for extra in tiles._extras]
    return tiles


def _unset(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.shape == (0, 0) and value.dtype.kind == "f"
