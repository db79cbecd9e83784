"""Telling rows from comments and blank lines, and cutting a row into cells."""

import operator
import re
from collections.abc import Iterator, Sequence

Line = tuple[int, str]

_LONGEST_LINE = 2**24
_LAST = operator.itemgetter(-1)
_FILLER = ' \t\f\u00a0,;|"'
# A spreadsheet's failed formula is a bad value, not a comment.
_HASH = r"#(?!N/?A\b|NV\b|[A-Z/0]+[!?])"
_COMMENT = re.compile(rf'\s*"?(?:%|//|{_HASH})[%#/\s]*')
_TRAILING_COMMENT = re.compile(
    rf"([-+0-9.,;eEdD \t]*[0-9.])[ \t]+(?!#[0-9a-fA-F]{{6}}\b)(?:%|{_HASH})[%#]* *([^\s,;|].*)"
)
_RULE = re.compile(r"[-=_*+|:\s]{3,}|```\w*")
_OPEN_QUOTE = re.compile(r'(?:^|[,;\t])"(?:[^"]++|"")*+$')
_QUOTED = r'"((?:[^"]++|"")*+)"?'
_CELLS = {d: re.compile(rf"[{d}] *(?:{_QUOTED})?([^{d}]*)") for d in ";\t|,"}
_WORDS = re.compile(rf"(?=\S)(?:{_QUOTED})?(\S*)")


def split(line: str, delimiter: str | None) -> list[str]:
    """The cells of a line, without quotes and surrounding blanks."""
    if '"' not in line:
        return list(map(str.strip, line.split(delimiter)))
    # The csv module would do, but for its limit on a cell's length, which is global.
    found = _CELLS[delimiter].findall(delimiter + line) if delimiter else _WORDS.findall(line)
    return [(inside.replace('""', '"') + rest).strip() for inside, rest in found]


def trimmed(cells: list[str]) -> list[str]:
    """The cells up to the last that is not empty."""
    return cells[: max((k + 1 for k, cell in enumerate(cells) if cell), default=0)]


def sort_lines(
    text: str, start: int = 1, header: str | None = None
) -> tuple[Sequence[int], list[str], list[Line]]:
    """The numbers and text of the lines with content, and the comments.

    `start` is the number of the first line. Lines equal to `header` are dropped, since joined
    files repeat it.
    """
    lines = text.removesuffix("\n").split("\n")
    marked = any(mark in text for mark in '%#/"`')
    if not marked and all(lines) and header not in lines and "".join(map(_LAST, lines)).isalnum():
        return range(start, start + len(lines)), lines, []
    numbers, content, comments = [], [], []
    for number, words in _join_quoted(enumerate(lines, start)):
        if len(words) > _LONGEST_LINE:
            raise ValueError(f"line {number} is longer than {_LONGEST_LINE:,} characters")
        if marked and (marker := _COMMENT.match(words)):
            comment = words[marker.end() :]
            comments.append((number, '"' + comment if '"' in marker[0] else comment))
        elif words != header and words.strip(_FILLER) and not _RULE.fullmatch(words):
            if ("%" in words or "#" in words) and (parts := _TRAILING_COMMENT.fullmatch(words)):
                words = parts[1]
                comments.append((number, parts[2]))
            numbers.append(number)
            content.append(words)
    return numbers, content, comments


def _join_quoted(lines: Iterator[Line]) -> Iterator[Line]:
    """Put together the lines of cells that have a line break between their quotes."""
    for number, words in lines:
        odd = '"' in words and words.count('"') % 2
        if odd and not _COMMENT.match(words) and _OPEN_QUOTE.search(words):
            parts = [words]
            for _, more in lines:
                parts.append(more)
                if more.count('"') % 2:
                    break
            else:
                raise ValueError(f"line {number} opens a quotation that never closes")
            words = "\n".join(parts)
        yield number, words


def refuse_numbered_labels(
    text: str, end: int, header_line: int, delimiter: str | None, width: int
) -> None:
    """A row labelled #3 must not vanish as a comment. `end` is the number of the next line."""
    for match in re.finditer(r'(?m)^"?#[0-9].*', text):
        number = end - text.count("\n", match.start())
        if number > header_line and len(split(match[0], delimiter)) >= width:
            raise ValueError(
                f"line {number} may be a row or a comment; remove its #, or put a blank after it"
            )
