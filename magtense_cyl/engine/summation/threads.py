"""Threads for chunks of work that are too long to wait for after Ctrl-C."""

import threading
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any, NamedTuple

from magtense_cyl.engine.schedule import run_chunks


class _Polled(NamedTuple):
    """On Windows, Ctrl-C does not end a wait."""

    future: Future[Any]

    def result(self) -> Any:
        while not self.future.done():
            wait([self.future], 0.05)
        return self.future.result()

    def cancel(self) -> bool:
        return self.future.cancel()


def run_stoppable(
    chunks: Iterable[Any],
    work: Callable[[Any, threading.Event], Any],
    collect: Callable[[Any, Any], None],
    workers: int,
) -> None:
    """As `run_on_threads`. After an error or Ctrl-C, the event asks the work in hand to end."""
    stop = threading.Event()
    if workers == 1:
        for chunk in chunks:
            collect(chunk, work(chunk, stop))
        return
    with ThreadPoolExecutor(workers, thread_name_prefix="magtense_cyl") as pool:
        try:
            run_chunks(chunks, lambda c: _Polled(pool.submit(work, c, stop)), collect, 4 * workers)
        finally:
            stop.set()
