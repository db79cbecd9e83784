"""Where a solid's field is singular, and where a line or a ruled patch comes near to that.

Outside a solid its field is analytic right up to the faces; only edges and corners spoil a
Gauss rule. With q measured from the middle of an edge, the line or circle that carries the edge is

    g(q) = alpha q.q + b.q = 0,    b = e1 + i e2,

where e1 and e2 are unit normals of the edge and alpha is half its curvature. A corner has
alpha = 1 and b = 0. Along any line g is thus a complex quadratic, and its roots are the
singularities of the field on that line.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from magtense_cyl.constants import Array
from magtense_cyl.solids.patches import Face

Complex = NDArray[np.complex128]

_NOISE = 1e-11
_BEYOND = 1e3
"""Stands for a root that does not exist."""


def dot(a: NDArray[Any], b: NDArray[Any]) -> NDArray[Any]:
    """The scalar product along the last axis, without conjugation."""
    return a[..., 0] * b[..., 0] + a[..., 1] * b[..., 1] + a[..., 2] * b[..., 2]


def norm(a: Array) -> Array:
    """The length along the last axis."""
    return np.sqrt(dot(a, a))


class Edges(NamedTuple):
    """Straight edges, arcs and corners, one a row. The methods broadcast over the rows."""

    middle: Array
    alpha: Array
    b: Complex
    reach: Array
    """The distance from the middle to either end."""
    sharp: NDArray[np.bool_]
    """False for a line inside a solid, such as a rod's axis, that acts as an edge from afar."""

    @classmethod
    def join(cls, parts: Sequence["Edges"]) -> "Edges":
        """All the rows of at least one set."""
        return cls(*(np.concatenate(columns) for columns in zip(*parts, strict=True)))

    def take(self, rows: Any) -> "Edges":
        """The rows that an index selects."""
        return Edges(*(column[rows] for column in self))

    def moved(self, shift: Array) -> "Edges":
        """The same edges, translated."""
        return self._replace(middle=self.middle + shift)

    def distinct(self, size: float) -> "Edges":
        """Without the repeats that neighbouring faces and tiles of about this size make."""
        curvature = self.alpha * self.reach
        plane = np.abs(self.b.imag) * curvature[:, None]
        direction = np.abs(np.cross(self.b.real, self.b.imag))
        key = np.column_stack([self.middle / size, self.reach / size, curvature, plane, direction])
        first = {row.tobytes(): k for k, row in enumerate(np.round(key, 13) + 0.0)}
        return self.take(np.fromiter(first.values(), np.intp))

    def distance(self, points: Array) -> Array:
        """A lower bound on the distance, which is tight close to the edge."""
        q = points - self.middle
        square = dot(q, q)
        g = np.abs(self.alpha * square + dot(self.b, q))
        slope = self.reach > 0
        to_carrier = 2 * g / (slope + np.sqrt(slope + 4 * self.alpha * g) + 1e-300)
        return np.maximum(to_carrier, np.sqrt(square) - self.reach)

    def along(self, start: Array, step: Array) -> tuple[Array, Complex, Complex]:
        """A, B and C of g = A t² + B t + C on the lines start + t step."""
        q = start - self.middle
        linear = 2 * self.alpha * dot(q, step) + dot(self.b, step)
        return self.alpha * dot(step, step), linear, self.alpha * dot(q, q) + dot(self.b, q)

    def noise(self, start: Array, step: Array) -> Array:
        """The size below which g on those lines is rounding: the line runs along the edge."""
        length = norm(start - self.middle) + norm(step)
        return _NOISE * length * (self.alpha * length + (self.reach > 0))


def _corners(points: Array, sharp: bool = True) -> Edges:
    zero = np.zeros(len(points))
    return Edges(points, zero + 1, np.zeros(points.shape, complex), zero, np.full(len(zero), sharp))


def _straight(starts: Array, ends: Array, sharp: bool = True) -> Edges:
    """Edges and their ends. Those of no length, where a patch is collapsed, are only corners."""
    length = norm(ends - starts)
    real = length > _NOISE * length.max()
    tangent = (ends - starts)[real] / length[real, None]
    first = np.cross(tangent, np.eye(3)[np.abs(tangent).argmin(axis=1)])
    b = (first + 1j * np.cross(tangent, first)) / norm(first)[:, None]
    reach = length[real] / 2
    lines = Edges((starts + ends)[real] / 2, 0 * reach, b, reach, np.full(len(b), sharp))
    return Edges.join([lines, _corners(np.concatenate([starts, ends]), sharp)])


def _arcs(face: Face) -> list[Edges]:
    """The two curved sides of a patch, the axis if it is a slender wall, and a cone's apex."""
    quarter_turn = math.pi / 2 / face.sweep[0]
    u = np.array([[0], [0.5], [0.5 + quarter_turn], [0.5 + 2 * quarter_turn]])
    end, middle, side, opposite = face.points(u, [0, 1])
    centre = (middle + opposite) / 2
    radius = norm(middle - centre)
    real = radius > _NOISE * radius.max()
    outward, forward = ((p - centre)[real] / radius[real, None] for p in (middle, side))
    b = outward + 1j * np.cross(outward, forward)
    arcs = Edges(middle[real], 0.5 / radius[real], b, norm(end - middle)[real], real[real])
    height, parts = norm(centre[1] - centre[0]), [arcs]
    if radius.max() < height:
        parts.append(_straight(centre[:1], centre[1:], sharp=False))
    if not real.all() and height > _NOISE * radius.max():
        parts.append(_corners(centre[~real]))
    return parts


def _focal_line(face: Face) -> Edges:
    axes = face.points([0.5, 0.5, 0], [0, 0.25, 0]) - face.origin
    _, second, longest = axes[np.argsort(norm(axes))]
    focus = longest[None] * math.sqrt(max(1 - second @ second / (longest @ longest), 0))
    return _straight(face.origin - focus, face.origin + focus, sharp=False)


def edges_of(faces: Sequence[Face]) -> Edges:
    """The edges and corners of the solid with this boundary, some of them several times."""
    parts, sides = [], []
    for face in faces:
        if face.curved[1]:
            return _focal_line(face)
        corners = face.points([0, 0, 1, 1], [0, 1, 1, 0])
        if not face.curved[0]:
            sides.append(corners[[(0, 1), (1, 2), (2, 3), (3, 0)]])
            continue
        parts += _arcs(face)
        if abs(face.sweep[0]) < math.tau:
            sides.append(corners[[(0, 1), (2, 3)]])
    if sides:
        parts.append(_straight(*np.concatenate(sides).transpose(1, 0, 2)))
    return Edges.join(parts)


def quadratic_roots(A: NDArray[Any], B: Complex, C: Complex, noise: Array) -> Complex:
    """Both roots, stacked. Those that are missing, huge or made of noise are far from [0, 1]."""
    root = np.sqrt(B * B - 4 * A * C)
    q = -(B + np.where((B.conj() * root).real < 0, -root, root)) / 2
    top, bottom = np.stack([q, C]), np.stack([A, q])
    exists = (np.abs(top) < _BEYOND * np.abs(bottom)) & (np.abs(A) + np.abs(B) > noise)
    return np.divide(top, bottom, out=np.full(top.shape, _BEYOND, complex), where=exists)


def quartic_roots(coefficients: Complex) -> Complex:
    """The roots, (4, n), of nonzero polynomials (5, n) with the constant first."""
    least = 1e-13 * np.abs(coefficients).max(axis=0)
    leading = np.where(np.abs(coefficients[4]) > least, coefficients[4], least)
    companion = np.zeros((len(leading), 4, 4), complex)
    companion[:, 0] = -(coefficients[3::-1] / leading).T
    companion[:, [1, 2, 3], [0, 1, 2]] = 1
    return np.linalg.eigvals(companion).T.astype(complex)
