"""What the design quantities take: checked tiles, and single numbers."""

import functools
from collections.abc import Callable
from typing import ParamSpec, TypeVar, cast

import numpy as np

from magtense_cyl.constants import Array
from magtense_cyl.engine.blas import blas_threads
from magtense_cyl.errors import TileError
from magtense_cyl.physics.fields import accept, warn_if_unmagnetized
from magtense_cyl.physics.forces.bodies import explicit_images
from magtense_cyl.physics.solved import Solved
from magtense_cyl.solids import Applied, are
from magtense_cyl.structs import TilesLike
from magtense_cyl.tiles import Tiles

RTOL = 1e-10
"""The default tolerance."""

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def holding_blas(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Keep BLAS to the function's keyword `workers`."""

    @functools.wraps(function)
    def held(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        with blas_threads(cast(int | None, kwargs.get("workers"))):
            return function(*args, **kwargs)

    return held


def checked(given: TilesLike, role: str) -> Tiles:
    """The tiles of the argument called `role`, which errors then name."""
    if isinstance(given, Solved):
        raise TypeError(
            f"{role}: a Solution cannot stand here. It serves as the sources of flux, harmonics "
            "and mean_H; for an inductance with iron, divide the flux by the current"
        )
    try:
        return accept(given)[0]
    except (TileError, TypeError) as error:
        error.args = (f"{role}: {error}",)
        raise


def geometry_of(given: TilesLike | Solved, role: str) -> Tiles:
    """Checked tiles, of which only the shapes and currents count: a solution gives its parts."""
    return given.tiles if isinstance(given, Solved) else checked(given, role)


def unfolded(tiles: Tiles) -> Tiles:
    """Checked sources with each mirror image as a tile. They may be `tiles` itself."""
    warn_if_unmagnetized(tiles)
    return explicit_images(tiles)[0] if tiles.use_sym.any() else tiles


def applied_H(tiles: Tiles) -> Array:
    """The sum of the uniform fields among the tiles."""
    return tiles.M[are(tiles.tile_type, Applied)].sum(axis=0)


def number(value: object, name: str) -> float:
    """One finite real number, or a ValueError that names the argument."""
    array = np.asarray(value)
    if array.shape or array.dtype.kind not in "fiu" or not np.isfinite(array):
        raise ValueError(f"{name} must be one finite number, not {value!r:.60}")
    return float(array)
