"""Tiles as Matlab structs: one object a tile, under the field names of MagTense's Matlab side."""

from magtense_cyl.structs.fields import FIELDS, Field, check_field_name
from magtense_cyl.structs.magtile import MagTile, StructArray, to_structs
from magtense_cyl.structs.reading import as_tiles
from magtense_cyl.structs.records import TilesLike, tile_variables

__all__ = [
    "FIELDS",
    "Field",
    "MagTile",
    "StructArray",
    "TilesLike",
    "as_tiles",
    "check_field_name",
    "tile_variables",
    "to_structs",
]
