"""Puts the stand-in for `magtense` in place, on import.

No top-level `magtense` is installed. A stand-in of that name lies in the folder `search_path`,
which is put on `sys.path` for multiprocessing's workers and on `PYTHONPATH` for subprocesses.
"""

import importlib.machinery
import importlib.util
import os
import sys

_SEARCH_PATH = os.path.join(os.path.dirname(os.path.abspath(__file__)), "search_path")


def _import_stand_in() -> None:
    """Import it from its folder, whatever else of that name stands earlier on `sys.path`."""
    spec = importlib.machinery.PathFinder.find_spec("magtense", [_SEARCH_PATH])
    if spec is None or spec.loader is None:
        raise ImportError(f"magtense-cyl is not installed completely: {_SEARCH_PATH} is missing")
    sys.modules["magtense"] = module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)


def _activate() -> None:
    present = sys.modules.get("magtense")
    if present is None:
        _import_stand_in()
    elif not hasattr(present, "_STANDS_IN_FOR"):
        origin = getattr(present, "__file__", None) or "an unknown place"
        raise ImportError(
            f"the real magtense is already imported (from {origin}), and names taken from it "
            "cannot be replaced. Restart Python or the notebook's kernel, and import "
            "magtense_cyl.dropin before magtense"
        )
    if _SEARCH_PATH not in sys.path:
        sys.path.insert(1, _SEARCH_PATH)  # scripts expect their own folder in first place
    inherited = os.environ.get("PYTHONPATH")
    others = inherited.split(os.pathsep) if inherited else []
    entries = [_SEARCH_PATH, *(entry for entry in others if entry != _SEARCH_PATH)]
    os.environ["PYTHONPATH"] = os.pathsep.join(entries)


_activate()
