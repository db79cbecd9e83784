"""Field calls that write straight into Fortran order, which MagTense's results have."""

import numpy as np
from numpy.typing import ArrayLike

from magtense_cyl.engine import fields
from magtense_cyl.engine.arrays import box_rows, check_memory, vector_rows
from magtense_cyl.engine.evaluate import run_locally
from magtense_cyl.engine.job import Array, Job, Quantity
from magtense_cyl.engine.paper_job import PaperJob
from magtense_cyl.engine.schedule import worker_count
from magtense_cyl.engine.sources import Sources
from magtense_cyl.tiles import Tiles


def compute(
    quantity: Quantity,
    tiles: Tiles,
    pts: ArrayLike,
    method: str,
    workers: int | None,
    progress: bool,
    obs_size: ArrayLike | None = None,
    flux_inside: ArrayLike = False,
) -> tuple[Array, tuple[int, ...]]:
    """H (m, 3) or the tensors (n, m, 3, 3), and the shape that the m points came in.

    Converting a result of `H_field` or `field_tensor` instead would hold it twice.
    """
    if method not in ("auto", "paper"):
        raise ValueError(f"method must be 'auto' or 'paper', not {method!r}")
    points, leading = vector_rows(pts, "pts")
    boxes = None if obs_size is None else box_rows(obs_size, leading)
    sources = Sources.from_tiles(tiles)
    shape = quantity.shape(sources.n, len(points))
    check_memory(shape, f"the {quantity.value} array")
    if quantity.summed:
        fields.warn_if_unmagnetized(tiles)
    work = quantity, sources, np.full(sources.n, flux_inside, dtype=float)
    job = PaperJob(*work, tiles) if method == "paper" else Job(*work)
    result = np.empty(shape, order="F")
    threads = None if workers is None else worker_count(workers)
    flags = run_locally(job, points, boxes, result, threads, progress)
    if np.count_nonzero(flags):
        fields._report(flags)
    return result, leading
