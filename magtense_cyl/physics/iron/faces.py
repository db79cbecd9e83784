"""Lists of faces, their measures, and rules over them."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from magtense_cyl.constants import Array, Indices
from magtense_cyl.engine.cells import kernels
from magtense_cyl.physics.forces.quadrature import gauss_rule

AIR = -1
_REVERSED = [1, 0, 3, 2]
_ONES = np.ones(3)
_SKEW = np.sqrt([0.3, 0.17, 0.53])
"""A direction along which few points of a mesh have the same place."""


class FaceList(NamedTuple):
    """Faces, with the cell behind and the cell or `AIR` in front of each."""

    corners: Array
    cells: Indices
    slots: Indices
    """Where it lies on each of the two: twice the coordinate, plus 1 at its upper end."""

    @classmethod
    def join(cls, lists: Sequence["FaceList"]) -> "FaceList":
        """All the faces of at least one list."""
        return cls(*(np.concatenate(column) for column in zip(*lists, strict=True)))

    def take(self, rows: Indices) -> "FaceList":
        """Those with these numbers."""
        return FaceList._make(column.take(rows, 0) for column in self)


class Measures(NamedTuple):
    """Of faces."""

    area: Array
    normal: Array
    centre: Array
    """That of a uniform charge."""


def measure(corners: Array, ring: bool) -> Measures:
    """Those of faces as `engine.faces.Faces` takes them."""
    return Measures(*kernels().measure(ring, corners))


def totals(labels: Indices, values: Array) -> Array:
    """The sum of the values for each label."""
    return np.asarray(np.bincount(labels, values), float)


def dots(a: Array, b: Array) -> Array:
    """The scalar products of vectors (..., 3), several times as fast as a sum along that axis."""
    return (a * b) @ _ONES


def close_pairs(points: Array, distance: float) -> Indices:
    """All pairs of points within a very short distance of each other, as (2, pairs)."""
    along = points @ _SKEW
    order, found = along.argsort(), []
    along, first = along[order], np.arange(len(points))
    for shift in itertools.count(1):
        first = first[: first.searchsorted(len(points) - shift)]
        first = first[along[first + shift] - along[first] <= distance]
        found.append([first, first + shift])
        if not len(first):
            break
    pairs = order[np.concatenate(found, axis=1)]
    apart = points.take(pairs[0], 0) - points.take(pairs[1], 0)
    return pairs[:, dots(apart, apart) <= distance**2]


def outward(corners: Array, signs: Array) -> Array:
    """The faces, turned over where their sign is negative."""
    return np.where(signs[:, None, None] < 0, corners.take(_REVERSED, 1), corners)


def gauss_nodes(corners: Array, ring: bool, order: int) -> tuple[Array, Array]:
    """Nodes (faces, k, 3), and weights that add up to 1 on each face."""
    x, w = gauss_rule(order)[:2]
    u, v = (x, 0 * x) if ring else (np.repeat(x, order), np.tile(x, order))
    nodes = np.column_stack([(1 - u) * (1 - v), u * (1 - v), u * v, (1 - u) * v]) @ corners
    if ring:
        weights = w * nodes[..., 0]
    else:
        along_u = np.column_stack([v - 1, 1 - v, v, -v]) @ corners
        along_v = np.column_stack([u - 1, -u, u, 1 - u]) @ corners
        weights = np.outer(w, w).ravel() * np.linalg.norm(np.cross(along_u, along_v), axis=-1)
    return nodes, weights / weights.sum(axis=1, keepdims=True)
