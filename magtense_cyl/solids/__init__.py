"""One module for each solid, behind the protocol `Solid` and the registry `SOLIDS`."""

from magtense_cyl.solids.frames import rotation_matrices
from magtense_cyl.solids.protocol import Applied, Body, Dimensions, Solid, Winding
from magtense_cyl.solids.registry import SOLIDS, are, solid_of

__all__ = ["SOLIDS", "Applied", "Body", "Dimensions", "Solid", "Winding"]
__all__ += ["are", "rotation_matrices", "solid_of"]
