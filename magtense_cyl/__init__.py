"""Magnetic fields of uniformly magnetized cylindrical tiles and other solids."""

import importlib
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

# Names load on first use, so a script under `magtense-cyl run` can still configure numpy.
_HOMES = {
    "builders.cylinder": ["cylinder_tile"],
    "builders.refinement": ["refine"],
    "builders.ring": ["halbach_ring"],
    "constants": ["MU0"],
    "engine.curves": ["Curve"],
    "engine.fields": ["B_field", "H_field", "H_gradient", "field_tensor"],
    "engine.forces": ["assembly_forces", "force_torque"],
    "errors": [
        *("AccuracyWarning", "ConvergenceWarning", "EdgeWarning", "FallbackWarning"),
        *("MagtenseWarning", "TileError", "UnmagnetizedWarning"),
    ],
    "files": ["load_curve", "load_tiles", "save_tiles"],
    "iteration": ["iterate_magnetization"],
    "magpylib_import": ["from_magpylib"],
    "tiles": ["Tiles"],
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names}
_SUBMODULES = ("halbach", "magstatics", "matlab", "utils")

if TYPE_CHECKING:
    from magtense_cyl.builders.cylinder import cylinder_tile as cylinder_tile
    from magtense_cyl.builders.refinement import refine as refine
    from magtense_cyl.builders.ring import halbach_ring as halbach_ring
    from magtense_cyl.constants import MU0 as MU0
    from magtense_cyl.engine.curves import Curve as Curve
    from magtense_cyl.engine.fields import B_field as B_field
    from magtense_cyl.engine.fields import H_field as H_field
    from magtense_cyl.engine.fields import H_gradient as H_gradient
    from magtense_cyl.engine.fields import field_tensor as field_tensor
    from magtense_cyl.engine.forces import assembly_forces as assembly_forces
    from magtense_cyl.engine.forces import force_torque as force_torque
    from magtense_cyl.errors import AccuracyWarning as AccuracyWarning
    from magtense_cyl.errors import ConvergenceWarning as ConvergenceWarning
    from magtense_cyl.errors import EdgeWarning as EdgeWarning
    from magtense_cyl.errors import FallbackWarning as FallbackWarning
    from magtense_cyl.errors import MagtenseWarning as MagtenseWarning
    from magtense_cyl.errors import TileError as TileError
    from magtense_cyl.errors import UnmagnetizedWarning as UnmagnetizedWarning
    from magtense_cyl.files import load_curve as load_curve
    from magtense_cyl.files import load_tiles as load_tiles
    from magtense_cyl.files import save_tiles as save_tiles
    from magtense_cyl.iteration import iterate_magnetization as iterate_magnetization
    from magtense_cyl.magpylib_import import from_magpylib as from_magpylib
    from magtense_cyl.tiles import Tiles as Tiles
else:
    __all__ = sorted(_HOME_OF)


def __getattr__(name: str) -> Any:
    if name in _SUBMODULES:
        return importlib.import_module(f"{__name__}.{name}")
    if name not in _HOME_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    value = getattr(importlib.import_module(f"{__name__}.{_HOME_OF[name]}"), name)
    globals()[name] = value
    return value


def __dir__() -> list[str]:
    return sorted({*globals(), *_HOME_OF, *_SUBMODULES})
