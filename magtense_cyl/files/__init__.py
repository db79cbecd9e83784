"""Tiles, points and material curves in files. No reader runs anything that a file contains."""

from magtense_cyl.files.curves import load_curve
from magtense_cyl.files.tiles import load_tiles, save_tiles

__all__ = ["load_curve", "load_tiles", "save_tiles"]
