"""The scalar and the vector potential of tiles that have no mirror images."""

import functools
import math
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from magtense_cyl.constants import MU0, Array
from magtense_cyl.engine import extension
from magtense_cyl.engine.job import Flags
from magtense_cyl.engine.schedule import run_on_threads, slices, worker_count
from magtense_cyl.engine.sheets import Sheets, sheets_of
from magtense_cyl.solids import Applied, Body, Dimensions, Solid, rotation_matrices
from magtense_cyl.tiles import Tiles, geometry

_BLOCK = 2**14  # pairs of a point and a flat or ring: several milliseconds' work
_MOST_KEPT = 256
_UNITS = np.array([1, MU0, MU0, MU0]) / (4 * math.pi)

_kept: dict[tuple[object, ...], Sheets | None] = {}
"""Shapes of earlier calls: a sweep moves the same few again and again."""


class Copies(NamedTuple):
    """Tiles of one shape."""

    sheets: Sheets
    frames: Array
    """Local to global, (n, 3, 3)."""
    origins: Array
    """Where each has the sheets' centre."""
    strengths: Array

    def moved(self, shift: Array) -> "Copies":
        """The same tiles, translated."""
        return self._replace(origins=self.origins + shift)


def shape_key(d: Dimensions) -> tuple[object, ...]:
    """What tiles of one solid share if they have one shape."""
    return tuple(part.tobytes() if isinstance(part, np.ndarray) else part for part in d)


def _row(d: Dimensions, i: int) -> Dimensions:
    return Dimensions._make(None if part is None else part[i] for part in d)


def _sheets(key: tuple[object, ...], solid: Solid, d: Dimensions) -> Sheets | None:
    # Those of a mesh are large, so they last only as long as it does.
    store, key = (_kept, key) if d.mesh is None else (d.mesh.derived, (Sheets, *key[:-1]))
    if (sheets := store.get(key)) is None:
        if len(_kept) >= _MOST_KEPT:
            _kept.clear()
        sheets = store[key] = sheets_of(solid, d)
    return sheets


def copies_of(tiles: Tiles, among: Any = True) -> list[Copies]:
    """The checked tiles within a mask, by shape. Uniform fields and idle tiles are left out."""
    found = []
    for solid, rows, d in geometry.by_solid(tiles, tiles.M.any(axis=1) & among):
        if isinstance(solid, Applied):
            continue
        bare, placement = solid.unplaced(d)
        frames = rotation_matrices(tiles.rot[rows] + placement[:, :1] * (0, 0, 1))
        origins = tiles.offset[rows] + placement[:, 1:] * frames[..., 2]
        M = tiles.M[rows]
        M = np.einsum("nji,nj->ni", frames, M) if isinstance(solid, Body) else M
        groups: dict[tuple[object, ...], list[int]] = {}
        for i in range(len(rows)):
            groups.setdefault((solid.name, *shape_key(_row(bare, i))), []).append(i)
        for key, own in groups.items():
            if sheets := _sheets(key, solid, _row(bare, own[0])):
                centres = origins[own] + frames[own] @ sheets.centre
                found.append(Copies(sheets, frames[own], centres, np.ascontiguousarray(M[own])))
    return found


@functools.cache
def _module(kernels: extension.Kernels) -> ModuleType:
    module = kernels.sibling("potentials")
    module.initialise()
    return module


def _ellipsoid_integral(axes: Array, points: Array) -> Array:
    """The integral of n/R over its surface, from the confocal ellipsoid through each point."""
    from scipy.special import elliprd

    scale = axes.max()
    squares, x2 = (axes / scale) ** 2, (points / scale) ** 2
    widening = np.maximum(x2 - squares, x2.sum(axis=1, keepdims=True) - 1).max(axis=1).clip(0)
    # Newton's method on the reciprocal of `level`, which is concave, rises to the root.
    for _ in range(60):
        wide = squares + widening[:, None]
        level, slope = (x2 / wide).sum(axis=1), (x2 / wide / wide).sum(axis=1)
        if (level < 1 + 2e-15).all():
            break
        widening += np.where(level < 1 + 2e-15, 0, level * (level - 1) / (slope + 1e-300))
    factors = elliprd(wide[:, [1, 2, 0]], wide[:, [2, 0, 1]], wide)
    return 4 * math.pi / 3 * math.sqrt(squares.prod()) * factors * points


def _add(
    module: ModuleType, copies: Copies, wanted: Array, points: Array, result: Array, on_wire: Flags
) -> None:
    sheets, frames, origins, strengths = copies
    if sheets.semi_axes is None:
        module.add_potentials(
            len(sheets.flats), len(sheets.rings), *(part.ravel() for part in sheets[:5]),
            sheets.radius, wanted, frames.T, origins.T, strengths.T, points.T, result.T, on_wire,
        )  # fmt: skip
        return
    local = (points - origins[:, None]) @ frames
    integral = _ellipsoid_integral(sheets.semi_axes, local.reshape(-1, 3)).reshape(local.shape)
    result[:, 0] += np.einsum("nmi,ni->m", integral, strengths)
    result[:, 1:] += np.einsum("nij,nmj->mi", frames, np.cross(strengths[:, None], integral))


def potentials(
    sources: list[Copies], points: Array, workers: int | None, scalar: bool, vector: bool = True
) -> tuple[Array, Flags]:
    """Phi in A and A in T m, as (m, 4), and which of the points (m, 3) lie on a thin wire.

    A potential that is not asked for is zero.
    """
    wanted = np.array([scalar, vector, vector, vector], float)
    module, points = _module(extension.kernels), np.ascontiguousarray(points)
    result, on_wire = np.zeros((len(points), 4)), np.zeros(len(points), np.int8)

    def work(rows: slice) -> None:
        for copies in sources:
            _add(module, copies, wanted, points[rows], result[rows], on_wire[rows])

    cost = sum(len(c.frames) * (1 + len(c.sheets.flats) + len(c.sheets.rings)) for c in sources)
    step = _BLOCK * len(sources) // max(cost, 1) + 1
    if sources:
        threads = worker_count(workers) if len(points) > step else 1
        run_on_threads(slices(len(points), step), work, lambda *_: None, threads)
    return result * (_UNITS * wanted), on_wire
