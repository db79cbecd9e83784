"""`workers` holds BLAS too, and leaves it as it was."""

import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from types import SimpleNamespace

import pytest
from threadpoolctl import OpenBLASController, ThreadpoolController

from magtense_cyl.engine import blas
from magtense_cyl.engine.blas import blas_threads


@pytest.fixture
def threads(monkeypatch):
    """Gives BLAS three threads on a large machine. Returns a function that counts them."""
    monkeypatch.setattr(blas, "_CORES", 64)
    libraries = ThreadpoolController().select(user_api="blas")
    if not libraries.lib_controllers:
        pytest.skip("threadpoolctl cannot reach this BLAS")
    before = [library.num_threads for library in libraries.lib_controllers]

    def set_all(counts):
        for library, count in zip(libraries.lib_controllers, counts, strict=True):
            library.set_num_threads(count)
        OpenBLASController.clear_controlling_thread()

    set_all([3] * len(before))
    yield lambda: {library.num_threads for library in libraries.lib_controllers}
    set_all(before)


def test_limits_nest_and_never_add_threads(threads):
    with blas_threads(8):
        assert threads() == {3}
        with blas_threads(1), blas_threads(2):
            assert threads() == {1}
        assert threads() == {3}


def test_ctrl_c_puts_the_setting_back(threads):
    with pytest.raises(KeyboardInterrupt), blas_threads(1):
        raise KeyboardInterrupt
    assert threads() == {3}


def test_the_default_follows_the_worker_count(threads, monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "2")
    with blas_threads(None):
        assert threads() == {2}


def overlap(threads):
    """Two threads' calls, of which the first to start is the first to end."""
    first, second = ExitStack(), ExitStack()
    with ThreadPoolExecutor(1) as other:

        def seen():
            return threads(), other.submit(threads).result()

        first.enter_context(blas_threads(1))
        other.submit(second.enter_context, blas_threads(2)).result()
        yield seen()
        first.close()
        yield seen()
        other.submit(second.close).result()
        yield seen()


def test_overlapping_calls_on_two_threads(threads):
    both, one, neither = overlap(threads)
    assert (both[0], one[1], neither[0]) == ({1}, {2}, {3})


def test_overlapping_calls_when_each_thread_has_its_own_setting(monkeypatch):
    own = threading.local()
    library = SimpleNamespace(
        internal_api="mkl",
        filepath="mkl_rt",
        get_num_threads=lambda: getattr(own, "count", 3),
        set_num_threads=lambda count: setattr(own, "count", count),
    )
    monkeypatch.setattr(blas, "_CORES", 64)
    monkeypatch.setattr(blas, "_libraries", lambda *imported: [library])
    assert list(overlap(library.get_num_threads)) == [(1, 2), (3, 2), (3, 3)]


FRESH = """
import sys
from magtense_cyl.engine import blas
blas._CORES = 64
with blas.blas_threads(1, size=100):
    assert "threadpoolctl" not in sys.modules
with blas.blas_threads(1):
    import scipy.linalg, threadpoolctl
    blas.hold_new_blas()
    assert {library["num_threads"] for library in threadpoolctl.threadpool_info()} <= {1}
"""


@pytest.mark.slow
def test_small_calls_load_nothing_and_a_late_scipy_is_held_too():
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "2"}
    subprocess.run([sys.executable, "-c", FRESH], env=environment, check=True)
