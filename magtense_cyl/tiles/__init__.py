"""`Tiles`: a set of uniformly magnetized solids, and the functions that make them."""

from magtense_cyl.tiles.attributes import ATTRIBUTES
from magtense_cyl.tiles.axes import spheroid_angles
from magtense_cyl.tiles.container import Tiles, concatenate, from_arrays, take
from magtense_cyl.tiles.proxy import Tile

__all__ = ["ATTRIBUTES", "Tile", "Tiles", "concatenate", "from_arrays", "spheroid_angles", "take"]
