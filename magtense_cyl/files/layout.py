"""Finding the header, the delimiter and the rows among the lines of a text table."""

import contextlib
import csv
import re
from collections.abc import Callable
from typing import NamedTuple

from magtense_cyl.files import reading
from magtense_cyl.files.numerals import is_number
from magtense_cyl.files.units import is_unit, split_unit

Line = tuple[int, str]
Known = Callable[[str], bool]

_DELIMITERS = (";", "\t", "|", ",", None)  # None is any run of blanks
_HEAD = 200  # lines searched for the header and the first row
_SAMPLE = 20  # rows that decide the delimiter
_LONGEST_LINE = 2**16
_FILLER = ' \t\f\u00a0,;|"'
# A spreadsheet's failed formula is a bad value, not a comment.
_COMMENT = re.compile(r'\s*"?(?:%|//|#(?!N/?A\b|NV\b|[A-Z/0]+[!?]))[%#/\s]*')
_TRAILING_COMMENT = re.compile(r"([-+0-9.,;eE \t]*[0-9.])[ \t]+[%#]+ *[^\s,;|].*")
_RULE = re.compile(r"[-=_*+|:\s]{3,}|```\w*")
_OPEN_QUOTE = re.compile(r'(?:^|[,;\t])"(?:[^"]|"")*$')


class Layout(NamedTuple):
    """A table's lines, sorted by what they are."""

    notes: list[Line]  # titles and comments above the rows
    header_line: int
    names: list[str]  # empty without a header
    delimiter: str | None
    rows: list[Line]


def split(line: str, delimiter: str | None) -> list[str]:
    """The cells of a line, without quotes and surrounding blanks."""
    cells = line.split(delimiter)
    if '"' in line:
        if delimiter is None:
            line = line.strip().replace("\t", " ")
        # With a wrong delimiter, a line break may seem to be outside the quotes.
        with contextlib.suppress(csv.Error):
            cells = next(csv.reader([line], delimiter=delimiter or " ", skipinitialspace=True))
    return [cell.strip() for cell in cells]


def trimmed(cells: list[str]) -> list[str]:
    """The cells up to the last that is not empty."""
    return cells[: max((k + 1 for k, cell in enumerate(cells) if cell), default=0)]


def find_layout(text: str, known: Known) -> Layout:
    """Take a table apart. `known` tells the column names that mark a line as the header."""
    comments, lines = _sort_lines(text)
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
    units = split(rows[0][1], delimiter)
    if len(rows) > 1 and not any(map(is_number, units)) and any(map(_is_unit_cell, units)):
        with reading.naming(f"line {rows[0][0]}"):
            names[: len(units)] = map(_with_unit, names, units)
        rows = rows[1:]
    width = len(trimmed(split(rows[0][1], delimiter)))
    if len(names) < 2 or not any(map(known, names)):
        names = _fitting_names(header, width, known) or _names(header, None)
    for number, title in titles:
        cells = trimmed(split(title, delimiter))
        if len(cells) == width and all(map(is_number, cells)):
            raise ValueError(f"line {number} holds numbers above the header on line {header_line}")
    if names and not known(names[0]):
        _refuse_numbered_labels(text, header_line, delimiter, len(names))
    notes = sorted(titles + [line for line in comments if line[0] < rows[0][0]])
    return Layout(notes, header_line, names, delimiter, rows)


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


def _refuse_numbered_labels(text: str, header_line: int, delimiter: str | None, width: int) -> None:
    """A row labelled #3 must not vanish as a comment."""
    for match in re.finditer(r'(?m)^"?#[0-9].*', text):
        number = text.count("\n", 0, match.start()) + 1
        if number > header_line and len(split(match[0], delimiter)) >= width:
            raise ValueError(
                f"line {number} may be a row or a comment; remove its #, or put a blank after it"
            )


def _sort_lines(text: str) -> tuple[list[Line], list[Line]]:
    """The comments, and the other lines that are not blank."""
    reading.check_count(text.count("\n"), reading.MAX_ROWS, "lines")
    lines = list(enumerate(text.split("\n"), 1))
    if '"' in text:
        lines = _join_quoted(lines)
    comments, content = [], []
    for line in lines:
        number, words = line
        if len(words) > _LONGEST_LINE:
            raise ValueError(f"line {number} is longer than {_LONGEST_LINE:,} characters")
        if words[-1:].isdigit() and "%" not in words and "#" not in words and "/" not in words:
            content.append(line)  # nearly every row, at a fraction of the cost of the patterns
        elif marker := _COMMENT.match(words):
            comments.append((number, words[marker.end() :]))
        elif words.strip(_FILLER) and not _RULE.fullmatch(words):
            commented = ("%" in words or "#" in words) and _TRAILING_COMMENT.fullmatch(words)
            content.append((number, commented[1]) if commented else line)
    return comments, content


def _join_quoted(lines: list[Line]) -> list[Line]:
    """Put together the lines of cells that have a line break between their quotes."""
    joined = []
    rest = iter(lines)
    for number, words in rest:
        if words.count('"') % 2 and not _COMMENT.match(words) and _OPEN_QUOTE.search(words):
            parts = [words]
            for _, more in rest:
                parts.append(more)
                if more.count('"') % 2:
                    break
            else:
                raise ValueError(f"line {number} opens a quotation that never closes")
            words = "\n".join(parts)
        joined.append((number, words))
    return joined


def _names(header: str, delimiter: str | None) -> list[str]:
    """The header's cells. Between blanks, a unit in brackets stays with its name."""
    if delimiter is None and '"' not in header:
        return re.findall(r"[^\s(\[]+(?:\s*[(\[][^()\[\]]*[)\]])*", header)
    return [" ".join(name.split()) for name in trimmed(split(header, delimiter))]


def _is_unit_cell(cell: str) -> bool:
    return is_unit(cell.strip("()[]"))


def _looks_like_row(line: str) -> bool:
    words = re.findall(r'[^\s,;|"]+', line)[:100]
    return 2 * sum(map(is_number, words)) > len(words)


def _header_score(line: str, known: Known) -> tuple[int, float]:
    """How many of the line's cells are known names, and what share, at the best delimiter."""
    best = (0, 0.0)
    for delimiter in _DELIMITERS:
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

    def merit(delimiter: str | None) -> tuple[bool, bool, float]:
        table = [split(row, delimiter) for _, row in rows[:_SAMPLE]]
        width = len(_names(header, delimiter))
        cells = [cell for row in table for cell in trimmed(trimmed(row)[::-1])[:100]]
        return (
            width > 1 and any(width in (len(row), len(trimmed(row))) for row in table),
            any(len(row) > 1 for row in table),
            sum(map(is_number, cells)) / max(len(cells), 1),
        )

    return max(_DELIMITERS, key=merit)


def _fitting_names(line: str, width: int, known: Known) -> list[str]:
    """The line as `width` names, some of them known, under any delimiter; else nothing."""
    line = re.sub(r"(?i)^(?:columns?|fields?|format)\s*:\s*", "", line)
    options = [_names(line, delimiter) for delimiter in _DELIMITERS]
    for names in [*options, re.split(r"\s{2,}", line.strip())]:
        if len(names) == width and sum(map(known, names)) >= 2:
            return names
    return []


def _without_plain_header(comments: list[Line], lines: list[Line], known: Known) -> Layout:
    """The layout when the header is a comment, has no known names, or is absent."""
    start = next((k for k, (_, line) in enumerate(lines[:_HEAD]) if _looks_like_row(line)), None)
    if start is None:
        raise ValueError("found neither a header with known column names nor rows of numbers")
    delimiter = _choose_delimiter(lines[start:])
    first = trimmed(split(lines[start][1], delimiter))
    if len(first) == 1 and first[0].isdigit() and len(trimmed(split(lines[-1][1], delimiter))) > 1:
        # The count line of the stand-alone program's files.
        number, count = lines[start][0], len(lines) - start - 1
        if first[0].lstrip("0") != str(count):
            raise ValueError(f"line {number} counts {first[0][:20]} rows, but {count} follow")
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
    above = [line for line in comments if line[0] < lines[start][0]]
    for number, comment in reversed(above[-_HEAD:]):
        if not names and (names := _fitting_names(comment, width, known)):
            header_line = number
    notes = sorted(line for line in lines[:start] + above if line[0] != header_line)
    return Layout(notes, header_line, names, delimiter, lines[start:])
