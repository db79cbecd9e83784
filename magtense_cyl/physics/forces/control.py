"""Drives a sum of integrals to a relative tolerance."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from magtense_cyl.constants import Array
from magtense_cyl.engine.progress import progress_bar
from magtense_cyl.physics.forces.quadrature import ERROR, SIZE, VALUE

SEPARATED, TOUCHING = 1e-8, 1e-5
"""The default tolerances."""

CONTACT_GAP = 1e-8
"""Bodies touch if the gap between them is below this share of their size."""

CANCELLED = 1e-3
"""A result below this share of the integral of the integrand's norm counts as that large."""

ROUNDING = 1e-13
_TINY = 1e-290
_MOST_PASSES = 3


class Term(Protocol):
    """One integral of the sum. Its results have the shape (vectors, 5)."""

    touching: bool
    thinness: float
    """About the share of the integrand that opposite faces leave uncancelled; at most 1."""
    gross: Array
    """For each vector, the size of what is added up before anything cancels."""

    def integral(self, rtol: float, tolerance: Array | None) -> Array:
        """The result to an absolute tolerance, or without one a first estimate."""


class Outcome(NamedTuple):
    """Vectors with their absolute errors, and the tolerances that they were to meet."""

    value: Array
    error: Array
    tolerance: Array
    rtol: float

    @property
    def excess(self) -> float:
        """At most 1 if the tolerance was reached."""
        return float((self.error / self.tolerance).max())


def checked_rtol(rtol: float | None) -> float | None:
    """The argument of that name, or a ValueError."""
    if rtol is None:
        return None
    array = np.asarray(rtol)
    if array.shape or array.dtype.kind != "f" or not 0 < array < 1:
        raise ValueError(f"rtol must be a number between 0 and 1, or None, not {rtol!r}")
    return float(array)


def _integrals(
    terms: Sequence[Term], rtol: float, tolerances: Sequence[Array | None], progress: bool
) -> Array:
    results = []
    with progress_bar(progress, len(terms), "integrals") as bar:
        for term, tolerance in zip(terms, tolerances, strict=True):
            results.append(term.integral(rtol, tolerance))
            bar.update()
    return np.array(results)


def _refine(
    terms: Sequence[Term],
    results: Array,
    rtol: float,
    known: Array,
    floors: Array,
    gross: Array,
    progress: bool,
) -> Array:
    """Improve the terms' results in place; return the absolute tolerances of their sum."""
    given_up = np.zeros(len(terms), bool)
    for passes_left in range(_MOST_PASSES, -1, -1):
        total, sizes = results.sum(axis=0), results[..., SIZE] + _TINY
        floor = (floors * results[..., SIZE]).sum(axis=0)
        wanted = rtol * np.maximum(np.linalg.norm(known + total[:, VALUE], axis=1), floor)
        shares = 0.4 * wanted * (1 / len(terms) + sizes / sizes.sum(axis=0))
        shares = np.maximum(shares, ROUNDING * gross)
        excess = (results[..., ERROR] / shares).max(axis=1)
        rows = np.flatnonzero((excess > 1) & ~given_up)
        if not (passes_left and len(rows) and (total[:, ERROR] > wanted).any()):
            break
        new = _integrals([terms[int(k)] for k in rows], rtol, list(shares[rows]), progress)
        left = (new[..., ERROR] / shares[rows]).max(axis=1)
        # An integral that ran out of points may be worse than its forerunner.
        better = left < excess[rows]
        results[rows[better]] = new[better]
        given_up[rows] = left > 1
    return wanted


def converge(terms: Sequence[Term], rtol: float | None, known: Array, progress: bool) -> Outcome:
    """The sum of the terms and of the exact vectors `known`."""
    if rtol is None:
        rtol = TOUCHING if any(term.touching for term in terms) else SEPARATED
    tiny = np.full(len(known), _TINY)
    if not terms:
        return Outcome(known, 0 * tiny, tiny, rtol)
    results = _integrals(terms, rtol, [None] * len(terms), progress)
    gross = np.maximum([term.gross for term in terms], results[..., SIZE]) + tiny
    floors = np.full(gross.shape, CANCELLED)
    wanted = _refine(terms, results, rtol, known, floors, gross, progress)
    # The force on a thin body is small without any symmetry. Its lower floor comes second, so
    # that there is a good result to fall back on if rounding puts it out of reach.
    floors[:, 0] *= [term.thinness for term in terms]
    if floors.min() < CANCELLED:
        wanted = _refine(terms, results, rtol, known, floors, gross, progress)
    total = results.sum(axis=0)
    value = known + total[:, VALUE]
    error = total[:, ERROR] + np.finfo(float).eps * gross.sum(axis=0)
    return Outcome(value, error, wanted + min(2 * ROUNDING, rtol) * gross.sum(axis=0), rtol)
