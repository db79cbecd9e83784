"""Finds the package's names on first use, and under the modules that old pickles give.

Nothing loads before that, so a script under `magtense-cyl run` can still configure numpy.
"""

import importlib
import importlib.util
import sys
from types import ModuleType
from typing import Any

_PACKAGE = "magtense_cyl"
_FORMER_MODULES = (
    *("builders.cylinder", "builders.refinement", "builders.ring", "builders.grid"),
    *("builders.tetra_mesh", "iteration", "magpylib_import"),
    *("engine.curves", "engine.fields", "engine.forces"),
)
_FORMER_NAMES = {
    "Cubics": "physics.curves",
    "SplineCurve": "physics.curves",
    "grid_config": "magstatics",
    "create_tetra_mesh": "utils",
    "tetra_volumes": "utils",
}
"""The homes of the names in `_FORMER_MODULES` that are not at the top of the package."""


def _module(name: str) -> ModuleType:
    return importlib.import_module(f"{_PACKAGE}.{name}")


def __getattr__(name: str) -> Any:
    if name == "__all__" or not name.startswith("_"):
        if importlib.util.find_spec(f"{_PACKAGE}.{name}"):
            return _module(name)
        names = _module("api.names")
        if name == "__all__" or name in names.__all__:
            return vars(sys.modules[_PACKAGE]).setdefault(name, getattr(names, name))
    raise AttributeError(f"module {_PACKAGE!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    modules = "halbach", "magstatics", "matlab", "utils"
    return sorted({*vars(sys.modules[_PACKAGE]), *_module("api.names").__all__, *modules})


class _FormerModule(ModuleType):
    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(_module(_FORMER_NAMES.get(name, "api.names")), name)


for _name in _FORMER_MODULES:
    sys.modules[f"{_PACKAGE}.{_name}"] = _FormerModule(f"{_PACKAGE}.{_name}")
