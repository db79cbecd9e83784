"""Coils as the force integrals see them."""

import math
from functools import cached_property

import numpy as np

from magtense_cyl.constants import Array, Indices
from magtense_cyl.physics.forces.edges import Edges, edges_of
from magtense_cyl.solids import Conductor
from magtense_cyl.solids.patches import swept


class Wires:
    """The conductors of one coil, turned by its frame and measured from its offset."""

    def __init__(self, conductors: list[Conductor], frame: Array) -> None:
        self._frame = frame
        limits = np.array([(c.r, c.z, c.theta) for c in conductors])
        self._start, self._sides = limits[..., 0], limits[..., 1] - limits[..., 0]
        self._turns = np.array([c.turns for c in conductors])
        self.count, self.closed = len(conductors), conductors[0].closed
        self.axes = [k for k in (0, 1) if self._sides[0, k]] + [2]
        """Those of r, z and theta along which its conductors extend."""
        (inner, _, _), (width, _, span) = self._start.T, self._sides.T
        self.length = float(self._turns @ ((inner + width / 2) * span))
        self.area = float(self._turns @ ((inner * (inner + width) + width * width / 3) * span)) / 2
        """That of all turns, or of the sectors that arcs bound."""

    def elements(self, conductor: Indices, place: Array) -> tuple[Array, Array]:
        """The points at the shares `place` (m, axes) of the sides, and the wire per unit share."""
        coordinates = self._start[conductor]
        coordinates[:, self.axes] += place * self._sides[conductor][:, self.axes]
        r, z, theta = coordinates.T
        x, y = r * np.cos(theta), r * np.sin(theta)
        wire = (self._turns * self._sides[:, 2])[conductor] * np.array([-y, x, 0 * z])
        return self._frame @ np.array([x, y, z]), self._frame @ wire

    def grid(self, inset: float) -> Array:
        """Points (m, 3) all over it, which keep this share of each side from the limits."""
        counts = [5] * (len(self.axes) - 1) + [65]
        shares = np.meshgrid(*(np.linspace(inset, 1 - inset, count) for count in counts))
        place = np.tile(np.column_stack([share.ravel() for share in shares]), (self.count, 1))
        return self.elements(np.arange(self.count).repeat(shares[0].size), place)[0].T

    def gap(self, points: Array) -> Array:
        """Roughly the distances of points (m, 3) from all that it spans; negative inside."""
        x, y, z = (points @ self._frame).T
        low, high = self._start.min(axis=0), (self._start + self._sides).max(axis=0)
        middle, half, r = (low + high) / 2, (high - low) / 2, np.hypot(x, y)
        gaps = np.maximum(abs(r - middle[0]) - half[0], abs(z - middle[1]) - half[1])
        angle = abs((np.arctan2(y, x) - middle[2] + math.pi) % math.tau - math.pi)
        return gaps if self.closed else np.maximum(gaps, r * (angle - half[2]))

    @cached_property
    def edges(self) -> Edges:
        """Those of a sheet or a wire."""
        (r, z, start), (width, height, span) = self._start[0], self._sides[0]
        sheet = swept(r, z, (start, span), width, (0, 0, height))
        return edges_of([sheet.placed(self._frame, np.zeros(3))])
