"""The kernels for the iron solver's cells, and the sparse equations that those make."""

import functools
from collections.abc import Callable
from types import ModuleType
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from magtense_cyl.constants import Array
from magtense_cyl.engine import extension

Numbers = NDArray[np.int32]
"""Indices as the kernels take them without a copy."""

Operator = Callable[[Array], Array]


def kernels() -> ModuleType:
    """The module of fortran/bindings/cells.pyf."""
    return extension.kernels.sibling("cells")


class Elements(NamedTuple):
    """The pattern of a sum of small symmetric matrices, whose values lie end to end."""

    size: int
    first: Numbers
    """Where each one's unknowns start, and where the last one's end."""
    unknowns: Numbers

    def product(self, values: Array) -> Operator:
        """The sum, as a function."""
        return functools.partial(kernels().multiply, self.first, self.unknowns, values)

    def inverter(self, parents: Numbers, leaves: Numbers) -> Callable[[Array], Operator]:
        """The function from values to the inverse of their sum, which must be positive.

        Unknowns are eliminated along a tree, in which each element has a leaf. Those that are -1
        are left out, and the inverse gives 0 for all that no element has.
        """
        module, pattern = kernels(), (self.first, self.unknowns)
        analyse = functools.partial(module.analyse, self.size, parents, leaves, *pattern)
        plan, elements, rows, entries = analyse(4 * len(self.unknowns))
        if (needed := plan[-1, 2]) > len(rows):
            plan, elements, rows, entries = analyse(needed)

        def invert(values: Array) -> Operator:
            panels = module.factor(self.size, plan, rows, elements, *pattern, values, entries)
            return functools.partial(module.solve, plan, rows, panels)

        return invert
