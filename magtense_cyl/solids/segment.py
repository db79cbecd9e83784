"""The cylinder segment, and the closed ring or solid cylinder."""

import math
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from magtense_cyl.constants import ROUNDING, Array, TileType
from magtense_cyl.solids.blocks import Block, Ring
from magtense_cyl.solids.patches import Face, arcs, parallelogram, swept
from magtense_cyl.solids.polar import Polar, ratio
from magtense_cyl.solids.protocol import Body, Cylindrical, Dimensions


def is_closed(theta0: Any, dtheta: Any) -> Any:
    """Whether a span closes the ring, within the rounding of its limits, as the kernels decide."""
    return dtheta >= math.tau - ROUNDING * (abs(theta0) + dtheta / 2 + 1)


class Sector(Polar):
    """r0 ± dr/2, theta0 ± dtheta/2, z0 ± dz/2."""

    sample: ClassVar = {"center_pos": (0.8, 1, 0.2), "dev_center": (0.5, 0.9, 0.7)}

    def measure(self, d: Dimensions) -> tuple[Array, Array]:
        (r0, theta0, _), (dr, dtheta, dz) = d.center_pos.T, d.dev_center.T
        share = np.where(is_closed(theta0, dtheta), 0, np.sinc(dtheta / math.tau))
        return r0 * dr * dtheta * dz, self._on_bisector(d, (r0 + ratio(dr * dr, 12 * r0)) * share)

    def faces(self, d: Dimensions) -> list[Face]:
        if not d.dev_center.all():
            return []
        (r0, theta0, z0), (dr, dtheta, dz) = d.center_pos.tolist(), d.dev_center.tolist()
        inner, outer, bottom, up = r0 - dr / 2, r0 + dr / 2, z0 - dz / 2, (0, 0, dz)
        closed, hollow = is_closed(theta0, dtheta), inner > ROUNDING * outer
        if not hollow:
            inner, dr = 0.0, outer
        ccw, cw = arcs(theta0, math.tau if closed else dtheta)
        faces = [
            swept(outer, bottom, ccw, shift=up),
            swept(inner, bottom, ccw, widen=dr),
            swept(inner, z0 + dz / 2, cw, widen=dr),
        ]
        if hollow:
            faces.append(swept(inner, bottom, cw, shift=up))
        if not closed:
            for angle, order in (ccw[0], 1), (cw[0], -1):
                cos, sin = math.cos(angle), math.sin(angle)
                sides = [(dr * cos, dr * sin, 0), up][::order]
                faces.append(parallelogram((inner * cos, inner * sin, bottom), *sides))
        return faces

    def _inner_outline(self, d: Dimensions, rim: Any) -> Any:
        return (d.center_pos[:, 0] - d.dev_center[:, 0] / 2) * rim

    def collocation_point(self, d: Dimensions) -> Array:
        return self._on_bisector(d, d.center_pos[:, 0])

    def encircles(self, d: Dimensions) -> NDArray[np.bool_]:
        return d.dev_center[:, 1] >= (1 - 1e-3) * math.tau

    def label_point(self, d: Dimensions) -> Array:
        hollow = d.center_pos[:, :1] > 0.51 * d.dev_center[:, :1]  # the centroid may be in the bore
        return np.where(hollow, self.collocation_point(d), self.measure(d)[1])

    def blocks(self, d: Dimensions) -> list[Block]:
        low, high = d.center_pos - d.dev_center / 2, d.center_pos + d.dev_center / 2
        low[0] *= low[0] > ROUNDING * high[0]
        if is_closed(d.center_pos[1], d.dev_center[1]):
            high[1] = low[1] + math.tau
        return [Ring(low, high)]

    def unplaced(self, d: Dimensions) -> tuple[Dimensions, Array]:
        return d._replace(center_pos=d.center_pos * (1, 0, 0) + 0.0), d.center_pos[:, 1:]


class Segment(Sector, Body):
    """A sector that is magnetized uniformly."""

    tile_type, name, cuts = TileType.SEGMENT, "cylinder segment", ("r", "theta", "z")


class CylindricalSegment(Sector, Cylindrical):
    """A sector whose magnetization turns with the angle, as in a radial magnet."""

    tile_type, name = TileType.CYLINDRICAL_SEGMENT, "segment with cylindrical axes"
    cuts = Segment.cuts

    def mean_magnetization(self, d: Dimensions, M: Array) -> Array:
        theta0, dtheta = d.center_pos[:, 1], d.dev_center[:, 1]
        share = np.where(is_closed(theta0, dtheta), 0, np.sinc(dtheta / math.tau))
        mean = self.magnetization(M, self._on_bisector(d, np.ones(len(M))))
        return mean * np.column_stack([share, share, np.ones(len(M))])
