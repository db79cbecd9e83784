"""The stand-in for MagTense's table of low-carbon steel, which is not ours to ship."""

import numpy as np

from magtense_cyl.constants import Array
from magtense_cyl.errors import warn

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


def warn_of_steel(tile: int, remedy: str) -> None:
    """Tell that `tile` follows the stand-in."""
    warn(
        f"tile {tile} uses the default steel curve, which is a formula with the initial slope "
        f"and the saturation of MagTense's table but another knee; {remedy}"
    )
