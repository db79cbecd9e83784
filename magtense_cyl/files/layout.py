"""Finding the header, the delimiter and the rows among the lines of a text table."""

import re
from collections.abc import Callable
from typing import NamedTuple

from magtense_cyl.files import reading
from magtense_cyl.files.lines import Line, sort_lines, split, trimmed
from magtense_cyl.files.numerals import is_number
from magtense_cyl.files.units import is_unit, split_unit

Known = Callable[[str], bool]

_DELIMITERS = (";", "\t", "|", ",", None)  # None is any run of blanks
_HEAD = 200  # lines searched for the header and the first row
_SAMPLE = 20  # rows that decide the delimiter
_LONGEST_HEADER = 2**16
_NAME = re.compile(r"[^\s(\[]++(?:\s*[(\[][^()\[\]]*+[)\]]|\s+/\s+\S+)*|[(\[][^()\[\]]*+[)\]]")
# What shows a line to be a sentence, though it has a word for each column.
_PROSE = re.compile(
    r"[:=](\s|$)|\b(points|positions|coordinates|data|scan|table|curve|export(ed)?|file|list|grid"
    r"|comments?|created|generated|measured|test|steel|iron|by|of|for|from|with|the|in|on|at|is)\b",
    re.IGNORECASE,
)


class Layout(NamedTuple):
    """The first lines of a table, sorted by what they are."""

    notes: list[Line]  # titles and comments above the rows
    header_line: int
    names: list[str]  # empty without a header
    delimiter: str | None
    rows: list[Line]
    header: str | None = None  # its line, unless that is a comment
    count_line: Line | None = None  # a line that states the number of rows


def find_layout(text: str, known: Known) -> Layout:
    """Take the start of a table apart. `known` tells the names that mark a line as the header."""
    numbers, content, comments = sort_lines(text)
    lines = list(zip(numbers, content, strict=True))
    at = _find_header(lines[:_HEAD], known)
    if at is None:
        return _without_plain_header(comments, lines, known)
    (header_line, header), titles, rows = lines[at], lines[:at], lines[at + 1 :]
    rows = [row for row in rows if row[1] != header]  # joined files repeat it
    if not rows:
        delimiter = max(_DELIMITERS, key=lambda d: sum(map(known, _names(header, d))))
        return Layout(titles, header_line, _names(header, delimiter), delimiter, [])
    delimiter = _choose_delimiter(rows, header)
    names = _names(header, delimiter)
    if len(rows) > 1 and _add_units(names, rows[0], split(rows[0][1], delimiter)):
        rows = rows[1:]
    width = len(trimmed(split(rows[0][1], delimiter)))
    if len(names) < 2 or not any(map(known, names)):
        names = _fitting_names(header, width, known) or _names(header, None)
    for number, title in titles:
        cells = trimmed(split(title, delimiter))
        if len(cells) == width and all(map(is_number, cells)):
            raise ValueError(f"line {number} holds numbers above the header on line {header_line}")
    notes = sorted(titles + [line for line in comments if line[0] < rows[0][0]])
    return Layout(
        _without_units(notes, header_line, names), header_line, names, delimiter, rows, header
    )


def _add_units(names: list[str], line: Line, cells: list[str]) -> bool:
    """If the cells are a row of units, put each after the name of its column."""
    if any(map(is_number, cells)) or not any(map(_is_unit_cell, cells)):
        return False
    with reading.naming(f"line {line[0]}"):
        names[: len(cells)] = map(_with_unit, names, cells)
    return True


def _without_units(notes: list[Line], header_line: int, names: list[str]) -> list[Line]:
    """The notes, less one right below the header whose units have gone into the names."""
    for note in notes:
        if names and note[0] == header_line + 1:
            for cells in _splits(note[1], len(names)):
                mostly = 2 * sum(map(_is_unit_cell, cells)) > len(cells)
                if mostly and _add_units(names, note, cells):
                    return [other for other in notes if other != note]
    return notes


def _with_unit(name: str, cell: str) -> str:
    """A column's name with the unit from the row below it, which may repeat the name's own."""
    unit, own = cell.strip("()[]"), split_unit(name)[1]
    if not unit.strip("-") or unit == own:
        return name
    if own:
        raise ValueError(
            f"column {reading.quoted(name)} has a second unit, {reading.quoted(unit)}; keep one"
        )
    return f"{name} [{unit}]"


def _names(header: str, delimiter: str | None) -> list[str]:
    """The header's cells. Between blanks, a unit in brackets stays with its name."""
    if delimiter is None and '"' not in header:
        return _NAME.findall(header)
    return [" ".join(name.split()) for name in trimmed(split(header, delimiter))]


def _is_unit_cell(cell: str) -> bool:
    return is_unit(cell.strip("()[]"))


def _looks_like_row(line: str) -> bool:
    words = re.findall(r'[^\s,;|"]+', line[:_LONGEST_HEADER])[:100]
    return 2 * sum(map(is_number, words)) > len(words)


def _header_score(line: str, known: Known) -> tuple[int, float]:
    """How many of the line's cells are known names, and what share, at the best delimiter."""
    best = (0, 0.0)
    for delimiter in _DELIMITERS if len(line) < _LONGEST_HEADER else ():
        names = [name for name in _names(line, delimiter) if name]
        count = sum(map(known, names))
        # Among blanks, a sentence that mentions x and y is not a header.
        enough = count >= 2 and (delimiter is not None or 2 * count > len(names) or count > 2)
        if enough and not any(map(is_number, names)):
            best = max(best, (count, count / len(names)))
    return best


def _find_header(lines: list[Line], known: Known) -> int | None:
    at, best = None, (1, 0.0)
    for k, (_, line) in enumerate(lines):
        if _looks_like_row(line):
            if at is not None:
                break
        elif (score := _header_score(line, known)) >= best:
            at, best = k, score
    return at


def _choose_delimiter(rows: list[Line], header: str = "") -> str | None:
    """The delimiter that gives rows as wide as the header, and then the most numbers."""

    def merit(delimiter: str | None) -> tuple[int, bool, float]:
        table = [split(row[:_LONGEST_HEADER], delimiter) for _, row in rows[:_SAMPLE]]
        width = len(_names(header, delimiter))
        cells = [cell for row in table for cell in trimmed(trimmed(row)[::-1])[:100]]
        return (
            sum(1 < width in (len(row), len(trimmed(row))) for row in table),
            any(len(row) > 1 for row in table),
            sum(map(is_number, cells)) / max(len(cells), 1),
        )

    return max(_DELIMITERS, key=merit)


def _splits(line: str, width: int) -> list[list[str]]:
    """The ways to read a line as `width` names."""
    line = re.sub(r"(?i)^(?:columns?|fields?|format|units?)\s*:\s*", "", line[:_LONGEST_HEADER])
    options = [_names(line, delimiter) for delimiter in _DELIMITERS]
    options += [re.split(r"\s{2,}", line.strip()), re.split(r"(?<=[)\]])\s+", line.strip())]
    return [names for names in options if len(names) == width]


def _fitting_names(line: str, width: int, known: Known) -> list[str]:
    """The line as `width` names, some of them known; else nothing."""
    return next((names for names in _splits(line, width) if sum(map(known, names)) >= 2), [])


def _unknown_names(line: str, width: int) -> list[str]:
    """The line as `width` names, unless it reads as a title."""
    for names in _splits(line, width):
        spaced = re.search(r"[\t;]|\S {2,}\S.* {2,}\S", line) and ":" not in line
        bracketed = all(name.endswith((")", "]")) for name in names)
        prose = _PROSE.search(line) and max(map(len, names), default=0) > 3
        if not any(map(is_number, names)) and (spaced or bracketed or not prose):
            return names
    return []


def _without_plain_header(comments: list[Line], lines: list[Line], known: Known) -> Layout:
    """The layout when the header is a comment, has no known names, or is absent."""
    start = next((k for k, (_, line) in enumerate(lines[:_HEAD]) if _looks_like_row(line)), None)
    if start is None:
        raise ValueError("found neither a header with known column names nor rows of numbers")
    delimiter = _choose_delimiter(lines[start:])
    first, count = trimmed(split(lines[start][1], delimiter)), None
    if len(first) == 1 and first[0].isdigit() and len(trimmed(split(lines[-1][1], delimiter))) > 1:
        count = (lines[start][0], first[0])
        lines = lines[:start] + lines[start + 1 :]
    width = len(trimmed(split(lines[start][1], delimiter)))
    header_line, names = 0, []
    for k in reversed(range(start)):
        cells = trimmed(split(lines[k][1], delimiter))
        if len(cells) == width and delimiter and not any(map(is_number, cells)):
            header_line, names = lines[k][0], cells
            break
        if len(cells) == width and any(map(is_number, cells if delimiter else cells[:1])):
            start = k  # a damaged row, which must not pass for a title
    rows = lines[start:]
    above = sorted(lines[:start] + [line for line in comments if line[0] < rows[0][0]])
    if not names:
        header_line, names = _header_among(above[-_HEAD:], width, known)
    if names and all(map(_is_unit_cell, filter(None, names))):
        # A row of units goes with the names above it, if there are any.
        line, upper = _header_among([n for n in above if n[0] < header_line][-1:], width, known)
        header_line, names = (line, upper) if upper else (header_line, names)
    notes = _without_units([n for n in above if n[0] != header_line], header_line, names)
    return Layout(notes, header_line, names, delimiter, rows, None, count)


def _header_among(notes: list[Line], width: int, known: Known) -> tuple[int, list[str]]:
    """The last note with known names; else the last of all, if it has a name for each column."""
    notes = [note for note in notes if note[1].strip("-=_*# \t")]
    for number, note in reversed(notes):
        if names := _fitting_names(note, width, known):
            return number, names
    for number, note in notes[-1:]:
        comsol = any("COMSOL" in other for _, other in notes)
        # Its long names of results touch each other, but those of the coordinates do not.
        *axes, rest = re.split(r"\s{2,}|,", note, maxsplit=3)
        if comsol and len(axes) == 3 < width and all(map(known, axes)):
            return number, [*axes, *[rest] * (width - 3)]
        if names := _unknown_names(note, width):
            return number, names
        if comsol and any(other.startswith("Expressions") for _, other in notes[:-1]):
            titled = re.match(r"Coordinates|[\w ]+[:,]", note)
            return (0, []) if titled else (number, [note] * width)
    return 0, []
