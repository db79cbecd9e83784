"""Turns the status codes of the kernels' tile checks into errors."""

import functools
from operator import attrgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from magtense_cyl.errors import TileError
from magtense_cyl.solids import (
    solid_of,
)
from magtense_cyl.tiles import ATTRIBUTES, Tiles

CHECKED = (
    *("tile_type", "center_pos", "dev_center", "size", "vertices"),
    *("offset", "rot", "use_sym", "sym_op", "M"),
)
"""The attributes that a field depends on, in the order that `pack_tiles` takes them."""

unchecked_arrays = attrgetter(*CHECKED)

_NOT_FINITE, _MIRROR_SIGN = 1, 8
"""The status codes that are not a solid's own."""


@functools.lru_cache(maxsize=16)
def _shapes(n: int) -> list[tuple[int, ...]]:
    return [(n, *ATTRIBUTES[name].shape) for name in CHECKED]


def checked_arrays(tiles: Tiles) -> tuple[NDArray[Any], ...]:
    """The arrays of `CHECKED`, each with one entry for each tile."""
    arrays, wanted = unchecked_arrays(tiles), _shapes(tiles.n)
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
        message = f"{name} {values[name]} is not finite"
    elif fault == _MIRROR_SIGN:
        message = f"sym_op {values['sym_op']} must hold only 1 and -1"
    else:
        message = solid_of(values["tile_type"], index).explain(fault, values)
    return TileError(f"tile {index}: {message}")
