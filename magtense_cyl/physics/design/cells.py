"""Adaptive integration of a sum over many lines, squares and cubes.

A cell has a product rule. Along a direction in which the Legendre series of the integrand has not
died away, it climbs a ladder of rules and is then halved. Halving is slow where an edge or a kink
runs slantwise over a square, so one that takes too long is done line by line instead.
"""

import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from magtense_cyl.constants import Array, Indices
from magtense_cyl.engine.schedule import slices
from magtense_cyl.errors import AccuracyWarning, warn
from magtense_cyl.physics.design.nested import line_by_line
from magtense_cyl.physics.design.rules import (
    CONSTANT,
    FIRST,
    HALVED,
    ORDERS,
    TOP,
    Integrand,
    error_of,
    rule,
)

_CANCELLED = 1e-3
_ROUNDING = 2e-14
_NODES_AT_ONCE = 2**15
_PATIENCE, _MOST_NODES = 30_000, 1_500_000  # in halved cells
_MOST_NEW_CELLS = 20_000
_MOST_ROUNDS = 60


class Family(NamedTuple):
    """Patches that share an integrand."""

    integrand: Integrand
    rungs: Indices
    """(patches, 3): `CONSTANT` or `FIRST`."""


class Integral(NamedTuple):
    """A result, its estimated error, and the error that was allowed."""

    value: NDArray[Any]
    error: float
    allowed: float

    @property
    def missed(self) -> bool:
        """Whether it fell short."""
        return not self.error <= self.allowed

    def report(self, what: str, unit: str, rtol: float) -> None:
        """Warn if it fell short."""
        if self.missed:
            warn(
                f"the {what} did not reach rtol = {rtol:g}: the estimated error is "
                f"{self.error:.1e} {unit} in {np.linalg.norm(self.value):.3g} {unit}",
                AccuracyWarning,
            )


class _Cells(NamedTuple):
    labels: Indices
    """(c, 5): the family, the three rungs and the patch."""
    low: Array
    width: Array

    def take(self, rows: Any) -> "_Cells":
        return _Cells(self.labels[rows], self.low[rows], self.width[rows])


def _apply(
    integrand: Integrand, rungs: list[int], patch: Indices, low: Array, width: Array
) -> tuple[NDArray[Any], Array]:
    """The cells' integrals, and (c, 4): their errors by direction and their sizes."""
    nodes, weights, series = zip(*map(rule, rungs), strict=True)
    grid = [
        low[:, k, None, None, None] + width[:, k, None, None, None] * t
        for k, t in enumerate(np.ix_(*nodes))
    ]
    values, sizes = integrand(patch, *grid)
    product = weights[0][:, None, None] * weights[1][:, None] * weights[2]
    volume, measures = width.prod(axis=1, keepdims=True), np.zeros((len(patch), 4))
    measures[:, 3] = sizes.reshape(len(patch), -1) @ product.ravel()
    for k in np.flatnonzero(rungs).tolist():
        terms = np.abs(np.tensordot(values, series[k], (k + 1, 1))).max(axis=3)
        others = np.outer(weights[k == 0], weights[1 + (k < 2)]).ravel()
        measures[:, k] = error_of(others @ terms.reshape(len(patch), -1, 4))
    return product.ravel() @ values.reshape(
        len(patch), product.size, -1
    ) * volume, measures * volume


def _evaluate(families: Sequence[Family], cells: _Cells) -> tuple[_Cells, NDArray[Any], Array, int]:
    """The cells in a new order, what `_apply` gives for them, and the nodes in halved ones."""
    kinds = cells.labels[:, :4] @ (512, 64, 8, 1)
    order = np.argsort(kinds, kind="stable")
    labels, low, width = cells = cells.take(order)
    bounds = [0, *(np.flatnonzero(np.diff(kinds[order])) + 1).tolist(), len(order)]
    results, used = [], 0
    for start, stop in itertools.pairwise(bounds):
        family, *rungs = labels[start, :4].tolist()
        nodes = ORDERS[rungs[0]] * ORDERS[rungs[1]] * ORDERS[rungs[2]]
        used += nodes * (stop - start) * (HALVED in rungs)
        for part in slices(stop - start, _NODES_AT_ONCE // nodes + 1):
            rows = slice(start + part.start, start + part.stop)
            integrand = families[family].integrand
            results.append(_apply(integrand, rungs, labels[rows, 4], low[rows], width[rows]))
    values, measures = (np.concatenate(column) for column in zip(*results, strict=True))
    return cells, values, measures, used


def _refined(cells: _Cells, excess: Array) -> _Cells:
    """Cells to replace those whose errors, by direction, are `excess` times too large."""
    labels, low, width = cells
    rungs = labels[:, 1:4]
    failed = (excess > 1) & (excess >= 1e-3 * excess.max(axis=1, keepdims=True))
    halve = (rungs >= TOP) & failed & (excess >= 0.1 * excess.max(axis=1, keepdims=True))
    higher = rungs + 1 + ((excess > 1e3) & (rungs == FIRST))
    labels[:, 1:4] = np.where(halve, HALVED, np.where(failed & (rungs < TOP), higher, rungs))
    for k in np.flatnonzero(halve.any(axis=0)).tolist():
        width[halve[:, k], k] /= 2
        rows = np.concatenate([np.arange(len(low)), np.flatnonzero(halve[:, k])])
        count, (labels, low, width, halve) = (
            len(low),
            (a[rows] for a in (labels, low, width, halve)),
        )
        low[count:, k] += width[count:, k]
    return _Cells(labels, low, width)


def _hard_squares(cells: _Cells) -> NDArray[np.bool_]:
    """Which cells are parts of squares that have been halved both ways."""
    labels = cells.labels
    patches = labels[:, 0] + labels[:, 4] * (labels[:, 0].max() + 1)
    hard = (labels[:, 1:4] == (HALVED, HALVED, CONSTANT)).all(axis=1)
    return np.isin(patches, patches[hard])


def integrate(families: Sequence[Family], rtol: float) -> Integral:
    """The sum over all patches, of shape (components,), with an error relative to its norm.

    A sum that cancels to less than a thousandth of its terms counts as that large.
    """
    if not any(len(family.rungs) for family in families):
        return Integral(np.zeros(1), 0.0, 0.0)
    labels = np.concatenate(
        [
            np.column_stack([np.full(len(rungs), k), rungs, np.arange(len(rungs))])
            for k, (_, rungs) in enumerate(families)
        ]
    )
    whole = _Cells(labels, np.zeros((len(labels), 3)), np.ones((len(labels), 3)))
    cells, values, measures, used = _evaluate(families, whole)
    patient, settled = True, 0.0  # the error of the squares that were done line by line
    for rounds_left in range(_MOST_ROUNDS, -1, -1):
        total, errors, size = values.sum(axis=0), measures[:, :3], measures[:, 3].sum()
        allowed = rtol * max(float(np.linalg.norm(total)), _CANCELLED * size)
        wanted = max(allowed, _ROUNDING * size) * (1 if patient else 0.5)
        spent = used > _MOST_NODES or len(values) > _MOST_NEW_CELLS + 4 * len(labels)
        if not errors.sum() > wanted or spent or not rounds_left:
            break
        if patient and used > _PATIENCE and (hard := _hard_squares(cells)).any():
            squares = np.unique(cells.labels[hard][:, [0, 4]], axis=0)
            patient, values[hard], errors[hard] = False, 0, 0
            for family in np.unique(squares[:, 0]).tolist():
                own, integrand = squares[squares[:, 0] == family, 1], families[family].integrand
                value, error = line_by_line(integrand, own, wanted / 2 / len(squares))
                values[np.argmax(hard)] += value
                settled += error
            continue
        # The smallest errors, up to half of what is wanted, stay.
        ranked = np.sort(errors, axis=None)
        excess = errors / (ranked[np.searchsorted(np.cumsum(ranked), wanted / 2)] * (1 - 1e-9))
        stay = (excess <= 1).all(axis=1)
        parts = _refined(cells.take(~stay), excess[~stay])
        parts, new_values, new_measures, nodes = _evaluate(families, parts)
        cells = _Cells._make(map(np.concatenate, zip(cells.take(stay), parts, strict=True)))
        values = np.concatenate([values[stay], new_values])
        measures, used = np.concatenate([measures[stay], new_measures]), used + nodes
    return Integral(total, float(errors.sum()) + settled, allowed + min(_ROUNDING, rtol) * size)
