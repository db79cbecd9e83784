"""`force_torque` and `assembly_forces`."""

import numpy as np
from numpy.typing import ArrayLike

from magtense_cyl.constants import MU0, Array
from magtense_cyl.engine.arrays import vector_rows
from magtense_cyl.engine.blas import blas_threads
from magtense_cyl.engine.progress import progress_bar
from magtense_cyl.engine.schedule import worker_count
from magtense_cyl.errors import AccuracyWarning, TileError, warn
from magtense_cyl.physics.fields import accept, warn_if_unmagnetized
from magtense_cyl.physics.forces.bodies import Solids, explicit_images
from magtense_cyl.physics.forces.control import Outcome, checked_rtol, converge
from magtense_cyl.physics.forces.distant import distant_load
from magtense_cyl.physics.forces.quadrature import Indices
from magtense_cyl.physics.forces.terms import terms_of
from magtense_cyl.physics.solved import Solved
from magtense_cyl.solids import Applied, are
from magtense_cyl.structs import TilesLike
from magtense_cyl.tiles import Tiles, concatenate, geometry


def force_torque(
    targets: TilesLike | Solved,
    sources: TilesLike | Solved,
    pivot: ArrayLike | None = None,
    rtol: float | None = None,
    *,
    workers: int | None = None,
    progress: bool = False,
) -> tuple[Array, Array]:
    """The force in N and the torque in N m, each (3,), on the targets as one rigid body.

    Both sets keep their present `M`. Bodies may touch but not overlap. A source that is also a
    target is left out, as a body exerts nothing on itself. An `AccuracyWarning` gives the
    estimated error if the tolerance is not reached. Targets and sources may also be parts of one
    `Solution`, whose `rtol` is then the default.

    Args:
        targets: Magnets or coils, with their mirror images: a `Tiles`, or Matlab-style structs.
        sources: Tiles of any type.
        pivot: The point that the torque is taken about; by default the targets' centroid.
        rtol: The error allowed, relative to the norm of the force and of the torque; by default
            1e-8, or 1e-5 if the bodies touch. A result that cancels to less than a thousandth
            of the summed magnitudes of its parts is held to `rtol` of that thousandth, or
            of less for the force on a thin body.
        workers: Threads, as for `H_field`. The result does not depend on them.
        progress: Show a progress bar on standard error.
    """
    rtol, workers = checked_rtol(rtol), worker_count(workers)
    pivots = None if pivot is None else _pivots(pivot, 1)
    if isinstance(targets, Solved):
        force, torque = targets._loads(sources, pivots, rtol, workers, progress)
        return force[0], torque[0]
    if isinstance(sources, Solved):
        raise TypeError("the targets must be parts of the solution too, such as solution[[0]]")
    targets, sources = _checked(targets, "targets: "), _checked(sources, "sources: ")
    about = None if pivots is None else pivots[0]
    if load := distant_load(targets, sources, about, rtol, workers):
        with progress_bar(progress, 1, "integrals") as bar:
            bar.update()
        return load
    for solid, rows, _ in geometry.by_solid(targets, are(targets.tile_type, Applied)):
        raise TileError(
            f"targets: tile {rows[0]}: tile_type {solid.tile_type.value}, a {solid.name}, is not a "
            "solid and can only be a source"
        )
    (body, body_parent), (rest, rest_parent) = explicit_images(targets), explicit_images(sources)
    names = [f"target {i}" for i in body_parent] + [f"source {i}" for i in rest_parent]
    solids, origin = _centred(concatenate([body, rest]), names, workers)
    records = [row.tobytes() for row in np.hstack([solids.sources.table, solids.M]) + 0.0]
    own = set(records[: body.n])
    others = np.array([k for k in range(body.n, len(names)) if records[k] not in own], np.intp)
    about = None if pivots is None else pivots[0] - origin
    with blas_threads(workers):
        outcome = _load(solids, np.arange(body.n), others, about, rtol, progress)
    if outcome.excess > 1:
        warn(f"the force integral {_shortfall(outcome)}", AccuracyWarning)
    return outcome.value[0], outcome.value[1]


def assembly_forces(
    tiles: TilesLike | Solved,
    pivot: ArrayLike | None = None,
    rtol: float | None = None,
    *,
    workers: int | None = None,
    progress: bool = False,
) -> tuple[Array, Array]:
    """The force in N and the torque in N m, each (n, 3), on every tile from all the others.

    Each torque is about the tile's own centroid, unless `pivot` gives one point or one for each
    tile. A tile's mirror images are part of it. A uniform field acts on the others, and its own
    rows are zero. The other arguments are as for `force_torque`; `rtol` holds for each tile.
    """
    rtol, workers = checked_rtol(rtol), worker_count(workers)
    if isinstance(tiles, Solved):
        each = None if pivot is None else _pivots(pivot, tiles.tiles.n)
        return tiles._loads(None, each, rtol, workers, progress)
    tiles = _checked(tiles, "")
    pivots = None if pivot is None else _pivots(pivot, tiles.n)
    images, parent = explicit_images(tiles)
    solids, origin = _centred(images, [f"tile {i}" for i in parent], workers)
    loads = np.zeros((2, tiles.n, 3))
    missed = {}
    with blas_threads(workers), progress_bar(progress, tiles.n, "tiles") as bar:
        for i in range(tiles.n):
            about = None if pivots is None else pivots[i] - origin
            body, others = np.flatnonzero(parent == i), np.flatnonzero(parent != i)
            outcome = _load(solids, body, others, about, rtol, False)
            loads[:, i] = outcome.value
            if outcome.excess > 1:
                missed[i] = outcome
            bar.update()
    if missed:
        worst = max(missed, key=lambda i: missed[i].excess)
        warn(
            f"the force integrals of {len(missed)} of {tiles.n} tiles fell short; "
            f"that of tile {worst} {_shortfall(missed[worst])}",
            AccuracyWarning,
        )
    return loads[0], loads[1]


def _checked(given: TilesLike, role: str) -> Tiles:
    try:
        tiles, _ = accept(given)
    except (TileError, TypeError) as error:
        error.args = (f"{role}{error}",)
        raise
    warn_if_unmagnetized(tiles)
    return tiles


def _pivots(pivot: ArrayLike, count: int) -> Array:
    rows, leading = vector_rows(pivot, "pivot")
    if len(rows) not in (1, count):
        wanted = "(3,)" if count == 1 else f"(3,) or ({count}, 3)"
        raise ValueError(f"pivot must have shape {wanted}, not {(*leading, 3)}")
    return np.broadcast_to(rows.astype(float), (count, 3))


def _centred(tiles: Tiles, names: list[str], workers: int) -> tuple[Solids, Array]:
    """The solids about a new origin among them, where coordinates are finest, and that origin."""
    placed = tiles.offset[~are(tiles.tile_type, Applied)]
    origin = placed[0] if len(placed) else np.zeros(3)
    tiles.offset[:] -= origin
    return Solids(tiles, names, workers), origin


def _load(
    solids: Solids,
    body: Indices,
    others: Indices,
    pivot: Array | None,
    rtol: float | None,
    progress: bool,
) -> Outcome:
    """The force and torque of the rows `others` on the rows `body`."""
    if pivot is None:
        volume = solids.volume[body]
        weights = volume if volume.any() else np.ones(len(body))
        pivot = (weights / weights.sum()) @ solids.centre[body]
    applied = solids.M[others[solids.applied[others]]].sum(axis=0)
    dipole = solids.dipole[body[~solids.arc[body]]].sum(axis=0)
    known = np.array([np.zeros(3), MU0 * np.cross(dipole, applied)])
    body, local = body[solids.moment[body] > 0], others[solids.moment[others] > 0]
    # On an arc, a uniform field is a source like any other.
    every = np.concatenate([local, others[solids.applied[others]]])
    terms = [
        term
        for i in body.tolist()
        for term in terms_of(solids, i, every if solids.arc[i] else local, pivot)
    ]
    return converge(terms, rtol, known, progress)


def _shortfall(outcome: Outcome) -> str:
    force, torque = np.linalg.norm(outcome.value, axis=1)
    return (
        f"did not reach rtol = {outcome.rtol:g}: the estimated error is {outcome.error[0]:.1e} N "
        f"in a force of {force:.3g} N, and {outcome.error[1]:.1e} N m in a torque of "
        f"{torque:.3g} N m"
    )
