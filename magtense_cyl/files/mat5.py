"""Versions 5 to 7 of the .mat format.

SciPy reads the values, but it trusts the sizes and type codes in the file: a damaged one can
crash it or make it allocate gigabytes. So each variable is unpacked and checked here first.
"""

import io
import math
import struct
import sys
import warnings
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from magtense_cyl.files import mat_columns, mat_objects, reading
from magtense_cyl.files.reading import Content, check_count, check_size

MAX_DEPTH = 32
"""Deepest nesting of structs and cells."""
MAX_ARRAYS = 5_000_000
"""Most struct fields and cells that are read one by one from a file."""

_MATRIX, _COMPRESSED = 14, 15
_DATA_TYPES = frozenset([1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18])
_CELL, _STRUCT, _OBJECT, _CHAR, _SPARSE, _FUNCTION, _OPAQUE = 1, 2, 3, 4, 5, 16, 17
_NUMERIC = range(6, 16)
# By class: how many elements (shape, name, values, ...) follow the flags.
_PARTS = {_CELL: 2, _STRUCT: 4, _OBJECT: 5, _CHAR: 3, _SPARSE: 5, _FUNCTION: 2, _OPAQUE: 3}
_PARTS |= dict.fromkeys(_NUMERIC, 3)
_KINDS = {_STRUCT: "struct", _CELL: "cell", _OBJECT: "object", _OPAQUE: "object"}
_COMPLEX = 0x800
_PREVIEW = 4096  # bytes that hold a variable's class, shape and name
_PIECE = 2**20

_Element = tuple[int, int, int]  # type, start and end of the data


class Variable(NamedTuple):
    """What is known of a variable before it is read."""

    kind: str  # "struct", "cell", "numeric", "object" or "other"
    shape: tuple[int, ...]
    load: Callable[[], Any]
    groups: Callable[[], Iterator[list[str] | mat_columns.Group]] | None = None
    """Reads structs field by field, where the format allows."""


def damaged(cause: object) -> ValueError:
    """The error for a file that breaks the format."""
    return ValueError(f"the .mat file is damaged or cut short ({cause})")


def variables(content: Content) -> dict[str, Variable]:
    """The variables of a file by name."""
    try:
        return _File(content).variables()
    except (struct.error, zlib.error) as error:
        raise damaged(error) from None


def _read(file: bytes, mat_dtype: bool) -> Any:
    """The only variable of a file. SciPy does not give an object under its name."""
    from scipy.io import loadmat

    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("error", "Unreadable variable")
            warnings.filterwarnings("ignore", "Casting complex")
            return list(loadmat(io.BytesIO(file), mat_dtype=mat_dtype).values())[-1]
    except MemoryError:
        raise
    except Exception as error:  # SciPy has no one class for bad content
        raise damaged(error) from None


def _shared_cells(header: memoryview, packed: memoryview, size: int) -> Any:
    """The cells behind a file's objects. The variable without a name holds them, as a file."""
    outer = _File(bytes(header))
    inner = outer.load("", packed, size).tobytes()[8:]
    end = 8 + int.from_bytes(inner[4:8], "little" if outer.order == "<" else "big")
    return outer.value(inner[:end])["MCOS"].item().item()[-1].ravel()


class _File:
    def __init__(self, content: Content) -> None:
        self.content = memoryview(content)
        self.order = "<" if content[126:128] == b"IM" else ">"
        self.tag = struct.Struct(self.order + "II").unpack_from
        self.unpacked = self.arrays = 0
        self.met: set[int] = set()  # the classes, and _COMPLEX, in what is being read
        self.strings = mat_objects.Strings(list)

    def variables(self) -> dict[str, Variable]:
        found = {}
        position = 128
        while position < len(self.content):
            kind, size = self.tag(self.content, position)
            packed = self.content[position : position + 8 + size]
            position += 8 + size
            if kind not in (_MATRIX, _COMPRESSED) or position > len(self.content):
                raise damaged("a variable is incomplete")
            head = bytes(packed[:_PREVIEW])
            if kind == _COMPRESSED:
                head = zlib.decompressobj().decompress(packed[8 : 4 * _PREVIEW], _PREVIEW)
            name, matlab_class, shape = self.describe(head)
            size = 8 + self.tag(head, 0)[1]
            label = "numeric" if matlab_class in _NUMERIC else _KINDS.get(matlab_class, "other")
            load = partial(self.load, name, packed, size)
            native = self.order == ("<" if sys.byteorder == "little" else ">")
            groups = partial(self.groups, name, packed, size, math.prod(shape)) if native else None
            if name:
                found[name] = Variable(label, shape, load, groups)
            else:
                cells = partial(_shared_cells, self.content[:128], packed, size)
                self.strings = mat_objects.Strings(cells)
        return found

    def describe(self, head: bytes) -> tuple[str, int, tuple[int, ...]]:
        """Name, class and shape of the variable that starts with these bytes."""
        matlab_class = self.tag(head, 16)[0] & 0xFF
        shape: tuple[int, ...] = ()
        element, position = self.element(head, 24)
        if matlab_class != _OPAQUE:
            shape = self.integers(head, element)
            element, _ = self.element(head, position)
        return head[element[1] : element[2]].decode("latin-1"), matlab_class, shape

    def pieces(self, packed: memoryview, size: int) -> Iterator[bytes]:
        """A variable's bytes, unpacked."""
        if self.tag(packed, 0)[0] != _COMPRESSED:
            yield from (bytes(packed[k : k + _PIECE]) for k in range(0, len(packed), _PIECE))
            return
        stream, at, room = zlib.decompressobj(), 8, size + 8
        while not stream.eof:
            if not (source := stream.unconsumed_tail):
                source, at = bytes(packed[at : at + _PIECE]), at + _PIECE
            try:
                piece = stream.decompress(source, _PIECE)
            except zlib.error as error:
                raise damaged(error) from None
            if (room := room - len(piece)) < 0 or not (source or piece):
                raise damaged("a compressed variable is incomplete")
            yield piece

    def load(self, name: str, packed: memoryview, size: int) -> Any:
        self.unpacked += size
        check_size(self.unpacked, f"unpacked, the variable {name!r}")
        return self.value(b"".join(self.pieces(packed, size)))

    def groups(
        self, name: str, packed: memoryview, size: int, count: int
    ) -> Iterator[list[str] | mat_columns.Group]:
        check_size(size, f"unpacked, the variable {name!r}", reading.MAX_TILE_BYTES)
        if 8 * count > size:
            raise mat_columns.Irregular
        yield from mat_columns.groups(self.pieces(packed, size), count, self.values)

    def values(self, arrays: list[bytes]) -> list[Any]:
        """The values of nameless arrays, which SciPy is given as one cell."""
        body = b"".join(arrays)
        self.unpacked += len(body)
        check_size(self.unpacked, "unpacked, the text and nested values of the tiles")
        head = (_MATRIX, 40 + len(body), 6, 8, _CELL, 0, 5, 8, 1, len(arrays), 1 << 16 | 1, 99)
        try:
            return list(self.value(struct.pack("=12I", *head) + body)[0])
        except ValueError:
            raise mat_columns.Irregular from None

    def value(self, data: bytes) -> Any:
        """The value of one array, in the classes that Matlab would give it."""
        self.met = set()
        try:
            self.check(data, 0, 0)
        except (struct.error, IndexError) as error:
            raise damaged(error) from None
        met, file = self.met, bytes(self.content[:128]) + data
        value = _read(file, mat_dtype=True)
        if met & {_COMPLEX, _OPAQUE}:
            # With Matlab's classes, SciPy drops imaginary parts.
            value = self.mended(value, _read(file, mat_dtype=False) if _COMPLEX in met else value)
        return value

    def mended(self, value: Any, stored: Any) -> Any:
        """The value with its strings opened, and with the complex numbers of `stored`."""
        if mat_objects.class_name(value):
            return self.strings.opened(value)
        if isinstance(value, np.ndarray) and value.dtype.hasobject:
            for field in value.dtype.names or [...]:
                part, other = value[field], stored[field]
                for index in np.ndindex(part.shape):
                    part[index] = self.mended(part[index], other[index])
        return stored if np.iscomplexobj(stored) else value

    def element(self, data: bytes, position: int) -> tuple[_Element, int]:
        """The element at a position, and the position of the next."""
        kind, size = self.tag(data, position)
        if kind >> 16:  # up to four bytes share the tag's eight
            return (kind & 0xFFFF, position + 4, position + 4 + (kind >> 16)), position + 8
        return (kind, position + 8, position + 8 + size), position + 8 + (size + 7 & ~7)

    def integers(self, data: bytes, element: _Element) -> tuple[int, ...]:
        _, start, end = element
        return struct.unpack_from(f"{self.order}{min(end - start, 256) // 4}I", data, start)

    def check(self, data: bytes, position: int, depth: int) -> int:
        """Walk an array as SciPy will, and return where it ends.

        Its content decides that, not its stated size, which Octave sometimes gets wrong.
        """
        kind, size = self.tag(data, position)
        if kind != _MATRIX:
            raise damaged("an array is missing")
        if not size:
            return position + 8
        if depth > MAX_DEPTH:
            raise ValueError(f"structs or cells are nested deeper than the limit of {MAX_DEPTH}")
        flags = self.tag(data, position + 16)[0]
        matlab_class = flags & 0xFF
        if matlab_class not in _PARTS:
            raise damaged(f"an array has the unknown class {matlab_class}")
        imaginary = bool(flags & _COMPLEX) and (matlab_class in _NUMERIC or matlab_class == _SPARSE)
        self.met |= {matlab_class, _COMPLEX * imaginary}
        position += 24
        parts = []
        for _ in range(_PARTS[matlab_class] + imaginary):
            part, position = self.element(data, position)
            if part[0] not in _DATA_TYPES or part[2] > min(position, len(data)):
                raise damaged("a value is incomplete or of an unknown type")
            parts.append(part)
        if matlab_class not in _NUMERIC:
            children = self.children(data, matlab_class, parts)
            self.arrays += children
            check_count(self.arrays, MAX_ARRAYS, "struct fields and cells")
            for _ in range(children):
                position = self.check(data, position, depth + 1)
        return position

    def children(self, data: bytes, matlab_class: int, parts: list[_Element]) -> int:
        """How many arrays are nested in one with these parts."""
        if matlab_class in (_FUNCTION, _OPAQUE):
            return 1
        shape = self.integers(data, parts[0])
        if len(shape) < 2:
            raise damaged("an array has no shape")
        count = math.prod(shape)
        if matlab_class in (_CELL, _SPARSE):
            return count * (matlab_class == _CELL)
        _, start, end = parts[-1]
        fields = end - start
        if matlab_class != _CHAR:
            fields //= max(self.integers(data, parts[-2])[0], 1)
        if not fields:  # blank text and structs without fields take no room in the file
            self.unpacked += 8 * count
            check_size(self.unpacked, "unpacked, a variable")
        return 0 if matlab_class == _CHAR else count * fields
