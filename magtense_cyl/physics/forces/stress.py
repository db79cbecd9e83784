"""The force on whatever a closed surface encloses, from the Maxwell stress on it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from magtense_cyl.constants import MU0, Array
from magtense_cyl.engine.blas import blas_threads
from magtense_cyl.engine.evaluate import Quantity
from magtense_cyl.engine.schedule import worker_count
from magtense_cyl.engine.sources import Sources
from magtense_cyl.errors import AccuracyWarning, warn
from magtense_cyl.physics.fields import warn_if_unmagnetized
from magtense_cyl.physics.forces.bodies import Solids, explicit_images
from magtense_cyl.physics.forces.control import CONTACT_GAP, checked_rtol, converge
from magtense_cyl.physics.forces.cubature import Sheet, Surface
from magtense_cyl.physics.forces.edges import norm
from magtense_cyl.solids.prism import prism_faces
from magtense_cyl.structs import TilesLike, as_tiles


class StressForce(NamedTuple):
    """The force in N, and how the integral went."""

    F: Array
    converged: bool
    counts: NDArray[np.int64]
    """For each face, the numbers of lines and of points that were used."""


@dataclass(frozen=True)
class _Band:
    """The line from `first` to `last`, both (r, z), turned about the z axis."""

    first: tuple[float, float]
    last: tuple[float, float]
    sweep: tuple[float, float] = (math.tau, 0)

    def __call__(self, u: ArrayLike, v: ArrayLike) -> tuple[Array, Array]:
        angle, along = np.broadcast_arrays(math.tau * np.asarray(u), v)
        dr, dz = np.subtract(self.last, self.first)
        r, z = self.first[0] + along * dr, self.first[1] + along * dz
        x, y = r * np.cos(angle), r * np.sin(angle)
        return np.stack([x, y, z], -1), math.tau * np.stack([x * dz, y * dz, -r * dr], -1)


def box(low: Array, high: Array) -> list[Sheet]:
    """The faces of a box: the lower and the upper one across x, then y, then z."""
    return [face.placed(np.eye(3), (low + high) / 2) for face in prism_faces(high - low)]


def cone(bottom: tuple[float, float], top: tuple[float, float]) -> list[Sheet]:
    """Bottom, mantle and top of a cylinder or cone about the z axis, from its rims (r, z)."""
    return [_Band((0, bottom[1]), bottom), _Band(bottom, top), _Band(top, (0, top[1]))]


class _StressTerm:
    """The integral of mu0 (H H - H.H/2) over the faces."""

    def __init__(self, solids: Solids, faces: Sequence[Sheet]) -> None:
        self._solids = solids
        grid = np.linspace(0, 1, 17)
        points, areas = np.concatenate([face(grid[:, None], grid) for face in faces], axis=1)
        points = points.reshape(-1, 3)
        size = float(norm(np.ptp(points, axis=0)))
        rows = np.flatnonzero(solids.moment > 0)
        gaps = [norm(points - solids.centre[j]).min() - solids.radius[j] for j in rows]
        self._near = rows[np.less(gaps, size / 4)]
        self.surface = Surface(faces, solids.edges(self._near, np.zeros(3)))
        self.touching = bool(self.surface.gap < CONTACT_GAP * size)
        self.in_material = False
        self._density(points.T, areas.reshape(-1, 3).T)
        self.touching |= self.in_material
        self.gross, self.thinness = np.zeros(1), 1.0

    def _density(self, points: Array, areas: Array) -> Array:
        solids = self._solids
        if not self.in_material:
            self.in_material = bool(solids.field(Quantity.M, self._near, points.T).any())
        H = solids.field(Quantity.H, slice(None), points.T).T
        return MU0 * ((H * areas).sum(axis=0) * H - (H * H).sum(axis=0) / 2 * areas)[None]

    def integral(self, rtol: float, tolerance: Array | None) -> Array:
        if tolerance is None:
            return self.surface.estimate(self._density, rtol)
        return self.surface.integral(self._density, tolerance)


def maxwell_force(
    tiles: TilesLike,
    faces: Sequence[Sheet],
    rtol: float | None = None,
    *,
    workers: int | None = None,
) -> StressForce:
    """The force on all that the faces of `box` or `cone` enclose, in the field of all tiles.

    The surface should lie in air; a warning says if it does not. Averaged prisms count as plain
    ones. `rtol` and `workers` are as for `force_torque`.
    """
    rtol, workers, tiles = checked_rtol(rtol), worker_count(workers), as_tiles(tiles)
    Sources.from_tiles(tiles)
    warn_if_unmagnetized(tiles)
    term = _StressTerm(Solids(explicit_images(tiles)[0], [], workers), faces)
    with blas_threads(workers):
        outcome = converge([term], rtol, np.zeros((1, 3)), False)
    if term.in_material:
        warn(
            "the surface touches or cuts a magnetized tile, so the stress on it is not the force "
            "on a body; move it into the air, or use force_torque, which allows contact"
        )
    if outcome.excess > 1:
        warn(
            f"the stress integral did not reach rtol = {outcome.rtol:g}: the estimated error is "
            f"{outcome.error[0]:.1e} N in a force of {norm(outcome.value[0]):.3g} N",
            AccuracyWarning,
        )
    return StressForce(outcome.value[0], outcome.excess <= 1, term.surface.counts)
