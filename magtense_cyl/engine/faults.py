"""Turns the status codes of the kernels' tile checks into errors."""

import functools
import math
from operator import attrgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from magtense_cyl.constants import TileType
from magtense_cyl.errors import TileError
from magtense_cyl.tiles import ATTRIBUTES, Tiles

CHECKED = (
    *("tile_type", "center_pos", "dev_center", "size", "vertices"),
    *("offset", "rot", "use_sym", "sym_op", "M"),
)
"""The attributes that a field depends on, in the order that `pack_tiles` takes them."""

_arrays = attrgetter(*CHECKED)

# The codes are those of fortran/solids/shapes.f90.
_NOT_FINITE = 1
_MESSAGES = {
    2: "tile_type {tile_type} is unknown; the types are {types}",
    3: "dev_center {dev_center} has a negative extent; it holds (dr, dtheta, dz)",
    4: "center_pos {center_pos} and dev_center {dev_center} give a negative inner radius, "
    "r0 - dr/2 = {inner:g}",
    5: "dev_center {dev_center} spans more than 2 pi; angles are in radians (degrees?)",
    6: "size {size} has a negative length",
    7: "center_pos {center_pos} and dev_center {dev_center} give an arc from {start:g} to "
    "{end:g} degrees, but that of a circ piece must stay within one quadrant",
    8: "sym_op {sym_op} must hold only 1 and -1",
    9: "use_sym is set, but a uniform field has no mirror images",
    10: "M {M} is not a coil's current; give [I, I, I] or [0, 0, I] in amperes",
    11: "size {size} must hold a coil's inner and outer radius, neither negative",
}


@functools.lru_cache(maxsize=16)
def _shapes(n: int) -> list[tuple[int, ...]]:
    return [(n, *ATTRIBUTES[name].shape) for name in CHECKED]


def checked_arrays(tiles: Tiles) -> tuple[NDArray[Any], ...]:
    """The arrays of `CHECKED`, each with one entry for each tile."""
    arrays, wanted = _arrays(tiles), _shapes(tiles.n)
    if [getattr(array, "shape", None) for array in arrays] != wanted:
        for name, array, shape in zip(CHECKED, arrays, wanted, strict=True):
            if np.shape(array) != shape:
                raise TileError(
                    f"{name} has shape {np.shape(array)}, but n = {tiles.n} tiles need {shape}"
                )
    return arrays


def tile_error(tiles: Tiles, index: int, fault: int) -> TileError:
    """The error for status code `fault` of tile `index`."""
    values = {name: np.asarray(getattr(tiles, name))[index].tolist() for name in CHECKED}
    if fault == _NOT_FINITE:
        name = next(name for name in CHECKED if not np.isfinite(values[name]).all())
        return TileError(f"tile {index}: {name} {values[name]} is not finite")
    (r0, theta0, _), (dr, dtheta, _) = values["center_pos"], values["dev_center"]
    message = _MESSAGES[fault].format(
        **values,
        types=", ".join(str(kind.value) for kind in TileType),
        inner=r0 - dr / 2,
        start=math.degrees(theta0 - dtheta / 2),
        end=math.degrees(theta0 + dtheta / 2),
    )
    return TileError(f"tile {index}: {message}")
