"""Finds the compiled modules and chooses the kernels for this processor."""

import functools
import importlib.util
import os
import pkgutil
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType


def _find(name: str) -> ModuleSpec | None:
    # Python started inside a checkout imports the sources, which hold no compiled code;
    # that then comes from the installed copy.
    full = f"magtense_cyl.{name}"
    return importlib.util.find_spec(full) or PathFinder.find_spec(
        full, pkgutil.extend_path([], "magtense_cyl")
    )


@functools.cache
def load(name: str) -> ModuleType:
    """Import the compiled module `magtense_cyl.<name>`."""
    spec = _find(name)
    if spec is None or spec.loader is None:
        raise ImportError(f"magtense_cyl.{name} is not built: run `pip install .` in the checkout")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def instruction_sets() -> list[str]:
    """Those that were built and that this processor can run, slowest first."""
    return [name for name in load("_processor").instruction_sets() if _find(f"_kernels_{name}")]


class Kernels:
    """The tuned kernels, as built for one instruction set."""

    def __init__(self, instruction_set: str | None = None) -> None:
        usable = instruction_sets()
        if not usable:
            raise ImportError("this build has no kernels that this processor can run; reinstall")
        if instruction_set and instruction_set not in usable:
            raise ImportError(
                f"MAGTENSE_CYL_ISA is {instruction_set!r}, but this build on this processor "
                f"offers only {', '.join(usable)}"
            )
        self.instruction_set = instruction_set or usable[-1]
        self.module = load(f"_kernels_{self.instruction_set}")
        self.record_length: int = self.module.initialise()

    def sibling(self, name: str) -> ModuleType:
        """Another of Meson's `vector_modules`, built for the same instruction set."""
        return load(f"_{name}_{self.instruction_set}")


kernels = Kernels(os.environ.get("MAGTENSE_CYL_ISA"))
