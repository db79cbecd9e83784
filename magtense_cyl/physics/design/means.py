"""`mean_H`: volume integrals of H, turned into integrals over the surface.

That of a magnet's H is the integral of -phi n, and that of a coil's the integral of n x A/mu0.
These integrands are continuous wherever the source lies. For a magnet that is clear of the volume
there is a cheaper one, (n x H) x r/2, which also loses no digits far away.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from magtense_cyl.constants import MU0, Array, Indices
from magtense_cyl.engine.evaluate import Quantity
from magtense_cyl.engine.potentials import Copies, copies_of, potentials
from magtense_cyl.engine.schedule import worker_count
from magtense_cyl.errors import TileError
from magtense_cyl.physics.design.cells import Family, Integral, integrate
from magtense_cyl.physics.design.currents import Weigher
from magtense_cyl.physics.design.inputs import applied_H, checked, geometry_of, holding_blas
from magtense_cyl.physics.design.rules import CONSTANT, FIRST
from magtense_cyl.physics.design.solutions import in_volumes, settled
from magtense_cyl.physics.fields import H_field, warn_if_unmagnetized
from magtense_cyl.physics.forces.bodies import Solids, explicit_images
from magtense_cyl.physics.forces.control import SEPARATED, checked_rtol
from magtense_cyl.physics.forces.edges import dot, norm
from magtense_cyl.physics.solved import Solved
from magtense_cyl.solids import Matter, Winding, are
from magtense_cyl.solids.patches import Face
from magtense_cyl.structs import TilesLike
from magtense_cyl.tiles import Tiles, concatenate, geometry

_MARGIN = 0.05
"""In radii: more than a solid can reach beyond the samples of its surface."""


@holding_blas
def mean_H(
    tiles: TilesLike | Solved,
    over: TilesLike | Solved,
    *,
    rtol: float | None = None,
    workers: int | None = None,
) -> Array:
    """H in A/m, averaged over the volume of each tile of `over`: shape (n, 3).

    `mean_H(magnets, magnets)` gives their working points, each one's own field included. An
    `AccuracyWarning` gives the estimated error if the tolerance is not reached.

    Args:
        tiles: The sources, of any type, or a `Solution`. An averaged prism counts as a prism.
        over: Tiles with a volume, which may touch or overlap the sources. Only their shapes
            count, without their mirror images. The means are on the global axes, so round a
            closed ring a radial field cancels: take a narrow segment of it instead.
        rtol: The error allowed, relative to the norm of each mean; by default 1e-8, or a
            quarter of a `Solution`'s own. A mean that cancels to less than a thousandth of its
            parts is held to `rtol` of that thousandth.
        workers: Threads, as for `H_field`. The result does not depend on them.
    """
    rtol, workers, regions = (
        checked_rtol(rtol),
        worker_count(workers),
        geometry_of(over, "over").copy(),
    )
    regions.use_sym[:], regions.M[:] = 0, 0
    for solid, rows, _ in geometry.by_solid(regions, geometry.volumes(regions) == 0):
        raise TileError(f"over: tile {rows[0]}, the {solid.name}, has no volume to average over")
    if isinstance(tiles, Solved):
        found = [_of_solution(tiles, regions, i, rtol, workers) for i in range(regions.n)]
        return np.array(found).reshape(-1, 3)
    rtol, tiles = rtol or SEPARATED, checked(tiles, "tiles")
    warn_if_unmagnetized(tiles)
    both = explicit_images(concatenate([regions, tiles]))[0]
    solids, coils = (
        Solids(both, [""] * both.n, workers),
        copies_of(both, are(both.tile_type, Winding)),
    )
    results = [_mean(both, solids, i, coils, rtol, workers) for i in range(regions.n)]
    if missed := [i for i, result in enumerate(results) if result.missed]:
        what = f"mean over tile {missed[0]}" + f" (and {len(missed) - 1} more)" * (len(missed) > 1)
        results[missed[0]].report(what, "A/m", rtol)
    means = np.zeros((regions.n, 3)) + applied_H(tiles)
    for mean, result in zip(means, results, strict=True):
        mean += result.value
    return means


def _of_solution(
    solution: Solved, regions: Tiles, i: int, rtol: float | None, workers: int
) -> Array:
    rule = in_volumes(regions, [i], f"over: tile {i}")

    def total(view: Solved, order: int) -> tuple[Array, float]:
        points, volumes = rule(order)
        H, shares = H_field(view, points, workers=workers), volumes / volumes.sum()
        return shares @ H, float(shares @ norm(H))

    return settled(solution, total, rtol, f"the mean over tile {i}")


def _over_faces(faces: list[Face], volume: float, weigh: Weigher) -> Family:
    """The integral over a surface, whose elements are its area vectors, divided by `volume`."""

    def integrand(patch: Indices, u: Array, v: Array, _: Array) -> tuple[Array, Array]:
        points, areas = np.empty((2, len(patch), u.shape[1], v.shape[2], 1, 3))
        for k in np.unique(patch).tolist():
            own = patch == k
            points[own], areas[own] = faces[k](u[own], v[own])
        return weigh(points, areas / volume)

    return Family(integrand, np.tile([FIRST, FIRST, CONSTANT], (len(faces), 1)))


def _tangential(H: Callable[[Array], Array], centre: Array) -> Weigher:
    """For a field without curl, given at points (m, 3)."""

    def weigh(points: Array, areas: Array) -> tuple[Array, Array]:
        field, arms = H(points.reshape(-1, 3)).reshape(points.shape), points - centre
        values = (field * dot(arms, areas)[..., None] - areas * dot(arms, field)[..., None]) / 2
        return values, norm(values)

    return weigh


def _by_potential(sources: list[Copies], wound: bool, centre: Array, workers: int) -> Weigher:
    def potential(points: Array) -> Array:
        values = potentials(sources, points.reshape(-1, 3), workers, not wound, wound)[0]
        return values.reshape(*points.shape[:-1], 4)

    # A constant adds nothing but rounding, and would hide how small the integral is.
    constant = potential(centre)
    rounding = 0.01 * np.linalg.norm(constant / (1, MU0, MU0, MU0))

    def weigh(points: Array, areas: Array) -> tuple[Array, Array]:
        change = potential(points) - constant
        values = np.cross(areas, change[..., 1:]) / MU0 if wound else -change[..., :1] * areas
        return values, norm(values) + rounding * norm(areas)

    return weigh


def _clear(solids: Solids, i: int, rows: Indices) -> NDArray[np.bool_]:
    """Whether a plane square to the line between their centres parts solid i from each row."""
    lines = solids.centre[rows] - solids.centre[i]
    distance, reach = norm(lines), solids.radius[i] + solids.radius[rows]
    clear = distance > (1 + _MARGIN) * reach
    for k in np.flatnonzero(~clear & (distance > 0)):
        own, other = ((solids.shape(j).probes + solids.offset[j]) @ lines[k] for j in (i, rows[k]))
        clear[k] = other.min() - own.max() > _MARGIN * reach[k] * distance[k]
    return clear


def _mean(
    both: Tiles, solids: Solids, i: int, coils: list[Copies], rtol: float, workers: int
) -> Integral:
    """That over solid i. Points are measured from its offset."""
    offset, centre, faces = solids.offset[i], solids.centroid[i], solids.shape(i).faces
    sources = np.flatnonzero(both.M.any(axis=1) & are(both.tile_type, Matter) & (solids.volume > 0))
    clear = _clear(solids, i, sources)
    magnets = copies_of(both, np.isin(np.arange(both.n), sources[~clear]))
    near = [
        _by_potential([copies.moved(-offset) for copies in group], wound, centre, workers)
        for group, wound in ((magnets, False), (coils, True))
        if group
    ]
    rows = sources[clear]
    far = _tangential(lambda points: solids.field(Quantity.H, rows, points + offset), centre)
    weighers = [far, *near] if len(rows) else near
    return integrate([_over_faces(faces, solids.volume[i], weigh) for weigh in weighers], rtol)
