"""The tile files of MagTense's stand-alone program, as it reads them and as it writes them."""

import itertools
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from magtense_cyl.files import numerals, reading
from magtense_cyl.files.layout import Line
from magtense_cyl.solids import (
    SOLIDS,
)
from magtense_cyl.solids.tetrahedron import Tetrahedron
from magtense_cyl.structs import FIELDS, as_tiles
from magtense_cyl.tiles import Tiles

_LINES = [
    line.split()
    for line in (
        "r0 theta0 z0 dr dtheta dz",
        "abc",
        "M",
        "u_ea",
        "u_oa1",
        "u_oa2",
        "Mrem mu_r_ea mu_r_oa",
        "tileType magnetType stfcnIndex inclIter",
        "offset",
        "rotAngles",
        "useSymm symmOps",
        "color",
        "Mrel",
    )
]
_PER_TILE = len(_LINES) + 4
_WORDS = 12  # more than any line needs


def _lines(text: str) -> Iterator[Line]:
    """The lines from the tile count on, without blank lines and comments."""
    numbered = enumerate((match[0].strip() for match in re.finditer(".*\n?", text)), 1)
    lines = (line for line in numbered if line[1] and line[1][0] not in "%#!")
    return itertools.dropwhile(lambda line: not _leading_numbers(line[1]), lines)


def _words(line: str) -> list[str]:
    return re.split(r"\s*,\s*|\s+", line, maxsplit=_WORDS)


def _leading_numbers(line: str) -> list[float]:
    """The numbers before the line's label. `3*0` is Fortran for three zeros."""
    numbers: list[float] = []
    for word in _words(line):
        repeated = re.fullmatch(r"([1-9])\*(.+)", word)
        number = numerals.parse(repeated[2] if repeated else word, ".")
        if number is None:
            # A label may touch the last number, which the program writes with seven decimals.
            touched = re.match(r"(-?[0-9]*\.[0-9]{7})[A-Za-z]", word)
            return [*numbers, float(touched[1])] if touched else numbers
        numbers += [number] * (int(repeated[1]) if repeated else 1)
    return numbers


def is_tile_file(text: str) -> bool:
    """Whether the text starts with a count, and goes on with numbers rather than a header."""
    head = [line for _, line in itertools.islice(_lines(text[:20_000]), 2)]
    if not head or len(_leading_numbers(head[0])) != 1 or not _words(head[0])[0].isdigit():
        return False
    return (len(head) == 1 and head[0].isdigit()) or len(_leading_numbers(head[-1])) > 1


def parse(text: str) -> Tiles:
    """The tiles of a file for which `is_tile_file` holds."""
    lines = _lines(text)
    at, first = next(lines)
    count = int(_words(first)[0])
    reading.check_count(count, reading.MAX_TILES, "tiles")
    body = list(itertools.islice(lines, count * _PER_TILE))
    surplus = next((number for number, line in lines if _leading_numbers(line)), None)
    if surplus or len(body) < count * _PER_TILE:
        found = f"more follow from line {surplus}" if surplus else f"only {len(body)} follow"
        raise ValueError(
            f"line {at} counts {count} tiles, which take {count * _PER_TILE} lines, but {found}"
        )
    return as_tiles([_struct(body[k : k + _PER_TILE]) for k in range(0, len(body), _PER_TILE)])


def _struct(lines: list[Line]) -> dict[str, Any]:
    struct: dict[str, Any] = {}
    for names, line in zip(_LINES, lines, strict=False):
        sizes = [3 if FIELDS[name].shape else 1 for name in names]
        numbers = iter(_numbers(line, sum(sizes), " ".join(names)))
        for name, size in zip(names, sizes, strict=True):
            struct[name] = list(itertools.islice(numbers, size))
    try:
        struct["vertices"] = np.transpose([_numbers(line, 3, "a vertex") for line in lines[-4:]])
    except ValueError:
        # The program garbles these lines in its output, and only tetrahedra need them.
        if isinstance(SOLIDS.get(struct["tileType"][0]), Tetrahedron):
            raise
    return struct


def _numbers(line: Line, count: int, what: str) -> list[float]:
    at, text = line
    numbers = _leading_numbers(text)
    if len(numbers) < count:
        if "**" in text:
            raise ValueError(f"line {at}: a value of {what} overflowed its column and is lost")
        raise ValueError(f"line {at}: {what} takes {count} numbers, not {reading.quoted(text)}")
    if len(numbers) > count and re.search(r"\d,\d", text) and re.search(r"\d\s+[-+]?\d", text):
        raise ValueError(f"line {at}: commas separate values here, and cannot be decimal marks")
    return numbers[:count]
