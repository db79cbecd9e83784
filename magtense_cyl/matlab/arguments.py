"""Reading arguments as Matlab passes them."""

from collections.abc import Sequence
from typing import Any

from magtense_cyl.constants import Array
from magtense_cyl.structs.records import Record, records
from magtense_cyl.structs.values import as_numbers, is_empty
from magtense_cyl.tiles import Tile, Tiles


def numbers(name: str, value: Any, shape: tuple[int, ...] | None = None) -> Array:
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
