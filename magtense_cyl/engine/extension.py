"""Finds the compiled modules and chooses the kernels for this processor."""

import importlib
import importlib.util
import pkgutil
import sys
from importlib.machinery import PathFinder
from types import ModuleType


def load(name: str) -> ModuleType:
    """Import the compiled module `magtense_cyl.<name>`.

    Python started inside a checkout imports the sources, which hold no compiled code;
    that then comes from the installed copy.
    """
    full = f"magtense_cyl.{name}"
    if importlib.util.find_spec(full):
        return importlib.import_module(full)
    spec = PathFinder.find_spec(full, pkgutil.extend_path([], "magtense_cyl"))
    if spec is None or spec.loader is None:
        raise ImportError(f"{full} is not built: run `pip install .` in the checkout")
    module = sys.modules[full] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
