"""The two examples of Nielsen and Bjork (2020), computed with both methods and checked."""

import itertools
import math
import time
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from magtense_cyl.constants import MU0, Array
from magtense_cyl.physics.fields import H_field
from magtense_cyl.tiles import Tiles, from_arrays
from magtense_cyl.verification.surface_charge import Segment

LIMITS = {"auto": 1e-12, "paper": 1e-8}
"""The largest deviation that each method may have, relative to |H| at the point."""

_POINTS_PER_LINE = 300  # even, so that none falls on the axis or in the plane of a face
_BESIDE_FACE = 1e-6

Vector = tuple[float, float, float]


def magnetization(direction: Vector) -> Vector:
    """Return M for 1.2 T along `direction`, the strength of every published case."""
    x, y, z = (1.2 / MU0 * part / math.hypot(*direction) for part in direction)
    return x, y, z


@dataclass(frozen=True)
class Example:
    """A segment, and the lines (start, end) along which the paper plots its field."""

    name: str
    segment: Segment
    lines: tuple[tuple[Vector, Vector], ...]

    def tiles(self) -> Tiles:
        """Return the segment as the engine takes it."""
        limits = np.array([self.segment.r, self.segment.theta, self.segment.z])
        shape = {"center_pos": limits.mean(axis=1), "dev_center": np.ptp(limits, axis=1)}
        return from_arrays(1, offset=self.segment.offset, M=self.segment.M, **shape)

    def points(self) -> list[Array]:
        """Return even points along each line, and one on either side of each face it crosses."""
        return [self._along(np.array(start), np.subtract(end, start)) for start, end in self.lines]

    def _along(self, start: Array, span: Array) -> Array:
        def inside(t: float) -> bool:
            return self.segment.contains(start + t * span)

        even = np.linspace(0, 1, _POINTS_PER_LINE).tolist()
        beside = []
        for low, high in itertools.pairwise(even):
            if inside(low) != inside(high):
                while high - low > 1e-3 * _BESIDE_FACE:
                    middle = (low + high) / 2
                    low, high = (middle, high) if inside(middle) == inside(low) else (low, middle)
                beside += [low - _BESIDE_FACE, high + _BESIDE_FACE]
        return start + np.sort(even + beside)[:, None] * span


# The paper's text gives example 1 both a span of pi/4 and of pi/8. Its COMSOL data have pi/8.
EXAMPLE_1 = Example(
    "example 1",
    Segment(
        r=(4.3296e-3, 6.4672e-3),
        theta=(math.pi / 16, 3 * math.pi / 16),
        z=(-0.5e-3, 0.5e-3),
        offset=(0, 0, 0),
        M=magnetization((1, 1, 1)),
    ),
    lines=(((2e-3, -1e-3, -3e-3), (8e-3, 5e-3, 3e-3)),),
)
EXAMPLE_2 = Example(
    "example 2",
    Segment(
        r=(0.15, 0.45),
        theta=(3 * math.pi / 8, 5 * math.pi / 8),
        z=(0.45, 0.55),
        offset=(0.8, -0.1, 0.3),
        M=magnetization((1, 1, math.sqrt(6))),
    ),
    lines=(
        ((-0.2, 0.2, 0.8), (1.8, 0.2, 0.8)),
        ((0.8, -0.8, 0.8), (0.8, 1.2, 0.8)),
        ((0.8, 0.2, -0.2), (0.8, 0.2, 1.8)),
    ),
)


class Result(NamedTuple):
    """H along an example's lines, one after the other, by one method."""

    H: Array
    seconds: float


@dataclass(frozen=True)
class Comparison:
    """An example as the two methods and the surface charge give it."""

    example: Example
    lines: list[Array]
    reference: Result
    methods: dict[str, Result]

    def deviation(self, method: str) -> Array:
        """Return |H - H_ref| / |H_ref| at each point."""
        error = self.methods[method].H - self.reference.H
        return np.linalg.norm(error, axis=1) / np.linalg.norm(self.reference.H, axis=1)

    def agrees(self, method: str) -> bool:
        """Whether the method is within its limit at every point. NaN is not."""
        return bool((self.deviation(method) <= LIMITS[method]).all())

    def by_line(self, values: Array) -> list[Array]:
        """Split values at all points into those of each line."""
        return np.split(values, np.cumsum([len(line) for line in self.lines])[:-1])


def compare(example: Example) -> Comparison:
    """Compute an example in all three ways."""
    lines, tiles = example.points(), example.tiles()
    points, methods = np.concatenate(lines), {}
    for method in LIMITS:
        H_field(tiles, points[0], method)  # keeps one-time set-up out of the timing
        start = time.perf_counter()
        methods[method] = Result(H_field(tiles, points, method), time.perf_counter() - start)
    start = time.perf_counter()
    reference = Result(example.segment.field(points), time.perf_counter() - start)
    return Comparison(example, lines, reference, methods)
