"""The `magtense` that `magtense_cyl.dropin` provides: other names for magtense_cyl's modules."""

import importlib
from typing import Any

import magtense_cyl

_finders = importlib.import_module("_magtense_finders")

_STANDS_IN_FOR = "3.0.1"
__version__ = f"{_STANDS_IN_FOR}+cyl.{magtense_cyl.__version__}"


def __getattr__(name: str) -> Any:
    """Submodules, and the names of `magtense.magtense`, which older releases had at the root."""
    if f"{__name__}.{name}" in _finders.ALIASES | _finders.ABSENT:
        return importlib.import_module(f"{__name__}.{name}")
    if name == "MicromagProblem":
        return importlib.import_module(f"{__name__}.micromag").MicromagProblem
    if name == "__all__" or not name.startswith("_"):
        older = importlib.import_module(f"{__name__}.magtense")
        if name == "__all__" or name in older.__all__:
            return getattr(older, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
