"""The polyhedron: any body that is bounded by triangles."""

from magtense_cyl.solids.polyhedron.solid import Polyhedron
from magtense_cyl.solids.polyhedron.surface import Surface

__all__ = ["Polyhedron", "Surface"]
