"""Magnetic fields of uniformly magnetized cylindrical tiles and other solids."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from magtense_cyl.api.names import *  # noqa: F403
else:
    from magtense_cyl.api.lookup import __dir__, __getattr__  # noqa: F401

__version__ = "0.1.0"
