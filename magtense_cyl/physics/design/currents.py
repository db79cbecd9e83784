"""Currents, bound or free, as patches to integrate a vector field along."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from magtense_cyl.constants import Array, Indices
from magtense_cyl.engine.potentials import Copies
from magtense_cyl.physics.design.cells import Family
from magtense_cyl.physics.design.rules import CONSTANT, FIRST

Weigher = Callable[[Array, Array], tuple[NDArray[Any], Array]]
"""Takes points and current elements, (c, i, j, k, 3), and returns what an `Integrand` does."""

_EACH = (slice(None), None, None, None)
"""Makes one row for each cell broadcast over its nodes."""


def _turned(frames: Array, *components: Array) -> Array:
    local = np.stack(np.broadcast_arrays(*components), axis=-1)
    return (local.reshape(len(frames), -1, 3) @ frames.swapaxes(1, 2)).reshape(local.shape)


def _gathered(parts: Sequence[tuple[Array, ...]]) -> list[Array]:
    """The columns of all parts, without the rows whose first column, the current, is nil."""
    columns = [np.concatenate(column) for column in zip(*parts, strict=True)]
    return [column[columns[0].reshape(len(column), -1).any(axis=1)] for column in columns]


def _flats(groups: list[Copies], weigh: Weigher) -> Family:
    parts = []
    for sheets, frames, origins, strengths in groups:
        area, taper = sheets.flats[:, -2:].T
        local = np.einsum("nq,fqc,f->nfc", strengths, sheets.flat_densities[..., 1:], area)
        corners = sheets.corners.reshape(-1, 3) @ frames.swapaxes(1, 2) + origins[:, None]
        currents = (local @ frames.swapaxes(1, 2)).reshape(-1, 3)
        parts.append((currents, corners.reshape(-1, 4, 3), np.tile(taper, len(frames))))
    currents, corners, tapers = _gathered(parts)

    def integrand(patch: Indices, u: Array, v: Array, _: Array) -> tuple[NDArray[Any], Array]:
        a, b, c, d = (corners[patch, k][_EACH] for k in range(4))
        u, v = u[..., None], v[..., None]
        first, last = a + u * (b - a), d + u * (c - d)
        points = first + v * (last - first)
        elements = currents[patch][_EACH] * (1 + tapers[patch, None][_EACH] * (1 - 2 * v))
        return weigh(points, np.broadcast_to(elements, points.shape))

    return Family(integrand, np.tile([FIRST, FIRST, CONSTANT], (len(corners), 1)))


def _rings(groups: list[Copies], weigh: Weigher, symmetric: bool) -> Family:
    parts = []
    for sheets, turns, places, strengths in groups:
        count = len(sheets.rings)
        factors = np.einsum("nq,fgqc->nfgc", strengths, sheets.ring_densities[..., 1:])
        placement = np.repeat(turns, count, axis=0), np.repeat(places, count, axis=0)
        parts.append(
            (factors.reshape(-1, 4, 3), np.tile(sheets.rings, (len(turns), 1)), *placement)
        )
    densities, rings, frames, origins = _gathered(parts)
    densities = densities @ frames.swapaxes(1, 2) * rings[:, 5, None, None]

    def integrand(patch: Indices, u: Array, v: Array, w: Array) -> tuple[NDArray[Any], Array]:
        r0, z0, r1, z1, start, span, filled = (column[_EACH] for column in rings[patch].T)
        r, z = r0 + v * (r1 - r0), z0 + np.where(filled, w, v) * (z1 - z0)
        x, y = r * np.cos(start + span * u), r * np.sin(start + span * u)
        points = _turned(frames[patch], x, y, z) + origins[patch][_EACH]
        one, by_r, by_x, by_y = (densities[patch, k][_EACH] for k in range(4))
        elements = one + by_r * r[..., None] + by_x * x[..., None] + by_y * y[..., None]
        return weigh(points, np.broadcast_to(elements, points.shape))

    extended = (rings[:, :2] != rings[:, 2:4]).any(axis=1)
    varies = np.column_stack([np.full(len(rings), not symmetric), extended, rings[:, 6] != 0])
    return Family(integrand, np.where(varies, FIRST, CONSTANT))


def _ellipsoids(groups: list[Copies], weigh: Weigher) -> Family:
    parts = [
        (np.einsum("nij,nj->ni", turns, strengths), turns, places, np.tile(axes, (len(turns), 1)))
        for (*_, axes), turns, places, strengths in groups
        if axes is not None
    ]
    M, frames, origins, semi_axes = _gathered(parts)

    def integrand(patch: Indices, u: Array, v: Array, _: Array) -> tuple[NDArray[Any], Array]:
        a, b, c = (column[_EACH] for column in semi_axes[patch].T)
        across, z = np.sin(math.pi * u), np.cos(math.pi * u)
        x, y = across * np.cos(math.tau * v), across * np.sin(math.tau * v)
        points = _turned(frames[patch], a * x, b * y, c * z) + origins[patch][_EACH]
        areas = _turned(frames[patch], b * c * x, c * a * y, a * b * z) * across[..., None]
        return weigh(points, 2 * math.pi**2 * np.cross(M[patch][_EACH], areas))

    return Family(integrand, np.tile([FIRST, FIRST, CONSTANT], (len(M), 1)))


def along_currents(groups: list[Copies], weigh: Weigher, symmetric: bool = False) -> list[Family]:
    """The integral over all currents. If `symmetric`, it is the same all round each ring."""
    families = []
    if own := [copies for copies in groups if len(copies.sheets.flats)]:
        families.append(_flats(own, weigh))
    if own := [copies for copies in groups if len(copies.sheets.rings)]:
        families.append(_rings(own, weigh, symmetric))
    if own := [copies for copies in groups if copies.sheets.semi_axes is not None]:
        families.append(_ellipsoids(own, weigh))
    return families


def along_polygon(corners: Array, weigh: Weigher) -> Family:
    """The integral over a unit current that runs through the corners and back to the first."""
    sides = np.roll(corners, -1, axis=0) - corners

    def integrand(patch: Indices, u: Array, *_: Array) -> tuple[NDArray[Any], Array]:
        points = corners[patch][_EACH] + u[..., None] * sides[patch][_EACH]
        return weigh(points, np.broadcast_to(sides[patch][_EACH], points.shape))

    return Family(integrand, np.tile([FIRST, CONSTANT, CONSTANT], (len(corners), 1)))
