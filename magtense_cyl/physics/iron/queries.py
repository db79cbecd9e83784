"""Answers from the meshes of a solution, each checked against the coarser ones."""

from collections.abc import Callable, Sequence

import numpy as np

from magtense_cyl.constants import Array, Indices
from magtense_cyl.engine.job import Quantity
from magtense_cyl.engine.progress import progress_bar
from magtense_cyl.engine.schedule import slices
from magtense_cyl.errors import AccuracyWarning, warn
from magtense_cyl.physics.forces.loads import force_torque
from magtense_cyl.physics.iron import goals
from magtense_cyl.physics.iron.adaptive import Refiner
from magtense_cyl.physics.iron.level import Level
from magtense_cyl.physics.iron.problem import Problem
from magtense_cyl.physics.iron.sampling import IN_IRON, Probes
from magtense_cyl.physics.iteration.materials import Mask
from magtense_cyl.tiles import geometry, take

SLACK = 1.4
"""An estimate may be so many times `rtol` before it is reported."""
_SLACK_AT_POINTS = 1.1
"""The same for a field, whose estimate at a single point is less sure."""

_POINTS_AT_ONCE = 4096
_STEP = 1e-6  # of the size of the parts, for the gradient
_CANCELLED = 1e-2
"""A load counts as at least this share of the large forces that it is the sum of."""


def _vectors(quantity: Quantity, H: Array, M: Array) -> Array:
    return H if quantity is Quantity.H else M if quantity is Quantity.M else H + M


def _field_and_error(
    problem: Problem,
    levels: Sequence[Level],
    chosen: Mask | None,
    quantity: Quantity,
    points: Array,
    rtol: float,
) -> tuple[Array, Array]:
    probes = Probes(problem, points)
    history = [_vectors(quantity, *probes.field(level, chosen)) for level in levels]
    if len(levels) == 1:
        return history[0] @ problem.frame.T, np.zeros(len(points))
    errors = goals.error_of(history)[0]
    errors += np.linalg.norm(_vectors(quantity, *probes.smoothing(levels[-1], chosen)), axis=1)
    size = np.linalg.norm(history[-1], axis=1) * probes.leeway + 1e-300
    rows = np.flatnonzero(errors > _SLACK_AT_POINTS * rtol * size)
    if len(rows) and quantity is not Quantity.M:
        doubtful = Probes(problem, points[rows])
        floor = goals.NULL * goals.field_nearby(doubtful, levels[0], quantity is Quantity.B, chosen)
        size[rows] = np.maximum(size[rows], floor * doubtful.leeway)
    return history[-1] @ problem.frame.T, errors / size


def _gradient_and_error(
    problem: Problem, levels: Sequence[Level], chosen: Mask | None, points: Array
) -> tuple[Array, Array]:
    steps = _STEP * problem.size * np.array([np.eye(3), -np.eye(3)])
    probes = Probes(problem, (points[:, None, None] + steps).reshape(-1, 3))

    def slopes(H: Array) -> Array:
        ahead, behind = H.reshape(-1, 2, 9).swapaxes(0, 1)
        return (ahead - behind) / (2 * _STEP * problem.size)

    fields = [probes.field(level, chosen)[0] for level in levels]
    history = [slopes(H) for H in fields]
    gradient = problem.frame @ history[-1].reshape(-1, 3, 3).swapaxes(1, 2) @ problem.frame.T
    if len(levels) == 1:
        return gradient, np.zeros(len(points))
    floor = np.linalg.norm(fields[-1][::6], axis=1) / problem.size
    size = IN_IRON * np.maximum(np.linalg.norm(history[-1], axis=1), floor) + 1e-300
    astride = np.ptp(probes.part.reshape(-1, 6), axis=1) != 0
    missed = slopes(probes.smoothing(levels[-1], chosen)[0])
    errors = goals.error_of(history)[0] + np.linalg.norm(missed, axis=1)
    return gradient, np.where(astride, np.inf, errors / size)


def field(
    problem: Problem,
    levels: Sequence[Level],
    chosen: Mask | None,
    quantity: Quantity,
    points: Array,
    rtol: float,
    progress: bool,
) -> Array:
    """That of the `chosen` rows, or of all, at global points (m, 3)."""
    result, errors = np.empty(quantity.shape(1, len(points))), np.empty(len(points))
    with progress_bar(progress, len(points), "points") as bar:
        for rows in slices(len(points), _POINTS_AT_ONCE):
            own = problem.to_working(points[rows])
            if quantity is Quantity.GRADIENT:
                result[rows], errors[rows] = _gradient_and_error(problem, levels, chosen, own)
            else:
                found = _field_and_error(problem, levels, chosen, quantity, own, rtol)
                result[rows], errors[rows] = found
            bar.update(len(own))
    if count := np.count_nonzero(errors > _SLACK_AT_POINTS * rtol):
        worst = int(np.argmax(errors))
        warn(
            f"at {count} of {len(points)} points the solution's mesh is too coarse for rtol = "
            f"{rtol:g}; the estimated error reaches {errors[worst]:.2g} at "
            f"{goals.spelled(points[worst])}. Give solve these points, or a smaller rtol",
            AccuracyWarning,
        )
    return result


def derived(values: Sequence[Array], rtol: float, what: str) -> Array:
    """The last of the results on a series of meshes, with a warning if they differ too much."""
    if len(values) > 1:
        flat = [np.ravel(value) for value in values]
        history = [np.append(value.real, value.imag)[None] for value in flat]
        error = goals.error_of(history)[0][0] / (np.linalg.norm(history[-1]) + 1e-300)
        if error > SLACK * rtol:
            warn(
                f"the solution's mesh is too coarse for rtol = {rtol:g} in {what}, whose estimated "
                f"error is {error:.2g}; solve with a smaller rtol, or with points nearby",
                AccuracyWarning,
            )
    return values[-1]


def loads(
    problem: Problem,
    levels: Sequence[Level],
    group: Indices,
    pivots: Array,
    rtol: float,
    refiner: Callable[[], Refiner],
    patient: bool,
) -> Array:
    """The force and the torque on the first groups of rows from all others: (pivots, 2, 3).

    A load that the meshes do not settle, as across a joint in iron, gets finer ones of its own.
    """
    result = np.zeros((len(pivots), 2, 3))
    if problem.blocks:
        centres = problem.to_working(middles(problem, group, len(pivots)))
        aim = goals.LoadGoal(problem, group, centres, rtol, _CANCELLED)
        for level in levels:
            aim.observe(level)
        if aim.errors.max() > SLACK * rtol:
            outcome = refiner().further(aim, levels, patient)
            if outcome.shortfall:
                advice = "" if patient else "; with rtol= the force call goes on for longer"
                message = f"the force did not reach rtol = {rtol:g} {outcome.report}{advice}"
                warn(message, AccuracyWarning)
        result = aim.value @ problem.frame.T
        result[:, 1] += np.cross(problem.to_global(centres) - pivots, result[:, 0])
    labels = group[problem.exact]
    for k, pivot in enumerate(pivots):
        own = problem.exact[(labels == k) & ~problem.applied[problem.exact]]
        others = problem.exact[(labels != k) & (labels >= 0)]
        if len(own) and len(others):
            targets, sources = take(problem.tiles, own), take(problem.tiles, others)
            tolerance = min(rtol / 100, 1e-5)
            result[k] += force_torque(targets, sources, pivot, tolerance, workers=problem.workers)
    return result


def middles(problem: Problem, group: Indices, count: int) -> Array:
    """The global centroids of the first groups of rows."""
    volumes = geometry.volumes(problem.tiles)
    found = np.zeros((count, 3))
    for k in range(count):
        own = group == k
        weights = volumes[own] if volumes[own].any() else None
        found[k] = np.average(problem.centres[own], axis=0, weights=weights)
    return found
