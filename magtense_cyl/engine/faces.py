"""Potentials, fields and loads of uniformly charged faces, for the iron solver."""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from types import ModuleType
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from magtense_cyl.constants import Array, Indices
from magtense_cyl.engine import extension
from magtense_cyl.engine.schedule import run_on_threads, slices

MOST_FACES = 65_000
"""The entries of their packed matrix can still be counted in 32 bits."""

_PAIRS = 2**20  # in a block of work: some tens of milliseconds
_AT_POINTS = 1e-10
_PARTNERS = 3


@functools.cache
def _initialised(module: ModuleType) -> ModuleType:
    module.initialise()
    return module


def _kernels() -> ModuleType:
    return _initialised(extension.kernels.sibling("faces"))


def _summed(work: Callable[[slice], Any], count: int, step: int, workers: int) -> Any:
    """The sum of the results for consecutive ranges, always taken in one order."""
    if count <= step:
        return work(slice(0, count))
    total = [0]
    run_on_threads(
        slices(count, step), work, lambda _, part: total.append(total.pop() + part), workers
    )
    return total[0]


class Root(NamedTuple):
    """A sparse L for which L P L^T is close to the identity, by the entries of its rows."""

    columns: NDArray[np.int32]
    values: Array

    def __call__(self, x: Array) -> Array:
        """L x."""
        return _kernels().root_product(False, *self, x, len(self.values))

    def transposed(self, x: Array, length: int = 0) -> Array:
        """L^T x, filled up with zeros to a length."""
        return _kernels().root_product(True, *self, x, length or len(x))


@dataclass(frozen=True)
class Potentials:
    """The symmetric matrix from the charges of faces to their mean potentials."""

    packed: NDArray[np.float32]
    """The rows of its lower triangle, times `unit`. Quadrature leaves it fewer digits than that."""
    unit: float
    count: int
    workers: int
    rows: Indices | None = None
    """The faces in use, if not all."""

    def among(self, rows: Indices) -> Self:
        """The matrix of some of the faces."""
        return replace(self, rows=rows)

    def diagonal(self) -> Array:
        """That of the whole matrix."""
        return self.packed[np.arange(1, self.count + 1).cumsum() - 1].astype(float) / self.unit

    def inverse_root(self, areas: Array) -> Root:
        """The preconditioner for the faces in use, which have these areas."""
        rows = np.arange(self.count) if self.rows is None else self.rows
        columns, values = _kernels().root(self.packed, rows, areas, 1 + _PARTNERS)
        return Root(columns, values * math.sqrt(self.unit))

    def __call__(self, charge: Array) -> Array:
        """The potentials of the charges."""
        if self.rows is not None:
            every = np.zeros(self.count)
            every[self.rows] = charge
            return replace(self, rows=None)(every)[self.rows]
        multiply, scaled = _kernels().multiply, charge / self.unit
        return _summed(
            lambda own: multiply(self.packed, own.start, own.stop, scaled),
            self.count,
            8 * _PAIRS // self.count,
            self.workers,
        )


def matrix_bytes(count: int) -> int:
    """What `Faces.potentials` stores for so many faces."""
    return 2 * count * (count + 1)


@dataclass(frozen=True)
class Faces:
    """Flat convex quadrilaterals, or if `ring` is set, bands about the z axis.

    A band is the line from corner 0 to corner 1 in the plane y = 0, and its other corners repeat
    1 and 0. Its normal is y x (corner 1 - corner 0). Points for bands have y = 0 and x >= 0.
    """

    corners: Array
    """(n, 4, 3), anticlockwise about the normal."""
    ring: bool
    workers: int = 1

    def take(self, rows: Any) -> Self:
        """The faces that an index selects."""
        return replace(self, corners=self.corners[rows])

    def _step(self, pairs: int) -> int:
        """The faces or points in a block of work. Each block measures all faces anew."""
        return max(pairs // (len(self.corners) * (8 if self.ring else 1)), 256)

    def potentials(self, tolerance: float) -> Potentials:
        """Their matrix, each entry to about a relative tolerance."""
        n, kernels = len(self.corners), _kernels()
        unit = float(np.ptp(self.corners[:, :, 2]) + np.ptp(self.corners[:, :, 0]))
        matrix = np.zeros(n * (n + 1) // 2, np.float32)

        def fill(rows: slice) -> int:
            span = rows.start, rows.stop
            kernels.potentials(self.ring, self.corners.T, *span, tolerance, unit, matrix)
            return 0

        _summed(fill, n, self._step(_PAIRS), self.workers)
        return Potentials(matrix, unit, n, self.workers)

    def loads(self, charge: Array, group: Indices, tolerance: float) -> tuple[Array, Array]:
        """The mean H on each face from the other groups, and its moment about the face's centre.

        Of two faces that coincide, each lies in front of the other.
        """
        labels = group.astype(np.int32)

        def part(rows: slice) -> Array:
            span = rows.start, rows.stop
            return _kernels().loads(self.ring, self.corners.T, *span, tolerance, labels, charge).T

        both = _summed(part, len(charge), self._step(_PAIRS), self.workers)
        return both[:, :3], both[:, 3:]

    def _at(self, points: Array, charge: Array, winding: bool) -> Array:
        result = np.zeros((len(points), 4))
        if len(charge) and len(points):
            settings = self.ring, self.corners.T, _AT_POINTS, winding, charge
            step = self._step(4 * _PAIRS)
            run_on_threads(
                slices(len(points), step),
                lambda rows: _kernels().at_points(*settings, points[rows]),
                result.__setitem__,
                self.workers if len(points) > step else 1,
            )
        return result

    def field(self, charge: Array, points: Array) -> Array:
        """H at the points (m, 3)."""
        return self._at(points, charge, False)[:, 1:]

    def winding(self, points: Array) -> Array:
        """How often the faces enclose each point: 1 within a closed surface that faces outwards."""
        return self._at(points, np.zeros(len(self.corners)), True)[:, 0]

    def adjoint(self, points: Array, weights: Array) -> Array:
        """The derivative of sum(weights * field(charge, points)) by each charge."""

        def part(rows: slice) -> Array:
            return _kernels().from_points(
                self.ring, self.corners.T, 1e-3, points[rows], weights[rows]
            )

        if not len(points):
            return np.zeros(len(self.corners))
        return _summed(part, len(points), self._step(4 * _PAIRS), self.workers)
