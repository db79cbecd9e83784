"""The one scheduler: runs chunks of work with a bound on those in flight."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from numbers import Integral
from typing import Any, Protocol, TypeVar

from magtense_cyl.engine.machine import usable_cores

Chunk = TypeVar("Chunk")


class Pending(Protocol):
    """What futures of every kind have in common."""

    def result(self) -> Any: ...
    def cancel(self) -> Any: ...


def worker_count(workers: int | None = None) -> int:
    """`workers` if given, else OMP_NUM_THREADS if set, else all usable cores."""
    if workers is None:
        first = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0].strip()
        if first.isdecimal() and int(first) > 0:
            return int(first)
        return usable_cores()
    if isinstance(workers, bool) or not isinstance(workers, Integral) or workers < 1:
        raise ValueError(f"workers must be a positive integer or None, not {workers!r}")
    return int(workers)


def run_chunks(
    chunks: Iterable[Chunk],
    submit: Callable[[Chunk], Pending],
    collect: Callable[[Chunk, Any], None],
    window: int,
) -> None:
    """Submit chunks, at most `window` ahead, and collect their results in order.

    On an error or Ctrl-C the chunks in flight are cancelled.
    """
    pending: deque[tuple[Chunk, Pending]] = deque()

    def collect_oldest() -> None:
        chunk, future = pending[0]
        collect(chunk, future.result())
        pending.popleft()

    try:
        for chunk in chunks:
            if len(pending) == window:
                collect_oldest()
            pending.append((chunk, submit(chunk)))
        while pending:
            collect_oldest()
    finally:
        for _, future in pending:
            future.cancel()


def run_on_threads(
    chunks: Iterable[Chunk],
    work: Callable[[Chunk], Any],
    collect: Callable[[Chunk, Any], None],
    workers: int,
) -> None:
    """As `run_chunks`. The threads last for this call only, so a forked child needs no care."""
    if workers == 1:
        for chunk in chunks:
            collect(chunk, work(chunk))
        return
    with ThreadPoolExecutor(workers, thread_name_prefix="magtense_cyl") as pool:
        run_chunks(chunks, lambda chunk: pool.submit(work, chunk), collect, 4 * workers)


def slices(count: int, step: int) -> Iterator[slice]:
    """Consecutive slices that cover range(count)."""
    return (slice(start, min(start + step, count)) for start in range(0, count, step))
