"""What the mesh is refined for: fields at points and loads on parts, each with its error."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from magtense_cyl.constants import MU0, Array, Indices
from magtense_cyl.engine.faces import Faces
from magtense_cyl.physics.forces.ambient import cross
from magtense_cyl.physics.iron import loads, symmetry
from magtense_cyl.physics.iron.faces import totals
from magtense_cyl.physics.iron.layout import groups
from magtense_cyl.physics.iron.level import Level, Work
from magtense_cyl.physics.iron.problem import Problem
from magtense_cyl.physics.iron.sampling import Probes
from magtense_cyl.physics.iteration.materials import Mask

NULL = 0.1
"""Near a null, errors count against this share of the field half way to the nearest part."""
_STENCIL = np.array([(1, 1, 1), (1, -1, -1), (-1, 1, -1), (-1, -1, 1)]) / np.sqrt(3)
_MOST_DEFAULT_POINTS = 90
_GROSS = 0.2


def error_of(history: Sequence[Array], slowest: Array | float = 0.55) -> tuple[Array, Array]:
    """The error of the last of a series of vectors (n, k), and its direction.

    Each mesh is chosen to take more than half of the error away, so what is left is below the last
    change. The change before guards against a chance agreement, and shows a slow convergence,
    down to the ratio `slowest`. Only forces converge slowly; in a field, such a ratio is noise.
    """
    if len(history) == 1:
        return np.full(len(history[0]), np.inf), history[0]
    change = history[-1] - history[-2]
    last = np.linalg.norm(change, axis=1)
    if len(history) == 2:
        return 3 * last, change
    earlier = history[-2] - history[-3]
    before = np.linalg.norm(earlier, axis=1)
    ratio = ((change * earlier).sum(axis=1) / (before**2 + 1e-300)).clip(0.5, slowest)
    return np.maximum(last * ratio / (1 - ratio), 0.25 * before), change + 0.1 * earlier


def distances(problem: Problem, points: Array) -> Array:
    """From each point to the nearest part; at least a little, even within one."""
    nearest = np.min([block.nearest(points)[1] for block in problem.blocks], axis=0)
    return np.maximum(nearest, 1e-3 * problem.size)


def field_nearby(probes: Probes, level: Level, flux: bool, chosen: Mask | None = None) -> Array:
    """The size of B/mu0, or else of H, half way from each point to the nearest part."""
    problem, points = probes.problem, probes.points
    reach = np.where(probes.air == 1, distances(problem, points) / 2, 0.05 * problem.size)
    around = Probes(problem, (points[:, None] + reach[:, None, None] * _STENCIL).reshape(-1, 3))
    H, M = around.field(level, chosen)
    alike = around.part.reshape(-1, 4) == probes.part[:, None]
    return (np.linalg.norm(H + flux * M, axis=1).reshape(-1, 4) * alike).max(axis=1)


def spelled(point: Array) -> str:
    """A point, for a message."""
    return f"({', '.join(f'{x:.4g}' for x in point.round(12) + 0.0)})"


class Push(NamedTuple):
    """The sources of the adjoint problem, whose field shows where errors matter to a goal."""

    potential: Array
    """On each face of the skin."""
    moment: Array
    """Of a dipole in each cell."""


class Goal(Protocol):
    """Some vectors that are followed from mesh to mesh."""

    errors: Array
    """Relative, on the last mesh."""

    def observe(self, level: Level) -> None: ...
    def push(self, level: Level, work: Work, weights: Array) -> Push: ...
    def worst(self) -> str: ...


def _unit(vectors: Array) -> Array:
    return vectors / (np.linalg.norm(vectors, axis=1, keepdims=True) + 1e-300)


class FieldGoal:
    """B at points."""

    def __init__(self, problem: Problem, points: Array, given: bool) -> None:
        """Points that the user has not `given` need only steer the mesh, and are judged mildly."""
        self._probes, self._given = Probes(problem, points), given
        self._history: list[Array] = []
        self._floor = np.zeros(len(points))

    def observe(self, level: Level) -> None:
        """Take in the next mesh."""
        self._history.append(np.add(*self._probes.field(level)))
        if len(self._history) == 2:
            self._floor = (NULL if self._given else 0.5) * field_nearby(self._probes, level, True)
        size = np.linalg.norm(self._history[-1], axis=1)
        self._scale = np.maximum(size, self._floor) * self._probes.leeway + 1e-300
        errors, self._direction = error_of(self._history)
        if self._given and len(self._history) > 1:
            errors += np.linalg.norm(np.add(*self._probes.smoothing(level)), axis=1)
        self.errors = errors / self._scale

    def push(self, level: Level, work: Work, weights: Array) -> Push:
        """That of the sum of the relative errors, with these weights."""
        probes, mesh = self._probes, work.system.mesh
        points, vectors = probes.points, _unit(self._direction) * (weights / self._scale)[:, None]
        if mesh.ring:
            points, radial = symmetry.fold(points)
            vectors = np.column_stack([(vectors * radial).sum(axis=1), 0 * weights, vectors[:, 2]])
        moment = np.zeros_like(mesh.centre)
        for b, rows, coordinates, share, _ in probes.visits:
            if probes.problem.strong[probes.problem.part[b]]:
                index = map(np.searchsorted, (at[1:-1] for at in level.cuts[b]), coordinates.T)
                cells = np.ravel_multi_index(tuple(index), [len(at) - 1 for at in level.cuts[b]])
                np.add.at(moment, mesh.first[b] + cells, vectors[rows] * share[:, None])
        faces = Faces(mesh.corners[: mesh.skin], mesh.ring, probes.problem.workers)
        summed = ~probes.in_iron & (probes.air != 0.5)
        return Push(faces.adjoint(points[summed], vectors[summed]), moment)

    def worst(self) -> str:
        """The vector with the largest error, in words."""
        point = self._probes.problem.to_global(self._probes.points[np.argmax(self.errors)])
        return f"the field at {spelled(point)}"


class LoadGoal:
    """The force and the torque on each of the first `count` groups of rows."""

    def __init__(
        self, problem: Problem, group: Indices, pivots: Array, rtol: float, floor: float
    ) -> None:
        """A load counts as at least `floor` times the large forces that it is the sum of."""
        self._problem, self._group, self._rtol, self._floor = problem, group, rtol, floor
        self._pivots = pivots
        self._history: list[Array] = []
        arms = problem.to_working(problem.centres) - pivots[group.clip(0, len(pivots) - 1)]
        reach = np.linalg.norm(arms, axis=1) + problem.radii
        self._reach = np.array([reach[group == k].max() for k in range(len(pivots))]) + 1e-300

    def observe(self, level: Level) -> None:
        """Take in the next mesh."""
        found = loads.on_groups(self._problem, level, self._group, self._rtol)
        force, torque = found.value[: len(self._pivots)].swapaxes(0, 1)
        self.value = np.stack([force, torque - cross(self._pivots.T, force.T).T], axis=1)
        self._history.append(np.hstack([force, self.value[:, 1] / self._reach[:, None]]))
        clamping = found.clamping[: len(force)]
        errors, self._direction = error_of(self._history, np.where(clamping > 0, 0.75, 0.67))
        size, gross = np.linalg.norm(self._history[-1], axis=1), found.gross[: len(force)]
        # A load that is zero by symmetry has nothing else to be measured by.
        lenient = np.maximum(_GROSS * gross, clamping)
        floor = np.where(size < 2 * errors, lenient, self._floor * lenient)
        self._scale = np.maximum(size, floor) + 1e-300
        self.errors, self._H = errors / self._scale, found.H

    def push(self, level: Level, work: Work, weights: Array) -> Push:
        """That of the sum of the relative errors, with these weights."""
        mesh, label = work.system.mesh, self._group[level.part]
        motion = np.zeros((self._group.max() + 2, 6))
        motion[: len(weights)] = _unit(self._direction) * (weights / self._scale)[:, None]
        # Each side feels all the others, so what counts is its motion against theirs.
        own = motion[label] - (motion.sum(axis=0) - motion[label]) / max(self._group.max(), 1)
        group = label.clip(0, len(weights) - 1)
        arms = (mesh.faces.centre[level.face] - self._pivots[group]) / self._reach[group, None]
        shift = own[:, :3] + cross(own[:, 3:].T, arms.T).T
        potential = totals(level.face, MU0 * (shift * self._H).sum(axis=1))
        return Push(potential, np.zeros_like(mesh.centre))

    def worst(self) -> str:
        """The vector with the largest error, in words."""
        tile = self._problem.parent[np.argmax(self._group == np.argmax(self.errors))]
        return f"the force on tile {tile}"


def forces_between_parts(problem: Problem, level: Level, rtol: float) -> LoadGoal | None:
    """The goal for them, if there are any. Iron that is joined to iron counts as one part."""
    order = np.argsort(level.face, kind="stable")
    joint = np.flatnonzero(np.diff(level.face[order]) == 0)
    pairs = level.part[order[np.array([joint, joint + 1])]]
    label = groups(len(problem.meshed), *pairs[:, problem.strong[pairs].all(axis=0)])
    bodies, label[problem.meshed] = np.unique(label[problem.meshed], return_inverse=True)
    label[~problem.meshed] = loads.NOBODY
    label[problem.exact] = len(bodies)
    if len(bodies) < 2 and problem.applied[problem.exact].all():
        return None
    centres = problem.to_working(problem.centres)
    pivots = np.array([centres[label == k].mean(axis=0) for k in range(len(bodies))])
    return LoadGoal(problem, label, pivots, rtol, 1)


def default_points(problem: Problem) -> Array:
    """The middles of the parts, points off their faces, and the middles of their gaps."""
    inner, starts, steps = [], [], []
    for block in problem.blocks:
        span = block.high - block.low
        middle = block.low + span / 2
        inner.append(block.points(*middle))
        for axis, side in zip(*np.nonzero(block.walls), strict=True):
            ends = np.tile(middle, (2, 1))
            ends[:, axis] = block.low[axis] + span[axis] * np.array(
                [side, side + 1e-3 * (2 * side - 1)]
            )
            on, off = block.points(*ends.T)
            if (length := np.linalg.norm(off - on)) > 0:
                starts.append(on)
                steps.append((off - on) / length)
    rows = np.linspace(0, len(starts) - 1, min(len(starts), 4 * _MOST_DEFAULT_POINTS)).astype(
        np.intp
    )
    start, step = np.array(starts)[rows], np.array(steps)[rows]
    marks = problem.size * 0.4 * 0.8 ** np.arange(22)[::-1]
    rays = start[:, None] + marks[:, None] * step[:, None]
    free = Probes(problem, rays.reshape(-1, 3)).air.reshape(len(start), -1) == 1
    reach = np.cumprod(free, axis=1).sum(axis=1)
    outer = (start + marks[reach - 1, None] / 2 * step)[reach > 0]
    outer = outer[distances(problem, outer) > 0.3 * marks[reach - 1][reach > 0]]
    chosen = (
        np.array(points)[:: -(-len(points) // most)]
        for points, most in (
            (inner, _MOST_DEFAULT_POINTS // 3),
            (outer, 2 * _MOST_DEFAULT_POINTS // 3),
        )
        if len(points)
    )
    return np.concatenate(list(itertools.chain(chosen)))
