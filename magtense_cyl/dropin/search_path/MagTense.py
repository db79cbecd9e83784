"""The loose module that came before 1.0.1's `magtense.magtense`."""

from magtense_cyl.magtense import *  # noqa: F403
from magtense_cyl.utils.eval import (  # noqa: F401
    get_average_magnetic_flux,
    get_norm_magnetic_flux,
    get_p2p,
)
