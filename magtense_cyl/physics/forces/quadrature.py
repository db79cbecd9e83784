"""Many adaptive integrals over [0, 1] at once, graded towards known singularities."""

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from magtense_cyl.constants import Array, Indices
from magtense_cyl.engine.schedule import slices

VALUE, ERROR, SIZE = slice(0, 3), 3, 4
"""The last axis of a result: the vector, its error estimate and the integral of its norm."""

Integrand = Callable[[Indices, Array, Array], Array]
"""Takes the integrals' numbers (p,) and their nodes and weights (p, order).

It returns (vectors, 3, p, order), or (vectors, 5, p, order) if its values are results themselves.
"""

_NODES_AT_ONCE = 2**13
_MOST_ROUNDS = 40
_UNGRADED = 1e9
_FIRST_STRETCH, _GROWTH = 3.3, 1.6


class Panels(NamedTuple):
    """Parts of the integrals `owner`, on which t = origin + width sinh(s) for s from low to high.

    The substitution moves a singularity at origin + i width to s = i pi/2, however small the width.
    """

    owner: Indices
    origin: Array
    width: Array
    low: Array
    high: Array

    def cut(self, parts: Indices) -> "Panels":
        """Each panel in so many equal parts; none drops it."""
        parent = np.repeat(np.arange(len(parts)), parts)
        rank = np.arange(len(parent)) - (np.cumsum(parts) - parts)[parent]
        origin, width, low, high = (column[parent] for column in self[1:])
        step = (high - low) / parts[parent]
        low, high = low + rank * step, low + (rank + 1) * step
        return Panels(self.owner[parent], origin, width, low, high)


def even_panels(count: int, parts: int = 1) -> Panels:
    """Equal panels for `count` integrals with no known singularity."""
    zero = np.zeros(count)
    whole = Panels(np.arange(count), zero, zero + _UNGRADED, zero, zero + 1 / _UNGRADED)
    return whole if parts == 1 else whole.cut(np.full(count, parts))


def graded_panels(count: int, owner: Indices, at: Array, width: Array, finest: Array) -> Panels:
    """Panels for `count` integrals, of which number owner[k] is singular at at[k] + i width[k].

    `at` lies in [0, 1]. The grading of each integral stops at its width in `finest`.
    """
    if not len(owner):
        return even_panels(count)
    owner, at, width = _breaks(count, owner, at, np.maximum(width, 1e-4 * finest[owner]))
    left = np.flatnonzero(owner[:-1] == owner[1:])
    ends = np.stack([left, left + 1])
    length = at[left + 1] - at[left]
    widths = np.maximum(width[ends], finest[owner[left]])
    sharp = widths < length / 2
    widths[~sharp] = _UNGRADED
    # Each sharp end takes its share of the interval; if neither is sharp, the left takes all.
    sharp[0] |= ~sharp[1]
    stretch = np.arcsinh(length / sharp.sum(axis=0) / widths)[sharp]
    widths[1] *= -1
    ends = ends[sharp]
    # Panels close to a singularity weigh little, so in s they may be longer.
    parts = np.ceil((stretch / _FIRST_STRETCH) ** (1 / _GROWTH)).astype(np.intp)
    zero = np.zeros(len(ends))
    panels = Panels(owner[ends], at[ends], widths[sharp], zero, zero + 1).cut(parts)
    stretch = np.repeat(stretch, parts)
    low, high = (stretch * (1 - np.abs(x) ** _GROWTH) for x in (panels.high, panels.low))
    return panels._replace(low=low, high=high)


def _breaks(count: int, owner: Indices, at: Array, width: Array) -> tuple[Indices, Array, Array]:
    """In order, the ends of each integral and those singularities that no sharper one hides."""
    numbers, zero = np.arange(count), np.zeros(count)
    owner = np.concatenate([numbers, owner, numbers])
    at = np.concatenate([zero, at, zero + 1])
    width = np.concatenate([zero + _UNGRADED, width, zero + _UNGRADED])
    inner = np.zeros(len(at), bool)
    inner[count:-count] = True
    order = np.lexsort((at, owner))
    owner, at, width, inner = owner[order], at[order], width[order], inner[order]
    while True:
        claim = np.where(inner, width, 0)
        step = np.diff(at)
        close = (owner[:-1] == owner[1:]) & (step < 1.5 * np.maximum(claim[:-1], claim[1:]))
        first = np.flatnonzero(close)
        if not len(first):
            break
        # Only pairs that share no member merge in one round: every other one of a run.
        starts = np.where(np.diff(first, prepend=-2) > 1, first, 0)
        first = first[(first - np.maximum.accumulate(starts)) % 2 == 0]
        second_wins = claim[first] > claim[first + 1]
        winner, loser = first + second_wins, first + ~second_wins
        width[winner] = np.minimum(width[winner], np.hypot(width[loser], step[first]))
        keep = np.ones(len(at), bool)
        keep[loser] = False
        owner, at, width, inner = owner[keep], at[keep], width[keep], inner[keep]
    step = np.where(owner[:-1] == owner[1:], step, _UNGRADED)
    width[1:] = np.minimum(width[1:], width[:-1] + step)
    width[:-1] = np.minimum(width[:-1], width[1:] + step)
    return owner, at, width


@functools.cache
def gauss_rule(order: int) -> tuple[Array, Array, Array]:
    """Nodes and weights on [0, 1], and the matrix from weighted values to three moments.

    These are the integral and the two highest orthonormal Legendre coefficients that the nodes
    resolve. The rule is exact to twice their degree, so they bound its error generously.
    """
    nodes, weights = np.polynomial.legendre.leggauss(order)
    degrees = np.array([0, order - 2, order - 1])
    moments = np.polynomial.legendre.legvander(nodes, order - 1)[:, degrees]
    return (nodes + 1) / 2, weights / 2, moments * np.sqrt(2 * degrees + 1)


def _apply_rule(integrand: Integrand, panels: Panels, order: int) -> Array:
    """Each panel's result, of shape (p, vectors, 5)."""
    nodes, unit_weights, to_moments = gauss_rule(order)
    results = []
    for rows in slices(len(panels.owner), _NODES_AT_ONCE // order):
        origin, width, low, high = (column[rows, None] for column in panels[1:])
        sinh = np.sinh(low + (high - low) * nodes)
        weights = np.abs(width) * (high - low) * unit_weights * np.sqrt(1 + sinh * sinh)
        values = integrand(panels.owner[rows], origin + width * sinh, weights) * weights
        moments = values[:, VALUE] @ to_moments
        result = np.empty((len(values), 5, len(weights)))
        result[:, VALUE] = moments[..., 0]
        result[:, ERROR] = np.sqrt(np.einsum("vcpk,vcpk->vp", moments[..., 1:], moments[..., 1:]))
        if values.shape[1] == 3:
            result[:, SIZE] = np.sqrt(np.einsum("vcpk,vcpk->vpk", values, values)).sum(axis=-1)
        else:
            result[:, ERROR] += values[:, ERROR].sum(axis=-1)
            result[:, SIZE] = values[:, SIZE].sum(axis=-1)
        results.append(result.transpose(2, 0, 1))
    return np.concatenate(results)


def integrate(
    integrand: Integrand,
    panels: Panels,
    order: int,
    tolerance: Array,
    exhausted: Callable[[], bool],
    *,
    together: bool = False,
) -> Array:
    """The results, of shape (count, vectors, 5), of the integrals that own the panels.

    Panels are halved until the errors meet `tolerance`, of shape (count, vectors), or until
    `exhausted()`. With `together`, the sum of all integrals counts as the only one.
    """
    count = len(tolerance)
    results = _apply_rule(integrand, panels, order)
    sums = np.zeros((count, *results.shape[1:]))
    for rounds_left in range(_MOST_ROUNDS, -1, -1):
        owner = panels.owner * (not together)
        excess = (results[..., ERROR] / tolerance[owner]).max(axis=1)
        split = np.bincount(owner, excess)[owner] > 1
        if not rounds_left or not split.any() or exhausted():
            break
        # Finished integrals leave. In the others, the panels that stay use half the tolerance.
        np.add.at(sums, owner[~split], results[~split])
        stay = split & (excess * np.bincount(owner)[owner] <= 0.5)
        halves = panels.cut(2 * (split & ~stay))
        results = np.concatenate([results[stay], _apply_rule(integrand, halves, order)])
        panels = Panels(*(np.append(a[stay], b) for a, b in zip(panels, halves, strict=True)))
    np.add.at(sums, owner, results)
    return sums
