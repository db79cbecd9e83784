"""Binary trees of spheres, and the compiled module that works on them."""

import functools
from types import ModuleType
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from magtense_cyl.constants import Array
from magtense_cyl.engine import extension

Integers = NDArray[np.int32]

MAX_ORDER = 30
UPWARD, ACROSS, DOWNWARD = 1, 2, 3
"""As in fortran/summation/translations.f90."""


def compiled() -> ModuleType:
    """That of the instruction set in use."""
    return _prepared(extension.kernels.sibling("summation"))


@functools.cache
def _prepared(module: ModuleType) -> ModuleType:
    module.prepare()
    return module


class Tree(NamedTuple):
    """Cells are numbered level by level, and each holds consecutive items."""

    order: Integers
    """Where each item was before it was sorted."""
    items: Array
    """(n, 4): centre and radius."""
    links: Integers
    """(cells, 4): start, stop, first child or 0, and parent."""
    spheres: Array

    @classmethod
    def grow(cls, centres: Array, radii: Array | float, leaf: int) -> "Tree":
        """With at most `leaf` items in a leaf. There must be at least one."""
        items = np.empty((len(centres), 4))
        items[:, :3], items[:, 3] = centres, radii
        order, links, spheres, cells = compiled().grow(leaf, items.T)
        return cls(order, items, links.T[:cells].copy(), spheres.T[:cells].copy())

    def leaves(self) -> Integers:
        """In the order of their items."""
        cells = np.flatnonzero(self.links[:, 2] == 0).astype(np.int32)
        return cells[np.argsort(self.links[cells, 0])]


def moves(start: Integers, end: Integers, order_before: int, order_after: int) -> Integers:
    """The translations' list, as the compiled module takes it."""
    table = np.empty((len(start), 4), np.int32)
    table[:, 0], table[:, 1], table[:, 2:] = start, end, (order_before, order_after)
    return table.T
