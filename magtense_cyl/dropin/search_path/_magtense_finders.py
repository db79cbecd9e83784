"""Importing this module makes Python find MagTense's modules, and its version, in magtense_cyl.

A place on `sys.path` alone would lose to a MagTense checkout beside the script, or to one that the
script puts first. Nothing is loaded before it is asked for, so a process starts as fast as ever.
"""

import functools
import importlib
import os
import sys
from importlib.machinery import ModuleSpec, PathFinder

_HERE = os.path.dirname(os.path.abspath(__file__))

ALIASES = {
    f"magtense.{name}": f"magtense_cyl.{name}"
    for name in ("magstatics", "magtense", "halbach", "utils", "utils.plot", "utils.eval")
}
_LOOSE = {"util_plot": "magtense_cyl.utils.plot", "util_eval": "magtense_cyl.utils.eval"}
"""Modules from before 1.0.1, whose names a user's own files may have too."""

ABSENT = {
    "magtense.micromag": ["MicromagProblem"],
    "magtense.micromag_problem": ["MicromagProblem"],
    "magtense.computeMagneticEnergy": ["compute_magnetic_energy"],
    "magtense.lib": ["magtensesource"],
    "magtense.lib.magtensesource": [],
}
"""Modules that are out of scope, with the names that `import *` takes from each."""


class _Modules:
    """Imports an alias as the very module that it stands for, so patches and pickles agree."""

    def __init__(self, *names: str) -> None:
        self.names = names

    def find_spec(self, fullname: str, *_: object) -> ModuleSpec | None:
        if fullname not in self.names:
            return None
        if fullname in ("magtense", "MagTense"):
            return PathFinder.find_spec(fullname, [_HERE])
        return ModuleSpec(fullname, self, is_package=fullname == "magtense.lib")  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: object) -> None:
        name = vars(module)["__name__"]
        if name in ABSENT:
            from magtense_cyl.compat import absent

            reason = absent.LIBRARY if name.startswith("magtense.lib") else absent.MICROMAGNETICS
            member = functools.cache(functools.partial(absent.absent_member, name, reason))
            vars(module).update(__all__=ABSENT[name], __getattr__=member, __doc__=reason)
        else:
            # The importer hands out whatever is in sys.modules once this returns.
            sys.modules[name] = importlib.import_module((ALIASES | _LOOSE)[name])


class _Version:
    """Answers `importlib.metadata` if it asks for MagTense by name. Package lists do not change."""

    def find_spec(self, *_: object) -> None:
        return None

    def find_distributions(self, context: object = None) -> list[object]:
        if str(getattr(context, "name", None)).lower() != "magtense":
            return []
        from importlib.metadata import Distribution
        from pathlib import Path

        version = importlib.import_module("magtense").__version__
        texts = {"METADATA": f"Metadata-Version: 2.1\nName: magtense\nVersion: {version}\n"}
        members = {"read_text": texts.get, "locate_file": Path(_HERE).joinpath}
        return [type("StandIn", (Distribution,), members)()]


sys.meta_path[:0] = _Modules("magtense", "MagTense", *ALIASES, *ABSENT), _Version()
sys.meta_path.append(_Modules(*_LOOSE))
