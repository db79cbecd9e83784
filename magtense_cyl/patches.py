"""Analytic surface patches over the unit square, and the boundary of each solid made of them."""

import itertools
import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Face(ABC):
    """A patch P(u, v) = origin + basis(u, v) @ vectors, for u and v from 0 to 1."""

    origin: Array
    vectors: Array
    sweep: tuple[float, float]
    """The angles through which the lines along u and along v turn."""

    @property
    def curved(self) -> tuple[bool, bool]:
        """Whether the lines along u and along v are curved."""
        return self.sweep[0] != 0, self.sweep[1] != 0

    def __call__(self, u: ArrayLike, v: ArrayLike) -> tuple[Array, Array]:
        """Return the points and the outward area vectors dP/du x dP/dv, both (..., 3)."""
        basis = self._basis(*np.broadcast_arrays(np.asarray(u, float), np.asarray(v, float)))
        points, along_u, along_v = np.moveaxis(basis, 1, -1) @ self.vectors
        return self.origin + points, np.cross(along_u, along_v)

    def points(self, u: ArrayLike, v: ArrayLike) -> Array:
        """Return the points alone."""
        basis = self._basis(*np.broadcast_arrays(np.asarray(u, float), np.asarray(v, float)))
        return self.origin + np.moveaxis(basis[0], 0, -1) @ self.vectors

    def placed(self, rotation: Array, offset: Array) -> Self:
        """Return the patch turned about the origin and then moved."""
        origin = offset + rotation @ self.origin
        return replace(self, origin=origin, vectors=self.vectors @ rotation.T)

    @abstractmethod
    def _basis(self, u: Array, v: Array) -> Array:
        """Return the basis and its derivatives by u and v, as (3, len(vectors), ...)."""


@dataclass(frozen=True, eq=False)
class _Flat(Face):
    """A parallelogram, or a triangle whose side v = 1 is collapsed to a point."""

    def _basis(self, u: Array, v: Array) -> Array:
        zero, one = np.zeros_like(u), np.ones_like(u)
        return np.array([[u, v, u * v], [one, zero, v], [zero, one, u]])


@dataclass(frozen=True, eq=False)
class _Swept(Face):
    """Straight lines along v that start on an arc along u: a wall, an annulus or a fan."""

    start: float

    def _basis(self, u: Array, v: Array) -> Array:
        span = self.sweep[0]
        cos, sin = np.cos(self.start + span * u), np.sin(self.start + span * u)
        dcos, dsin, zero = -span * sin, span * cos, np.zeros_like(u)
        return np.array(
            [
                [cos, sin, v * cos, v * sin, v],
                [dcos, dsin, v * dcos, v * dsin, zero],
                [zero, zero, cos, sin, zero + 1],
            ]
        )


@dataclass(frozen=True, eq=False)
class _Ellipsoid(Face):
    """A whole ellipsoid: u is the polar angle and v the azimuth."""

    def _basis(self, u: Array, v: Array) -> Array:
        cu, su = np.cos(math.pi * u), np.sin(math.pi * u)
        cv, sv = np.cos(math.tau * v), np.sin(math.tau * v)
        basis = np.array([[su * cv, su * sv, cu], [cu * cv, cu * sv, -su], [-sv, cv, 0 * u]])
        basis[1] *= math.pi
        basis[2] *= math.tau * su
        return basis


def _parallelogram(corner: ArrayLike, side_u: ArrayLike, side_v: ArrayLike) -> Face:
    return _Flat(np.array(corner, float), np.array([side_u, side_v, (0, 0, 0)], float), (0, 0))


def _swept(
    radius: float,
    z: float,
    arc: tuple[float, float],
    widen: float = 0,
    shift: Sequence[float] = (0, 0, 0),
) -> Face:
    """The circle's part `arc` = (start, span), which along v grows by `widen` and is shifted."""
    vectors = np.array([(radius, 0, 0), (0, radius, 0), (widen, 0, 0), (0, widen, 0), shift], float)
    return _Swept(np.array([0.0, 0.0, z]), vectors, (arc[1], 0), arc[0])


def _arcs(theta0: float, dtheta: float) -> tuple[tuple[float, float], tuple[float, float]]:
    """An arc as (start, span), run counter-clockwise and clockwise."""
    return (theta0 - dtheta / 2, dtheta), (theta0 + dtheta / 2, -dtheta)


def segment_faces(center: Array, extent: Array, closed: bool, hollow: bool) -> list[Face]:
    """The boundary of a cylinder segment in its local frame."""
    (r0, theta0, z0), (dr, dtheta, dz) = center.tolist(), extent.tolist()
    inner, outer, bottom, up = r0 - dr / 2, r0 + dr / 2, z0 - dz / 2, (0, 0, dz)
    if not hollow:
        inner, dr = 0.0, outer
    ccw, cw = _arcs(theta0, math.tau if closed else dtheta)
    faces = [
        _swept(outer, bottom, ccw, shift=up),
        _swept(inner, bottom, ccw, widen=dr),
        _swept(inner, z0 + dz / 2, cw, widen=dr),
    ]
    if hollow:
        faces.append(_swept(inner, bottom, cw, shift=up))
    if not closed:
        for angle, order in (ccw[0], 1), (cw[0], -1):
            cos, sin = math.cos(angle), math.sin(angle)
            sides = [(dr * cos, dr * sin, 0), up][::order]
            faces.append(_parallelogram((inner * cos, inner * sin, bottom), *sides))
    return faces


def circ_piece_faces(center: Array, extent: Array, corner: Array, inverted: bool) -> list[Face]:
    """The boundary of a circ piece in its local frame. Its caps are fans about the corner."""
    (r0, theta0, z0), (dr, dtheta, dz) = center.tolist(), extent.tolist()
    radius, bottom, up = r0 + dr / 2, z0 - dz / 2, (0, 0, dz)
    # `forward` keeps the material on its left, seen from above.
    forward, backward = _arcs(theta0, -dtheta if inverted else dtheta)
    first, last = (
        np.array([radius * math.cos(angle), radius * math.sin(angle), bottom])
        for angle in (forward[0], backward[0])
    )
    apex, to_corner = np.append(corner, bottom), (*corner.tolist(), 0)
    return [
        _swept(radius, bottom, forward, shift=up),
        _swept(radius, bottom, backward, -radius, to_corner),
        _swept(radius, z0 + dz / 2, forward, -radius, to_corner),
        _parallelogram(last, apex - last, up),
        _parallelogram(apex, first - apex, up),
    ]


def prism_faces(size: Array) -> list[Face]:
    """The boundary of a prism centred on the origin."""
    edges, low = np.diag(size), -size / 2
    faces = []
    for k in range(3):
        first, second = edges[k - 2], edges[k - 1]
        faces += [_parallelogram(low, second, first), _parallelogram(low + edges[k], first, second)]
    return faces


def tetrahedron_faces(vertices: Array) -> list[Face]:
    """The boundary of a tetrahedron with the corners `vertices[:, k]`, of either handedness."""
    corners = vertices.T
    right_handed = np.linalg.det(corners[1:] - corners[0]) > 0
    faces: list[Face] = []
    for k, (a, b, c) in enumerate(itertools.combinations(corners, 3)):
        if (k % 2 == 0) == right_handed:
            b, c = c, b
        faces.append(_Flat(a, np.array([b - a, c - a, a - b]), (0, 0)))
    return faces


def ellipsoid_faces(semi_axes: Array) -> list[Face]:
    """The boundary of an ellipsoid centred on the origin."""
    return [_Ellipsoid(np.zeros(3), np.diag(semi_axes), (math.pi, math.tau))]
