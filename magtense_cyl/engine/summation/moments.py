"""The true multipole moments of bodies, from the faces that their solids give."""

import functools
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from magtense_cyl.constants import Array, Indices
from magtense_cyl.engine.schedule import run_on_threads, slices
from magtense_cyl.engine.summation.tree import compiled
from magtense_cyl.solids.patches import Face
from magtense_cyl.tiles import Tiles, geometry
from magtense_cyl.tiles.families import families

_CANCELLATION = 1e3
"""Faces whose shares of the volume add up to this many times the volume cost too many digits."""
_PAIRS_FOR_A_SHAPE = 3000
"""Its moments take at least as long as this many pairs of tile and point."""
_TERMS_FOR_A_PAIR = 60
_TERMS_AT_A_TIME = 2**23


class Bodies(NamedTuple):
    """The tiles that have moments."""

    rows: Indices
    centroids: Array
    radii: Array
    volumes: Array
    frames: Array
    shapes: Indices
    """Each one's row in `moments`."""
    moments: Array
    """The integrals of the harmonics of y / radius in the shape's frame, over 4 pi radius."""


def measure(
    tiles: Tiles, among: NDArray[np.bool_], order: int, points: float, workers: int
) -> Bodies:
    """Those of a mask that are bodies, unless their exact field at so many points is cheaper.

    Solids that give a mean field have none.
    """
    volumes = geometry.volumes(tiles)
    radii = geometry.ask(tiles, lambda solid, d: solid.radius(d, solid.measure(d)[1]))
    frames, shapes = np.empty((tiles.n, 3, 3)), np.full(tiles.n, -1)
    parts, count = [np.empty((0, order**2))], 0
    for family in families(tiles, among & (volumes > 0)):
        if family.solid.plain or len(family.rows) * points < _PAIRS_FOR_A_SHAPE:
            continue
        nodes, weights = _surface_rule(family.faces(), family.centre, order)
        if not np.abs(weights).sum() < _CANCELLATION * weights.sum():
            continue
        if (
            len(family.rows) * points * _TERMS_FOR_A_PAIR
            < len(family.stretches) * len(nodes) * order**2
        ):
            continue
        radius, volume = np.empty((2, len(family.stretches)))
        radius[family.stretch], volume[family.stretch] = radii[family.rows], volumes[family.rows]
        moments = _integrate(
            order, nodes, weights, family.stretches / radius[:, None, None], workers
        )
        moments *= (volume / (4 * math.pi * radius * moments[:, 0]))[:, None]
        radii[family.rows] = radius[family.stretch]
        frames[family.rows], shapes[family.rows] = family.frames, count + family.stretch
        parts.append(moments)
        count += len(moments)
    rows = np.flatnonzero(shapes >= 0)
    each = geometry.centroids(tiles), radii, volumes, frames, shapes
    return Bodies._make([rows, *(values[rows] for values in each), np.concatenate(parts)])


def _integrate(order: int, nodes: Array, weights: Array, stretches: Array, workers: int) -> Array:
    moments = np.empty((len(stretches), order**2))
    step = math.ceil(_TERMS_AT_A_TIME / (len(nodes) * order**2))
    run_on_threads(
        slices(len(moments), step),
        lambda rows: compiled().integrate(
            order, nodes.T, weights, stretches[rows].T, moments[rows].T
        ),
        lambda *_: None,
        workers if len(moments) > step else 1,
    )
    return moments


def _surface_rule(faces: list[Face], centre: Array, order: int) -> tuple[Array, Array]:
    """Nodes y from the centre, and y . dA, for polynomials of the degrees below `order`."""
    nodes, weights = [], []
    for face in faces:
        (u, along_u), (v, along_v) = (_gauss(_node_count(order, angle)) for angle in face.sweep)
        points, areas = face(u[:, None], v)
        nodes.append((points - centre).reshape(-1, 3))
        weights.append(
            (((points - centre) * areas).sum(axis=2) * along_u[:, None] * along_v).ravel()
        )
    return np.concatenate(nodes), np.concatenate(weights)


def _node_count(order: int, angle: float) -> int:
    """Exact along a straight line, and good to rounding along an arc."""
    phase = abs(angle) * (order + 2)
    return order // 2 + 1 + math.ceil(phase / 4 + 3 * phase ** (1 / 3))


@functools.cache
def _gauss(count: int) -> tuple[Array, Array]:
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2
