"""Surfaces that span a polygon or the turns of a coil, for the flux of a `Solution`.

They are fans of rays from the middle. Each ray is cut where it enters or leaves a part, since B
jumps there.
"""

import functools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from magtense_cyl.constants import Array, Indices
from magtense_cyl.errors import TileError
from magtense_cyl.physics.fields import magnetization_at
from magtense_cyl.physics.forces.bodies import explicit_images
from magtense_cyl.physics.forces.quadrature import gauss_rule
from magtense_cyl.solids import Matter, Winding, are, rotation_matrices, solid_of
from magtense_cyl.tiles import Tiles, geometry, take

_SAMPLES, _HALVINGS = 256, 12


class _Rays(NamedTuple):
    """The points start + v step, for v from 0 to 1, with the area vectors `area` v dv."""

    start: Array
    step: Array
    area: Array
    bore: Array
    """Beyond this v, the share of the turns that lie further out falls evenly to zero."""


def _of_polygon(corners: Array, order: int) -> _Rays:
    apex, (u, du, _) = corners.mean(axis=0), gauss_rule(math.ceil(4 * order / len(corners)))
    first, second = corners - apex, np.roll(corners, -1, axis=0) - apex
    step = (first + u[:, None, None] * (second - first)).reshape(-1, 3)
    area = (du[:, None, None] * np.cross(first, second)).reshape(-1, 3)
    return _Rays(0 * step + apex, step, area, np.ones(len(step)))


def _of_coils(coils: Tiles, order: int) -> _Rays:
    angles = math.tau * (np.arange(2 * order + 1) + 0.3) / (2 * order + 1)
    parts = []
    for i in range(coils.n):
        solid, (x, y, axis) = solid_of(coils.tile_type[i]), rotation_matrices(coils.rot[i]).T
        assert isinstance(solid, Winding)
        outward = np.outer(np.cos(angles), x) + np.outer(np.sin(angles), y)
        for conductor in solid.conductors(geometry.dimensions(coils, i)):
            if not conductor.closed:
                raise TileError("through: with a Solution, a coil must be closed, not an arc")
            (inner, outer), (low, high) = conductor.r, conductor.z
            area = conductor.turns * coils.M[i, 2] * math.tau / len(angles) * outer**2 * axis
            for t, dt in zip(*gauss_rule(order)[:2], strict=True) if low < high else [(0, 1)]:
                start = coils.offset[i] + (low + t * (high - low)) * axis
                bore = np.full(len(angles), inner / (outer or 1))
                parts.append((0 * outward + start, outer * outward, 0 * outward + dt * area, bore))
    return _Rays._make(map(np.concatenate, zip(*parts, strict=True)))


def _crossings(markers: Tiles, rays: _Rays, workers: int) -> tuple[Indices, Array]:
    """The number of the ray and the v of each place where the part changes."""

    def part_at(start: Array, step: Array, v: Array) -> Array:
        return magnetization_at(markers, start + v[..., None] * step, workers=workers) @ (1, 2, 4)

    v = np.linspace(1e-6, 1 - 1e-6, _SAMPLES)
    labels = part_at(rays.start[:, None], rays.step[:, None], v)
    ray, k = np.nonzero(np.abs(np.diff(labels)) > 1e-9)
    low, width = v[k], v[1] - v[0]
    for _ in range(_HALVINGS):
        width /= 2
        middle = part_at(rays.start[ray], rays.step[ray], low + width)
        low = low + width * (np.abs(middle - labels[ray, k]) <= 1e-9)
    return ray, low + width / 2


def spanning(
    path: Tiles | Array, parts: Tiles, workers: int
) -> Callable[[int], tuple[Array, Array]]:
    """For an order, points and area vectors. Coils count as often as they carry amperes."""
    markers = explicit_images(take(parts, are(parts.tile_type, Matter)))[0]
    markers.M[:] = np.outer(np.sqrt(np.arange(2, markers.n + 2)), (0, 0, 1))
    coils = explicit_images(path)[0] if isinstance(path, Tiles) else None

    @functools.cache
    def rule(order: int) -> tuple[Array, Array]:
        rays = _of_polygon(np.asarray(path), order) if coils is None else _of_coils(coils, order)
        own, (crossed, at) = np.arange(len(rays.bore)), _crossings(markers, rays, workers)
        ray = np.concatenate([own, own, own, crossed])
        breaks: Array = np.concatenate([0 * own, rays.bore, 0 * own + 1, at])
        ranks = np.lexsort((breaks, ray))
        ray, breaks = ray[ranks], breaks[ranks]
        first = np.flatnonzero(np.diff(breaks) > 0)
        ray, width = ray[first], np.diff(breaks)[first, None]
        nodes, weights, _ = gauss_rule(order)
        v = breaks[first, None] + width * nodes
        turns = np.minimum((1 - v) / np.maximum(1 - rays.bore[ray, None], 1e-300), 1)
        points: Array = rays.start[ray, None] + v[..., None] * rays.step[ray, None]
        areas = (v * turns * width * weights)[..., None] * rays.area[ray, None]
        return points.reshape(-1, 3), areas.reshape(-1, 3)

    return rule
