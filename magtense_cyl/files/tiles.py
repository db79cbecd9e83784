"""Loading and saving tiles, whatever the format."""

import os
from pathlib import Path

from magtense_cyl.errors import warn
from magtense_cyl.files import mat, reading, standalone, tile_csv, tile_json, tile_mat
from magtense_cyl.files.atomic import atomic_write, check_output
from magtense_cyl.files.reading import PathLike
from magtense_cyl.files.table import table_text
from magtense_cyl.structs import TilesLike, as_tiles
from magtense_cyl.tiles import Tiles

WRITERS = {".mat": tile_mat.encode, ".json": tile_json.encode, ".csv": tile_csv.encode}


def load_tiles(path: PathLike, variable: str | None = None, *, decimal: str | None = None) -> Tiles:
    """Read tiles from a .mat, JSON, CSV or .xlsx file, or one of MagTense's stand-alone program.

    The content decides the format. `variable` picks among the variables of a .mat file or the
    sheets of a workbook, and `decimal` ("." or ",") settles a table whose decimal mark is
    ambiguous.
    """
    with reading.naming(path):
        content = reading.read_bytes(path, reading.MAX_TILE_BYTES)
        if mat.is_mat(content):
            return tile_mat.parse(content, variable)
        text = table_text(standalone.without_raw_bytes(content), variable)
        if Path(path).suffix.lower() == ".json" or text.head.lstrip().startswith(("{", "[")):
            tiles = tile_json.parse(text)
        elif standalone.is_tile_file(text.head):
            tiles = standalone.parse(text)
        else:
            tiles = tile_csv.parse(text, decimal)
    if text.guessed and not str(getattr(tiles, "_extras", "")).isascii():
        warn(f"{os.fspath(path)} is not UTF-8; the text in it was read as Windows-1252")
    return tiles


def save_tiles(path: PathLike, tiles: TilesLike) -> None:
    """Write tiles as .mat, .json or .csv, by the ending of `path`. Every attribute is exact.

    If writing fails, a file that was at `path` stays as it was.
    """
    writer = WRITERS[check_output(path, WRITERS)]
    tiles = as_tiles(tiles)
    with reading.naming(f"cannot write {os.fspath(path)}"):
        reading.check_count(len(tiles), reading.MAX_TILES, "tiles")
        with atomic_write(path) as stream:
            for piece in writer(tiles):
                stream.write(piece)
                reading.check_size(stream.tell(), "the file", reading.MAX_TILE_BYTES)
