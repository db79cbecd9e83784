"""The exact sources' field as a potential on the mesh.

Iron multiplies any curl that quadrature leaves in a field by its susceptibility. So the field
enters as a potential, which has none, with jumps where a loop of iron goes round a current.
"""

from typing import Any, NamedTuple

import numpy as np

from magtense_cyl.constants import Array, Indices
from magtense_cyl.physics.forces.quadrature import gauss_rule
from magtense_cyl.physics.iron.faces import gauss_nodes
from magtense_cyl.physics.iron.mesh import Mesh
from magtense_cyl.physics.iron.problem import Problem

_ROUGH = 3e-3
"""A line is halved if its highest Legendre coefficient is above this share of its field."""
_NO_CURRENT = 1e-4
"""A loop's integral below this share of the potential's range is taken for quadrature error."""


class Drive(NamedTuple):
    """What some sources impose."""

    potential: Array
    """Its mean on each face of the skin."""
    jumps: Array
    """For each side, what to add to the rise of the potential from the cell to the face."""


def _line_integrals(problem: Problem, rows: Indices, start: Array, step: Array) -> Array:
    """Those of H along straight lines."""
    nodes, weights, to_moments = gauss_rule(4)
    total, owner = np.zeros(len(start)), np.arange(len(start))
    for halvings_left in range(12, -1, -1):
        points = start[:, None] + nodes[:, None] * step[:, None]
        H = problem.source_field(rows, points.reshape(-1, 3)).reshape(points.shape)
        moments = (to_moments.T * weights) @ H
        mean, second, third = np.linalg.norm(moments, axis=2).T
        size = mean + 1e-2 * mean.mean() + 1e-300
        rough = (third / size + (second / size) ** 1.5 > _ROUGH) & (halvings_left > 0)
        total += np.bincount(owner, (moments[:, 0] * step).sum(axis=1) * ~rough, len(total))
        if not rough.any():
            break
        step, owner = np.tile(step[rough] / 2, (2, 1)), np.tile(owner[rough], 2)
        start = np.concatenate([start[rough], start[rough] + step[: len(step) // 2]])
    return total


class Tree:
    """Paths from one root in each body to all its cells and faces, along the sides."""

    def __init__(self, mesh: Mesh, cost: Array | None) -> None:
        """The tree avoids the sides of highest `cost`, so that jumps fall there."""
        from scipy.sparse import csgraph, csr_matrix

        faces, sides = len(mesh.corners), len(mesh.side_face)
        root = faces + len(mesh.volume)
        self.ends = faces + mesh.side_cell, mesh.side_face

        def graph(values: Any, first: Indices, second: Indices) -> Any:
            return csr_matrix((values, (first, second)), shape=(root + 1, root + 1))

        links = graph(np.ones(sides) if cost is None else cost, *self.ends)
        labels = csgraph.connected_components(links, directed=False)[1][:-1]
        self.body: Indices = labels[: mesh.skin]
        """A label for each face of the skin, the same for those that material connects."""
        starts = np.unique(labels, return_index=True)[1]
        links = links if cost is None else csgraph.minimum_spanning_tree(links)
        links = links + graph(np.ones(len(starts)), np.full(len(starts), root), starts)
        self._parent = csgraph.breadth_first_order(links, root, directed=False)[1]
        self._parent[root] = root
        cells, faces_ = self.ends
        self._direction = (self._parent[faces_] == cells) * 1 - (self._parent[cells] == faces_)
        self.sides = np.flatnonzero(self._direction)

    def potential(self, rises: Array) -> Array:
        """At each face and then each cell, given its rise along each side of the tree."""
        direction, parent = self._direction[self.sides], self._parent
        total = np.zeros(len(parent))
        cells, faces = (end[self.sides] for end in self.ends)
        total[np.where(direction > 0, faces, cells)] = direction * rises[self.sides]
        while (parent != len(parent) - 1).any():
            total, parent = total + total[parent], parent[parent]
        return total


def applied(problem: Problem, mesh: Mesh) -> Drive:
    """That of the uniform fields."""
    H = problem.tiles.M[problem.applied].sum(axis=0) @ problem.frame
    return Drive(-mesh.faces.centre[: mesh.skin] @ H, np.zeros(len(mesh.side_face)))


def integrated(problem: Problem, mesh: Mesh, tree: Tree, rows: Indices) -> Drive:
    """That of one coil, or of any magnets, up to a constant in each body."""
    current = bool(problem.winding[rows].any())
    sides = slice(None) if current else tree.sides
    rises = np.zeros(len(mesh.side_face))
    rises[sides] = -_line_integrals(
        problem, rows, mesh.centre[mesh.side_cell[sides]], mesh.side_arm[sides]
    )
    potential = tree.potential(rises)
    jumps = (rises - potential[tree.ends[1]] + potential[tree.ends[0]]) * current
    jumps[np.abs(jumps) < _NO_CURRENT * np.ptp(potential)] = 0

    nodes, weights = gauss_nodes(mesh.corners[: mesh.skin], mesh.ring, 3)
    arms = nodes - mesh.faces.centre[: mesh.skin, None]
    H = problem.source_field(rows, (nodes - arms / 2).reshape(-1, 3)).reshape(arms.shape)
    return Drive(potential[: mesh.skin] - np.einsum("fk,fkc,fkc->f", weights, arms, H), jumps)
