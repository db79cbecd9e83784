"""Forces and torques on solved parts, from the charges on their skin, in the working frame."""

from typing import NamedTuple

import numpy as np

from magtense_cyl.constants import MU0, Array, Indices
from magtense_cyl.engine.faces import Faces
from magtense_cyl.physics.iron.faces import gauss_nodes, measure
from magtense_cyl.physics.iron.level import Level, quadrature_tolerance
from magtense_cyl.physics.iron.problem import Problem

NOBODY = -1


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
    value, (gross, clamping) = np.zeros((count, 2, 3)), np.zeros((2, count))
    sums = np.bincount(level.face, label + 1), np.bincount(level.face, label != NOBODY)
    touching = sums[0][level.face] != sums[1][level.face] * (label + 1)

    def total(rows: Indices, H: Array, twist: Array) -> Array:
        charge = MU0 * level.charge[rows]
        return np.array([charge @ H, charge @ (twist + np.cross(centre[rows], H))])

    def spread(rows: Indices, H: Array) -> float:
        return MU0 * float(np.abs(level.charge[rows]) @ np.linalg.norm(H, axis=1))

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
        value[source] -= total(rows, mean, moment)
        gross[source] += spread(rows, mean)
    order = sides[np.argsort(label[sides], kind="stable")]
    for k, rows in enumerate(
        np.split(order, np.cumsum(np.bincount(label[sides], minlength=count))[:-1])
    ):
        value[k] += total(rows, H[rows], twist[rows])
        gross[k] += spread(rows, H[rows])
        clamping[k] = spread(rows, H[rows] * touching[rows, None])
    if ring:
        value *= [[0, 0, 1], [0, 0, 0]]
    return Loads(value, gross, clamping, H)
