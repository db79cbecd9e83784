"""What every reader starts with: a file's bytes, the limits, and the wording of errors."""

import mmap
import os
from collections.abc import Iterator
from contextlib import contextmanager

from magtense_cyl.errors import TileError

PathLike = str | os.PathLike[str]
Content = bytes | mmap.mmap

MAX_BYTES = 512 * 2**20
"""Largest file, and largest total that the variables read from a .mat file may expand to."""
MAX_TILE_BYTES = 2**31
"""The same for tiles. It is also the most that Matlab takes in one variable of version 5."""
MAX_ROWS = 10_000_000
"""Most points in a file."""
MAX_TILES = 2_000_000
"""Most tiles in a file."""
MAX_CURVE_ROWS = 100_000
"""Most rows of a material curve."""

_MAPPED = 2**26  # larger files are mapped, so that one can be refused without reading it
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


def check_size(size: int, what: str, limit: int | None = None) -> None:
    """Refuse more bytes than `limit`, by default `MAX_BYTES`."""
    if size > (limit := limit or MAX_BYTES):
        raise ValueError(f"{what} is larger than the limit of {limit // 2**20} MiB")


def read_bytes(path: PathLike, limit: int | None = None) -> Content:
    """The whole of a file or pipe, which may be neither empty nor beyond the limit.

    The text "-" stands for standard input.
    """
    piped = isinstance(path, str) and path == "-"
    with open(0 if piped else os.fspath(path), "rb", closefd=not piped) as stream:
        size = os.fstat(stream.fileno()).st_size
        check_size(size, "the file", limit)
        if size > _MAPPED and not piped:
            return mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ)
        content = stream.read(size or (limit or MAX_BYTES) + 1)
    check_size(len(content), "the file", limit)
    if not content:
        raise ValueError("the file is empty")
    return content
