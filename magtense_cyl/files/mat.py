"""Reading and writing Matlab's .mat files."""

import io
import re
import struct
from collections.abc import Mapping
from typing import Any

from magtense_cyl.files import mat5, mat73, mat_objects
from magtense_cyl.files.atomic import atomic_write
from magtense_cyl.files.reading import Content, PathLike, naming, read_bytes

_HEADER = 128
_OCTAVE_MATRIX = re.compile(rb"# Created by Octave.*\n# name:.*\n# type: matrix\s+# rows:")
_OCTAVE_FORMATS = {
    b"# Created by Octave": "Octave's text format",
    b"Octave-1-": "Octave's binary format",
    b"\x89HDF": "plain HDF5",
}


def is_mat(content: Content) -> bool:
    """Whether a file claims to be a .mat file, or one of Octave's stand-ins for it."""
    head = content[:_HEADER]
    marked = head[124:] in (b"\0\1IM", b"\1\0MI", b"\0\2IM") or _is_version_4(head)
    return marked or head.startswith((b"MATLAB 5.0", b"MATLAB 7.3", *_OCTAVE_FORMATS))


def _is_version_4(head: bytes) -> bool:
    """It has no mark, but starts with a type code, a shape, a flag and a name with its length."""
    for order, codes in ("<", range(53)), (">", range(1000, 1053)):
        code, _, _, imaginary, length = struct.unpack(order + "5I", head[:20].ljust(20))
        named = re.fullmatch(rb"[A-Za-z]\w*\0", head[20 : 20 + length])
        if code in codes and imaginary < 2 and named:
            return True
    return False


def is_octave_matrix(content: Content) -> bool:
    """Whether a file holds nothing but one two-dimensional matrix, in Octave's text format."""
    match = _OCTAVE_MATRIX.match(content[:1024])
    return match is not None and content.find(b"# name:", match.end()) < 0


def variables(content: Content) -> Mapping[str, mat5.Variable]:
    """The variables of a .mat file by name, none of them unpacked yet."""
    for magic, kind in _OCTAVE_FORMATS.items():
        if content[:_HEADER].startswith(magic):
            raise ValueError(
                f"this is {kind}, not a .mat file; in Octave use save('-v7', file, name), "
                "after rmfield(tiles, 'bdryCdts') if that holds a function handle"
            )
    if _is_version_4(content[:_HEADER]):
        raise ValueError(
            "this is a .mat file of version 4, which is not read; load it, and save it with -v7"
        )
    if not is_mat(content):
        raise ValueError("this is not a .mat file of version 5 to 7.3; save it with -v7")
    if len(content) < _HEADER:
        raise mat5.damaged("it ends within its header")
    return (mat73 if content[124:_HEADER] == b"\0\2IM" else mat5).variables(content)


def read_mat(path: PathLike) -> dict[str, Any]:
    """Every variable of a .mat file of version 5 to 7.3, as `scipy.io.loadmat` gives them."""
    with naming(path):
        return {name: found.load() for name, found in variables(read_bytes(path)).items()}


def choose(
    found: Mapping[str, mat5.Variable],
    name: str | None,
    candidates: list[str],
    what: str,
    option: str,
) -> str:
    """The variable that the user named, or else the only candidate."""
    listing = ", ".join(found) or "none, as when Octave fails to save a function handle"
    if name is not None:
        if name not in found:
            raise ValueError(f"there is no variable {name!r}; the file has {listing}")
        return name
    if not candidates:
        for key, variable in found.items():
            with naming(f"no variable holds {what}; the file has {listing}"):
                refuse_object(key, variable)
        raise ValueError(f"no variable holds {what}; the file has {listing}")
    if len(candidates) > 1:
        raise ValueError(
            f"several variables may hold {what}: {', '.join(candidates)}; "
            f"name one with variable= ({option})"
        )
    return candidates[0]


def refuse_object(name: str, variable: mat5.Variable) -> None:
    """Refuse a variable that is an object, such as a table, and say how to convert it."""
    if variable.kind == "object" and (kind := mat_objects.class_name(variable.load())):
        remedy = "table2struct for tiles or table2array for points" if "table" in kind else "struct"
        raise ValueError(
            f"{name!r} is a Matlab object of the class {kind}, which only Matlab opens; "
            f"convert it with {remedy}, and save that"
        )


def encode(contents: Mapping[str, Any]) -> bytes:
    """A file of these variables in version 5, which Matlab, Octave and SciPy all read."""
    from scipy.io import savemat
    from scipy.io.matlab import MatWriteError

    buffer = io.BytesIO()
    try:
        savemat(buffer, dict(contents), long_field_names=True, oned_as="row")
    except MatWriteError as error:
        raise ValueError(error) from None
    return buffer.getvalue()


def write_mat(path: PathLike, contents: Mapping[str, Any]) -> None:
    """Write these variables atomically."""
    with atomic_write(path) as stream:
        stream.write(encode(contents))
