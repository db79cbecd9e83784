"""The magnetostatic part of `magtense.utils`: plots, COMSOL comparisons and tetrahedral meshes.

The plots need matplotlib. They return None and never change their arguments.
"""

from magtense_cyl.compat.absent import plot_M_avg_seq, plot_M_thin_film  # noqa: F401
from magtense_cyl.compat.tetra_mesh import create_tetra_mesh, tetra_volumes
from magtense_cyl.magstatics import Tiles, get_rotmat, run_simulation
from magtense_cyl.utils.comparison import load_COMSOL, validation
from magtense_cyl.utils.drawing import (
    create_plot,
    plot_circpiece,
    plot_cone,
    plot_cube,
    plot_cylindrical,
    plot_field,
    plot_grid,
    plot_Halbach,
    plot_magfield,
    plot_sphere,
    plot_spheroid,
    plot_tetrahedron,
    zoom_factory,
)

__all__ = [
    "Tiles",
    "create_plot",
    "create_tetra_mesh",
    "get_rotmat",
    "load_COMSOL",
    "plot_Halbach",
    "plot_circpiece",
    "plot_cone",
    "plot_cube",
    "plot_cylindrical",
    "plot_field",
    "plot_grid",
    "plot_magfield",
    "plot_sphere",
    "plot_spheroid",
    "plot_tetrahedron",
    "run_simulation",
    "tetra_volumes",
    "validation",
    "zoom_factory",
]
