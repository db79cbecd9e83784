"""Version 7.3 of the .mat format, which is HDF5, read into the forms of `scipy.io.loadmat`."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np

from magtense_cyl.errors import import_extra
from magtense_cyl.files import mat_objects
from magtense_cyl.files.mat5 import MAX_ARRAYS, MAX_DEPTH, Variable, damaged
from magtense_cyl.files.reading import Content, check_count, check_size

_INTEGERS = [f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)]
_NUMERIC = {"double", "single", "logical", "canonical empty", *_INTEGERS}


class _Refusal(ValueError):
    """Content that is valid HDF5, but that this reader will not follow."""


def variables(content: Content) -> dict[str, Variable]:
    """The variables of a file by name."""
    file = _File(content[:])
    with file.opened() as root:
        return {name: file.describe(root, name) for name in root if not name.startswith("#")}


def _class_of(node: Any) -> str:
    label = node.attrs.get("MATLAB_class", "")
    return label.decode("latin-1") if isinstance(label, bytes) else str(label)


class _File:
    def __init__(self, content: bytes) -> None:
        self.h5py = import_extra("h5py", "hdf5")
        self.content = content
        self.unpacked = self.arrays = 0
        self.strings = mat_objects.Strings(self.shared_cells)

    def shared_cells(self) -> Any:
        with self.opened() as root:
            cells = self.member(self.member(root, "#subsystem#"), "MCOS")
            return self.referenced(cells, 0).ravel()

    @contextmanager
    def opened(self) -> Iterator[Any]:
        try:
            with self.h5py.File(io.BytesIO(self.content), "r") as root:
                yield root
        except (_Refusal, MemoryError):
            raise
        except Exception as error:  # h5py maps HDF5's errors to half a dozen classes
            raise damaged(error) from None

    def describe(self, root: Any, name: str) -> Variable:
        node = self.member(root, name)
        label = _class_of(node)
        shape = getattr(node, "shape", ())[::-1]
        if label == "struct" and not shape:
            fields = [self.member(node, field) for field in node]
            shape = next((f.shape[::-1] for f in fields if not _class_of(f)), (1, 1))
        if label in _NUMERIC and shape and not node.attrs.get("MATLAB_empty", 0):
            label = "numeric"
        elif label not in ("struct", "cell"):
            label = "other" if label in ("char", *_NUMERIC) else "object"
        return Variable(label, shape, partial(self.load, name))

    def load(self, name: str) -> Any:
        with self.opened() as root:
            return self.value(self.member(root, name), 0)

    def member(self, group: Any, name: str) -> Any:
        if not isinstance(group.get(name, getlink=True), self.h5py.HardLink):
            raise _Refusal(f"{name!r} is a link, and links are not followed")
        return group[name]

    def charge(self, size: int, arrays: int) -> None:
        """Count bytes and arrays against the limits, before they are read."""
        self.unpacked += size
        self.arrays += arrays
        try:
            check_size(self.unpacked, "unpacked, a variable")
            check_count(self.arrays, MAX_ARRAYS, "struct fields and cells")
        except ValueError as error:
            raise _Refusal(error) from None

    def array(self, dataset: Any) -> np.ndarray:
        """A dataset's values in Matlab's order of axes."""
        if dataset.is_virtual or dataset.external:
            raise _Refusal("a variable keeps its values in another file, which is not followed")
        count = max(dataset.size, np.prod(dataset.chunks or 0, dtype=object))
        self.charge(count * dataset.dtype.itemsize, 0)
        return np.asarray(dataset[()]).T

    def value(self, node: Any, depth: int) -> Any:
        """A node's value; function handles and objects other than strings are never opened."""
        if depth > MAX_DEPTH:
            raise _Refusal(f"structs or cells are nested deeper than the limit of {MAX_DEPTH}")
        label = _class_of(node)
        if isinstance(node, self.h5py.Group):
            if label == "struct":
                return self.struct(node, depth)
            return mat_objects.closed("sparse" if label in _NUMERIC else label)
        if node.attrs.get("MATLAB_empty"):
            empty = np.empty((0, 0), dtype=float if label in _NUMERIC else object)
            return np.array([], dtype="U1") if label == "char" else empty
        if label == "cell":
            return self.referenced(node, depth)
        if label == "char":
            rows = np.atleast_2d(self.array(node)).astype("<u2")
            return np.array([row.tobytes().decode("utf-16-le", "replace") for row in rows])
        if label not in _NUMERIC:
            reference = self.array(node) if label == "string" else None
            return self.strings.opened(mat_objects.closed(label, reference))
        values = self.array(node)
        if label == "logical":
            return values.astype(bool)
        return values["real"] + 1j * values["imag"] if values.dtype.names else values

    def referenced(self, dataset: Any, depth: int) -> np.ndarray:
        """The values that a dataset of references points to."""
        self.charge(0, dataset.size)
        references = self.array(dataset)
        values = np.empty(references.shape, dtype=object)
        root = dataset.file
        for index, reference in np.ndenumerate(references):
            if not isinstance(reference, self.h5py.Reference):
                raise TypeError("a cell or struct array holds no references")
            values[index] = self.value(root[reference], depth + 1)
        return values

    def struct(self, group: Any, depth: int) -> np.ndarray:
        self.charge(0, len(group))
        members = {name: self.member(group, name) for name in group}
        # The fields of a struct array are references without a class of their own.
        plain = [node for node in members.values() if not _class_of(node)]
        if plain:
            columns = {name: self.referenced(node, depth) for name, node in members.items()}
            (shape,) = {column.shape for column in columns.values()}
        else:
            shape = (1, 1)
        structs = np.empty(shape, dtype=[(name, object) for name in members])
        for name, node in members.items():
            if plain:
                structs[name] = columns[name]
            else:
                structs[name][0, 0] = self.value(node, depth + 1)
        return structs
