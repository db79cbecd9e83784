"""Loading and saving tiles, whatever the format."""

import os
from pathlib import Path
from typing import cast

from magtense_cyl.errors import warn
from magtense_cyl.files import mat, reading, standalone, stl, tile_csv, tile_json, tile_mat
from magtense_cyl.files.atomic import atomic_write, check_output
from magtense_cyl.files.reading import PathLike
from magtense_cyl.files.table import table_text
from magtense_cyl.structs import TilesLike, as_tiles
from magtense_cyl.tiles import Tiles

WRITERS = {".mat": tile_mat.encode, ".json": tile_json.encode, ".csv": tile_csv.encode}


def load_tiles(
    path: PathLike,
    variable: str | None = None,
    *,
    decimal: str | None = None,
    unit: str | None = None,
) -> Tiles:
    """Read tiles from .mat, JSON, CSV, .xlsx, STL, or a file of MagTense's stand-alone program.

    The content decides the format. `variable` picks among the variables of a .mat file or the
    sheets of a workbook, and `decimal` ("." or ",") settles a table whose decimal mark is
    ambiguous.

    An STL file needs its `unit`, such as "mm". It gives a polyhedron for each of its solids,
    without magnetization: set `M`, or the material.
    """
    with reading.naming(path):
        content = reading.read_bytes(path, reading.MAX_TILE_BYTES)
        ending = Path(path).suffix.lower()
        if not mat.is_mat(content) and (ending == ".stl" or stl.is_stl(cast(bytes, content))):
            if variable is not None:
                raise ValueError(f"{variable!r} was asked for, but an STL file has no variables")
            return stl.parse(content[:], unit)
        if unit is not None:
            raise ValueError(
                "unit is for STL files; other files are in metres, unless a table's header says "
                "otherwise, as in `dr [mm]`"
            )
        if mat.is_mat(content):
            return tile_mat.parse(content, variable)
        text = table_text(standalone.without_raw_bytes(content), variable)
        if ending == ".json" or text.head.lstrip().startswith(("{", "[")):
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

    CSV cannot hold a polyhedron. Extra fields that the format cannot hold are left out with a
    warning. If writing fails, a file that was at `path` stays as it was.
    """
    writer = WRITERS[check_output(path, WRITERS)]
    tiles = as_tiles(tiles)
    with reading.naming(f"cannot write {os.fspath(path)}"):
        reading.check_count(len(tiles), reading.MAX_TILES, "tiles")
        with atomic_write(path) as stream:
            for piece in writer(tiles):
                stream.write(piece)
                reading.check_size(stream.tell(), "the file", reading.MAX_TILE_BYTES)
