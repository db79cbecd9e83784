"""What the solids share that are given by a centre and extents in (r, theta, z)."""

import math
from abc import abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from magtense_cyl.constants import ROUNDING, Array, Indices
from magtense_cyl.solids.protocol import Dimensions, Solid


def ratio(top: Array, bottom: Array) -> Array:
    """The quotient, or 0 where there is none."""
    return np.divide(top, bottom, out=np.zeros_like(top), where=bottom != 0)


class Polar(Solid):
    """A plane figure with an arc about the z axis, extruded along that axis."""

    faults: ClassVar = {
        3: "dev_center {dev_center} has a negative extent; it holds (dr, dtheta, dz)",
        4: "center_pos {center_pos} and dev_center {dev_center} give a negative inner radius, "
        "r0 - dr/2 = {inner:g}",
        5: "dev_center {dev_center} spans more than 2 pi; angles are in radians (degrees?)",
        7: "center_pos {center_pos} and dev_center {dev_center} give an arc from {start:g} to "
        "{end:g} degrees, but that of a circ piece must stay within one quadrant",
    }

    def explain(self, fault: int, values: Mapping[str, Any]) -> str:
        (r0, theta0, _), (dr, dtheta, _) = values["center_pos"], values["dev_center"]
        start, end = math.degrees(theta0 - dtheta / 2), math.degrees(theta0 + dtheta / 2)
        return super().explain(fault, {**values, "inner": r0 - dr / 2, "start": start, "end": end})

    @abstractmethod
    def _inner_outline(self, d: Dimensions, rim: Any) -> Any:
        """The outline's extremes off the outer arc, as x + i y, given three directions."""

    def radius(self, d: Dimensions, centre: Array) -> Array:
        (r0, theta0, _), (dr, dtheta, dz) = d.center_pos.T, d.dev_center.T
        rim = np.exp(1j * (theta0 + dtheta * np.array([[-0.5], [0], [0.5]])))
        outline = np.vstack([(r0 + dr / 2) * rim, self._inner_outline(d, rim)])
        return np.hypot(np.abs(outline - (centre[:, 0] + 1j * centre[:, 1])).max(axis=0), dz / 2)

    def mirrored(self, d: Dimensions, signs: Array) -> Dimensions:
        r0, theta0, z0 = d.center_pos.T
        theta0 = np.where(signs[:, 0] < 0, math.pi - theta0 * signs[:, 1], theta0 * signs[:, 1])
        return d._replace(center_pos=np.column_stack([r0, theta0, z0 * signs[:, 2]]))

    def rings(self, d: Dimensions) -> Array:
        return np.abs(d.dev_center[:, 1]) / math.tau

    def split(self, d: Dimensions, cell: Indices, counts: Indices) -> tuple[Dimensions, Array]:
        center, step = d.center_pos, d.dev_center / counts
        middle = center + (cell + (1 - counts) / 2) * step
        # Radii are counted from the inner one. Counted from the middle, the parent's rounding would
        # give the small first child of a solid cylinder a hole or a negative inner radius.
        inner = center[:, 0] - d.dev_center[:, 0] / 2
        inner[np.abs(inner) <= ROUNDING * center[:, 0]] = 0
        middle[:, 0] = inner + (cell[:, 0] + 0.5) * step[:, 0]
        parts = d._replace(center_pos=np.where(counts > 1, middle, center), dev_center=step)
        return parts, np.zeros_like(step)

    @staticmethod
    def _on_bisector(d: Dimensions, radius: Array) -> Array:
        _, theta0, z0 = d.center_pos.T
        return np.column_stack([radius * np.cos(theta0), radius * np.sin(theta0), z0])
