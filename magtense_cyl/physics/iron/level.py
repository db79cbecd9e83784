"""The solution on one mesh: what is kept of it, and how it is found."""

import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from magtense_cyl.constants import Array, Indices
from magtense_cyl.physics.iron import drive, newton, regions, symmetry
from magtense_cyl.physics.iron.drive import Drive
from magtense_cyl.physics.iron.faces import outward, totals
from magtense_cyl.physics.iron.layout import Places
from magtense_cyl.physics.iron.mesh import Mesh
from magtense_cyl.physics.iron.problem import Problem
from magtense_cyl.physics.iron.regions import Layer
from magtense_cyl.physics.iron.system import Field, Solver, System
from magtense_cyl.tiles.axes import length


class Level(NamedTuple):
    """Arrays and lists of them alone, so that a pickle needs no class."""

    places: Places
    cuts: list[list[Array]]
    """For each block, those along its three coordinates."""
    cells: Array
    """For each cell its mean H, its mean M, and the H that the skin's charges lack: (n, 3, 3)."""
    corners: Array
    """Those of each side on the skin, facing out of its part."""
    charge: Array
    face: Indices
    cell: Indices
    part: Indices
    cavities: list[Array]
    layers: list[tuple[Array, Array, Indices]]
    """The `Layer` of all charges and sources; then, with cavities, that of each region."""
    converged: bool

    def cells_by_block(self) -> list[Array]:
        """The rows of `cells` for each block."""
        counts = [math.prod(len(at) - 1 for at in cuts) for cuts in self.cuts]
        ends = itertools.accumulate(counts, initial=0)
        return [self.cells[start:end] for start, end in itertools.pairwise(ends)]

    def typical_H(self, problem: Problem) -> Array:
        """For each tile, the H that a tenth of its cells exceed, as the first part of a vector."""
        counts = [len(own) for own in self.cells_by_block()]
        tile, H = np.repeat(problem.parent[problem.part], counts), 0 * problem.tile_laws.remanence
        for i in set(tile[problem.tile_laws.curve_index[tile] > 0].tolist()):
            strength = np.sort(length(self.cells[tile == i, 0]))
            H[i, 0] = strength[9 * len(strength) // 10]
        return H


class Work(NamedTuple):
    """What the choice of the next mesh needs."""

    system: System
    field: Field
    solver: Solver


def quadrature_tolerance(rtol: float) -> float:
    """That of the integrals over pairs of faces."""
    return min(rtol / 20, 1e-3)


def cell_means(system: System, vectors: Array) -> Array:
    """Those of vectors on the sides."""
    mesh = system.mesh
    sums = np.add.reduceat(system.volume[:, None] * vectors, mesh.first_side[:-1])
    return sums / mesh.volume[:, None]


def _guess(mesh: Mesh, previous: Level | None) -> Array:
    """H and M of each cell, from the cell of the previous mesh that holds it."""
    if previous is None:
        return np.zeros((len(mesh.volume), 2, 3))
    found = []
    for new, old, cells in zip(mesh.cuts, previous.cuts, previous.cells_by_block(), strict=True):
        grid = cells.reshape(*(len(at) - 1 for at in old), 3, 3)
        middles = ((own.at[1:] + own.at[:-1]) / 2 for own in new)
        i, j, k = (at[1:-1].searchsorted(x) for at, x in zip(old, middles, strict=True))
        found.append(grid[i[:, None, None], j[:, None], k, :2].reshape(-1, 2, 3))
    return np.concatenate(found)


def _drives(
    problem: Problem, mesh: Mesh, cavities: list[Array], region: Indices
) -> tuple[list[tuple[Indices, int, Drive]], Indices]:
    """Sets of sources, each with its region and its drive; and the body of each face."""
    exact = problem.exact
    found = [(exact[problem.applied[exact]], regions.OUTSIDE, drive.applied(problem, mesh))]
    rows = exact[~problem.applied[exact]]
    if not len(rows):
        return found, region
    cost, where = None, np.full(len(rows), regions.OUTSIDE)
    if cavities:
        from scipy.spatial import KDTree

        outer = KDTree(mesh.faces.centre[: mesh.skin][region == regions.OUTSIDE])
        cost = problem.tolerance + outer.query(mesh.faces.centre[mesh.side_face])[0]
        points = np.array([problem.source_points(i)[0][0] for i in rows])
        points = symmetry.fold(points)[0] if mesh.ring else points
        where = regions.region_of(cavities, mesh.ring, points)
    tree = drive.Tree(mesh, cost)
    # Each coil has jumps of its own size, whereas the magnets of a region can go together.
    labels = np.where(problem.winding[rows], -2 - np.arange(len(rows)), where)
    labels[problem.arc[rows]] = -1  # only together can arcs close
    for own in (labels == label for label in np.unique(labels)):
        found.append((rows[own], where[own][0], drive.integrated(problem, mesh, tree, rows[own])))
    return found, tree.body


def solve_on(
    problem: Problem, mesh: Mesh, previous: Level | None, rtol: float, tick: Callable[[], object]
) -> tuple[Level, Work]:
    """Solve on a mesh, starting from the solution on another."""
    laws = problem.laws_at(mesh.part, mesh.centre)
    system = System(mesh, problem.uneven[mesh.part], quadrature_tolerance(rtol), problem.workers)
    cavities, region = regions.find_regions(mesh, problem.tolerance)
    drives, body = _drives(problem, mesh, cavities, region)
    total = Drive._make(map(sum, zip(*(own for _, _, own in drives), strict=True)))
    H, M = _guess(mesh, previous if laws.curves else None).swapaxes(0, 1).take(mesh.side_cell, 1)
    field, solver, converged = newton.settle(
        system, laws.take(mesh.side_cell), total, (H, M), rtol, tick
    )

    charge, lost = system.charges(field)
    sides = np.flatnonzero(mesh.side_face < mesh.skin)
    face, cell = mesh.side_face[sides], mesh.side_cell[sides]
    layers = [Layer(mesh.corners[: mesh.skin], totals(face, charge[sides]), problem.exact)]
    for number in range(len(cavities) + 1 if cavities else 0):
        walls, layer = np.flatnonzero(region == number), None
        within = [(rows, own) for rows, where, own in drives if where == number]
        beyond = (own for _, where, own in drives[1:] if where != number)
        if all(regions.is_single_valued(mesh, walls, body, own) for own in beyond):
            rest = field.potential - sum(own.potential for _, own in within)
            layer = regions.wall_layer(system, walls, rest[walls], rtol)
        rows = np.concatenate([problem.exact[:0], *(rows for rows, _ in within)])
        layers.append(layers[0] if layer is None else Layer(mesh.corners[walls], layer, rows))
    level = Level(
        mesh.places,
        [[own.at for own in cuts] for cuts in mesh.cuts],
        np.stack([cell_means(system, vectors) for vectors in (field.H, field.M, lost)], axis=1),
        outward(mesh.corners[face], mesh.side_sign[sides]),
        charge[sides],
        face,
        cell,
        mesh.part[cell],
        cavities,
        [(*layer,) for layer in layers],
        converged,
    )
    return level, Work(system, field, solver)
