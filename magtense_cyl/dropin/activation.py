"""Puts the stand-in for `magtense` in place, on import.

No top-level `magtense` is installed. A stand-in of that name lies in the folder `search_path`,
which is put on `sys.path` for multiprocessing's workers and on `PYTHONPATH` for subprocesses.
"""

import importlib
import os
import sys

_SEARCH_PATH = os.path.join(os.path.dirname(os.path.abspath(__file__)), "search_path")


def _activate() -> None:
    present = sys.modules.get("magtense")
    if present is not None and not hasattr(present, "_STANDS_IN_FOR"):
        origin = getattr(present, "__file__", None) or "an unknown place"
        raise ImportError(
            f"the real magtense is already imported (from {origin}), and names taken from it "
            "cannot be replaced. Restart Python or the notebook's kernel, and import "
            "magtense_cyl.dropin before magtense"
        )
    if _SEARCH_PATH not in sys.path:
        sys.path.insert(1, _SEARCH_PATH)  # scripts expect their own folder in first place
    importlib.import_module("_magtense_finders")
    importlib.import_module("magtense")
    inherited = os.environ.get("PYTHONPATH")
    others = inherited.split(os.pathsep) if inherited else []
    entries = [_SEARCH_PATH, *(entry for entry in others if entry != _SEARCH_PATH)]
    os.environ["PYTHONPATH"] = os.pathsep.join(entries)


_activate()
