"""Blocks: the pieces of a solid that three coordinates span, for the mesh of `solve`.

Cuts at constant coordinates give cells with flat faces, once arcs are replaced by their chords.
"""

import itertools
import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from magtense_cyl.constants import Array

STRAIGHT, RADIAL, ANGULAR, POLAR, FREE = "straight", "radial", "angular", "polar", "free"
"""What a coordinate is: a length along that axis of the frame, the distance from its z axis, the
angle about that, the angle from it, or none of these."""


def _stack(x: Array, y: Array, z: Array) -> Array:
    result = np.empty((*np.broadcast(x, y, z).shape, 3))
    result[..., 0], result[..., 1], result[..., 2] = x, y, z
    return result


def _share(part: Array, whole: Array) -> Array:
    return part / np.where(np.abs(whole) > 1e-100, whole, 1e-100)


@dataclass(frozen=True, eq=False)
class Block(ABC):
    """The points `origin + frame @ local(a, b, c)` for coordinates from `low` to `high`."""

    low: Array
    high: Array
    origin: Array = field(default_factory=lambda: np.zeros(3))
    frame: Array = field(default_factory=lambda: np.eye(3))

    kinds: ClassVar[tuple[str, str, str]]
    powers: ClassVar[tuple[int, int, int]] = 0, 0, 0
    """Of each coordinate, in the element of volume; -1 stands for its sine."""

    @abstractmethod
    def _local(self, a: Array, b: Array, c: Array) -> tuple[Array, Array, Array]: ...

    @abstractmethod
    def _inverse(self, x: Array, y: Array, z: Array) -> tuple[Array, Array, Array]: ...

    def points(self, a: Array, b: Array, c: Array) -> Array:
        """Those at the coordinates, which broadcast, as (..., 3)."""
        return self.origin + _stack(*self._local(a, b, c)) @ self.frame.T

    def coordinates(self, points: Array) -> Array:
        """Those of points (m, 3), inside the block or not, as (m, 3)."""
        return _stack(*self._inverse(*(self._unframe @ (points - self.origin).T)))

    def placed(self, rotation: Array, offset: Array) -> Self:
        """The block turned about the origin and then moved."""
        moved = replace(self, origin=offset + rotation @ self.origin, frame=rotation @ self.frame)
        vars(moved).update((k, v) for k, v in vars(self).items() if k in ("lengths", "walls"))
        return moved

    def grid(self, *shares: Array) -> Array:
        """The points at shares of each coordinate's range, (i, j, k, 3)."""
        spans = zip(self.low, self.high, shares, strict=True)
        a, b, c = (low + (high - low) * share for low, high, share in spans)
        return self.points(a[:, None, None], b[:, None], c)

    def nearest(self, points: Array) -> tuple[Array, Array]:
        """The coordinates of about the nearest point of the block, and the distance to it."""
        within = np.clip(self.coordinates(points), self.low, self.high)
        return within, np.linalg.norm(self.points(*within.T) - points, axis=1)

    def depths(self, coordinates: Array) -> Array:
        """Roughly how far within each of the `walls` points lie, (m, 3, 2); negative beyond it."""
        beyond = np.stack([coordinates - self.low, self.high - coordinates], axis=-1)
        beyond *= (self.lengths / (self.high - self.low))[:, None]
        return np.where(self.walls, beyond, np.inf)

    @cached_property
    def walls(self) -> NDArray[np.bool_]:
        """Whether each lower and upper limit bounds the block, unlike an axis or a seam: (3, 2)."""
        return np.ones((3, 2), bool)

    @cached_property
    def _unframe(self) -> Array:
        return np.asarray(np.linalg.inv(self.frame), float)

    @cached_property
    def samples(self) -> Array:
        """A coarse grid over the block, its boundary included."""
        counts = [25 if kind == ANGULAR else 13 if kind == POLAR else 3 for kind in self.kinds]
        return self.grid(*(np.arange(count) / (count - 1) for count in counts))

    @cached_property
    def lengths(self) -> Array:
        """Those of the longest line along each coordinate."""
        lines = (self.samples.swapaxes(0, k) for k in range(3))
        steps = (np.sqrt((line[1:] - line[:-1]) ** 2 @ np.ones(3)) for line in lines)
        return np.array([step.sum(axis=0).max() for step in steps])

    @cached_property
    def bounds(self) -> Array:
        """The lowest and the highest corner of a box that holds it."""
        points = self.samples.reshape(-1, 3).T.copy()
        low, high = points.min(axis=1), points.max(axis=1)
        bulge = (high - low) * (0.02 * (ANGULAR in self.kinds))
        return np.array([low - bulge, high + bulge])


class Box(Block):
    """The coordinates are x, y and z."""

    kinds = STRAIGHT, STRAIGHT, STRAIGHT

    def _local(self, a: Array, b: Array, c: Array) -> tuple[Array, Array, Array]:
        return a, b, c

    def _inverse(self, x: Array, y: Array, z: Array) -> tuple[Array, Array, Array]:
        return x, y, z


@dataclass(frozen=True, eq=False)
class Trapezoid(Block):
    """An extruded trapezoid: x, the share of the way from its lower side to its upper, and z."""

    sides: Array = field(kw_only=True)
    """The y of the lower and of the upper side, each at the lowest and the highest x."""

    kinds = STRAIGHT, FREE, STRAIGHT

    def _ends(self, x: Array) -> tuple[Array, Array]:
        share = (x - self.low[0]) / (self.high[0] - self.low[0])
        lower, upper = (first + share * (last - first) for first, last in self.sides)
        return lower, upper - lower

    def _local(self, a: Array, b: Array, c: Array) -> tuple[Array, Array, Array]:
        lower, width = self._ends(a)
        return a, lower + b * width, c

    def _inverse(self, x: Array, y: Array, z: Array) -> tuple[Array, Array, Array]:
        lower, width = self._ends(x)
        return x, _share(y - lower, width), z


def slices_of(loops: list[Array], z: tuple[float, float]) -> list[Block]:
    """The blocks of an extruded figure, cut across its longest side at each corner.

    `loops` are its outlines and those of its holes, each (k, 2).
    """
    starts = np.concatenate([loop @ [1, 1j] for loop in loops])
    ends = np.concatenate([np.roll(loop @ [1, 1j], -1) for loop in loops])
    turn = (ends - starts)[np.argmax(np.abs(ends - starts))]
    turn /= abs(turn)
    starts, ends, slack = starts / turn, ends / turn, 1e-9 * np.abs(starts - starts[0]).max()
    frame = np.array([[turn.real, -turn.imag, 0], [turn.imag, turn.real, 0], [0, 0, 1]])
    cuts = np.sort(starts.real)
    cuts = cuts[np.diff(cuts, prepend=-np.inf) > slack]
    # A slice grows for as long as the same two sides bound it.
    reaches: dict[tuple[int, int], list[float]] = {}
    for left, right in itertools.pairwise(cuts.tolist()):
        middle = (left + right) / 2
        sides = np.flatnonzero((starts.real < middle) != (ends.real < middle))
        heights = _heights(starts[sides], ends[sides], np.array([middle]))[:, 0]
        for lower, upper in sides[np.argsort(heights)].reshape(-1, 2).tolist():
            reaches.setdefault((lower, upper), [left, right])[1] = right
    blocks: list[Block] = []
    for pair, (left, right) in reaches.items():
        y = _heights(starts[[*pair]], ends[[*pair]], np.array([left, right]))
        if np.ptp(y, axis=1).max() <= slack:
            low, high = np.array([(left, y[0, 0], z[0]), (right, y[1, 0], z[1])])
            blocks.append(Box(low, high, frame=frame))
        else:
            low, high = np.array([(left, 0, z[0]), (right, 1, z[1])])
            blocks.append(Trapezoid(low, high, frame=frame, sides=y))
    return blocks


def _heights(starts: NDArray[Any], ends: NDArray[Any], x: Array) -> Array:
    """The y of lines between complex points at each x, (lines, x)."""
    slopes = (ends - starts).imag / (ends - starts).real
    return starts.imag[:, None] + slopes[:, None] * (x - starts.real[:, None])


class Simplex(Block):
    """A tetrahedron as a collapsed unit cube. Its frame holds three edges that form a path."""

    kinds, powers = (FREE, FREE, FREE), (2, 1, 0)

    @classmethod
    def of(cls, corners: Array) -> Self:
        """The block with these corners, one a row."""
        return cls(np.zeros(3), np.ones(3), corners[0], np.diff(corners, axis=0).T)

    def _local(self, a: Array, b: Array, c: Array) -> tuple[Array, Array, Array]:
        return a, a * b, a * b * c

    def _inverse(self, x: Array, y: Array, z: Array) -> tuple[Array, Array, Array]:
        return x, _share(y, x), _share(z, y)

    def depths(self, coordinates: Array) -> Array:
        # Near a collapsed side the coordinates exaggerate, so the true planes are used.
        x, y, z = self._local(*coordinates.T)
        planes = np.array([(1, 0, 0), (-1, 1, 0), (0, 0, 1), (0, -1, 1)]) @ self._unframe
        depths = np.full((len(coordinates), 3, 2), np.inf)
        distances = np.column_stack([1 - x, x - y, z, y - z]) / np.linalg.norm(planes, axis=1)
        depths[:, [0, 1, 2, 2], [1, 1, 0, 1]] = distances
        return depths


class Ring(Block):
    """The coordinates are r, theta and z. The other blocks of revolution are built on it."""

    kinds, powers = (RADIAL, ANGULAR, STRAIGHT), (1, 0, 0)

    @property
    def closed(self) -> bool:
        """Whether it goes all the way round."""
        return bool(self.high[1] - self.low[1] > math.tau - 1e-9)

    @cached_property
    def walls(self) -> NDArray[np.bool_]:
        return np.array([[self.low[0] > 0, True], [not self.closed] * 2, [True] * 2])

    def _profile(self, a: Array, c: Array) -> tuple[Array, Array]:
        return a, c

    def _from_profile(self, r: Array, z: Array) -> tuple[Array, Array]:
        return r, z

    def _local(self, a: Array, b: Array, c: Array) -> tuple[Array, Array, Array]:
        r, z = self._profile(a, c)
        return r * np.cos(b), r * np.sin(b), z

    def _inverse(self, x: Array, y: Array, z: Array) -> tuple[Array, Array, Array]:
        a, c = self._from_profile(np.hypot(x, y), z)
        middle = (self.low[1] + self.high[1]) / 2
        turn = (np.arctan2(y, x) - middle + math.pi) % math.tau - math.pi
        return a, middle + np.where(a == 0, 0, turn), c


class Spire(Ring):
    """A cone: the radius at which the line from the apex meets the base, theta and z."""

    def _profile(self, a: Array, c: Array) -> tuple[Array, Array]:
        return a * (1 - c / self.high[2]), c

    def _from_profile(self, r: Array, z: Array) -> tuple[Array, Array]:
        return _share(r, np.abs(1 - z / self.high[2])), z


class Ball(Ring):
    """The unit sphere, which its frame stretches: the radius, theta, and the angle from -z."""

    kinds, powers = (FREE, ANGULAR, POLAR), (2, 0, -1)

    @classmethod
    def of(cls, semi_axes: Array) -> Self:
        """The ellipsoid with these semi-axes."""
        return cls(np.zeros(3), np.array([1, math.tau, math.pi]), frame=np.diag(semi_axes))

    @cached_property
    def walls(self) -> NDArray[np.bool_]:
        return np.array([[False, True], [False] * 2, [False] * 2])

    def _profile(self, a: Array, c: Array) -> tuple[Array, Array]:
        return a * np.where(c < math.pi, np.sin(c), 0), -a * np.cos(c)

    def _from_profile(self, r: Array, z: Array) -> tuple[Array, Array]:
        a = np.hypot(r, z)
        return a, np.where(a > 0, np.arctan2(r, -z), math.pi / 2)
