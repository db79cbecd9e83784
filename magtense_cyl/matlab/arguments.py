"""Reading arguments as Matlab passes them, and answering in Matlab's words."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from magtense_cyl.errors import TileError
from magtense_cyl.structs import FIELDS
from magtense_cyl.structs.fields import fields_of
from magtense_cyl.structs.records import Record, records
from magtense_cyl.structs.values import as_numbers, is_empty
from magtense_cyl.tiles import Tile, Tiles

Floats = NDArray[np.float64]

_RENAMED = {field.attribute for field in FIELDS.values()} - FIELDS.keys()
# "size" and "rot" are attributes only where they follow the tile's number.
_ATTRIBUTE = re.compile(
    r"(?<=\d: )(?:size|rot)\b|\b(?:" + "|".join(sorted(_RENAMED - {"size", "rot"})) + r")\b"
)


def numbers(name: str, value: Any, shape: tuple[int, ...] | None = None) -> Floats:
    """An argument as an array, of `shape` if given."""
    try:
        return as_numbers(value, shape)
    except ValueError as error:
        raise ValueError(f"{name} {error}") from None


def number(name: str, value: Any, default: float) -> float:
    """One number, or `default` for []."""
    return default if is_empty(value) else float(numbers(name, value, ()))


def whole_number(name: str, value: Any, least: int) -> int:
    """A count, which may come as a double."""
    given = float(numbers(name, value, ()))
    if not (given >= least and given.is_integer()):
        raise ValueError(f"{name} must be a whole number from {least}, not {given:g}")
    return int(given)


def check_count(name: str, value: Any, actual: int, what: str) -> None:
    """Refuse an optional count that disagrees with what it counts."""
    if not is_empty(value) and (given := whole_number(name, value, 0)) != actual:
        raise ValueError(f"{name} is {given}, but the number of {what} is {actual}")


def structs(name: str, value: Any) -> list[Record]:
    """The structs in an argument that holds something other than tiles."""
    try:
        found = list(records(value))
    except TypeError:
        found = None
    if found is None or any(isinstance(item, Tiles | Tile) for item in found):
        raise TypeError(f"{name} must be a struct, dict or namespace, not {type(value).__name__}")
    return [item for item in found if not isinstance(item, Tiles | Tile)]


def one(name: str, items: Sequence[Any] | Tiles) -> None:
    """Refuse an array where a single struct belongs."""
    if len(items) != 1:
        raise ValueError(f"{name} must be one struct, not {len(items)}")


def with_field_names(message: str) -> str:
    """A message about attributes of `Tiles`, with the struct's name after each that differs."""
    return _ATTRIBUTE.sub(lambda found: f"{found[0]} ({', '.join(fields_of(found[0]))})", message)


@contextmanager
def field_names() -> Iterator[None]:
    """Apply `with_field_names` to the engine's errors."""
    try:
        yield
    except TileError as error:
        error.args = (with_field_names(str(error)),)
        raise
