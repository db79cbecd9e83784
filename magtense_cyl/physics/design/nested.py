"""Integrals over squares as integrals of integrals, each adaptive by itself."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from magtense_cyl.constants import Array, Indices
from magtense_cyl.engine.schedule import slices
from magtense_cyl.physics.design.rules import HALVED, Integrand, error_of, rule

Values = tuple[NDArray[Any], Array]
"""Integrals or integrands (..., components), and their errors (...)."""

_PANELS_AT_ONCE = 2**11
_MOST_PANELS = 150  # for each integral
_SHARES = 24
"""However short a panel is, it may have one of so many parts of the tolerance."""


def _many(function: Callable[[Indices, Array], Values], count: int, tolerance: float) -> Values:
    """So many integrals over [0, 1]. The function takes their numbers (p,) and nodes (p, order)."""
    nodes, weights, series = rule(HALVED)
    owner, low, width, left = np.arange(count), np.zeros(count), 1.0, _MOST_PANELS * count
    finished = []
    while len(owner):
        parts = [
            function(owner[rows], low[rows, None] + width * nodes)
            for rows in slices(len(owner), _PANELS_AT_ONCE)
        ]
        values, inner = (np.concatenate(column) for column in zip(*parts, strict=True))
        errors = width * error_of(np.abs(series @ values).max(axis=2))
        split = errors > tolerance * (width / 4 + 1 / _SHARES)
        left -= 3 * int(split.sum())
        split &= left > 0
        errors += width * inner @ weights
        finished.append((owner[~split], width * (weights @ values[~split]), errors[~split]))
        width /= 3
        owner, low = np.repeat(owner[split], 3), (low[split, None] + width * np.arange(3)).ravel()
    owner, values, errors = (np.concatenate(column) for column in zip(*finished, strict=True))
    sums = np.zeros((count, values.shape[1]), values.dtype)
    np.add.at(sums, owner, values)
    return sums, np.bincount(owner, errors).astype(float)


def line_by_line(integrand: Integrand, patches: Indices, tolerance: float) -> tuple[Any, float]:
    """The sum over the squares, each to the absolute tolerance, and its estimated error."""

    def lines(square: Indices, u: Array) -> Values:
        patch, places = np.repeat(patches[square], u.shape[1]), u.reshape(-1, 1, 1, 1)

        def points(line: Indices, v: Array) -> Values:
            middle = np.full((len(line), 1, 1, 1), 0.5)
            values = integrand(patch[line], places[line], v[:, None, :, None], middle)[0]
            return values[:, 0, :, 0], np.zeros(v.shape)

        values, errors = _many(points, u.size, tolerance / 2)
        return values.reshape(*u.shape, -1), errors.reshape(u.shape)

    values, errors = _many(lines, len(patches), tolerance)
    return values.sum(axis=0), float(errors.sum())
