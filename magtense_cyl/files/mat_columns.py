"""A long struct array, or cell array of structs, read field by field from a .mat file.

SciPy makes an object of every value. Here, numbers that are stored alike are gathered in one
step, and SciPy reads the other values, each distinct one once.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from magtense_cyl.constants import Indices

Group = tuple[str, Indices, Any]
"""A field, some elements, and their values as a list or as one array with a row for each."""

_MATRIX, _CELL, _STRUCT = 14, 1, 2
_STORED = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8"}
_CLASSES = {6: "f8", 7: "f4", 8: "i1", 9: "u1", 10: "i2", 11: "u2", 12: "i4", 13: "u4"}
_HEAD = 14  # words of a plain matrix before its numbers: tags, flags, shape and an empty name
_MOST_KINDS = 16


class Irregular(Exception):
    """The variable is not laid out as this reader needs, or is damaged. SciPy has to decide."""


def _after(words: memoryview, at: int) -> int:
    """The position after the element at a position, both in words."""
    return at + 2 if words[at] >> 16 else at + 2 + (words[at + 1] + 7 >> 3 << 1)


def _struct_head(words: memoryview, at: int) -> tuple[bytes, int]:
    """The elements that name a struct's fields, and the position after them."""
    start = _after(words, _after(words, at + 6))
    end = _after(words, _after(words, start))
    if words[at] != _MATRIX or words[at + 4] & 0xFF != _STRUCT or end > len(words):
        raise Irregular if end <= len(words) else IndexError
    return bytes(words[start:end]), end


def _field_names(head: bytes) -> list[str]:
    tag, length, kind, size = np.frombuffer(head[:16], np.uint32).tolist()
    if tag != 4 << 16 | 5 or kind != 1 or not 0 < length <= size <= len(head) - 16:
        raise Irregular
    padded = (head[k : k + length] for k in range(16, 16 + size, length))
    names = [name.partition(b"\0")[0].decode("latin-1") for name in padded]
    if len(set(names)) < len(names) or not all(names):
        raise Irregular
    return names


def groups(
    pieces: Iterator[bytes], count: int, read: Callable[[list[bytes]], list[Any]]
) -> Iterator[list[str] | Group]:
    """The values of a variable that comes in pieces, each kind of struct led by its field names.

    The file has this machine's byte order. `read` gives the values of whole arrays.
    """
    data, done = next(pieces), 0
    words = memoryview(data)[: len(data) & ~3].cast("I")
    try:
        cell = words[4] & 0xFF == _CELL
        head, at = (b"", _after(words, _after(words, 6))) if cell else _struct_head(words, 0)
    except IndexError:
        raise Irregular from None
    names: dict[bytes, list[str]] = {}
    known: dict[bytes, Any] = {}
    while True:
        found: dict[bytes, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
        try:
            while done < count:
                end = at
                if cell:
                    head, end = _struct_head(words, at)
                    if words[at + 7] != 8 or words[at + 8] * words[at + 9] != 1:
                        raise Irregular
                if head not in names:
                    names[head] = _field_names(head)
                    yield names[head]
                starts = []
                for _ in names[head]:
                    starts.append(end)
                    end += 2 + (words[end + 1] >> 2)
                words[end - 1]  # raises if the struct ends in the next piece
                found[head][0].append(done)
                found[head][1].extend(starts)
                at, done = end, done + 1
        except IndexError:
            pass
        array = np.frombuffer(words.tobytes() + bytes(4 * _HEAD), np.uint32)
        for key, (elements, starts) in found.items():
            table = np.reshape(starts, (len(elements), -1))
            for name, column in zip(names[key], table.T, strict=True):
                for rows, values in _column(array, column, known, read):
                    yield name, np.array(elements)[rows], values
        rest = data[4 * at :]
        # A struct that is larger than a piece at least doubles what is at hand.
        more = b"".join(
            piece for _, piece in zip(range(1 + (len(rest) >> 20)), pieces, strict=False)
        )
        if done == count and not rest + more:
            return
        if done == count or not more:
            raise Irregular
        data, at = rest + more, 0
        words = memoryview(data)[: len(data) & ~3].cast("I")


def _column(
    words: NDArray[np.uint32],
    starts: Indices,
    known: dict[bytes, Any],
    read: Callable[[list[bytes]], list[Any]],
) -> Iterator[tuple[Indices, Any]]:
    """The arrays that start at these words, by kind."""
    heads = words[starts[:, None] + np.arange(_HEAD)]
    if (heads[:, 0] != _MATRIX).any() or (heads[:, 1] % 8).any():
        raise Irregular
    heads[heads[:, 12] >> 16 > 0, 13] = 0  # up to four bytes of numbers stand in their tag
    heads[:, 5] = 0  # unused, and not always zero
    left = np.flatnonzero(np.isin(heads[:, 4], list(_CLASSES)) & (heads[:, 1] > 0))
    others = np.ones(len(starts), bool)
    for _ in range(_MOST_KINDS):
        if not len(left):
            break
        alike = (heads[left] == heads[left[0]]).all(axis=1)
        rows, left = left[alike], left[~alike]
        if (values := _numbers(words, starts[rows], heads[rows[0]].tolist())) is not None:
            others[rows] = False
            yield rows, values
    if len(rows := np.flatnonzero(others)):
        data = words.data
        spans = zip(starts[rows].tolist(), (heads[rows, 1] // 4 + 2).tolist(), strict=True)
        arrays = [data[start : start + size].tobytes() for start, size in spans]
        new = [array for array in dict.fromkeys(arrays) if array not in known]
        known.update(zip(new, read(new) if new else (), strict=True))
        yield rows, [known[array] for array in arrays]


def _numbers(words: NDArray[np.uint32], starts: Indices, head: list[int]) -> NDArray[Any] | None:
    """Real matrices that share this head, stacked; None if it is not that of one."""
    _, total, _, _, matlab_class, _, *shape_tag, height, width, _, name_size, tag, size = head
    small = tag >> 16
    stored, size = _STORED.get(tag & 0xFFFF), small or size
    if not stored or shape_tag != [5, 8] or (head[10], name_size) != (1, 0) or small > 4:
        return None
    if size != height * width * int(stored[1]) or total != (48 if small else 48 + (size + 7 & ~7)):
        return None
    if max(height, width) > max(size, 1):
        return None
    data = words[starts[:, None] + (_HEAD - bool(small) + np.arange((size + 3) // 4))]
    values = data.view(stored)[:, : height * width].astype(_CLASSES[matlab_class])
    return values.reshape(len(starts), width, height).swapaxes(1, 2)
