"""What every reader starts with: a file's bytes within the size limit, its kind and its text."""

import codecs
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager

from magtense_cyl.errors import TileError

PathLike = str | os.PathLike[str]

MAX_BYTES = 512 * 2**20
"""Largest file, and largest total that the variables read from a .mat file may expand to."""
MAX_ROWS = 10_000_000
"""Most points in a file, and most lines in a text table."""
MAX_TILES = 100_000
"""Most tiles in a file."""
MAX_CURVE_ROWS = 100_000
"""Most rows of a material curve."""

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
]
_FOREIGN = {
    b"PK\x03\x04": "a spreadsheet or zip archive; save the table as CSV",
    b"\xd0\xcf\x11\xe0": "a spreadsheet; save the table as CSV",
    b"\x1f\x8b": "compressed with gzip; unpack it first",
    b"\x93NUMPY": "a .npy array, which can hold points only",
    b"MATLAB 5.0": "a .mat file, and this input has to be a text table",
    b"MATLAB 7.3": "a .mat file, and this input has to be a text table",
}
_LONGEST_QUOTE = 40


@contextmanager
def naming(place: PathLike) -> Iterator[None]:
    """Put a path, or a place in a file, before the message of any error about content."""
    try:
        yield
    except (ValueError, TypeError) as error:
        kind = TileError if isinstance(error, TileError) else ValueError
        raise kind(f"{os.fspath(place)}: {error}") from None


def quoted(text: str) -> str:
    """A piece of a file, short and printable enough for a one-line message."""
    return repr(text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "...")


def check_count(count: int, limit: int, what: str) -> None:
    """Refuse more of something than the stated limit."""
    if count > limit:
        raise ValueError(f"{count:,} {what} are more than the limit of {limit:,}")


def check_size(size: int, what: str) -> None:
    """Refuse more than `MAX_BYTES`."""
    if size > MAX_BYTES:
        raise ValueError(f"{what} is larger than the limit of {MAX_BYTES // 2**20} MiB")


def read_bytes(path: PathLike) -> bytes:
    """The whole of a file or pipe, which may be neither empty nor beyond the limit.

    The text "-" stands for standard input.
    """
    piped = isinstance(path, str) and path == "-"
    with open(0 if piped else os.fspath(path), "rb", closefd=not piped) as stream:
        size = os.fstat(stream.fileno()).st_size
        check_size(size, "the file")
        content = stream.read(size or MAX_BYTES + 1)
    check_size(len(content), "the file")
    if not content:
        raise ValueError("the file is empty")
    return content


def decode(content: bytes) -> tuple[str, bool]:
    """A text file's content with plain line ends, and whether its code page is a guess.

    Numbers are the same in all code pages, so the guess matters only for text that is kept.
    """
    for magic, kind in _FOREIGN.items():
        if content.startswith(magic):
            raise ValueError(f"this is {kind}")
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    head = content[:4096]
    if encoding is None and head.count(0) > len(head) // 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    guessed = False
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise ValueError(f"the file is damaged, or is not {encoding} text") from None
        text, guessed = content.decode("cp1252", errors="replace"), True
    text = text.rstrip("\x1a")  # the end-of-file mark of DOS programs
    if "\0" in text or re.search(r"[\x01-\x08\x0e-\x1a]", text[:4096]):
        raise ValueError("this is not a text file, nor a binary format that can be read")
    return text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n"), guessed
