"""The forms in which a value may be given: for all tiles, per tile, or as `(value, index)`."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from magtense_cyl.errors import TileError

Shape = tuple[int, ...]
Rows = int | NDArray[np.intp]


def _subject(name: str, rows: Rows | None) -> str:
    if rows is None:
        return name
    if isinstance(rows, int):
        return f"tile {rows}: {name}"
    return f"tiles {np.array2string(rows, threshold=6, separator=', ')}: {name}"


def is_indexed(value: Any) -> bool:
    """Whether `value` is MagTense's `(value, index)` and not a tuple of data."""
    if not isinstance(value, tuple) or len(value) != 2:
        return False
    index = value[1]
    if isinstance(index, (int, np.integer, slice, range)):
        return True
    if isinstance(index, tuple):
        return False
    try:
        index = np.asarray(index)
    except ValueError:
        return False
    return index.ndim <= 1 and (index.dtype.kind in "iub" or index.size == 0)


def select(name: str, index: Any, n: int) -> Rows:
    """The tile number, or numbers, that a numpy index selects among `n` tiles."""
    if type(index) is int and 0 <= index < n:
        return index
    if isinstance(index, (int, np.integer)):
        if -n <= index < n:
            return int(index) % n
        raise IndexError(f"{name}: there is no tile {index} among {n} tiles")
    try:
        rows = np.arange(n)[list(index) if isinstance(index, (tuple, set)) else index]
    except IndexError as error:
        raise IndexError(f"{name}: the index does not select among {n} tiles: {error}") from None
    return int(rows) if rows.ndim == 0 else rows.ravel()


def numbers(name: str, value: Any, rows: Rows | None = None) -> NDArray[Any]:
    """`value` as an array of real numbers, without a copy if it is one."""
    try:
        array = np.asarray(value)
        if array.dtype.kind in "fiub":
            return array
        if array.dtype.kind == "O":
            return np.array([float(item) for item in array.flat]).reshape(array.shape)
    except (TypeError, ValueError):
        pass
    raise TileError(
        f"{_subject(name, rows)} takes real numbers, in rows of equal length{_culprit(value)}"
    )


def _culprit(value: Any) -> str:
    """Point to the first entry of a list whose length differs from the others'."""
    if isinstance(value, (list, tuple)):
        lengths = [len(item) if isinstance(item, (list, tuple)) else -1 for item in value]
        usual = max(dict.fromkeys(lengths), key=lengths.count, default=-1)
        for i, length in enumerate(lengths):
            if length != usual and usual != -1:
                return f"; tile {i} has {value[i]!r:.60}"
    return f", not {value!r:.60}"


def fit(name: str, value: Any, shape: Shape, count: int, rows: Rows | None = None) -> NDArray[Any]:
    """`value` as one entry of `shape`, or as `count` of them.

    `rows` are the tiles that an index selected, or None if the value is for all of them.
    """
    array = numbers(name, value, rows)
    if array.shape == shape:
        return array
    if len(shape) == 2 and array.shape[-2:] == shape[::-1]:
        array = array.swapaxes(-1, -2)  # corners given as rows
    if array.shape in (shape, (count, *shape)):
        return array[0] if isinstance(rows, int) and array.shape != shape else array
    # Columns such as (n, 1), and other axes of length one.
    long_axes = tuple(length for length in array.shape if length != 1)
    if count == 1 and long_axes == shape:
        return array.reshape(shape)
    if long_axes == (count, *shape):
        return array.reshape(long_axes)
    if rows is not None and array.ndim == 0 and shape == (3,):
        return np.full(shape, array)
    one = f"shape {shape}" if shape else "one number"
    if isinstance(rows, int):
        raise TileError(f"{_subject(name, rows)} takes {one}, not shape {array.shape}")
    raise TileError(
        f"{_subject(name, rows)} takes {one} for all tiles or shape {(count, *shape)} "
        f"for each of the {count}, not shape {array.shape}"
    )


def unpack(name: str, value: Any, shape: Shape, n: int) -> tuple[NDArray[Any], Rows | None]:
    """The entries that an assignment gives, and the tiles they are for (None: all)."""
    if not is_indexed(value):
        return fit(name, value, shape, n), None
    try:
        rows = select(name, value[1], n)
    except IndexError as error:
        raise IndexError(f"{error} (a pair is read as (value, index); use a list)") from None
    return fit(name, value[0], shape, count_of(rows, n), rows), rows


def count_of(rows: Rows | None, n: int) -> int:
    """How many of `n` tiles `rows` stands for."""
    return n if rows is None else 1 if isinstance(rows, int) else len(rows)


def refuse(name: str, bad: Any, entries: NDArray[Any], rows: Rows | None, reason: str) -> None:
    """Raise a `TileError` for the first tile that is `bad`, a flag for one entry or for each."""
    if not np.count_nonzero(bad):
        return
    first = int(np.argmax(bad))
    tile = first if rows is None else int(np.ravel(rows)[first])
    entry = entries[first] if bad.ndim else entries
    raise TileError(f"tile {tile}: {name} {reason}, not {entry.tolist()}")


def require_integers(name: str, entries: NDArray[Any], rows: Rows | None) -> None:
    """Refuse entries that a cast to int32 would change."""
    if entries.ndim == 0 and entries.dtype.kind != "f" and abs(int(entries)) < 2**31:
        return
    exact = entries.astype(np.float64)
    whole = (exact == np.rint(exact)) & (np.abs(exact) < 2**31)
    refuse(name, ~whole, entries, rows, "must be a 32-bit whole number")
