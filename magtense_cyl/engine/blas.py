"""Holds BLAS and LAPACK to a call's `workers`."""

import functools
import math
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Any

from magtense_cyl.engine.schedule import worker_count

_SERIAL_SIZE = 4096
"""BLAS starts no threads for arrays of up to this many numbers."""
_CARRY_BLAS = ("scipy.linalg", "scipy.special")
_NO_LIMIT = nullcontext()
_CORES = os.cpu_count() or math.inf

# Most libraries have one setting for the whole process, which calls on several threads share:
# the tightest limit holds, and the last call to end puts back what was there before the first.
_lock = threading.RLock()
_limits: dict[object, tuple[int, int]] = {}
"""For each open context, its thread and its limit."""
_before: dict[tuple[str, int | None], int] = {}
"""By library, and by thread if the library has a setting for each."""


def blas_threads(workers: int | None, size: float = math.inf) -> AbstractContextManager[None]:
    """A context in which BLAS uses at most `worker_count(workers)` threads. It never gains any.

    `size` bounds the numbers in any one array that reaches BLAS; a small one makes this free.
    Code that first imports scipy inside the context must then call `hold_new_blas`.
    """
    if size <= _SERIAL_SIZE or (count := worker_count(workers)) >= _CORES:
        return _NO_LIMIT
    return _held(count)


def hold_new_blas() -> None:
    """Extend the limits in force, if any, to the BLAS that an import of scipy has just loaded."""
    if _limits:
        _apply()


@contextmanager
def _held(count: int) -> Iterator[None]:
    key = object()
    try:
        with _lock:
            _limits[key] = threading.get_ident(), count
            _apply()
        yield
    finally:
        with _lock:
            _limits.pop(key, None)
            _apply()


def _apply() -> None:
    with _lock:
        for library in _libraries(*(name in sys.modules for name in _CARRY_BLAS)):
            if now := library.get_num_threads():
                _set(library, now)


def _set(library: Any, now: int) -> None:
    layer = getattr(library, "threading_layer", None)
    per_thread = (library.internal_api, layer) == ("openblas", "openmp")
    scope = threading.get_ident() if per_thread or library.internal_api == "mkl" else None
    limits = [limit for thread, limit in _limits.values() if scope in (None, thread)]
    key = library.filepath, scope
    wanted = min(_before.setdefault(key, now), *limits) if limits else _before.pop(key, now)
    if wanted != now:
        library.set_num_threads(wanted)
        if library.internal_api == "openblas":
            library.clear_controlling_thread()  # or threadpoolctl would ignore the other threads


@functools.cache
def _libraries(*imported: bool) -> list[Any]:
    """The search takes milliseconds, so it is repeated only when `imported` changes."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas").lib_controllers


def _start_afresh() -> None:
    """The threads that held the lock and the limits do not exist in a forked child."""
    global _lock
    _lock = threading.RLock()
    _limits.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_start_afresh)
