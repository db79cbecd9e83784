"""Matlab's objects in .mat files. Strings become text; the others stay closed.

An object is stored as a reference into a list of cells that the whole file shares. The first cell
is an index, whose parts include a row for each object and the properties that each has saved.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

_REFERENCE = 0xDD000000
_FIRST_VALUE = 2  # cells before those that hold the properties


def class_name(value: Any) -> str | None:
    """What a value is if it is an object or a function handle, as SciPy gives them."""
    match type(value).__name__:
        case "MatlabOpaque":
            name = value.item()[-2]
            return name.decode("latin-1") if isinstance(name, bytes) else str(name)
        case "MatlabObject":
            return str(value.classname)
        case "MatlabFunction":
            return "function_handle"
    return None


def closed(name: str, reference: Any = None) -> Any:
    """An object of this class, in the form that SciPy gives one."""
    from scipy.io.matlab import MatlabOpaque

    parts = np.empty(1, [(field, object) for field in ("s0", "s1", "s2", "arr")])
    parts[0] = (b"", b"MCOS", name.encode(), reference)
    return MatlabOpaque(parts)


class Strings:
    """The strings of one file. `cells` reads the file's shared list."""

    def __init__(self, cells: Callable[[], Sequence[Any]]) -> None:
        self._read = cells
        self._saved: list[Any] | None = None

    def opened(self, value: Any) -> Any:
        """A string as a character array, and several as a cell of them; anything else as it is."""
        if class_name(value) != "string":
            return value
        try:
            if self._saved is None:
                self._saved = []
                self._saved = _saved_values(self._read())
            mark, *_, number, _ = np.ravel(value.item()[-1]).tolist()
            return _texts(self._saved[number]) if mark == _REFERENCE else value
        except (ValueError, TypeError, LookupError, AttributeError):
            return value  # a missing string, or an unknown layout: saving it will warn


def _saved_values(cells: Sequence[Any]) -> list[Any]:
    """For each object, the first property that its class has saved for it."""
    index = np.frombuffer(np.asarray(cells[0], np.uint8).tobytes(), "<u4").tolist()
    at, objects, end = (offset // 4 for offset in index[3:6])
    values = []
    while at < objects:
        count = index[at]  # then name, kind and cell of each property, padded to eight bytes
        values.append(cells[_FIRST_VALUE + index[at + 3]] if count and index[at + 2] == 1 else None)
        at += 3 * count + 2 & ~1
    return [values[number] for number in index[objects + 3 : end : 6]]


def _texts(saved: np.ndarray) -> np.ndarray:
    """From a version, the shape, the length of each string, and then their characters."""
    words = np.ravel(saved).astype("<u8")
    version, rank = words[:2].tolist()
    shape = words[2 : 2 + rank].tolist()
    start = 2 + rank + math.prod(shape)
    lengths, data = words[2 + rank : start].tolist(), words[start:].tobytes()
    if version != 1 or start > len(words) or 2 * sum(lengths) > len(data):
        raise ValueError
    cell, at = np.empty(len(lengths), object), 0
    for k, length in enumerate(lengths):
        text = data[at : (at := at + 2 * length)].decode("utf-16-le")
        cell[k] = np.array([text] if text else [], str)
    return cell[0] if len(cell) == 1 else cell.reshape(shape, order="F")
