"""STL files, binary or text: the triangles of a body, with neither a unit nor a material."""

import re

import numpy as np

from magtense_cyl.constants import Array
from magtense_cyl.errors import TileError
from magtense_cyl.files import reading, units
from magtense_cyl.solids.polyhedron import Surface
from magtense_cyl.tiles import Tiles, concatenate

_HEADER = 84
_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("extra", "<u2")])
_START = re.compile(rb"(?:\xef\xbb\xbf)?\s*solid\b[^\r\n]*\s*(?:color|facet|endsolid)\b", re.I)
_PRECISION = 2e-6
"""Corners on an open edge that differ by this share of the largest coordinate are the same."""


def _announced(content: bytes) -> int:
    """The length that a binary file with this header has."""
    return _HEADER + _FACET.itemsize * int.from_bytes(content[80:_HEADER], "little")


def is_stl(content: bytes) -> bool:
    """Whether this is a whole binary STL file, or starts as a text one."""
    return len(content) == _announced(content) or bool(_START.match(content))


def parse(content: bytes, unit: str | None) -> Tiles:
    """A tile without magnetization for each `solid` of the file, whose lengths are in `unit`."""
    from magtense_cyl.tiles.builders.polyhedron import polyhedron_tile

    if not isinstance(unit, str) or not unit.strip():
        raise ValueError(
            f'an STL file does not say what its unit is; state it, as in unit="mm" '
            f"({units.LENGTH.accepted})"
        )
    factor = units.LENGTH.factor(unit)
    text = _START.match(content) and len(content) != _announced(content)
    solids = [part for part in (_text(content) if text else [_binary(content)]) if len(part)]
    if not solids:
        raise ValueError("the STL file holds no triangles")
    try:
        try:
            surfaces = [_surface(part) for part in solids]
        except TileError:
            if len(solids) == 1:
                raise
            surfaces = [_surface(np.concatenate(solids))]  # they may be patches of one surface
    except TileError as error:
        raise TileError(f"{error}; lengths are in {unit}, and faces count from 0") from None
    scaled = (Surface(units.to_si(part.vertices, factor), part.faces) for part in surfaces)
    return concatenate(polyhedron_tile(surface, (0, 0, 0)) for surface in scaled)


def _surface(corners: Array) -> Surface:
    from magtense_cyl.solids.polyhedron.closing import closed_surface

    if len(bad := np.flatnonzero(~np.isfinite(corners).all(axis=1))):
        raise TileError(f"face {bad[0] // 3} has a corner that is not finite")
    return closed_surface(corners, np.arange(len(corners)).reshape(-1, 3), _PRECISION)


def _binary(content: bytes) -> Array:
    length = _announced(content)
    if len(content) < length or content[length:].strip(b"\0\r\n \x1a"):
        raise ValueError(
            f"this is no whole STL file: its header calls for {length} bytes, but it has "
            f"{len(content)}"
        )
    facets = np.frombuffer(content[_HEADER:length], _FACET)
    with np.errstate(invalid="ignore"):
        return facets["corners"].astype(np.float64).reshape(-1, 3)


def _text(content: bytes) -> list[Array]:
    """The corners of each solid. The normals that the file gives are not needed."""
    solids: list[Array] = []
    corners: list[list[float]] = []
    in_facet, word = 0, b""
    for number, line in enumerate(content.removeprefix(b"\xef\xbb\xbf").lower().splitlines(), 1):
        if not (words := line.split()):
            continue
        word = words[0]
        if word == b"vertex":
            try:
                x, y, z = map(float, words[1:])
            except ValueError:
                raise _at(number, "a vertex takes three numbers", line) from None
            corners.append([x, y, z])
            in_facet += 1
        elif word == b"endfacet" or (word in (b"facet", b"endsolid") and in_facet):
            if in_facet != 3 or word != b"endfacet":
                raise _at(number, "a facet takes three vertices and then endfacet", line)
            in_facet = 0
        elif word == b"endsolid":
            solids.append(np.array(corners))
            corners = []
        elif word not in (b"solid", b"color", b"facet", b"outer", b"endloop"):
            raise _at(number, "this is not part of an STL file", line)
    if word != b"endsolid":
        raise ValueError("the STL file is cut short: it does not end with endsolid")
    return solids


def _at(number: int, problem: str, line: bytes) -> ValueError:
    return ValueError(f"line {number}: {problem}: {reading.quoted(line.strip().decode('latin-1'))}")
