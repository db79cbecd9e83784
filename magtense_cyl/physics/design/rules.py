"""The ladder of quadrature rules, and the error of each on an integrand.

They are Lobatto's, which include the ends, so no kink can hide beyond the last node.
"""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray

from magtense_cyl.constants import Array, Indices

Integrand = Callable[[Indices, Array, Array, Array], tuple[NDArray[Any], Array]]
"""Takes the patches (c,) and their nodes in [0, 1]: (c, i, 1, 1), (c, 1, j, 1) and (c, 1, 1, k).

It returns values (c, i, j, k, components), and the size (c, i, j, k) of what each is made from.
"""

CONSTANT, FIRST = 0, 1
"""The rungs for a direction in which nothing changes, and for any other to start on."""

ORDERS = (1, 7, 11, 17, 29, 43, 12)
_CROWDED, TOP, HALVED = 4, 5, 6
"""From the first to the second, nodes crowd at the ends, where a body's own edges lie."""


@functools.cache
def rule(rung: int) -> tuple[Array, Array, Array]:
    """Nodes and weights on [0, 1], and the map to two middle and the two last coefficients."""
    order = ORDERS[rung]
    if order == 1:
        return np.full(1, 0.5), np.ones(1), np.zeros((4, 1))
    top = legendre.Legendre.basis(order - 1)
    x = top.deriv().roots().real
    x = np.concatenate([[-1], x - top.deriv()(x) / top.deriv(2)(x), [1]])
    t, weights = (x + 1) / 2, 1 / (order * (order - 1) * top(x) ** 2)
    degrees = np.array([order // 2 - 1, order // 2, order - 2, order - 1])
    series = np.linalg.inv(legendre.legvander(x, order - 1))[degrees]
    series /= np.sqrt(2 * degrees[:, None] + 1)
    if _CROWDED <= rung <= TOP:
        crowded, slope = t**3 * (10 - 15 * t + 6 * t * t), 30 * (t * (1 - t)) ** 2
        return crowded[1:-1], (weights * slope)[1:-1], (series * slope)[:, 1:-1]
    return t, weights, series


def error_of(terms: Array) -> Array:
    """A rule's error, from the sizes (..., 4) of the coefficients that it gives."""
    middle, last = terms[..., :2].sum(axis=-1), terms[..., 2:].sum(axis=-1)
    # The rule is exact to twice the last degree. Trust the series to fall on a little.
    return last * np.clip(4 * last / (middle + 1e-300), 0.01, 1)
