"""The circ piece and its inverse: an arc within one quadrant, and two axis-parallel sides."""

import math
from typing import Any, ClassVar

import numpy as np

from magtense_cyl.constants import Array, TileType
from magtense_cyl.solids.patches import Face, arcs, parallelogram, swept
from magtense_cyl.solids.polar import Polar, ratio
from magtense_cyl.solids.protocol import Body, Dimensions

_BEYOND_ARC = 1.01
"""MagTense's point in an inverted circ piece, in radii of the arc."""


def _x_minus_sin(x: Array) -> Array:
    """x - sin(x) without cancellation, by its series, for |x| up to 2."""
    tail = np.ones_like(x)
    for k in range(25, 3, -2):
        tail = 1 - tail * x * x / (k * (k - 1))
    return tail * x**3 / 6


class CircPiece(Polar, Body):
    """The part inside the circle of the rectangle through the ends of the arc."""

    tile_type, name, cuts = TileType.CIRC_PIECE, "circ piece", ("", "", "z")
    sample: ClassVar = {"center_pos": (1, 0.7, 0.2), "dev_center": (0.5, 1.1, 0.7)}
    inverted = False

    def corner(self, d: Dimensions) -> Array:
        """The (x, y) where the two straight sides meet, as (..., 2)."""
        (r0, theta0, _), (dr, dtheta, _) = d.center_pos.T, d.dev_center.T
        odd_quadrant = np.sin(theta0) * np.cos(theta0) > 0
        radius, half = r0 + dr / 2, np.where(odd_quadrant != self.inverted, 0.5, -0.5) * dtheta
        return np.stack([radius * np.cos(theta0 + half), radius * np.sin(theta0 - half)], axis=-1)

    def measure(self, d: Dimensions) -> tuple[Array, Array]:
        """A right triangle on the chord, plus or minus the bulge between the chord and the arc."""
        (r0, theta0, z0), (dr, dtheta, dz) = d.center_pos.T, d.dev_center.T
        radius, sign = r0 + dr / 2, -1 if self.inverted else 1
        bisector = np.array([np.cos(theta0), np.sin(theta0)])
        half_chord, to_chord = radius * np.sin(dtheta / 2), radius * np.cos(dtheta / 2)
        wedge = half_chord**2 * np.abs(np.sin(2 * theta0))
        area = wedge + sign * radius**2 * _x_minus_sin(dtheta) / 2
        middle = (2 * to_chord * bisector + self.corner(d).T) / 3
        moment = wedge * middle + sign * 2 / 3 * half_chord**3 * bisector
        return area * dz, np.stack([*ratio(moment, area), z0], axis=1)

    def faces(self, d: Dimensions) -> list[Face]:
        """The caps are fans about the corner."""
        (r0, theta0, z0), (dr, dtheta, dz) = d.center_pos.tolist(), d.dev_center.tolist()
        radius, bottom, up = r0 + dr / 2, z0 - dz / 2, (0, 0, dz)
        if not (radius and dtheta and dz):
            return []
        corner = self.corner(d)
        # `forward` keeps the material on its left, seen from above.
        forward, backward = arcs(theta0, -dtheta if self.inverted else dtheta)
        first, last = (
            np.array([radius * math.cos(angle), radius * math.sin(angle), bottom])
            for angle in (forward[0], backward[0])
        )
        apex, to_corner = np.append(corner, bottom), (*corner.tolist(), 0)
        return [
            swept(radius, bottom, forward, shift=up),
            swept(radius, bottom, backward, -radius, to_corner),
            swept(radius, z0 + dz / 2, forward, -radius, to_corner),
            parallelogram(last, apex - last, up),
            parallelogram(apex, first - apex, up),
        ]

    def _inner_outline(self, d: Dimensions, rim: Any) -> Any:
        return self.corner(d) @ [1, 1j]

    def collocation_point(self, d: Dimensions) -> Array:
        (r0, theta0, _), (dr, dtheta, _) = d.center_pos.T, d.dev_center.T
        reach = np.cos(dtheta / 2)
        if self.inverted:
            # MagTense's radius, or half way to the straight sides if the bisector meets them first.
            steepness = np.abs(np.tan(theta0))
            with np.errstate(divide="ignore"):
                reach += np.sin(dtheta / 2) * np.minimum(steepness, 1 / steepness)
            reach = np.where(reach > _BEYOND_ARC * (1 + 1e-9), _BEYOND_ARC, (1 + reach) / 2)
        return self._on_bisector(d, (r0 + dr / 2) * reach)


class InvertedCircPiece(CircPiece):
    """The part of that rectangle outside the circle."""

    tile_type, name, inverted = TileType.INVERTED_CIRC_PIECE, "inverted circ piece", True
