"""A long struct array as a .mat file: the bytes that SciPy writes, in a fraction of the time.

SciPy encodes every value by itself. Here it encodes one value of each numeric field, and the
other elements are copies of that with their own numbers put in.
"""

import io
import itertools
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from magtense_cyl.files import mat

_HEADER = 128  # bytes before the first variable
_TAG = 8  # an element's type and length
_WIDTH = _HEADER + 36  # the place of the first variable's second dimension


def encode(name: str, columns: Mapping[str, np.ndarray | Sequence[Any]]) -> bytes:
    """A file with a 1 x n struct array. A field is a list, or n rows of int32 or doubles."""
    empty = np.empty((1, 0), [(field, object) for field in columns])
    start = np.frombuffer(mat.encode({name: empty}), np.uint8).copy()
    fields = [_numeric(c) if isinstance(c, np.ndarray) else _elements(c) for c in columns.values()]
    body = b"".join(itertools.chain.from_iterable(zip(*fields, strict=True)))
    start[_HEADER + 4 : _HEADER + _TAG].view(np.uint32)[0] += len(body)
    start[_WIDTH : _WIDTH + 4].view(np.int32)[0] = len(fields[0])
    return start.tobytes() + body


def _elements(values: Sequence[Any]) -> list[bytes]:
    """The values as they stand in a struct, which is as they stand in a cell."""
    cell = np.fromiter(values, object, len(values))
    stream = io.BytesIO(mat.encode({"c": cell}))
    stream.seek(len(mat.encode({"c": cell[:0]})))
    tags = iter(lambda: stream.read(_TAG), b"")
    return [tag + stream.read(np.frombuffer(tag, np.uint32)[1]) for tag in tags]


def _numeric(array: np.ndarray) -> list[bytes]:
    if not len(array):
        return []
    rows = np.tile(np.frombuffer(_elements([array[0]])[0], np.uint8), (len(array), 1))
    numbers = np.ascontiguousarray(array.reshape(len(array), -1, order="F")).view(np.uint8)
    # One int32, or any count of doubles, ends its element without padding.
    rows[:, -numbers.shape[1] :] = numbers
    return [row.tobytes() for row in rows]
