"""Geometry of triangles, given by their corners as (k, 3, 3)."""

import math

import numpy as np
from numpy.typing import ArrayLike

from magtense_cyl.constants import Array


def dot(a: Array, b: Array) -> Array:
    """The scalar product along the last axis."""
    return a[..., 0] * b[..., 0] + a[..., 1] * b[..., 1] + a[..., 2] * b[..., 2]


def spelled(point: ArrayLike) -> str:
    """A point for a message."""
    return "(" + ", ".join(f"{x + 0.0:.6g}" for x in np.ravel(point)) + ")"


def normals_and_areas(triangles: Array) -> tuple[Array, Array]:
    """The unit normals, which are zero where there is no area, and the areas."""
    a, b, c = triangles.swapaxes(0, 1)
    crossed = np.cross(b - a, c - a)
    length = np.hypot.reduce(crossed, axis=1)
    return crossed / np.where(length > 0, length, 1)[:, None], length / 2


def cone_volumes(triangles: Array) -> Array:
    """The signed volumes of the tetrahedra between the origin and each triangle."""
    a, b, c = triangles.swapaxes(0, 1)
    return dot(a, np.cross(b - a, c - a)) / 6


def points_on(triangles: Array) -> Array:
    """A point on each triangle, which no symmetry of a mesh will put on another's edge."""
    return np.array([1 / math.pi, 1 / math.e, 1 - 1 / math.pi - 1 / math.e]) @ triangles


def winding_numbers(triangles: Array, points: Array, ahead: Array, slack: float) -> Array:
    """How often the triangles enclose each point, once it has moved a trifle along `ahead`.

    A point within `slack` of a triangle's plane lies in it.
    """
    normals, areas = normals_and_areas(triangles)
    corners = np.ascontiguousarray(triangles.transpose(1, 2, 0))
    numbers, step = np.empty(len(points)), 2**14 // max(len(triangles), 1) + 1
    for start in range(0, len(points), step):
        rows = slice(start, start + step)
        a, b, c = (corner.T - points[rows, None] for corner in corners)
        ra, rb, rc = (np.sqrt(dot(ray, ray)) for ray in (a, b, c))
        height = dot(a, normals)
        height = np.where(abs(height) > slack, height, -1e-100 * slack * (ahead[rows] @ normals.T))
        base = ra * rb * rc + ra * dot(b, c) + rb * dot(c, a) + rc * dot(a, b)
        numbers[rows] = np.arctan2(2 * areas * height, base) @ (areas > 0) / math.tau
    return numbers


def first_hit(triangles: Array, start: Array, direction: Array, least: float) -> float:
    """How far beyond `least` a ray first meets a triangle from behind."""
    normals, _ = normals_and_areas(triangles)
    rays = triangles - start
    through = (np.cross(rays, np.roll(rays, -1, axis=1)) @ direction >= 0).all(axis=1)
    through &= normals @ direction > 0
    distances = dot(rays[through, 0], normals[through]) / (normals[through] @ direction)
    return float(distances[distances > least].min(initial=np.inf))
