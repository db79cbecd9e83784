"""Tiles as plain Python data, which the writers of all formats start from."""

from collections.abc import Callable, Iterator, Mapping
from types import SimpleNamespace
from typing import Any

import numpy as np

from magtense_cyl.errors import warn
from magtense_cyl.files.mat5 import MAX_DEPTH
from magtense_cyl.files.mat_objects import class_name
from magtense_cyl.solids import SOLIDS
from magtense_cyl.structs import FIELDS
from magtense_cyl.structs.meshes import extras_with_meshes
from magtense_cyl.tiles import Tiles

VERSION = 2
"""The newest version of the formats. It adds solids to those of version 1."""

_SOLIDS_OF_VERSION_1 = {*range(1, 9), 10, 101, 102}
_BATCH = 2000


def version_for(tiles: Tiles) -> int:
    """The oldest version that holds these tiles."""
    return (
        VERSION if np.isin(tiles.tile_type, list(SOLIDS.keys() - _SOLIDS_OF_VERSION_1)).any() else 1
    )


def check_version(version: float) -> None:
    """Refuse a file from a later release."""
    if version > VERSION:
        raise ValueError(
            f"the file has format version {version:g}, and this release reads up to {VERSION}; "
            "upgrade magtense-cyl"
        )


def batches(count: int) -> Iterator[slice]:
    """The tiles that are written at a time."""
    return (slice(start, start + _BATCH) for start in range(0, count, _BATCH))


def field_columns(tiles: Tiles) -> dict[str, np.ndarray]:
    """For each struct field, its values for all tiles."""
    return {name: field.values(tiles) for name, field in FIELDS.items()}


def extra_columns(
    tiles: Tiles, allowed: Callable[[str], bool], arrays: bool = False
) -> dict[str, list[Any]]:
    """For each extra field, its values as text, numbers, lists and dicts; None where unset.

    With `arrays`, values in the forms of a .mat file keep their class and shape. What the format
    cannot hold is left out with a warning.
    """
    extras = extras_with_meshes(tiles)
    columns, lost = {}, []
    for name in dict.fromkeys(name for extra in extras for name in extra):
        if not (isinstance(name, str) and allowed(name)):
            lost.append(repr(name))
            continue
        converter = _Converter(arrays)
        values = [extra.get(name) for extra in extras]
        distinct = {id(value): value for value in values}
        plain = {key: converter.plain(value, name, 0) for key, value in distinct.items()}
        columns[name] = [plain[id(value)] for value in values]
        if converter.lost:
            lost.append(f"{name!r} (its {', '.join(sorted(converter.lost))} values)")
            if all(value is None for value in plain.values()):
                del columns[name]
    if lost:
        warn(f"this format cannot hold the extra fields {', '.join(lost)}; they were left out")
    return columns


class _Converter:
    def __init__(self, arrays: bool) -> None:
        self.arrays = arrays
        self.lost: set[str] = set()

    def plain(self, value: Any, name: str, depth: int) -> Any:
        """The value, with None for each part of it that is not plain data."""
        if isinstance(value, np.generic) and not value.dtype.names:
            value = value.item()
        if value is None or isinstance(value, str | int | float):
            return value
        kind = class_name(value) or ("function_handle" if callable(value) else None)
        if kind or 2 * depth > MAX_DEPTH:
            if name != "bdryFun":  # every default tile has one, and magnetostatics never calls it
                self.lost.add(kind or "too deeply nested")
            return None
        if isinstance(value, np.ndarray):
            return self.array(value, name, depth)
        if isinstance(value, np.void):
            value = {key: value[key] for key in value.dtype.names or ()}
        elif isinstance(value, SimpleNamespace) or hasattr(value, "_fieldnames"):
            value = {key: item for key, item in vars(value).items() if not key.startswith("_")}
        if isinstance(value, Mapping):
            return {str(key): self.plain(item, key, depth + 1) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [self.plain(item, name, depth + 1) for item in value]
        self.lost.add(type(value).__name__)
        return None

    def array(self, value: np.ndarray, name: str, depth: int) -> Any:
        kind = value.dtype.kind
        if self.arrays and kind == "U" and value.ndim == 1 and len(set(map(len, value))) < 2:
            return value  # the rows of a character array
        if self.arrays and value.ndim > 1 and kind in "biufc":
            return value
        if self.arrays and value.ndim > 1 and value.dtype.hasobject:
            result = np.array(value)
            for field in value.dtype.names or [None]:
                part = result[field] if field else result
                for index in np.ndindex(part.shape):
                    part[index] = self.plain(part[index], field or name, depth + 1)
            return result
        items = value.squeeze()
        if items.size == 0:
            return "" if kind == "U" else None
        if kind in "biufU":
            return items.tolist()
        return self.plain(list(items) if items.ndim else items[()], name, depth + 1)
