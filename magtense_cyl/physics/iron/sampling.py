"""H and M of a solution at points, in the working frame."""

from typing import NamedTuple

import numpy as np

from magtense_cyl.constants import Array, Indices
from magtense_cyl.engine.faces import Faces
from magtense_cyl.engine.job import Quantity
from magtense_cyl.physics.iron import regions, symmetry
from magtense_cyl.physics.iron.interior import interpolated
from magtense_cyl.physics.iron.level import Level
from magtense_cyl.physics.iron.problem import Problem
from magtense_cyl.physics.iteration.materials import Mask
from magtense_cyl.solids.blocks import ANGULAR, POLAR, Block

IN_IRON = 3
"""How many times `rtol` the field in iron may be off."""

_BY_EDGE = 0.1
"""Within this share of a block's thickness from an edge, meshes in iron may agree by chance."""

_ON_FACE = 1e-12
_CLEAR = 1e-7
"""Shares of a block's size: within which a point is on its surface, and by which it leaves that."""


class Visit(NamedTuple):
    """The points that lie in a block or close to it."""

    block: int
    rows: Indices
    coordinates: Array
    share: Array
    """How much of each point's field is that in the block: 1 inside and 0 outside."""
    close: Mask
    """Whether the mesh's faces may pass the point on the wrong side."""


class Probes:
    """Points, and where they lie among the parts."""

    def __init__(self, problem: Problem, points: Array) -> None:
        self.problem, self.points = problem, points
        self.visits: list[Visit] = []
        count, (buried, by_edge) = np.zeros(len(points)), np.zeros((2, len(points)), bool)
        for b, block in enumerate(problem.blocks):
            faceted = POLAR in block.kinds or (ANGULAR in block.kinds and not problem.ring)
            margin = (0.05 if faceted else _CLEAR) * block.lengths.max()
            low, high = block.bounds[0] - margin, block.bounds[1] + margin
            if len(rows := np.flatnonzero(((low < points) & (points < high)).all(axis=1))):
                coordinates = block.coordinates(points[rows])
                depths = block.depths(coordinates).min(axis=2)
                depth = depths.min(axis=1) / block.lengths.max()
                by_edge[rows] |= (np.abs(depths) < _BY_EDGE * block.lengths.min()).sum(axis=1) > 1
                close = depth > -(0.05 if faceted else _CLEAR)
                self.visits.append(Visit(b, rows, coordinates, (depth > -_ON_FACE) * 1.0, close))
                count[rows] += depth > -_ON_FACE
                buried[rows] |= depth > _ON_FACE
        # On a face the value is the mean of both sides.
        self.air = np.where(count == 0, 1, np.where((count == 1) & ~buried, 0.5, 0))
        self.in_iron = np.zeros(len(points), bool)
        self.part = np.full(len(points), -1)
        """The row of a part that holds each point; -1 in air."""
        for b, rows, _, share, _ in self.visits:
            share *= (1 - self.air[rows]) / np.maximum(count[rows], 1)
            self.in_iron[rows] |= (share > 0) & problem.strong[problem.part[b]]
            self.part[rows[share > 0]] = problem.part[b]
        self.leeway = np.where(self.in_iron, np.where(by_edge, 0.5, IN_IRON), 1)

    def field(self, level: Level, chosen: Mask | None = None) -> tuple[Array, Array]:
        """H and M, each (m, 3), of all rows or of the `chosen` ones."""
        problem = self.problem
        H, M, in_air = np.zeros_like(self.points), np.zeros_like(self.points), self.points.copy()
        cells = level.cells_by_block()
        everything = np.ones(len(problem.meshed), bool)
        summed: list[tuple[Indices, Array, Indices]] = []
        for b, rows, coordinates, share, close in self.visits:
            block, row, cuts = problem.blocks[b], problem.part[b], level.cuts[b]
            if len(out := np.flatnonzero(self.air[rows] * close)):
                moved = _clear_of_walls(block, cuts, coordinates[out], problem.ring, inside=False)
                changed = (moved != coordinates[out]).any(axis=1)
                in_air[rows[out[changed]]] = block.points(*moved[changed].T)
            if not len(within := np.flatnonzero(share)):
                continue
            rows, coordinates, share = rows[within], coordinates[within], share[within, None]
            values = interpolated(block, cuts, cells[b], coordinates)
            if problem.ring:
                values = symmetry.unfold(values, symmetry.fold(self.points[rows, None])[1])
            if chosen is None and problem.strong[row]:
                H[rows] += share * values[:, 0]
                M[rows] += share * values[:, 1]
                continue
            moved = _clear_of_walls(block, cuts, coordinates, problem.ring, inside=True)
            points = block.points(*moved.T)
            if chosen is not None and not chosen[row]:
                H[rows] += share * self._sum(level, chosen, points)
            elif chosen is not None and problem.strong[row]:
                H[rows] += share * (values[:, 0] - self._sum(level, ~chosen, points))
                M[rows] += share * values[:, 1]
            else:
                summed.append((rows, np.hstack([points, values[:, 2], share]), 0 * rows + row))
        if summed:  # in magnets, whose own field is smooth enough to sum
            rows, data, owner = map(np.concatenate, zip(*summed, strict=True))
            points, lost, share = data[:, :3], data[:, 3:6], data[:, 6:]
            total = lost + self._sum(level, everything, points)
            own = total if chosen is None else lost + self._sum(level, chosen, points)
            np.add.at(H, rows, share * own)
            np.add.at(
                M, rows, share * problem.laws_at(owner, self.points[rows]).magnetization(total)
            )

        rows = np.flatnonzero(self.air)
        if chosen is None:
            H[rows] += self.air[rows, None] * self._in_air(level, in_air[rows])
        else:
            H[rows] += self.air[rows, None] * self._sum(level, chosen, in_air[rows])
        magnets = problem.exact[
            (problem.matter & (everything if chosen is None else chosen))[problem.exact]
        ]
        return H, M + problem.source_field(magnets, self.points, Quantity.M)

    def smoothing(self, level: Level, chosen: Mask | None = None) -> tuple[Array, Array]:
        """What interpolation in iron may miss of H and of M: twice what its curvature adds.

        Where cells are too long to follow the field, all meshes smooth it alike, and agree.
        """
        problem, cells = self.problem, level.cells_by_block()
        result = np.zeros((len(self.points), 2, 3))
        for b, rows, coordinates, share, _ in self.visits:
            row, within = problem.part[b], share > 0
            if problem.strong[row] and within.any() and (chosen is None or chosen[row]):
                given = problem.blocks[b], level.cuts[b], cells[b][:, :2], coordinates[within]
                bend = interpolated(*given) - interpolated(*given, degree=1)
                result[rows[within]] += 2 * share[within, None, None] * bend
        return result[:, 0], result[:, 1]

    def _layer(self, layer: tuple[Array, Array, Indices], points: Array) -> Array:
        problem, (corners, charge, rows) = self.problem, layer
        faces = Faces(corners, problem.ring, problem.workers)
        if not problem.ring:
            return faces.field(charge, points) + problem.source_field(rows, points)
        folded, radial = symmetry.fold(points)
        H = symmetry.unfold(faces.field(charge, folded), radial)
        return H + problem.source_field(rows, points)

    def _sum(self, level: Level, chosen: Mask, points: Array) -> Array:
        if chosen.all():
            return self._layer(level.layers[0], points)
        own, exact = chosen[level.part], self.problem.exact
        return self._layer((level.corners[own], level.charge[own], exact[chosen[exact]]), points)

    def _in_air(self, level: Level, points: Array) -> Array:
        if not level.cavities:
            return self._layer(level.layers[0], points)
        ring, H = self.problem.ring, np.empty_like(points)
        region = regions.region_of(
            level.cavities, ring, symmetry.fold(points)[0] if ring else points
        )
        for number in np.unique(region).tolist():
            H[region == number] = self._layer(level.layers[1 + number], points[region == number])
        return H


def _clear_of_walls(
    block: Block, cuts: list[Array], coordinates: Array, ring: bool, *, inside: bool
) -> Array:
    """Coordinates moved, if need be, to the inside or the outside of the mesh's flat faces."""
    low, high = block.low, block.high
    margin = np.tile((_CLEAR * (high - low))[:, None], (len(coordinates), 1, 2))
    for axis, kind in enumerate(block.kinds):
        if kind == POLAR or (kind == ANGULAR and not ring):
            angles = np.pad(np.diff(cuts[axis]), 1, mode="edge")
            widest = np.maximum(np.maximum(angles[2:], angles[:-2]), angles[1:-1])
            angle = widest[np.searchsorted(cuts[axis][1:-1], coordinates[:, axis])]
            margin[:, 0] += np.outer(angle**2 / 7, (low[0], high[0]))
    margin = np.minimum(margin, (high - low)[:, None] / 2) if inside else margin
    beyond = np.stack([low - coordinates, coordinates - high], axis=-1)
    if inside:
        push = -(beyond + margin).clip(0)
    else:
        close = ((beyond < margin) | ~block.walls).all(axis=(1, 2), keepdims=True)
        push = (margin - beyond) * close * (beyond > -1e-3 * _CLEAR * (high - low)[:, None])
    push *= block.walls
    return coordinates + push[..., 1] - push[..., 0]
