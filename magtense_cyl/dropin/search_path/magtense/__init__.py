"""The `magtense` that `magtense_cyl.dropin` provides: other names for magtense_cyl's modules."""

import importlib
import importlib.machinery
import sys
from types import ModuleType
from typing import Any

import magtense_cyl

_STANDS_IN_FOR = "3.0.1"
__version__ = f"{_STANDS_IN_FOR}+cyl.{magtense_cyl.__version__}"

_MODULES = {
    "magstatics": "magtense_cyl.magstatics",
    "magtense": "magtense_cyl.magstatics",
    "halbach": "magtense_cyl.halbach",
    "utils": "magtense_cyl.utils",
}
_MICROMAGNETICS = "micromagnetics is not part of magtense-cyl, which covers magnetostatics only"
_ABSENT = {
    "micromag": _MICROMAGNETICS,
    "micromag_problem": _MICROMAGNETICS,
    "computeMagneticEnergy": _MICROMAGNETICS,
    "MicromagProblem": _MICROMAGNETICS,
    "lib": "MagTense's compiled library is not part of magtense-cyl",
}


def _absence(name: str) -> str:
    return f"magtense.{name}: {_ABSENT[name]}. Run this script on MagTense itself"


class _Aliases:
    """Imports `magtense.x` as the very module `magtense_cyl.x`, so patches and pickles agree."""

    def find_spec(self, fullname: str, *_: Any) -> importlib.machinery.ModuleSpec | None:
        package, _dot, name = fullname.partition(".")
        if package == __name__ and (name in _MODULES or name in _ABSENT):
            return importlib.machinery.ModuleSpec(fullname, self)  # type: ignore[arg-type]
        return None

    def create_module(self, spec: importlib.machinery.ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        name = module.__name__.partition(".")[2]
        if name in _ABSENT:
            raise ImportError(_absence(name), name=module.__name__)
        # The importer hands out whatever is in sys.modules once this returns.
        sys.modules[module.__name__] = importlib.import_module(_MODULES[name])


sys.meta_path.insert(0, _Aliases())


def __getattr__(name: str) -> Any:
    """Submodules, and the names of `magstatics`, which older releases had at the root."""
    if name in _MODULES:
        return importlib.import_module(f"{__name__}.{name}")
    if name in _ABSENT:
        raise AttributeError(_absence(name))
    if name == "__all__" or not name.startswith("_"):
        magstatics = importlib.import_module(f"{__name__}.magstatics")
        if name == "__all__" or name in magstatics.__all__:
            return getattr(magstatics, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
