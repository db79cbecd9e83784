"""How the unknowns are grouped, and what is stored, within the memory budget."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from magtense_cyl.constants import Array
from magtense_cyl.engine.arrays import available_memory
from magtense_cyl.physics.iteration.interaction import BYTES_PER_PAIR

MEMORY_BUDGET = 4 * 2**30
"""Bytes for the interaction matrix and its factors, unless less than twice that is free."""

WEAK = 0.9
"""Tiles whose susceptibility stays below this, such as magnets, need no factorization."""


class Layout(NamedTuple):
    """The unknown tiles in the solver's order: the weak ones, then blocks of permeable ones."""

    order: NDArray[np.intp]
    weak: int
    blocks: list[slice]
    stored: bool
    """Whether the interaction matrix is kept."""
    spare: float
    """The bytes that the factors leave."""


def plan(points: Array, steepest: Array, memory: float | None) -> Layout:
    """The matrix may take half of `memory` bytes, and the factors of the blocks the rest."""
    matrix = BYTES_PER_PAIR * len(points) ** 2
    if memory is None:
        memory = min(MEMORY_BUDGET, available_memory() / 2) if matrix > 2**25 else MEMORY_BUDGET
    stored = 2 * matrix <= memory
    weak, strong = np.flatnonzero(steepest < WEAK), np.flatnonzero(steepest >= WEAK)
    needed = BYTES_PER_PAIR * len(strong) ** 2
    count = min(max(math.ceil(needed / (memory - stored * matrix)), 1), len(strong))
    groups = _bisect(points, strong, count) if count else []
    ends = np.cumsum([len(weak), *map(len, groups)]).tolist()
    blocks = [slice(*pair) for pair in pairwise(ends)]
    spare = memory - BYTES_PER_PAIR * sum(len(group) ** 2 for group in groups)
    return Layout(np.concatenate([weak, *groups]), len(weak), blocks, stored, spare)


def _bisect(points: Array, rows: NDArray[np.intp], count: int) -> list[NDArray[np.intp]]:
    """`count` compact groups of about equal size."""
    if count == 1:
        return [rows]
    widest = np.argmax(np.ptp(points[rows], axis=0))
    rows = rows[np.argsort(points[rows, widest], kind="stable")]
    half = count // 2
    cut = len(rows) * half // count
    return _bisect(points, rows[:cut], half) + _bisect(points, rows[cut:], count - half)
