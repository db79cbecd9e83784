"""Analytic surface patches over the unit square, of which the solids make their boundaries."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from magtense_cyl.constants import Array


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
        # numpy's broadcast_arrays, moveaxis and cross would take most of a small call.
        u, v = np.asarray(u, float), np.asarray(v, float)
        basis = self._basis(*((u, v) if u.shape == v.shape else np.broadcast_arrays(u, v)))
        points, du, dv = basis.transpose(0, *range(2, basis.ndim), 1) @ self.vectors
        areas = np.empty_like(points)
        for k in range(3):
            areas[..., k] = du[..., k - 2] * dv[..., k - 1] - du[..., k - 1] * dv[..., k - 2]
        return self.origin + points, areas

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
        zero, one = np.zeros(u.shape), np.ones(u.shape)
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


def parallelogram(corner: ArrayLike, side_u: ArrayLike, side_v: ArrayLike) -> Face:
    """Its normal is side_u x side_v."""
    return _Flat(np.array(corner, float), np.array([side_u, side_v, (0, 0, 0)], float), (0, 0))


def swept(
    radius: float,
    z: float,
    arc: tuple[float, float],
    widen: float = 0,
    shift: Sequence[float] = (0, 0, 0),
) -> Face:
    """The circle's part `arc` = (start, span), which along v grows by `widen` and is shifted."""
    vectors = np.array([(radius, 0, 0), (0, radius, 0), (widen, 0, 0), (0, widen, 0), shift], float)
    return _Swept(np.array([0.0, 0.0, z]), vectors, (arc[1], 0), arc[0])


def arcs(theta0: float, dtheta: float) -> tuple[tuple[float, float], tuple[float, float]]:
    """An arc as (start, span), run counter-clockwise and clockwise."""
    return (theta0 - dtheta / 2, dtheta), (theta0 + dtheta / 2, -dtheta)


def triangle(a: Array, b: Array, c: Array) -> Face:
    """Its corners run anticlockwise, seen from outside."""
    return _Flat(a, np.array([b - a, c - a, a - b]), (0, 0))


def ellipsoid(semi_axes: Array) -> Face:
    """The whole surface, centred on the origin."""
    return _Ellipsoid(np.zeros(3), np.diag(semi_axes), (math.pi, math.tau))
