"""The field tensor of one tetrahedron, averaged over another.

It is a sum over pairs of faces of the mean of 1/R. That function is homogeneous about any point
that the two planes share, so Euler's theorem turns the mean over two faces into means over an
edge and a face, and those into potentials of flat polygons, which have a closed form.

Parallel edges and faces make its terms infinite, and they are the rule in a mesh. So the corners
are moved at random by far less than a rounding step, and the terms are summed with enough digits
to survive their cancellation. One formula then serves contact, overlap and slivers.
"""

import decimal
import functools
import itertools
import math
import random
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from magtense_cyl.constants import Array
from magtense_cyl.physics.fields import field_tensor
from magtense_cyl.solids.tetrahedron import Tetrahedron
from magtense_cyl.tiles import forms, from_arrays

_Vector = tuple[Any, Any, Any]
_Simplex = tuple[int, ...]  # corners 0 to 3 are the source's, 4 to 7 the target's

_FLAT = 128 * np.finfo(float).eps
_FAR = 8  # the source is this many of the target's radii away from the target's centre
_FAR_ORDER = 7


def mean_tensor(source_vertices: ArrayLike, target_vertices: ArrayLike) -> Array:
    """K of the source, averaged over the target. Each is (4, 3), one corner per row."""
    source, source_shape = _checked("source_vertices", source_vertices)
    target, target_shape = _checked("target_vertices", target_vertices)
    corners = np.vstack([source, target])
    corners = np.ldexp(corners, -math.frexp(np.abs(corners).max())[1])
    # Moving the corners rounds them, which a sliver's volume would feel.
    source, target = (corners - corners[0]).reshape(2, 4, 3)
    radii = [max(math.dist(p, body.mean(axis=0)) for p in body) for body in (source, target)]
    gap = math.dist(source.mean(axis=0), target.mean(axis=0)) - radii[0]
    if gap > _FAR * radii[1] and min(source_shape, target_shape) > 1e-4:
        nodes, weights = _volume_rule()
        tile = from_arrays(1, tile_type=Tetrahedron.tile_type, vertices=source.T)
        return np.tensordot(weights, field_tensor(tile, nodes @ target, workers=1)[0], 1)
    sizes = [np.ptp(body, axis=0).max() for body in corners.reshape(2, 4, 3)]
    thinnest = min(sizes[0] * source_shape, sizes[1] * target_shape)
    return _closed_form(corners, thinnest)


def _checked(name: str, vertices: ArrayLike) -> tuple[Array, float]:
    """The corners, and the volume over the cube of the longest edge."""
    corners = forms.numbers(name, vertices).astype(np.float64)
    if corners.shape != (4, 3):
        raise ValueError(f"{name} must have shape (4, 3), one corner per row, not {corners.shape}")
    if not np.isfinite(corners).all():
        raise ValueError(f"{name} must be finite, not {corners.tolist()}")
    ratios = [x.as_integer_ratio() for x in corners.ravel().tolist()]
    common = max(below for _, below in ratios)
    whole: Any = np.array([above * (common // below) for above, below in ratios], object)
    a, b, c, d = whole = whole.reshape(4, 3).tolist()
    volume6 = _dot(_minus(b, a), _cross(_minus(c, a), _minus(d, a)))
    longest2 = max(_dot(e, e) for e in itertools.starmap(_minus, itertools.combinations(whole, 2)))
    shape = math.sqrt(Fraction(volume6**2, 36 * longest2**3 or 1))
    if shape <= _FLAT:
        raise ValueError(f"{name} lie in one plane, so the tetrahedron has no volume")
    return corners, shape


@functools.cache
def _volume_rule() -> tuple[Array, Array]:
    """Barycentric nodes, and weights that sum to 1: a Gauss rule on the collapsed cube."""
    from scipy.special import roots_jacobi

    (u, wu), (v, wv), (w, ww) = (roots_jacobi(_FAR_ORDER, power, 0) for power in (2, 1, 0))
    u, v, w = ((1 + x.ravel()) / 2 for x in np.meshgrid(u, v, w, indexing="ij"))
    nodes = np.column_stack([u, (1 - u) * v, (1 - u) * (1 - v) * w, (1 - u) * (1 - v) * (1 - w)])
    weights = np.einsum("i,j,k->ijk", wu, wv, ww).ravel()
    return nodes, weights / weights.sum()


def _closed_form(corners: Array, thinnest: float) -> Array:
    # Between slivers N is small, so the nudge must be too. Each of the three reductions can lose
    # its digits, and the faces of both solids cancel down to their volumes.
    slenderness = math.ceil(math.log10(np.ptp(corners, axis=0).max()) - math.log10(thinnest))
    nudge_digits = 19 + slenderness
    digits = 18 + 3 * nudge_digits + 9 * slenderness
    with decimal.localcontext(decimal.Context(prec=digits)):
        nudge, rng = Decimal(thinnest).scaleb(-nudge_digits), random.Random(0)
        exact: Any = [[Decimal(x) for x in corner] for corner in corners.tolist()]
        means = _Means(
            [[x + nudge * Decimal(rng.random()) for x in _minus(p, exact[0])] for p in exact]
        )
        (source, _), (target, volume6) = means.faces(range(4)), means.faces(range(4, 8))
        N: Any = sum(
            np.outer(target_area, source_area) * means.of_faces(source_face, target_face)
            for source_face, source_area in source
            for target_face, target_area in target
        )
        return ((N + N.T) * -3 / (16 * Decimal(math.pi) * volume6)).astype(np.float64)


class _Means:
    """Means of 1/R between simplices that are in general position."""

    def __init__(self, corners: list[Any]) -> None:
        self.corners = corners
        self.known: dict[tuple[_Simplex, _Simplex], Decimal] = {}
        self.lengths: dict[tuple[int, int], Decimal] = {}

    def step(self, i: int, j: int) -> _Vector:
        return _minus(self.corners[j], self.corners[i])

    def length(self, i: int, j: int) -> Decimal:
        key = min(i, j), max(i, j)
        if key not in self.lengths:
            self.lengths[key] = _dot(self.step(i, j), self.step(i, j)).sqrt()
        return self.lengths[key]

    def faces(self, body: range) -> tuple[list[tuple[_Simplex, _Vector]], Decimal]:
        """Each face with twice its outward area, and six times the volume."""
        faces: list[tuple[_Simplex, _Vector]] = []
        for apex in body:
            a, b, c = (k for k in body if k != apex)
            area = _cross(self.step(a, b), self.step(a, c))
            volume6 = _dot(area, self.step(apex, a))
            faces.append(((a, b, c), area if volume6 > 0 else _minus((0, 0, 0), area)))
        return faces, abs(volume6)

    def piercing(self, edge: _Simplex, face: _Simplex) -> tuple[list[Decimal], list[Decimal]]:
        """The barycentric coordinates, in each, of the point where line and plane meet."""
        along = self.step(*edge)
        a, b, c = (self.step(edge[0], k) for k in face)
        areas = _cross(b, c), _cross(c, a), _cross(a, b)
        shares = [_dot(along, area) for area in areas]
        total = sum(shares)
        t = _dot(a, areas[0]) / total
        return [1 - t, t], [share / total for share in shares]

    def reduced(self, A: _Simplex, weights: list[Decimal], B: _Simplex) -> Decimal:
        """The part of Euler's theorem that comes from the boundary of A."""
        parts = (weight * self.of(A[:k] + A[k + 1 :], B) for k, weight in enumerate(weights))
        return (len(A) - 1) * sum(parts, Decimal(0))

    def of_faces(self, F: _Simplex, G: _Simplex) -> Decimal:
        in_F, in_G = self.piercing(F[:2], G)  # the third coordinate in F is zero
        return (self.reduced(F, in_F, G) + self.reduced(G, in_G, F)) / 3

    def of(self, A: _Simplex, B: _Simplex) -> Decimal:
        """The mean for any smaller pair."""
        A, B = key = (A, B) if (len(A), A) < (len(B), B) else (B, A)
        if key not in self.known:
            if len(A) + len(B) == 5:
                in_A, in_B = self.piercing(A, B)
                mean = (self.reduced(A, in_A, B) + self.reduced(B, in_B, A)) / 2
            elif len(A) == 2:
                mean = self.of_polygon([(A[0], B[0]), (A[0], B[1]), (A[1], B[1]), (A[1], B[0])])
            elif len(B) == 3:
                mean = 2 * self.of_polygon([(A[0], k) for k in B])
            else:
                mean = self.of_segment(A[0], *B)
            self.known[key] = mean
        return self.known[key]

    def of_segment(self, point: int, start: int, end: int) -> Decimal:
        a, b = self.step(point, start), self.step(point, end)
        ra, rb, span = self.length(point, start), self.length(point, end), self.length(start, end)
        cosine, sine = _dot(a, b), _cross(a, b)
        # Half of (ra + rb)^2 - span^2, which cancels beside the segment.
        slack = ra * rb + cosine if cosine > 0 else _dot(sine, sine) / (ra * rb - cosine)
        return ((ra + rb + span) ** 2 / (2 * slack)).ln() / span

    def of_polygon(self, pairs: list[tuple[int, int]]) -> Decimal:
        """The potential at the origin of the polygon whose corners are the steps within `pairs`,
        over the area of the parallelogram on its first two sides."""
        v, r = [self.step(*pair) for pair in pairs], [self.length(*pair) for pair in pairs]
        normal = _cross(_minus(v[1], v[0]), _minus(v[2], v[1]))
        height, potential = _dot(v[0], normal), Decimal(0)
        for k, pair in enumerate(pairs):
            A, B = (tuple(sorted({i, j})) for i, j in zip(pair, pairs[k - 1], strict=True))
            potential += _dot(_cross(v[k - 1], v[k]), normal) * self.of(A, B)
        # Half the solid angle of each triangle is the argument of a complex number.
        x, y = Decimal(1), Decimal(0)
        for k in range(2, len(v)):
            turns = (0, k - 1, k), (k - 1, k, 0), (k, 0, k - 1)
            real = r[0] * r[k - 1] * r[k] + sum(_dot(v[i], v[j]) * r[m] for i, j, m in turns)
            x, y = x * real - y * height, x * height + y * real
        return (potential - 2 * height * _atan2(y, x)) / _dot(normal, normal)


def _atan2(y: Decimal, x: Decimal) -> Decimal:
    """The angle in double precision, plus the series for what is left after turning back by it."""
    larger, least = max(abs(x), abs(y)), Decimal(1).scaleb(-decimal.getcontext().prec)
    angle = Decimal(math.atan2(y / larger, x / larger))
    cos, sin, term, small = Decimal(0), Decimal(0), Decimal(1), angle / 64
    for k in itertools.count(1, 2):
        cos += term
        term *= small / k
        sin += term
        term *= -small / (k + 1)
        if abs(term) < least:
            break
    for _ in range(6):
        cos, sin = cos * cos - sin * sin, 2 * cos * sin
    power = tangent = (y * cos - x * sin) / (x * cos + y * sin)
    for k in itertools.count(1, 2):
        angle += power / k
        power *= -tangent * tangent
        if abs(power) < least:
            break
    return angle


def _minus(a: _Vector, b: _Vector) -> _Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


def _dot(a: _Vector, b: _Vector) -> Any:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def _cross(a: _Vector, b: _Vector) -> _Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]
