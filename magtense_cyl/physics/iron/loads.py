"""Forces and torques on solved parts, from the charges on their skin, in the working frame."""

from typing import NamedTuple

import numpy as np

from magtense_cyl.constants import MU0, Array, Indices
from magtense_cyl.engine.faces import Faces
from magtense_cyl.physics.forces.ambient import cross
from magtense_cyl.physics.iron.faces import gauss_nodes, measure
from magtense_cyl.physics.iron.level import Level, quadrature_tolerance
from magtense_cyl.physics.iron.problem import Problem

NOBODY = -1
_REACTION = np.array([-1] * 6 + [1])


class Loads(NamedTuple):
    """Those on each of some groups of rows, from the other groups."""

    value: Array
    """The force, and the torque about the origin: (groups, 2, 3)."""
    gross: Array
    """The sum of the sizes of the forces on a group's faces."""
    clamping: Array
    """The same for its faces that touch another group."""
    H: Array
    """For each side on the skin, the mean field of the other groups."""


def on_groups(problem: Problem, level: Level, group: Indices, rtol: float) -> Loads:
    """`group` labels each row from 0, or `NOBODY`. Loads between exact sources are left out."""
    count, ring = group.max() + 1, problem.ring
    label = group[level.part]
    H, twist = np.zeros((2, len(label), 3))
    sides = np.flatnonzero(label != NOBODY)
    _, normal, centre = measure(level.corners, ring)
    if len(sides) and np.ptp(label[sides]):
        faces = Faces(level.corners[sides], ring, problem.workers)
        H[sides], twist[sides] = faces.loads(
            level.charge[sides], label[sides], 4 * quadrature_tolerance(rtol)
        )
    both = np.bincount(level.face, label + 1), np.bincount(level.face, label != NOBODY)
    touching = both[0][level.face] != both[1][level.face] * (label + 1)
    charge, sums = MU0 * level.charge, np.zeros((count, 7))

    def each(rows: Indices, H: Array, twist: Array) -> Array:
        """The force on each side, its torque and its size: (7, rows)."""
        force = charge[rows] * H.T
        torque = charge[rows] * twist.T + cross(centre[rows].T, force)
        return np.vstack([force, torque, np.hypot.reduce(force)])

    for source in set(group[problem.exact].tolist()) - {NOBODY}:
        rows = sides[label[sides] != source]
        nodes, weights = gauss_nodes(level.corners[rows], ring, 3)
        behind = nodes - 1e-3 * problem.tolerance * normal[rows, None]
        exact = problem.exact[group[problem.exact] == source]
        field = problem.source_field(exact, behind.reshape(-1, 3)).reshape(nodes.shape)
        field *= weights[..., None]
        mean, moment = field.sum(axis=1), np.cross(nodes - centre[rows, None], field).sum(axis=1)
        H[rows] += mean
        twist[rows] += moment
        sums[source] += each(rows, mean, moment).sum(axis=1) * _REACTION
    own = each(sides, H[sides], twist[sides])
    np.add.at(sums, label[sides], own.T)
    value = sums[:, :6].reshape(-1, 2, 3) * ([[0, 0, 1], [0, 0, 0]] if ring else 1)
    contact = np.bincount(label[sides], own[6] * touching[sides], count).astype(float)
    return Loads(value, sums[:, 6], contact, H)
