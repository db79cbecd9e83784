"""`magtense.utils.plot` of MagTense 1.0.1. Only `create_plot` differs from that of `utils`."""

from magtense_cyl.compat.older_calls import create_plot
from magtense_cyl.magstatics import get_rotmat
from magtense_cyl.utils.drawing import (
    plot_circpiece,
    plot_cube,
    plot_cylindrical,
    plot_field,
    plot_grid,
    plot_sphere,
    plot_spheroid,
    plot_tetrahedron,
    zoom_factory,
)

__all__ = [
    "create_plot",
    "get_rotmat",
    "plot_circpiece",
    "plot_cube",
    "plot_cylindrical",
    "plot_field",
    "plot_grid",
    "plot_sphere",
    "plot_spheroid",
    "plot_tetrahedron",
    "zoom_factory",
]
