"""Where the two nested integrals over a ruled patch are singular, given the edges near it.

The inner integral runs along a straight line, and is singular where that passes an edge. The
outer one is singular where an edge crosses the first or last points of the lines, and where two
singularities of a line merge: beside a corner, or where the line is tangent to an arc.
"""

from typing import NamedTuple

import numpy as np

from magtense_cyl.constants import Array
from magtense_cyl.physics.forces.edges import (
    Complex,
    Edges,
    norm,
    quadratic_roots,
    quartic_roots,
)
from magtense_cyl.physics.forces.quadrature import Indices

WIDEST = 0.3
"""In units of the interval: a singularity farther from it needs no grading."""

SAMPLES = np.linspace(-1, 1, 5)
"""The values of x, the variable of `parameter`, at which `across_lines` needs the lines."""

_TO_QUARTIC = np.linalg.inv(np.vander(SAMPLES, increasing=True))
_TO_QUADRATIC = np.linalg.inv(np.vander(SAMPLES[::2], increasing=True))


class Singularities(NamedTuple):
    """Each lies at `at` + i `width` in the interval [0, 1], and comes from the edge `row`."""

    row: Indices
    at: Array
    width: Array
    gap: Array
    """The distance in metres from the surface to the edge there."""


def _slope(sweep: Array) -> Array:
    """A straight side is taken as an arc so flat that doubles cannot tell."""
    return np.tan(np.maximum(np.abs(sweep), 1e-9) / 4)


def parameter(x: Array, sweep: Array) -> Array:
    """The place in [0, 1] on an arc for x in [-1, 1], the scaled tangent of the half angle.

    In x the points of an arc are quadratics over 1 + (slope x)².
    """
    slope = _slope(sweep)
    return 0.5 + np.arctan(slope * x) / (2 * np.arctan(slope))


def _close_to_interval(roots: Complex, low: float) -> tuple[tuple[Indices, ...], Array, Array]:
    """Which roots are near [low, 1], their nearest points in it, and their relative distances."""
    nearest = np.clip(roots.real, low, 1)
    width = np.abs(roots - nearest) / (1 - low)
    found = np.nonzero(width < WIDEST)
    return found, nearest[found], width[found]


def _confirmed(row: Indices, at: Array, width: Array, gap: Array, length: Array) -> Singularities:
    """Roots belong to whole lines and circles. The edge itself may be farther away."""
    width = np.maximum(width, gap / length)
    near = width < WIDEST
    return Singularities(row[near], at[near], width[near], gap[near])


def along_lines(edges: Edges, start: Array, step: Array) -> Singularities:
    """Those of each edge on its line start + t step."""
    roots = quadratic_roots(*edges.along(start, step), edges.noise(start, step))
    (_, row), at, width = _close_to_interval(roots, 0)
    gap = edges.take(row).distance(start[row] + at[:, None] * step[row])
    return _confirmed(row, at, width, gap, norm(step[row]))


def across_lines(edges: Edges, start: Array, step: Array, sweep: Array) -> Singularities:
    """Those of each edge in the outer integral over its patch.

    `start` and `step`, of shape (5, edges, 3), are the patch's lines at `SAMPLES`.
    """
    slope = _slope(sweep)
    weight = 1 + (slope * SAMPLES[:, None]) ** 2
    A, B, C = edges.along(start, step)
    noise = edges.noise(start, step).max(axis=0)
    roots = np.full((8, len(sweep)), np.inf, complex)
    for rows, g in (slice(0, 2), C), (slice(2, 4), A + B + C):
        c0, c1, c2 = _TO_QUADRATIC @ (g * weight)[::2]
        roots[rows] = quadratic_roots(c2, c1, c0, noise)
    discriminant = (B * B - 4 * A * C) * weight**2
    varies = np.abs(discriminant - discriminant[0]).max(axis=0) > noise * A.max(axis=0)
    varies &= edges.alpha > 0
    roots[4:, varies] = quartic_roots(_TO_QUARTIC @ discriminant[:, varies])

    (kind, row), x, width = _close_to_interval(roots, -1)
    basis = np.vander(x, 3, increasing=True) @ _TO_QUADRATIC
    basis *= weight[::2, row].T / (1 + (slope[row] * x) ** 2)[:, None]
    first, line = (np.einsum("ns,snc->nc", basis, a[::2, row]) for a in (start, step))
    edges = edges.take(row)
    A, B, _ = edges.along(first, line)
    merged = np.divide(-B.real, 2 * A, out=np.zeros_like(A), where=A > 0).clip(0, 1)
    t = np.where(kind < 4, kind // 2, merged)
    gap = edges.distance(first + t[:, None] * line)
    length = np.maximum(*(norm(side[-1] - side[0]) for side in (start, start + step)))
    return _confirmed(row, parameter(x, sweep[row]).clip(0, 1), width, gap, length[row])
