"""The way from structs to `Tiles`."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from magtense_cyl.constants import Indices
from magtense_cyl.errors import TileError
from magtense_cyl.structs.colors import named_color
from magtense_cyl.structs.extras import default_extras, extras_of
from magtense_cyl.structs.fields import FIELDS, check_field_name, intended_field
from magtense_cyl.structs.meshes import adopt_meshes
from magtense_cyl.structs.records import Record, TilesLike, tile_records
from magtense_cyl.structs.values import as_numbers, as_text, is_empty
from magtense_cyl.tiles import Tile, Tiles, concatenate, from_arrays, take


def _one_value(name: str, value: Any, index: int) -> Any:
    field = FIELDS[name]
    if is_empty(value):
        return field.default
    try:
        if name == "color" and (text := as_text(value)) is not None:
            return named_color(text)
        return as_numbers(value, field.shape)
    except ValueError as error:
        raise TileError(f"tile {index}: {name} {error}") from None


def _stacked(values: Any, shape: tuple[int, ...]) -> NDArray[np.float64] | None:
    """All values in one step if they are numbers of one fitting shape, as they mostly are."""
    try:
        array = np.array(values)
    except (ValueError, TypeError):
        return None
    if array.dtype.kind not in "biuf" or tuple(k for k in array.shape[1:] if k != 1) != shape:
        return None
    return array.reshape(len(values), *shape).astype(np.float64)


def _column(name: str, values: Any, numbers: Sequence[int] | Indices) -> NDArray[np.float64]:
    """One field of the tiles with these numbers."""
    field = FIELDS[name]
    column = _stacked(values, field.shape)
    if column is None:
        column = np.array([_one_value(name, v, i) for i, v in zip(numbers, values, strict=True)])
    if field.integer:
        wrong = np.flatnonzero((column != np.round(column)) | (np.abs(column) >= 2**31))
        if wrong.size:
            raise TileError(
                f"tile {numbers[wrong[0]]}: {name} must be a whole number that fits an int32, "
                f"not {column[wrong[0]]}"
            )
    return column


class TileColumns:
    """`n` default tiles, to be filled field by field from a file."""

    def __init__(self, n: int) -> None:
        self._tiles = from_arrays(n)
        self._extras: list[dict[str, Any]] = []
        for field in FIELDS.values():
            field.values(self._tiles)[...] = field.default

    def put(self, name: str, rows: Indices, values: Any) -> None:
        """Set a field of these tiles, in rising order, from a value each. Extras stay shared."""
        if name in FIELDS:
            if len(rows) and not (isinstance(values, np.ndarray) and values.size == 0):
                run = slice(rows[0], rows[-1] + 1) if rows[-1] - rows[0] < len(rows) else rows
                FIELDS[name].values(self._tiles)[run] = _column(name, values, rows)
            return
        self._extras = self._extras or [{} for _ in range(len(self._tiles))]
        if isinstance(values, np.ndarray) and values.tobytes() == values[:1].tobytes() * len(rows):
            values = [values[0].copy()] * len(rows)
        if len(rows):
            check_field_name(name, f"tile {rows[0]}")
        last, kept, own = None, {}, name not in default_extras()
        for row, value in zip(rows.tolist(), values, strict=True):
            if own:
                self._extras[row][name] = value
                continue
            if value is not last:
                last, kept = value, extras_of({name: value}, [name], cloned=False)
            self._extras[row].update(kept)

    def tiles(self) -> Tiles:
        """The result."""
        if any(self._extras):
            self._tiles._extras = self._extras
        adopt_meshes(self._tiles)
        return self._tiles


def _extras(structs: Sequence[Record], first: int) -> list[dict[str, Any]]:
    extra_names: dict[tuple[str, ...], list[str]] = {}
    extras = []
    for index, struct in enumerate(structs, first):
        names = tuple(struct)
        if names not in extra_names:
            extra_names[names] = [name for name in names if name not in FIELDS]
            for name in extra_names[names]:
                if intended_field(str(name)):
                    # All elements of a struct array have the field; name one where it was set.
                    holders = (i for i, s in enumerate(structs, first) if not is_empty(s.get(name)))
                    check_field_name(str(name), f"tile {next(holders, index)}")
        extras.append(extras_of(struct, extra_names[names]))
    return extras


def _from_structs(structs: Sequence[Record], first: int) -> Tiles:
    """`first` is the number of the first struct among all the caller's tiles, for messages."""
    extras = _extras(structs, first)
    arrays: dict[str, NDArray[np.float64]] = {}
    for name, field in FIELDS.items():
        values = [struct.get(name, field.default) for struct in structs]
        column = _column(name, values, range(first, first + len(structs)))
        if field.column is None:
            arrays[field.attribute] = column
        else:
            rows = arrays.setdefault(field.attribute, np.empty((len(structs), 3)))
            rows[:, field.column] = column
    tiles = from_arrays(len(structs), **arrays)
    if any(extras):
        tiles._extras = extras
    adopt_meshes(tiles, first)
    return tiles


def _origin(item: Any) -> int | None:
    """Equal for neighbours that can be converted together."""
    if isinstance(item, Tile):
        return id(item._parent)
    return 0 if isinstance(item, Tiles) else None


def as_tiles(tiles: TilesLike) -> Tiles:
    """Tiles in any accepted form as a `Tiles`. A `Tiles` itself is returned, not copied.

    Accepted are `Tile` proxies, `MagTile` structs, dicts and namespaces with Matlab's field
    names, whatever `scipy.io.loadmat` makes of struct and cell arrays, the whole dict it returns
    if one variable holds tiles, and lists of any of these. Missing and empty fields take the
    defaults of `MagTile`; extra ones are kept for `to_structs`. The input is never changed.
    """
    return tiles if isinstance(tiles, Tiles) else as_tiles_from(tiles, 0)


def as_tiles_from(tiles: TilesLike, count: int) -> Tiles:
    """`as_tiles` for a part of a longer list. Messages number the tiles from `count`."""
    parts: list[Tiles] = []
    for _, neighbours in itertools.groupby(tile_records(tiles), _origin):
        run: list[Any] = list(neighbours)
        if isinstance(run[0], Tiles):
            parts.append(concatenate(run))
        elif isinstance(run[0], Tile):
            parts.append(take(run[0]._parent, [tile._index for tile in run]))
        else:
            parts.append(_from_structs(run, count))
        count += len(parts[-1])
    if len(parts) == 1:
        return parts[0]
    return concatenate(parts) if parts else from_arrays(0)


Tiles._convert = staticmethod(as_tiles)
