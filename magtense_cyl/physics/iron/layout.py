"""Which blocks share their cuts."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from magtense_cyl.constants import Array, Indices
from magtense_cyl.physics.iron import symmetry
from magtense_cyl.physics.iron.problem import IRON, Problem
from magtense_cyl.physics.iron.tracks import Track
from magtense_cyl.solids.blocks import (
    ANGULAR,
    POLAR,
    RADIAL,
    STRAIGHT,
    Ball,
    Block,
    Box,
    Ring,
)

Places = list[Array]
"""A mesh: the places of the cuts on each track."""

_NEIGHBOURS = 0.3  # the widest gap, relative to the smaller block
_MAGNET_DENSITY = 0.6


class Cuts(NamedTuple):
    """Those of one block along one coordinate."""

    at: Array
    bulge: Array
    """The factor on the radius at each cut."""
    cells: Indices
    """The number on the track of each cell between them."""


class _Lane(NamedTuple):
    """A block's coordinate c lies at shift + sign c on its track, between two breaks."""

    track: int
    sign: int
    shift: float
    first: int
    spans: int


def groups(count: int, first: Indices, second: Indices) -> Indices:
    """A label for each of `count` things, the same for the members of each pair."""
    labels = np.arange(count)
    while (differ := labels[first] != labels[second]).any():
        first, second = first[differ], second[differ]
        pair = labels[first], labels[second]
        np.minimum.at(labels, np.maximum(*pair), np.minimum(*pair))
        while (labels != (labels := labels[labels])).any():
            pass
    return (np.cumsum(labels == np.arange(count)) - 1)[labels]


def _direction(block: Block, axis: int) -> Array:
    return block.frame[:, axis] if block.kinds[axis] == STRAIGHT else symmetry.axis_of(block)


def _on_track(block: Block, axis: int, leader: Block, leading: int) -> tuple[int, float, float]:
    """The sign of a coordinate on the track of another, and its lower and upper limit there."""
    kind, sign, shift = block.kinds[axis], 1, 0.0
    if kind in (STRAIGHT, ANGULAR):
        along = _direction(leader, leading)
        sign = 1 if along @ _direction(block, axis) > 0 else -1
        if kind == STRAIGHT:
            shift = float(along @ block.origin)
        elif block is not leader:
            x, y = block.frame[:, 0] @ leader.frame[:, :2]
            shift = math.atan2(y, x)
    low, high = sorted(shift + sign * limit[axis] for limit in (block.low, block.high))
    return sign, low, high


class Layout:
    """The tracks of a problem."""

    def __init__(self, problem: Problem) -> None:
        self.problem, blocks = problem, problem.blocks
        self.loose: list[tuple[int, int]] = []
        """The neighbours whose cells do not meet face to face by themselves."""
        links = [link for a, b in self._neighbours() for link in self._links(a, b)]
        labels = groups(3 * len(blocks), *np.array(links, np.intp).reshape(-1, 2).T)
        self.tracks: list[Track] = []
        self.lanes: dict[tuple[int, int], _Lane] = {}
        self.kinds: list[str] = []
        self._steepest: list[Array] = []
        self.density: list[Array] = []
        """For each span of each track: 1 with iron on it, less with magnets, and 0 if empty."""
        order = np.argsort(labels, kind="stable")
        for members in np.split(order, np.cumsum(np.bincount(labels))[:-1]):
            self._add_track([divmod(member, 3) for member in members.tolist()])
        self._headroom = self._pole_bulges()
        self.inscribed: set[int] = set()
        """The angular tracks whose polygons must stay within their circles, to clear a part."""

    def _neighbours(self) -> list[tuple[int, int]]:
        problem = self.problem
        low, high = np.array([block.bounds for block in problem.blocks]).swapaxes(0, 1)
        reach, pairs = _NEIGHBOURS * (high - low).max(axis=1), []
        for a in range(len(low)):
            gap = np.maximum(low[:a] - high[a], low[a] - high[:a]).max(axis=1)
            own = problem.part[:a] == problem.part[a]
            limit = np.where(own, problem.tolerance, np.minimum(reach[:a], reach[a]))
            pairs += [(a, b) for b in np.flatnonzero(gap < limit).tolist()]
        return pairs

    def _links(self, a: int, b: int) -> list[tuple[int, int]]:
        """The coordinates that two neighbours share, numbered 3 block + axis."""
        one, other, tolerance = (
            self.problem.blocks[a],
            self.problem.blocks[b],
            self.problem.tolerance,
        )
        coaxial = not (isinstance(one, Ball) or isinstance(other, Ball)) and (
            self.problem.ring
            or all(
                symmetry.on_axis(block, one.origin, symmetry.axis_of(one), tolerance)
                for block in (one, other)
            )
        )
        links, alike, shared = [], 0, 0
        cosines = np.abs(one.frame.T @ other.frame)
        for i, j in itertools.product(range(3), repeat=2):
            kind = one.kinds[i]
            if kind == other.kinds[j] == STRAIGHT:
                same = cosines[i, j] > 1 - symmetry.PARALLEL**2
            else:
                same = coaxial and i == j and kind in (RADIAL, ANGULAR)
            if same:
                (_, *own), (_, *theirs) = _on_track(one, i, one, i), _on_track(other, j, one, i)
                alike += 1
                common = (own[1] - own[0] + theirs[1] - theirs[0]) / 2
                apart = (sum(own) - sum(theirs)) / 2
                if kind == ANGULAR:
                    apart = math.remainder(apart, math.tau)
                metres = one.lengths[i] / (own[1] - own[0])
                overlapping = (common - abs(apart)) * metres > tolerance
                shared += overlapping
                if overlapping or kind == ANGULAR:
                    links.append((3 * a + i, 3 * b + j))
        regular = type(one) is type(other) and type(one) in (Box, Ring) and alike == 3
        if not regular:
            self.loose.append((a, b))
        if shared == 3 if regular else self._intersect(a, b):
            raise self._overlap(a, b)
        return links

    def _intersect(self, a: int, b: int) -> bool:
        """Whether a point of either block, of a grid or nearest to the other's, is in the other."""
        problem = self.problem
        one, other = problem.blocks[a], problem.blocks[b]
        boxes = np.array([one.bounds, other.bounds])
        depth = (boxes[:, 1].min(axis=0) - boxes[:, 0].max(axis=0)).min()
        if problem.part[a] == problem.part[b] or depth < problem.tolerance:
            return False
        for own, theirs in (one, other), (other, one):
            points = own.grid(*[np.linspace(1e-9, 1 - 1e-9, 7)] * 3).reshape(-1, 3)
            feet = own.nearest(theirs.points(*theirs.nearest(points)[0].T))[0]
            found = theirs.coordinates(np.vstack([points, own.points(*feet.T)]))
            if (theirs.depths(found).min(axis=(1, 2)) > 2 * problem.tolerance).any():
                return True
        return False

    def _overlap(self, a: int, b: int) -> ValueError:
        """The error for two blocks that share space."""
        first, second = sorted(self.problem.parent[self.problem.part[[a, b]]].tolist())
        who = f"tile {first} overlaps " + (f"tile {second}" if first < second else "its own image")
        return ValueError(f"{who}; parts may touch, but not enter each other")

    def _add_track(self, members: list[tuple[int, int]]) -> None:
        problem = self.problem
        blocks = [(problem.blocks[b], axis) for b, axis in members]
        kind = blocks[0][0].kinds[blocks[0][1]]
        signs, low, high = np.array([_on_track(*each, *blocks[0]) for each in blocks]).T
        walls = np.array([block.walls[axis] for block, axis in blocks])
        walls[signs < 0] = walls[signs < 0, ::-1]
        lengths = np.array([block.lengths for block, _ in blocks])
        per_metre = (high - low) / lengths[np.arange(len(blocks)), [axis for _, axis in blocks]]
        slack = problem.tolerance * per_metre.min()

        ends = np.column_stack([low, high])
        if kind == ANGULAR:
            start = low[np.argmax(walls[:, 0])]
            ends = np.where(walls, start + (ends - start + slack) % math.tau - slack, start)
            ends[:, 1] += math.tau * (ends[:, 1] < ends[:, 0] + slack)
            folded = np.where(ends > start + math.tau - slack, ends - math.tau, ends)
            values = np.sort(np.append(folded, start + math.tau))
        else:
            values = np.sort(folded := ends, axis=None)
        breaks = values[np.append(True, values[1:] - values[:-1] > slack)]
        at = np.searchsorted(breaks, folded + slack / 1024, side="right") - 1
        count = len(breaks) - 1
        spans = (at[:, 1] - at[:, 0] - 1) % count + 1
        sharp = np.zeros(count + 1, bool)
        sharp[at[walls]] = not isinstance(blocks[0][0], Ball)
        sharp[-1] |= kind == ANGULAR and sharp[0]

        scales, steepest = np.full(count, np.inf), np.zeros(count)
        for k, (b, axis) in enumerate(members):
            own = (at[k, 0] + np.arange(spans[k])) % count
            scales[own] = np.minimum(scales[own], lengths[k].min() * per_metre[k])
            steepest[own] = np.maximum(steepest[own], problem.laws.steepest[problem.part[b]])
            middle = (problem.blocks[b].low[axis] + problem.blocks[b].high[axis]) / 2
            shift = (low[k] + high[k]) / 2 - signs[k] * middle
            self.lanes[b, axis] = _Lane(len(self.tracks), int(signs[k]), shift, at[k, 0], spans[k])
        self.tracks.append(Track(breaks, sharp, scales))
        self.kinds.append(kind)
        self._steepest.append(steepest)
        self.density.append(np.where(steepest >= IRON, 1, _MAGNET_DENSITY * np.isfinite(scales)))

    def _pole_bulges(self) -> dict[int, Array]:
        """For each polar track, the most that its poles may bulge: a third of their clearance."""
        blocks, most = self.problem.blocks, {}
        for b, ball in enumerate(blocks):
            if isinstance(ball, Ball):
                poles = ball.points(np.ones(2), np.zeros(2), np.array([0, math.pi]))
                others = (blocks[sum(pair) - b] for pair in self.loose if b in pair)
                gaps = np.min([np.full(2, np.inf), *(o.nearest(poles)[1] for o in others)], axis=0)
                most[self.lanes[b, 2].track] = 1 + gaps / 3 / np.linalg.norm(ball.frame[:, 2])
        return most

    def least_growth(self, k: int, places: Array, rtol: float) -> Array:
        """For each span of a track, how many times shorter its cells must become.

        They all shrink, so that no error can hide: most of all on a polygon, whose own error the
        refinement is blind to. Only magnets that are surely fine enough may stay as they are.
        """
        if self.is_idle(k) or self.problem.ring or self.kinds[k] in (ANGULAR, POLAR):
            return np.where((self.density[k] > 0) & (not self.is_idle(k)), 1.4, 1)
        error = self._steepest[k] / self.tracks[k].counts(places) ** 2 / 2
        return np.where(error < rtol / 3, 1, 1.25)

    def is_idle(self, track: int) -> bool:
        """Whether a track goes round an axis of symmetry, and so is not cut."""
        return self.problem.ring and self.kinds[track] == ANGULAR

    def cuts(self, places: Places) -> list[list[Cuts]]:
        """For each block, those along its three coordinates."""
        whole = [self._track_cuts(k, own) for k, own in enumerate(places)]
        result: list[list[Cuts]] = [[] for _ in self.problem.blocks]
        for (b, axis), (k, sign, shift, first, spans) in sorted(self.lanes.items()):
            (positions, bulges, cells), starts = whole[k]
            start, stop = starts[first], starts[first + spans]
            at = (
                positions[start : stop + 1] - shift
                if sign > 0
                else shift - positions[start : stop + 1]
            )[::sign]
            block = self.problem.blocks[b]
            if self.kinds[k] == ANGULAR:
                at -= math.tau * round((at[0] - block.low[axis]) / math.tau)
            else:
                at[0], at[-1] = block.low[axis], block.high[axis]
            result[b].append(Cuts(at, bulges[start : stop + 1][::sign], cells[start:stop][::sign]))
        return result

    def _track_cuts(self, k: int, places: Array) -> tuple[Cuts, list[int]]:
        """Those of a whole track, twice round if it is angular, and the first of each span."""
        track, kind, count = self.tracks[k], self.kinds[k], len(places) - 1
        at = track.breaks if self.is_idle(k) else track.positions(places)
        bulges, cells, starts = np.ones(count + 1), np.arange(count), track.starts(places).tolist()
        if kind in (ANGULAR, POLAR) and not (self.is_idle(k) or k in self.inscribed):
            bulges = track.bulges(places, at)
            if kind == POLAR:
                bulges[[0, -1]] = np.minimum(bulges[[0, -1]], self._headroom[k])
        if kind != ANGULAR:
            return Cuts(at, bulges, cells), starts
        seconds = at[1:] + math.tau, bulges[1:], cells
        twice = map(np.concatenate, zip((at, bulges, cells), seconds, strict=True))
        return Cuts._make(twice), starts + [count + start for start in starts[1:]]

    def cell_count(self, places: Places) -> int:
        """That of a mesh."""
        counts = [2 * each.tolist() for each in map(Track.counts, self.tracks, places)]
        cells = [1] * len(self.problem.blocks)
        for (b, _), (k, _, _, first, spans) in self.lanes.items():
            cells[b] *= sum(counts[k][first : first + spans])
        return sum(cells)
