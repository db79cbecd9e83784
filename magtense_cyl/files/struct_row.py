"""A long struct array as a .mat file: the bytes that SciPy writes, in a fraction of the time.

SciPy encodes every value by itself. Here it encodes one value of each numeric field, and the
other elements are copies of that with their own numbers put in.
"""

import io
import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from magtense_cyl.files import mat, reading
from magtense_cyl.files.plain import batches

_HEADER = 128  # bytes before the first variable
_TAG = 8  # an element's type and length
_WIDTH = _HEADER + 36  # the place of the first variable's second dimension


def encode(name: str, columns: Mapping[str, np.ndarray | Sequence[Any]]) -> Iterator[bytes]:
    """A file with a 1 x n struct array. A field is a list, or n rows of int32 or doubles."""
    empty = np.empty((1, 0), [(field, object) for field in columns])
    start = np.frombuffer(mat.encode({name: empty}), np.uint8).copy()
    (count,) = set(map(len, columns.values()))
    lists = {key: _elements(c) for key, c in columns.items() if not isinstance(c, np.ndarray)}
    models = {key: _elements(c[:1]) for key, c in columns.items() if key not in lists}
    size = sum(sum(map(len, elements)) for elements in lists.values())
    size += count * sum(sum(map(len, model)) for model in models.values())
    if len(start) + size > reading.MAX_TILE_BYTES:
        raise ValueError(
            f"a .mat file holds 2 GiB, which is {count * reading.MAX_TILE_BYTES // size:,} "
            "of these tiles; save them as .csv, or in several files"
        )
    start[_HEADER + 4 : _HEADER + _TAG].view(np.uint32)[0] += size
    start[_WIDTH : _WIDTH + 4].view(np.int32)[0] = count
    yield start.tobytes()
    for rows in batches(count):
        fields = [
            lists[key][rows] if key in lists else _numeric(np.asarray(c[rows]), models[key][0])
            for key, c in columns.items()
        ]
        yield b"".join(itertools.chain.from_iterable(zip(*fields, strict=True)))


def _elements(values: np.ndarray | Sequence[Any]) -> list[bytes]:
    """The values as they stand in a struct, which is as they stand in a cell."""
    values = list(values)
    distinct = {id(value): value for value in values}
    cell = np.fromiter(distinct.values(), object, len(distinct))
    stream = io.BytesIO(mat.encode({"c": cell}))
    stream.seek(len(mat.encode({"c": cell[:0]})))
    tags = iter(lambda: stream.read(_TAG), b"")
    elements = (tag + stream.read(np.frombuffer(tag, np.uint32)[1]) for tag in tags)
    encoded = dict(zip(distinct, elements, strict=True))
    return [encoded[id(value)] for value in values]


def _numeric(array: np.ndarray, model: bytes) -> list[bytes]:
    rows = np.tile(np.frombuffer(model, np.uint8), (len(array), 1))
    numbers = np.ascontiguousarray(array.reshape(len(array), -1, order="F")).view(np.uint8)
    # One int32, or any count of doubles, ends its element without padding.
    rows[:, -numbers.shape[1] :] = numbers
    return rows.view(f"V{len(model)}").ravel().tolist()
