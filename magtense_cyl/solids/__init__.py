"""One module for each solid, behind the protocol `Solid` and the registry `SOLIDS`."""

from magtense_cyl.solids.frames import rotation_matrices
from magtense_cyl.solids.protocol import (
    Applied,
    Body,
    Conductor,
    Cylindrical,
    Dimensions,
    Matter,
    Solid,
    Winding,
)
from magtense_cyl.solids.registry import SOLIDS, are, solid_of

__all__ = ["SOLIDS", "Applied", "Body", "Conductor", "Cylindrical", "Dimensions", "Matter"]
__all__ += ["Solid", "Winding", "are", "rotation_matrices", "solid_of"]
