"""Tiles as a struct array in a .mat file."""

import itertools
import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from magtense_cyl.files import mat, mat5, reading, struct_row
from magtense_cyl.files.mat_columns import Irregular
from magtense_cyl.files.plain import check_version, extra_columns, field_columns, version_for
from magtense_cyl.structs import as_tiles, tile_variables
from magtense_cyl.structs.reading import TileColumns
from magtense_cyl.structs.values import as_numbers
from magtense_cyl.tiles import Tiles

_VERSION = "magtense_cyl_format"
_IDENTIFIER = re.compile("[A-Za-z][A-Za-z0-9_]{0,62}")


def encode(tiles: Tiles) -> Iterator[bytes]:
    """A file with the 1 x n struct array `tiles`, its integer fields int32 as MagTense needs."""
    columns: dict[str, Any] = field_columns(tiles)
    extras = extra_columns(tiles, lambda name: bool(_IDENTIFIER.fullmatch(name)), arrays=True)
    for name, values in extras.items():
        converted = {key: _for_matlab(v) for key, v in {id(v): v for v in values}.items()}
        columns[name] = [converted[id(value)] for value in values]
    yield from struct_row.encode("tiles", columns)
    if (version := version_for(tiles)) > 1:
        yield mat.encode({_VERSION: float(version)})[len(mat.encode({})) :]


def _for_matlab(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _for_matlab(item) for name, item in value.items()}
    if value is None:
        return np.empty((0, 0))
    if isinstance(value, np.ndarray) and value.dtype.hasobject:
        for part in [value[name] for name in value.dtype.names or ()] or [value]:
            for index in np.ndindex(part.shape):
                part[index] = _for_matlab(part[index])
    if isinstance(value, str | bool | np.ndarray):
        return value
    if isinstance(value, int) and 2**53 < abs(value) < 2**63:
        return np.int64(value)  # a double would round it
    try:
        if np.array(value).dtype.kind in "biuf":
            return np.array(value, dtype=float)
    except ValueError:
        pass  # rows of different lengths
    if isinstance(value, list):
        return np.fromiter(map(_for_matlab, value), dtype=object)
    return float(value)


def parse(content: reading.Content, name: str | None) -> Tiles:
    """The tiles of the named variable, or of the only one that holds tiles."""
    found = mat.variables(content)
    if _VERSION in found:
        check_version(float(as_numbers(found[_VERSION].load(), ())))
    holders = [key for key, variable in found.items() if variable.kind in ("struct", "cell")]
    values = {}
    for key in holders if name is None else found.keys() & {name}:
        if key in holders:
            count = math.prod(found[key].shape)
            reading.check_count(count, reading.MAX_TILES, f"tiles or cells in {key!r}")
        mat.refuse_object(key, found[key])
        with reading.naming(f"variable {key!r}"):
            tiles = _by_column(found[key]) if key in holders else None
        values[key] = found[key].load() if tiles is None else tiles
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
    if tiles is not values[name]:
        tiles._extras = [{k: v for k, v in e.items() if not _unset(v)} for e in tiles._extras]
    return tiles


def _by_column(variable: mat5.Variable) -> Tiles | None:
    """The variable's tiles; None if it holds something else, or has to be read value by value."""
    count, columns = math.prod(variable.shape), None
    try:
        for group in variable.groups() if variable.groups and count else ():
            if isinstance(group, list):
                if not tile_variables({"struct": dict.fromkeys(group)}):
                    return None
                columns = columns or TileColumns(count)
            elif columns:
                name, rows, values = group
                if isinstance(values, list):
                    filled = np.array([not _unset(value) for value in values])
                    columns.put(name, rows[filled], list(itertools.compress(values, filled)))
                elif not _unset(values[0]):
                    columns.put(name, rows, values)
    except Irregular:
        return None
    return columns.tiles() if columns else None


def _unset(value: Any) -> bool:
    """Every element of a struct array has every field; one that was never set holds []."""
    empty = isinstance(value, np.ndarray) and value.shape in ((0, 0), (1, 0))
    return empty and value.dtype.kind == "f"
