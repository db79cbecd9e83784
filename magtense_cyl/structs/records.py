"""Finding the structs in whatever holds them: lists, cells, struct arrays, a file's variables."""

import dataclasses
import os
from collections.abc import Iterable, Iterator, Mapping
from types import SimpleNamespace
from typing import Any, TypeAlias

import numpy as np

from magtense_cyl.errors import TileError
from magtense_cyl.structs.fields import FIELDS, intended_field
from magtense_cyl.tiles import ATTRIBUTES, Tile, Tiles, from_arrays

Record = Mapping[str, Any]

TilesLike: TypeAlias = Tiles | Tile | SimpleNamespace | Record | np.void | Iterable[Any]
"""Whatever holds tiles: a `Tiles`, one `Tile`, Matlab-style structs, or a list or array of them."""

_MAX_DEPTH = 32
_ALL_NAMES = {*FIELDS, "rot_axis", "ax", "bdryCdts"}
# State functions, force surfaces, meshes and plot settings have fields of these names too.
_COMMON_NAMES = {"M", "z0", "color", "offset", "vertices"}


def _record(item: Any) -> Record | None:
    """The fields of one struct, or None if `item` is not one."""
    if isinstance(item, Mapping):
        return item
    if isinstance(item, SimpleNamespace):
        return vars(item)
    if isinstance(item, np.void) and item.dtype.names:
        return dict(zip(item.dtype.names, item.item(), strict=True))
    if isinstance(item, tuple) and hasattr(item, "_asdict"):
        return item._asdict()
    if isinstance(item, Iterable | type):
        return None
    if dataclasses.is_dataclass(item):
        return {field.name: getattr(item, field.name) for field in dataclasses.fields(item)}
    own = {name: value for name, value in getattr(item, "__dict__", {}).items() if name[0] != "_"}
    if hasattr(item, "_fieldnames"):  # scipy's mat_struct
        return own
    # An object of any other class has to show that it means a tile.
    own |= {name: getattr(item, name) for name in FIELDS if hasattr(item, name)}
    return own if (FIELDS.keys() - _COMMON_NAMES) & own.keys() else None


def records(holder: Any, depth: int = 0) -> Iterator[Record | Tiles | Tile]:
    """Every struct in `holder`. Arrays are read column by column, as Matlab numbers them."""
    if depth > _MAX_DEPTH:
        raise TypeError(f"lists or cells are nested more than {_MAX_DEPTH} deep")
    if isinstance(holder, Tiles | Tile):
        yield holder
    elif isinstance(holder, np.ndarray) and holder.dtype.names:
        for values in holder.ravel(order="F").tolist():
            yield dict(zip(holder.dtype.names, values, strict=True))
    elif hasattr(holder, "center_pos") and all(hasattr(holder, name) for name in ATTRIBUTES):
        # MagTense's own Tiles, which would pass for a struct by the names that both sides share.
        arrays = {name: getattr(holder, name) for name in ATTRIBUTES}
        yield from_arrays(np.size(holder.tile_type), **arrays)
    elif (record := _record(holder)) is not None:
        yield record
    elif isinstance(holder, str | bytes | os.PathLike):
        raise TypeError("expected tiles or structs, not text; load_tiles(path) reads a file")
    elif isinstance(holder, np.ndarray):
        if holder.size and holder.dtype != object:
            raise TypeError(f"expected tiles or structs, not an array of shape {holder.shape}")
        for item in holder.ravel(order="F"):
            yield from records(item, depth + 1)
    elif isinstance(holder, Iterable) and not hasattr(holder, "toarray"):
        for item in holder:
            yield from records(item, depth + 1)
    else:
        raise TypeError(f"expected tiles or structs, not {type(holder).__name__}")


def _is_tile(item: Record | Tiles | Tile) -> bool:
    """Whether a struct of unknown purpose is a tile."""
    if isinstance(item, Tiles | Tile):
        return True
    known = FIELDS.keys() & item.keys()
    return bool(known - _COMMON_NAMES) or 0 < len(known) == len(item)


def _holds_tiles(value: Any) -> bool:
    try:
        verdicts = {_is_tile(item) for item in records(value)}
    except TypeError:
        return False
    return verdicts == {True}


def _is_empty_tile_array(value: Any) -> bool:
    names = getattr(getattr(value, "dtype", None), "names", None)
    return bool(names) and value.size == 0 and _is_tile(dict.fromkeys(names or ()))


def tile_variables(variables: Record) -> list[str]:
    """Names of the variables that hold tiles, among those of a .mat file."""
    return [
        name
        for name, value in variables.items()
        if not str(name).startswith("__") and (_holds_tiles(value) or _is_empty_tile_array(value))
    ]


def tile_records(holder: Any, depth: int = 0) -> Iterator[Record | Tiles | Tile]:
    """Like `records`, but a set of variables stands for the one among them that holds tiles."""
    for item in records(holder, depth):
        if isinstance(item, Tiles | Tile):
            yield item
        elif "__header__" in item or (item and _ALL_NAMES.isdisjoint(item)):
            yield from _among_variables(item, depth)
        else:
            yield item


def _among_variables(variables: Record, depth: int) -> Iterator[Record | Tiles | Tile]:
    own = {name: value for name, value in variables.items() if not str(name).startswith("__")}
    found = tile_variables(own)
    if len(found) > 1:
        raise TileError(f"several variables hold tiles: {', '.join(found)}; choose one")
    if found:
        yield from tile_records(own[found[0]], depth + 1)
    elif _is_tile(own) or (
        "__header__" not in variables and any(intended_field(str(name)) for name in own)
    ):
        # Either `save -struct` wrote one tile's fields as variables, or a name is misspelt,
        # which the caller reports.
        yield own
    else:
        names = ", ".join(map(str, own)) or "nothing"
        raise TileError(f"no tiles and no tile fields (r0, abc, Mrem, ...) among: {names}")
