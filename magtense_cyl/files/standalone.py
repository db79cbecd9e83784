"""The tile files of MagTense's stand-alone program, as it reads them and as it writes them."""

import contextlib
import itertools
import re
import struct
from collections.abc import Iterable, Iterator

import numpy as np

from magtense_cyl.constants import Array
from magtense_cyl.files import numerals, reading
from magtense_cyl.files.lines import Line
from magtense_cyl.files.text import Text
from magtense_cyl.solids import are
from magtense_cyl.solids.tetrahedron import Tetrahedron
from magtense_cyl.structs import FIELDS
from magtense_cyl.structs.reading import TileColumns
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
_CORNERS = 4  # lines that follow those in all but the oldest files
_WORDS = 12  # more than any line needs
_BATCH = 2000
# The program writes a vertex's y as the bytes of a double, and z on the next line.
_RAW_VERTEX = re.compile(
    rb"(?m)^([-+ .*\dA-Za-z]{15})((?s:.{8,16}?))\r?\n([-+ .*\dA-Za-z]{15}),? *:vert"
)


def without_raw_bytes(content: reading.Content) -> reading.Content:
    """The program's output as text, with each vertex on one line; any other file as it is."""
    if not _RAW_VERTEX.search(content[:4096]):
        return content

    def mended(match: re.Match[bytes]) -> bytes:
        raw = match[2] if len(match[2]) == 8 else match[2].replace(b"\r\n", b"\n")
        y = repr(struct.unpack("<d", raw)[0]).encode() if len(raw) == 8 else b"?"
        return b"%b,%b,%b\n#" % (match[1], y, match[3])

    return _RAW_VERTEX.sub(mended, content)


def _lines(pieces: Iterable[str]) -> Iterator[Line]:
    """The lines from the tile count on, without blank lines and comments."""
    texts = (piece.removesuffix("\n").split("\n") for piece in pieces)
    numbered = enumerate(map(str.strip, itertools.chain.from_iterable(texts)), 1)
    lines = (line for line in numbered if line[1] and line[1][0] not in "%#!")
    return itertools.dropwhile(lambda line: not _leading_numbers(line[1]), lines)


def _words(line: str) -> list[str]:
    return re.split(r"\s*,\s*|\s+", line.partition(":")[0], maxsplit=_WORDS)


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
    head = [line for _, line in itertools.islice(_lines([text[:20_000]]), 2)]
    if not head or len(_leading_numbers(head[0])) != 1 or not _words(head[0])[0].isdigit():
        return False
    return (len(head) == 1 and head[0].isdigit()) or len(_leading_numbers(head[-1])) > 1


def parse(text: Text) -> Tiles:
    """The tiles of a file for which `is_tile_file` holds."""
    lines = _lines(text.pieces())
    at, first = next(lines)
    count = int(_words(first)[0])
    reading.check_count(count, reading.MAX_TILES, "tiles")
    # After Mrel comes a vertex, or in an older file the next tile's six numbers or nothing.
    ahead = list(itertools.islice(lines, len(_LINES) + 1))
    vertices = len(ahead) > len(_LINES) and 0 < len(_leading_numbers(ahead[-1][1])) < 6
    each = len(_LINES) + _CORNERS * vertices
    # A count that the file is too short for gets no memory.
    tiles, found = TileColumns(min(count, len(text.content) // each)), 0
    lines = itertools.chain(ahead, lines)
    for start in range(0, count, _BATCH):
        rows = np.arange(start, min(start + _BATCH, count))
        body = list(itertools.islice(lines, len(rows) * each))
        found += len(body)
        if len(body) < len(rows) * each:
            break
        _put(tiles, rows, [body[k::each] for k in range(each)])
    surplus = next((number for number, line in lines if _leading_numbers(line)), None)
    if surplus or found < count * each:
        rest = f"more follow from line {surplus}" if surplus else f"only {found} follow"
        raise ValueError(
            f"line {at} counts {count} tiles, which take {count * each} lines, but {rest}"
        )
    return tiles.tiles()


def _put(tiles: TileColumns, rows: np.ndarray, lines: list[list[Line]]) -> None:
    """Set these tiles from their first lines, their second lines, and so on."""
    fields: dict[str, Array] = {}
    for names, part in zip(_LINES, lines, strict=False):
        sizes = [3 if FIELDS[name].shape else 1 for name in names]
        table = _table(part, sum(sizes), " ".join(names))
        fields.update(zip(names, np.split(table, np.cumsum(sizes)[:-1], axis=1), strict=True))
    for name, values in fields.items():
        tiles.put(name, rows, values)
    needed = np.flatnonzero(are(fields["tileType"].ravel().astype(int), Tetrahedron))
    corners = lines[len(_LINES) :]
    if len(needed) and not corners:
        raise ValueError(f"tile {rows[needed[0]]} is a tetrahedron, but the file has no vertices")
    try:
        tables = [_table(part, 3, "a vertex") for part in corners]
    except ValueError:  # garbled lines matter only to tetrahedra
        rows = rows[needed]
        tables = [_table([part[k] for k in needed], 3, "a vertex") for part in corners]
    if tables:
        tiles.put("vertices", rows, np.stack(tables, axis=-1))


def _table(lines: list[Line], count: int, what: str) -> Array:
    """The first `count` numbers of each line."""
    texts = [text.partition(":")[0] or "?" for _, text in lines]
    with contextlib.suppress(ValueError):
        if texts:
            delimiter = "," if "," in texts[0] else None
            return np.loadtxt(texts, float, None, delimiter, usecols=range(count), ndmin=2)
    return np.reshape([_numbers(line, count, what) for line in lines], (-1, count))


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
