"""The stand-in for MagTense's table of low-carbon steel, which is not ours to ship."""

import numpy as np

from magtense_cyl.constants import Array, Indices, MagnetType
from magtense_cyl.errors import warn
from magtense_cyl.physics import carried
from magtense_cyl.physics.iteration.materials import iterated
from magtense_cyl.tiles import Tiles

_SLOPE = 2900.0
_SATURATION = 1.73e6

TEMPERATURES = 200.0, 300.0, 400.0
"""Those of MagTense's tables, in kelvin. Each has the same M."""


def steel_table() -> tuple[Array, Array]:
    """Froehlich's law, aimed slightly above saturation so that the table's end is flat."""
    # Even steps near zero and a slowly growing step beyond keep the B-spline close to the table.
    H = 20 * np.sinh(np.linspace(0, np.arcsinh(3e6 / 20), 158))
    H[-1] = 3e6
    linear = _SLOPE * H
    return H, np.minimum(linear / (1 + linear / (1.001 * _SATURATION)), _SATURATION)


def curve_users(tiles: Tiles) -> Indices:
    """The soft tiles that carry no curve, and so follow the given ones or else the steel."""
    soft = iterated(tiles) & (tiles.magnet_type == MagnetType.SOFT)
    return np.flatnonzero(soft & (carried.found(tiles)[0] == 0))


def warn_of_steel(tile: int, remedy: str) -> None:
    """Tell that `tile` follows the stand-in."""
    warn(
        f"tile {tile} uses the default steel curve, which is a formula with the initial slope "
        f"and the saturation of MagTense's table but another knee; {remedy}"
    )
