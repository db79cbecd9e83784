"""Cuts a job into blocks of tiles and points, and runs them on this machine."""

import numpy as np
from numpy.typing import ArrayLike

from magtense_cyl.constants import Array
from magtense_cyl.engine import extension
from magtense_cyl.engine.faults import unchecked_arrays
from magtense_cyl.engine.job import ON_EDGE, Flags, Job, Quantity
from magtense_cyl.engine.progress import progress_bar
from magtense_cyl.engine.schedule import run_on_threads, slices, worker_count
from magtense_cyl.engine.sources import Sources
from magtense_cyl.tiles import Tiles

Block = tuple[slice, slice]

_MANY_BLOCKS = 128


def small_field(tiles: Tiles, points: ArrayLike, flux: bool) -> Array | None:
    """H, or B/mu0 if `flux`, in one compiled call: bit for bit what `run_locally` gives.

    None for large work, unusual input, and whatever may need an error or a warning.
    """
    arrays = unchecked_arrays(tiles)
    return extension.kernels.module.small_call(tiles.n, arrays, points, flux, Job.TILES)


def run_locally(
    job: Job,
    points: Array,
    boxes: Array | None,
    result: Array,
    workers: int | None = None,
    progress: bool = False,
) -> Flags:
    """Fill `result` and return the points' flags. Neither depends on `workers`."""
    n, m, quantity = job.sources.n, len(points), job.quantity
    if n == 0 or m == 0:
        result[...] = 0
        return np.zeros(m, dtype=np.int8)
    tile_step = max(job.TILES // job.sources.cost, 1)
    point_step = max(job.PAIRS // (min(n, tile_step) * job.sources.cost), 1)
    if n <= tile_step and m <= point_step and not progress:
        return job.run(slice(0, n), points, boxes, result)
    if m > _MANY_BLOCKS * point_step and job.sources.cost == 1:
        point_step *= 4  # the threads then wait less for the interpreter
    flags = np.zeros(m, dtype=np.int8)

    def work(block: Block) -> tuple[Flags, Array | None]:
        tiles, rows = block
        part = quantity.part(result, tiles, rows)
        # Later terms of a sum wait for `collect`, which sees the blocks in order.
        term = np.empty_like(part) if quantity.summed and tiles.start else None
        box_rows = None if boxes is None else boxes[rows]
        return job.run(tiles, points[rows], box_rows, part if term is None else term), term

    def collect(block: Block, outcome: tuple[Flags, Array | None]) -> None:
        tiles, rows = block
        flags[rows] |= outcome[0]
        if outcome[1] is not None:
            result[rows] += outcome[1]
        bar.update((tiles.stop - tiles.start) * (rows.stop - rows.start))

    blocks = ((tiles, rows) for rows in slices(m, point_step) for tiles in slices(n, tile_step))
    with progress_bar(progress, n * m, "pairs") as bar:
        run_on_threads(blocks, work, collect, worker_count(workers))
    return flags


def evaluate(
    quantity: Quantity, sources: Sources, points: Array, workers: int | None = None
) -> tuple[Array, int]:
    """The quantity at finite points of shape (m, 3), and how many of them lie on an edge."""
    job = Job(quantity, sources, np.full(sources.n, float(quantity is Quantity.B)))
    result = np.empty(quantity.shape(sources.n, len(points)))
    flags = run_locally(job, points, None, result, workers)
    return result, int(np.count_nonzero(flags & ON_EDGE))
