"""Magnetic fields of uniformly magnetized cylindrical tiles and other solids."""

import importlib
from typing import Any

__version__ = "0.1.0"

_HOMES = {
    "tiles": ["Tiles"],
    "constants": ["MU0"],
    "builders.cylinder": ["cylinder_tile"],
    "builders.ring": ["halbach_ring"],
    "builders.refinement": ["refine"],
    "engine.fields": ["H_field", "B_field", "field_tensor", "H_gradient"],
    "engine.forces": ["force_torque", "assembly_forces"],
    "engine.curves": ["Curve"],
    "iteration": ["iterate_magnetization"],
    "files": ["load_tiles", "save_tiles", "load_curve"],
    "magpylib_import": ["from_magpylib"],
    "errors": ["TileError", "MagtenseWarning", "EdgeWarning", "FallbackWarning"]
    + ["UnmagnetizedWarning", "ConvergenceWarning", "AccuracyWarning"],
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"{__name__}.{home}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
