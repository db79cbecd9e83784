"""`flux` and `inductance`: one set's vector potential, integrated along the other's current."""

from collections.abc import Callable
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from magtense_cyl.constants import MU0, Array
from magtense_cyl.engine.arrays import vector_rows
from magtense_cyl.engine.potentials import Copies, copies_of, potentials
from magtense_cyl.engine.schedule import worker_count
from magtense_cyl.physics.design.cells import Family, integrate
from magtense_cyl.physics.design.circuits import circuit, dimension, in_series, share_an_axis
from magtense_cyl.physics.design.currents import Weigher, along_currents, along_polygon
from magtense_cyl.physics.design.fans import spanning
from magtense_cyl.physics.design.inputs import (
    RTOL,
    applied_H,
    checked,
    geometry_of,
    holding_blas,
    unfolded,
)
from magtense_cyl.physics.design.solutions import (
    free_sources,
    settled,
)
from magtense_cyl.physics.fields import B_field
from magtense_cyl.physics.forces.control import checked_rtol
from magtense_cyl.physics.forces.edges import dot, norm
from magtense_cyl.physics.solved import Solved
from magtense_cyl.solids import Winding, are
from magtense_cyl.structs import TilesLike
from magtense_cyl.tiles import Tiles

_BESIDE_IRON = 1e-7  # the tolerance for the coils of a solution


@holding_blas
def flux(
    tiles: TilesLike | Solved,
    through: TilesLike | Solved | ArrayLike,
    *,
    rtol: float | None = None,
    workers: int | None = None,
) -> float:
    """The flux of B in Wb through a closed polygon, or the linkage of a coil with all its turns.

    Either may touch the tiles or pass through them. If the coil is also one of the tiles, its
    own flux counts, which for a loop without thickness is infinite and a `ValueError`. An
    `AccuracyWarning` gives the estimated error if the tolerance is not reached.

    Args:
        tiles: The sources, of any type, or a `Solution`. An averaged prism counts as a prism.
        through: The corners of a polygon in metres, of shape (k, 3), which need not lie in one
            plane. The flux is positive towards the side from which they run anticlockwise.
            Or a coil: then it is positive along the local z axis, whatever the current. Several
            coils, and mirror images, are in series, and one whose current has the opposite sign
            to the first's counts as wound the other way. Arcs that do not join up give their
            share of the integral of A round a circuit, with a warning; a `Solution` takes no arcs.
        rtol: The relative error allowed; by default 1e-10, or a quarter of a `Solution`'s own.
            A flux that cancels to less than a thousandth of its parts is held to `rtol` of that
            thousandth.
        workers: Threads, as for `H_field`. The result does not depend on them.
    """
    rtol, workers, corners = checked_rtol(rtol), worker_count(workers), _polygon(through)
    path = geometry_of(cast(TilesLike, through), "through") if corners is None else corners
    if isinstance(tiles, Solved):
        return _of_solution(tiles, path, rtol, workers)
    return _of_tiles(checked(tiles, "tiles"), path, rtol or RTOL, workers)


def _of_tiles(tiles: Tiles, path: Tiles | Array, rtol: float, workers: int) -> float:
    sources = unfolded(tiles)
    coils = are(sources.tile_type, Winding)
    windings, magnets = copies_of(sources, coils), copies_of(sources, ~coils)
    B = MU0 * applied_H(sources)
    uniform = _along(lambda points: np.cross(B / 2, points))
    if not isinstance(path, Tiles):
        near = [copies.moved(-path[0]) for copies in windings + magnets]
        weighers = [_potential_of(near, workers)] * bool(near) + [uniform] * bool(B.any())
        families = [along_polygon(path - path[0], weigh) for weigh in weighers]
    else:
        coil, origin = circuit(path, "through")
        families = along_currents(coil, uniform) if B.any() else []
        for group, wound in (windings, True), (magnets, False):
            near = [copies.moved(-origin) for copies in group]
            families += _linkage(near, coil, wound, workers)
    result = integrate(families, rtol)
    result.report("flux", "Wb", rtol)
    return float(result.value[0])


def _of_solution(solution: Solved, path: Tiles | Array, rtol: float | None, workers: int) -> float:
    """The exact flux of its coils, whose own fields are sharp here, and a sum for the rest."""
    free = free_sources(solution)
    known = _of_tiles(free, path, _BESIDE_IRON, workers)
    wound = in_series(path, "through") if isinstance(path, Tiles) else path
    rule = spanning(wound, solution.tiles, workers)

    def total(view: Solved, order: int) -> tuple[Array, float]:
        points, areas = rule(order)
        B = B_field(view, points, workers=workers) - B_field(free, points, workers=workers)
        return np.array([known + dot(B, areas).sum()]), float(norm(B) @ norm(areas))

    return float(settled(solution, total, rtol, "the flux")[0])


@holding_blas
def inductance(
    a: TilesLike,
    b: TilesLike | None = None,
    *,
    rtol: float | None = None,
    workers: int | None = None,
) -> float:
    """The self inductance in H of coil `a`, or its mutual inductance with coil `b`, in air.

    The turns count, but not the size of the currents. Each of `a` and `b` may be several coils
    in series, as `through` of `flux`, which also explains `rtol` and `workers`. A loop without
    thickness has no finite self inductance, which is a `ValueError`: give it a section.
    """
    rtol, workers = checked_rtol(rtol) or RTOL, worker_count(workers)
    first, origin = circuit(checked(a, "a"), "a")
    second = first if b is None else circuit(checked(b, "b"), "b", origin)[0]
    result = integrate(_linkage(second, first, True, workers), rtol)
    result.report("inductance", "H", rtol)
    return float(result.value[0])


def _polygon(through: object) -> Array | None:
    """The corners, or None for what is not made of numbers and so has to be tiles."""
    first = through
    while isinstance(first, list | tuple) and first:
        first = first[0]
    if not isinstance(first, int | float | np.number | np.ndarray | list | tuple):
        return None
    if isinstance(first, np.ndarray) and first.dtype.kind in "OV":
        return None
    corners, leading = vector_rows(through, "through")  # type: ignore[arg-type]
    if len(leading) != 1 or len(corners) < 3:
        raise ValueError(
            "through must be a coil, or the corners of a polygon, of shape (k, 3) with k from 3, "
            f"not {(*leading, 3)}"
        )
    return corners.astype(float)


def _along(field: Callable[[Array], Array]) -> Weigher:
    def weigh(points: Array, elements: Array) -> tuple[Array, Array]:
        values = field(points)
        return dot(values, elements)[..., None], norm(values) * norm(elements)

    return weigh


def _potential_of(sources: list[Copies], workers: int) -> Weigher:
    def field(points: Array) -> Array:
        values, on_wire = potentials(sources, points.reshape(-1, 3), workers, scalar=False)
        if on_wire.any():
            # Wires may cross or touch. Only a line that lies along one gives no finite result.
            cells = points.reshape(len(points), -1, 3)
            long = norm(np.ptp(cells, axis=1)) > 1e-5 * min(c.sheets.radius for c in sources)
            if (
                cells.shape[1] == 1
                or (on_wire.reshape(len(cells), -1).mean(axis=1)[long] > 0.5).any()
            ):
                raise ValueError(
                    "a wire without thickness links an infinite flux of its own: give the coil a "
                    "section, with unequal limits in r or z"
                )
        return values[:, 1:].reshape(points.shape)

    return _along(field)


def _linkage(sources: list[Copies], coil: list[Copies], wound: bool, workers: int) -> list[Family]:
    """It is symmetric in the two, so the integral is over whichever has fewer dimensions."""
    if not (sources and coil):
        return []
    symmetric = wound and share_an_axis(sources + coil)
    if (dimension(sources) if wound else 2) < dimension(coil):
        sources, coil = coil, sources
    return along_currents(coil, _potential_of(sources, workers), symmetric)
