"""Runs a job on a `concurrent.futures.Executor` or a Dask cluster."""

import math
import pickle
import sys
import tempfile
import uuid
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from magtense_cyl.constants import Array
from magtense_cyl.engine.evaluate import run_locally
from magtense_cyl.engine.job import Flags, Job
from magtense_cyl.engine.progress import progress_bar
from magtense_cyl.engine.schedule import Pending, run_chunks, slices, worker_count
from magtense_cyl.errors import import_extra

_BLOCKS_PER_CHUNK = 64
_VALUES_PER_CHUNK = 2**19

Task = Callable[[Array, Array | None], tuple[Array, Flags]]
"""Gives the result and the flags for some points and their boxes. It must be picklable."""
_Submit = Callable[[Array, Array | None], Pending]

_received: dict[str, Task] = {}
"""In a worker process: the latest tasks, by the path that they were announced under."""


def _exact_sum(job: Job, points: Array, boxes: Array | None) -> tuple[Array, Flags]:
    result = np.empty(job.quantity.shape(job.sources.n, len(points)))
    return result, run_locally(job, points, boxes, result, workers=1)


def _compute(job: Task, points: Array, boxes: Array | None) -> tuple[Array, Flags]:
    return job(points, boxes)


def _compute_announced(
    path: str, job: Task | None, points: Array, boxes: Array | None
) -> tuple[Array, Flags] | None:
    """Returns None if this worker has not seen the job and cannot see its file."""
    job = job or _received.get(path)
    if job is None:
        try:
            job = pickle.loads(Path(path).read_bytes())
        except OSError:
            return None
    _received[path] = job
    for stale in list(_received)[:-2]:
        _received.pop(stale, None)
    return _compute(job, points, boxes)


def _hold(job: Task) -> Task:
    return job


def _is_dask(executor: Any) -> bool:
    distributed = sys.modules.get("distributed")
    return distributed is not None and isinstance(executor, distributed.Client)


class _Announced:
    """The future of a chunk that is sent again if its worker lacks the job."""

    def __init__(self, executor: Executor, path: str, job: Task, *chunk: Any) -> None:
        self._submit = lambda cargo: executor.submit(_compute_announced, path, cargo, *chunk)
        self._job = job
        self._future = self._submit(None)

    def result(self) -> Any:
        # An earlier chunk may have brought the job since this one was sent.
        for cargo in (None, self._job):
            if self._future.result() is None:
                self._future = self._submit(cargo)
        return self._future.result()

    def cancel(self) -> bool:
        return self._future.cancel()


@contextmanager
def _share(executor: Any, job: Task) -> Iterator[_Submit]:
    """Make the job known to the workers, and give the function that submits a chunk."""
    if _is_dask(executor):
        # Unlike scattered data, the result of a task is made again if its workers die.
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            held = executor.submit(_hold, job, pure=False)
        try:
            yield lambda *chunk: executor.submit(_compute, held, *chunk, pure=False)
        finally:
            held.release()
    elif isinstance(executor, ThreadPoolExecutor):
        yield lambda *chunk: executor.submit(_compute, job, *chunk)
    else:
        # An Executor cannot address a worker, so each reads the job from a private file.
        with tempfile.TemporaryDirectory(prefix="magtense_cyl-") as folder:
            path = Path(folder, uuid.uuid4().hex)
            path.write_bytes(pickle.dumps(job))
            yield lambda *chunk: _Announced(executor, str(path), job, *chunk)


def _slots(executor: Any, workers: int | None) -> int:
    """How many chunks the executor can work on at once."""
    if not _is_dask(executor) and not callable(getattr(executor, "submit", None)):
        raise TypeError(
            "executor must be a concurrent.futures.Executor or a Dask Client, "
            f"not {type(executor).__name__}"
        )
    if workers is not None:
        return worker_count(workers)
    if _is_dask(executor):
        return max(sum(executor.nthreads().values()), 1)
    return getattr(executor, "_max_workers", None) or worker_count()


def run_remotely(
    job: Job,
    points: Array,
    boxes: Array | None,
    result: Array,
    executor: Any,
    workers: int | None,
    progress: bool,
) -> Flags:
    """As `run_locally`, with the same numbers. A chunk is a range of points."""
    slots = _slots(executor, workers)
    n, m, quantity = job.sources.n, len(points), job.quantity
    if n == 0 or m == 0:
        return run_locally(job, points, boxes, result)
    block = job.PAIRS / (n * job.sources.cost)
    most = min(_BLOCKS_PER_CHUNK * block, _VALUES_PER_CHUNK / math.prod(quantity.shape(n, 1)))
    step = math.ceil(min(max(m / (4 * slots), block), most))
    flags = np.zeros(m, dtype=np.int8)

    def collect(rows: slice, outcome: tuple[Array, Flags]) -> None:
        quantity.part(result, slice(None), rows)[...], flags[rows] = outcome
        bar.update(n * (rows.stop - rows.start))

    with progress_bar(progress, n * m, "pairs") as bar:
        distribute(
            partial(_exact_sum, job), slices(m, step), points, boxes, collect, executor, slots
        )
    return flags


def distribute(
    task: Task,
    chunks: Iterable[Any],
    points: Array,
    boxes: Array | None,
    collect: Callable[[Any, tuple[Array, Flags]], None],
    executor: Any,
    workers: int | None,
) -> None:
    """Run a task on each chunk, an index into the points, and collect the outcomes in order."""
    slots = _slots(executor, workers)

    def submit(rows: Any) -> Pending:
        return send(np.array(points[rows]), None if boxes is None else np.array(boxes[rows]))

    with _share(executor, task) as send:
        run_chunks(chunks, submit, collect, 2 * slots)


@contextmanager
def connect(address: str) -> Iterator[Any]:
    """A Dask client for the scheduler at `address`, such as tcp://host:8786."""
    if not address.strip():
        raise ValueError("the scheduler's address is empty")
    distributed = import_extra("distributed", "dask")
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ConnectionError(f"no Dask scheduler answers at {address!r}: {error}") from error
    with client:
        yield client
