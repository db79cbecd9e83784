"""Run by Python at the start of each child process of a script that uses the drop-in.

That may be any Python from 2.7 on, so this file keeps to what all of them can run. One that cannot
use magtense_cyl is left as if this folder were not on its path.
"""

import os
import sys

if __name__ == "sitecustomize":
    _here = os.path.dirname(os.path.abspath(__file__))
    _ours = [(k, entry) for k, entry in enumerate(sys.path) if os.path.abspath(entry) == _here]
    _usable = False
    if sys.version_info >= (3, 11):  # noqa: UP036
        import importlib.util

        _usable = getattr(importlib.util.find_spec("magtense_cyl"), "origin", None) is not None
    if _usable:
        __import__("_magtense_finders")

    # This module hides the environment's own of the same name. If there is none, `site` expects
    # the ImportError.
    for _, _entry in _ours:
        sys.path.remove(_entry)
    _this = sys.modules.pop("sitecustomize")  # Python 2 empties a module that nothing refers to
    try:
        __import__("sitecustomize")
    finally:
        for _place, _entry in _ours if _usable else ():
            sys.path.insert(_place, _entry)
