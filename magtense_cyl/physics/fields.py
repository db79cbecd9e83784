"""The field, its gradient and its tensor at any points."""

from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from magtense_cyl.constants import MU0, Array
from magtense_cyl.engine.arrays import as_points, box_rows, check_memory, check_out, vector_rows
from magtense_cyl.engine.evaluate import run_locally, small_field
from magtense_cyl.engine.job import FELL_BACK, ON_EDGE, Flags, Job, Quantity
from magtense_cyl.engine.schedule import worker_count
from magtense_cyl.engine.sources import Sources
from magtense_cyl.errors import AccuracyWarning, EdgeWarning, FallbackWarning, TileError, warn
from magtense_cyl.physics.omissions import warn_if_unmagnetized
from magtense_cyl.physics.solved import Solved
from magtense_cyl.solids import SOLIDS
from magtense_cyl.structs import TilesLike, as_tiles
from magtense_cyl.structs.messages import field_names
from magtense_cyl.tiles import Tiles, geometry, take

_FIELDS = Quantity.H, Quantity.B
_NOTABLE = 1e-9  # a relative error of the gradient


def H_field(
    tiles: TilesLike | Solved,
    points: ArrayLike,
    method: str = "auto",
    *,
    rtol: float | None = None,
    workers: int | None = None,
    obs_size: ArrayLike | None = None,
    executor: Any = None,
    out: Array | None = None,
    progress: bool = False,
) -> Array:
    """The field H in A/m of the tiles' present `M`, inside them as well as outside.

    On a face the value is the mean of both sides. On an edge, where the true field diverges,
    it is finite and an `EdgeWarning` counts such points.

    Args:
        tiles: A `Tiles`, Matlab-style structs, or a `Solution`.
        points: In metres, of shape (..., 3). The result has the same shape.
        method: "auto" for the tuned kernels, "paper" for the published formulas on segments.
        rtol: Allows fast summation, with an error below `rtol` times the result, both in the
            2-norm over all the points. The sum stays exact where that is quicker, as it is for
            few tiles or few points, and for a `Solution` or the paper's method.
        workers: Threads; by default `OMP_NUM_THREADS`, or else all usable cores. With an
            executor, how many chunks it can work on at once.
        obs_size: Edges of the box about each point that averaged prisms (type 8) use.
        executor: A `concurrent.futures.Executor` or a Dask `Client` to do the work.
        out: A C-ordered float64 array, such as a memory map, to fill and return.
        progress: Show a progress bar on standard error.
    """
    return compute(
        Quantity.H, tiles, points, method, workers, progress, obs_size, executor, out, rtol=rtol
    )


def B_field(
    tiles: TilesLike | Solved,
    points: ArrayLike,
    method: str = "auto",
    *,
    rtol: float | None = None,
    workers: int | None = None,
    obs_size: ArrayLike | None = None,
    executor: Any = None,
    out: Array | None = None,
    progress: bool = False,
) -> Array:
    """The flux density mu0 (H + M) in tesla. Arguments and conventions are as for `H_field`."""
    B = compute(
        Quantity.B, tiles, points, method, workers, progress, obs_size, executor, out, rtol=rtol
    )
    B *= MU0
    return B


def H_gradient(
    tiles: TilesLike | Solved,
    points: ArrayLike,
    method: str = "auto",
    *,
    rtol: float | None = None,
    workers: int | None = None,
    executor: Any = None,
    out: Array | None = None,
    progress: bool = False,
) -> Array:
    """The gradient in A/m², of shape (..., 3, 3): entry [i, j] is dH_i/dx_j.

    It is symmetric and traceless, except inside a winding or a magnet on cylindrical axes, and
    for a winding that is not closed. On a face it is the mean of both sides, without the jump
    of H itself. Averaged prisms (type 8) have none. Arguments are as for `H_field`.
    """
    return compute(
        Quantity.GRADIENT, tiles, points, method, workers, progress, None, executor, out, rtol=rtol
    )


def field_tensor(
    tiles: TilesLike,
    points: ArrayLike,
    method: str = "auto",
    *,
    workers: int | None = None,
    obs_size: ArrayLike | None = None,
    executor: Any = None,
    out: Array | None = None,
    progress: bool = False,
    flux_inside: ArrayLike = False,
) -> Array:
    """Each tile's tensor K on the global axes, of shape (n, ..., 3, 3), such that H = K M.

    K is dimensionless and symmetric, with trace -1 inside the solid and 0 outside. Where
    `flux_inside` (one flag, or one for each tile) is set, the tensor gives B/mu0 instead.
    On cylindrical axes it takes the (radial, azimuthal, axial) M to H, and is not symmetric.
    Other arguments are as for `H_field`.
    """
    return compute(
        Quantity.TENSOR, tiles, points, method, workers, progress, obs_size, executor, out,
        flux_inside,
    )  # fmt: skip


def magnetization_at(tiles: TilesLike, points: ArrayLike, *, workers: int | None = None) -> Array:
    """The magnetization in A/m at the points: zero in air, and half of a tile's on its face."""
    return compute(Quantity.M, tiles, points, "auto", workers)


def accept(given: TilesLike) -> tuple[Tiles, Sources]:
    """Tiles in any accepted form, checked. Errors about structs also name the struct's field."""
    tiles = as_tiles(given)
    if tiles is given:
        return tiles, Sources.from_tiles(tiles)
    with field_names():
        return tiles, Sources.from_tiles(tiles)


def compute(
    quantity: Quantity,
    tiles: TilesLike | Solved,
    points: ArrayLike,
    method: str = "auto",
    workers: int | None = None,
    progress: bool = False,
    obs_size: ArrayLike | None = None,
    executor: Any = None,
    out: Array | None = None,
    flux_inside: ArrayLike = False,
    order: Literal["C", "F"] = "C",
    rtol: float | None = None,
) -> Array:
    """Any field call, with its checks and warnings. `order` is that of a new result."""
    if method not in ("auto", "paper"):
        raise ValueError(f"method must be 'auto' or 'paper', not {method!r}")
    if workers is not None:
        worker_count(workers)
    if rtol is not None:
        from magtense_cyl.engine.summation.field import check_rtol, run_fast

        check_rtol(rtol)
    plain = method == "auto" and obs_size is executor is out is None and not progress
    if plain and quantity in _FIELDS and isinstance(tiles, Tiles):
        field = small_field(tiles, points, quantity is not _FIELDS[0])
        if field is not None:
            return np.asfortranarray(field) if order == "F" and field.ndim == 2 else field
    if isinstance(tiles, Solved):
        if not quantity.summed or method != "auto" or not (obs_size is executor is None):
            raise ValueError("a Solution has no tensor, and takes no method, obs_size or executor")
        rows, leading = as_points(points)
        field = tiles._field(quantity, rows, workers, progress)
        field = field.reshape(*leading, *field.shape[1:])
        if out is None:
            return field
        check_out(out, field.shape, rows)
        out[...] = field
        return out
    tiles, sources = accept(tiles)
    if quantity is Quantity.GRADIENT:
        _check_has_gradient(tiles, method)
    rows, leading = vector_rows(points, "points")
    boxes = None if obs_size is None else box_rows(obs_size, leading)
    flat = quantity.shape(sources.n, len(rows))
    shape = (*leading, *flat[1:]) if quantity.summed else (sources.n, *leading, 3, 3)
    if out is None:
        advice = "; field calls need no tensor, and `out=` takes a memory map"
        check_memory(flat, "the result" if quantity.summed else "the tensor", advice)
        values = np.empty(flat, order=order)
    else:
        check_out(out, shape, rows)
        values = np.asarray(out).reshape(flat)
    if sources.maybe_idle and quantity.summed and quantity is not Quantity.M:
        warn_if_unmagnetized(tiles)

    interior = np.empty(sources.n)
    interior[:] = quantity is Quantity.B or flux_inside
    if method == "paper":
        from magtense_cyl.engine.paper_job import PaperJob

        job: Job = PaperJob(quantity, sources, interior, tiles)
    else:
        job = Job(quantity, sources, interior)
    flags = None
    if rtol and method == "auto":
        flags = run_fast(job, tiles, rows, boxes, values, rtol, executor, workers, progress)
    if flags is None and executor is None:
        flags = run_locally(job, rows, boxes, values, workers, progress)
    elif flags is None:
        from magtense_cyl.engine.remote import run_remotely

        flags = run_remotely(job, rows, boxes, values, executor, workers, progress)
    if np.count_nonzero(flags):
        _report(flags)
    if quantity is Quantity.GRADIENT:
        _report_blurred_gradient(tiles, rows, workers)
    return values.reshape(shape) if out is None else out


def _check_has_gradient(tiles: Tiles, method: str) -> None:
    for kind, solid in SOLIDS.items():
        if solid.plain and len(rows := np.flatnonzero(tiles.tile_type == kind)):
            raise TileError(
                f"tile {rows[0]}: tile_type {kind}, the {solid.name}, has no gradient; "
                f"use type {solid.plain.value}"
            )
    if method == "paper":
        raise ValueError("the paper gives no gradient; use method='auto'")


def _report_blurred_gradient(tiles: Tiles, points: Array, workers: int | None) -> None:
    if not any(solid.blurs and int(kind) in tiles.tile_type for kind, solid in SOLIDS.items()):
        return
    errors = geometry.ask(tiles, lambda solid, d: solid.inner_gradient_error(d))
    if len(rows := np.flatnonzero(errors > _NOTABLE)):
        inside = magnetization_at(take(tiles, rows), points, workers=workers).any(axis=1)
        if count := np.count_nonzero(inside):
            worst = rows[np.argmax(errors[rows])]
            warn(
                f"{count} of {len(points)} points lie inside a very slender tile, where H is so "
                f"nearly uniform that its gradient loses digits; in tile {worst}, the most "
                f"slender, the relative error may reach {errors[worst]:.0e}",
                AccuracyWarning,
            )


def _report(flags: Flags) -> None:
    if count := np.count_nonzero(flags & FELL_BACK):
        warn(
            f"the paper's method is excluded or inaccurate at {count} of {len(flags)} points; "
            "the tuned method was used there",
            FallbackWarning,
        )
    report_edges(int(np.count_nonzero(flags & ON_EDGE)), len(flags))


def report_edges(count: int, total: int) -> None:
    """Warn if any of the points lie on an edge."""
    if count:
        warn(
            f"{count} of {total} points lie on an edge or corner of a tile, where its field "
            "diverges; the finite value there is a convention",
            EdgeWarning,
        )
