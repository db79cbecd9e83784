"""The one point at which each tile feels the field."""

from magtense_cyl.constants import Array, Indices
from magtense_cyl.tiles import Tiles, geometry


def collocation_points(tiles: Tiles, rows: Indices) -> Array:
    """MagTense's points, but moved with every tile and always inside it. Global, (rows, 3)."""
    return geometry.placed(tiles, lambda solid, d: solid.collocation_point(d))[rows]
