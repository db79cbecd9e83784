"""Run by Python at the start of each child process of a script that uses the drop-in.

`PYTHONPATH` alone would lose to a MagTense checkout beside the script, or to one that the script
puts first on `sys.path`. Nothing is imported here, so the child starts as fast as ever.
"""

import importlib.util
import os
import sys
from importlib.machinery import ModuleSpec, PathFinder
from typing import Any

_HERE = os.path.dirname(os.path.abspath(__file__))


class _StandInFirst:
    def find_spec(self, fullname: str, *_: Any) -> ModuleSpec | None:
        return PathFinder.find_spec(fullname, [_HERE]) if fullname == "magtense" else None


def _run_hidden_sitecustomize() -> None:
    """Run the environment's own module of this name, which this one hides."""
    paths = [os.path.abspath(entry) for entry in sys.path]
    later = paths[paths.index(_HERE) :] if _HERE in paths else []
    spec = PathFinder.find_spec("sitecustomize", [path for path in later if path != _HERE])
    if spec is not None and spec.loader is not None:
        sys.modules["sitecustomize"] = module = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)


if __name__ == "sitecustomize":
    sys.meta_path.insert(0, _StandInFirst())
    _run_hidden_sitecustomize()
