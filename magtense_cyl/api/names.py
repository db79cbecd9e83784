"""Every public name of `magtense_cyl` itself."""

from magtense_cyl.api.iron import iron, solve
from magtense_cyl.api.iteration import iterate_magnetization
from magtense_cyl.api.solution import Solution
from magtense_cyl.constants import MU0
from magtense_cyl.errors import (
    AccuracyWarning,
    ConvergenceWarning,
    EdgeWarning,
    FallbackWarning,
    MagtenseWarning,
    TileError,
    UnmagnetizedWarning,
)
from magtense_cyl.files import load_curve, load_tiles, save_tiles
from magtense_cyl.physics.curves import Curve
from magtense_cyl.physics.design.flux import flux, inductance
from magtense_cyl.physics.design.harmonics import harmonics
from magtense_cyl.physics.design.means import mean_H
from magtense_cyl.physics.design.potentials import scalar_potential, vector_potential
from magtense_cyl.physics.fields import B_field, H_field, H_gradient, field_tensor
from magtense_cyl.physics.forces.loads import assembly_forces, force_torque
from magtense_cyl.physics.refinement import refine
from magtense_cyl.physics.sweep import B_sweep
from magtense_cyl.plots.maps import plot_map
from magtense_cyl.structs import TilesLike
from magtense_cyl.tiles import Tiles
from magtense_cyl.tiles.builders.cylinder import coil, cylinder_tile
from magtense_cyl.tiles.builders.magpylib import from_magpylib
from magtense_cyl.tiles.builders.polyhedron import mesh_tile, polygon_tile
from magtense_cyl.tiles.builders.ring import halbach_ring

__all__ = [
    "MU0",
    "AccuracyWarning",
    "B_field",
    "B_sweep",
    "ConvergenceWarning",
    "Curve",
    "EdgeWarning",
    "FallbackWarning",
    "H_field",
    "H_gradient",
    "MagtenseWarning",
    "Solution",
    "TileError",
    "Tiles",
    "TilesLike",
    "UnmagnetizedWarning",
    "assembly_forces",
    "coil",
    "cylinder_tile",
    "field_tensor",
    "flux",
    "force_torque",
    "from_magpylib",
    "halbach_ring",
    "harmonics",
    "inductance",
    "iron",
    "iterate_magnetization",
    "load_curve",
    "load_tiles",
    "mean_H",
    "mesh_tile",
    "plot_map",
    "polygon_tile",
    "refine",
    "save_tiles",
    "scalar_potential",
    "solve",
    "vector_potential",
]
