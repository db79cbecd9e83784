"""Tiles as plain Python data, which the writers of all formats start from."""

from collections.abc import Callable, Mapping
from types import SimpleNamespace
from typing import Any

import numpy as np

from magtense_cyl.errors import warn
from magtense_cyl.files.mat5 import MAX_DEPTH
from magtense_cyl.structs import FIELDS
from magtense_cyl.tiles import Tiles


def field_columns(tiles: Tiles) -> dict[str, np.ndarray]:
    """For each struct field, its values for all tiles."""
    return {name: field.values(tiles) for name, field in FIELDS.items()}


def spelled(number: float) -> str:
    """The shortest text that reads back as this number, with the sign of a NaN."""
    return "-nan" if number != number and np.signbit(number) else repr(number)


def extra_columns(tiles: Tiles, allowed: Callable[[str], bool]) -> dict[str, list[Any]]:
    """For each extra field, its values as text, numbers, lists and dicts; None where unset.

    Fields whose name or values the format cannot hold are left out with a warning.
    """
    extras = list(getattr(tiles, "_extras", None) or ())[: len(tiles)]
    extras += [{}] * (len(tiles) - len(extras))
    columns, lost = {}, []
    for name in dict.fromkeys(name for extra in extras for name in extra):
        try:
            if not (isinstance(name, str) and allowed(name)):
                raise TypeError
            columns[name] = [_plain(extra.get(name), 0) for extra in extras]
        except TypeError:
            lost.append(repr(name))
    if lost:
        warn(f"this format cannot hold the extra fields {', '.join(lost)}; they were left out")
    return columns


def _plain(value: Any, depth: int) -> Any:
    """Raises TypeError for a value that is not plain data. Function handles become None."""
    if 2 * depth > MAX_DEPTH:
        raise TypeError
    if isinstance(value, np.generic) and not value.dtype.names:
        value = value.item()
    if value is None or isinstance(value, str | int | float):
        return value
    if callable(value) or type(value).__name__ in ("MatlabFunction", "MatlabOpaque"):
        return None
    if isinstance(value, np.ndarray):
        items = value.squeeze()
        if items.size == 0:
            return None
        if items.dtype.kind in "biufU":
            return items.tolist()
        return _plain(list(items) if items.ndim else items[()], depth + 1)
    if isinstance(value, np.void):
        value = {name: value[name] for name in value.dtype.names or ()}
    elif isinstance(value, SimpleNamespace) or hasattr(value, "_fieldnames"):
        value = {name: item for name, item in vars(value).items() if not name.startswith("_")}
    if isinstance(value, Mapping):
        return {str(name): _plain(item, depth + 1) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item, depth + 1) for item in value]
    raise TypeError
