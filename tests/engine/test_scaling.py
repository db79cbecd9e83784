"""Threads, executors, Dask, memory maps, progress and Ctrl-C."""

import multiprocessing
import os
import pickle
import signal
import threading
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

from kernel_helpers import segment, tile
from magtense_cyl import B_field, EdgeWarning, H_field, H_gradient, field_tensor, refine
from magtense_cyl.engine import remote
from magtense_cyl.engine.job import Job

RING = segment([1.5, 0, 0], [1, 2 * np.pi, 1])
TILES = refine(RING, (1, 7, 1)) + tile(2, size=[1, 2, 3], rot=[1, 2, 3])
POINTS = np.random.default_rng(0).normal(size=(2, 10_000, 3)) * 2
CALLS = [H_field, B_field, H_gradient, field_tensor]


@pytest.mark.parametrize("call", CALLS)
@pytest.mark.slow
def test_results_do_not_depend_on_workers_or_on_the_other_points(call):
    serial = call(TILES, POINTS, workers=1)
    np.testing.assert_array_equal(call(TILES, POINTS, workers=3), serial)
    part = serial[:, 1, 5:12] if call is field_tensor else serial[1, 5:12]
    np.testing.assert_array_equal(call(TILES, POINTS[1, 5:12]), part)


def test_more_tiles_than_one_block_holds():
    many, points = refine(RING, (10, 50, 10)), POINTS[0, :40]
    serial = H_field(many, points, workers=1)
    np.testing.assert_allclose(serial, H_field(RING, points), atol=1e-11)
    np.testing.assert_array_equal(H_field(many, points, workers=4), serial)
    summed = np.einsum("nmij,nj->mi", field_tensor(many, points), many.M)
    np.testing.assert_allclose(summed, serial, atol=1e-13)


def test_calls_from_several_threads_at_once():
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda _: H_field(TILES, POINTS[0], workers=1), range(4)))
    np.testing.assert_array_equal(results, [H_field(TILES, POINTS[0])] * 4)


def threaded_field():
    return H_field(TILES, POINTS, workers=2)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="this system cannot fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_threads_work_in_a_forked_child():
    expected = threaded_field()
    with multiprocessing.get_context("fork").Pool(1) as pool:
        np.testing.assert_array_equal(pool.apply_async(threaded_field).get(60), expected)


@pytest.mark.parametrize("call", CALLS)
@pytest.mark.slow
def test_out_takes_a_memory_map(call, tmp_path):
    expected = call(TILES, POINTS)
    out = np.lib.format.open_memmap(tmp_path / "out.npy", "w+", float, expected.shape)
    assert call(TILES, POINTS, out=out) is out
    out.flush()
    np.testing.assert_array_equal(np.load(tmp_path / "out.npy"), expected)


def test_a_progress_bar_only_on_request(capsys):
    H_field(TILES, POINTS)
    assert capsys.readouterr() == ("", "")
    H_field(TILES, POINTS, progress=True)
    assert "100%" in capsys.readouterr().err


@pytest.mark.skipif(not hasattr(signal, "pthread_kill"), reason="needs POSIX signals")
@pytest.mark.parametrize("workers", [1, 2])
def test_ctrl_c_ends_the_call_within_a_few_blocks(workers, monkeypatch, ctrl_c):
    started, run, once = [], Job.run, threading.Lock()

    def interrupt_once(*arguments):
        started.append(None)
        if len(started) >= 3 and once.acquire(blocking=False):
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        return run(*arguments)

    monkeypatch.setattr(Job, "run", interrupt_once)
    with pytest.raises(KeyboardInterrupt):
        H_field(refine(RING, (10, 10, 10)), POINTS, workers=workers)
    assert len(started) < 20


class Spy(Executor):
    """One worker behind a pickle, which counts what it is sent."""

    def __init__(self, shares_files):
        self.shares_files = shares_files
        self.jobs = self.chunks = self.most_waiting = 0
        self.waiting = set()

    def submit(self, function, path, job, *chunk):
        self.jobs += job is not None
        self.chunks += 1
        arguments = (path if self.shares_files else path + "-elsewhere", job, *chunk)
        value, future = function(*pickle.loads(pickle.dumps(arguments))), Future()
        future.result = lambda: (self.waiting.discard(future), value)[1]
        self.waiting.add(future)
        self.most_waiting = max(self.most_waiting, len(self.waiting))
        return future


@pytest.mark.parametrize("shares_files", [True, False])
def test_tiles_do_not_travel_with_every_chunk_and_few_chunks_are_in_flight(
    shares_files, monkeypatch
):
    monkeypatch.setattr(remote, "_BLOCKS_PER_CHUNK", 0.25)
    spy = Spy(shares_files)
    got = H_field(TILES, POINTS, executor=spy, workers=1)
    np.testing.assert_array_equal(got, H_field(TILES, POINTS))
    assert spy.chunks >= 20
    assert spy.most_waiting <= 2
    assert spy.jobs == (0 if shares_files else 1)


@pytest.fixture(scope="module")
def client():
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client


@pytest.fixture(params=["threads", "processes", "dask"])
def executor(request):
    if request.param == "dask":
        yield request.getfixturevalue("client")
    elif request.param == "threads":
        with ThreadPoolExecutor(2) as pool:
            yield pool
    else:
        with ProcessPoolExecutor(2, mp_context=multiprocessing.get_context("spawn")) as pool:
            yield pool


@pytest.mark.slow
def test_executors_give_the_same_numbers_and_warnings(executor):
    for call in CALLS:
        np.testing.assert_array_equal(call(TILES, POINTS, executor=executor), call(TILES, POINTS))
    few = POINTS[0, :30]
    paper = H_field(TILES, few, "paper", executor=executor)
    np.testing.assert_array_equal(paper, H_field(TILES, few, "paper"))
    with pytest.warns(EdgeWarning, match="1 of 2 points"):
        H_field(RING, [[2, 0, 0.5], [0, 0, 0]], executor=executor)


@pytest.mark.slow
def test_dask_gives_the_same_numbers_when_a_worker_is_killed_midway(client, monkeypatch):
    monkeypatch.setattr(remote, "_BLOCKS_PER_CHUNK", 4)
    tiles = refine(RING, (2, 50, 2))
    victim, pid = next(iter(client.run(os.getpid).items()))
    submit, sent = client.submit, []

    def kill_on_the_way(*arguments, **options):
        sent.append(None)
        if len(sent) == 12:
            os.kill(pid, getattr(signal, "SIGKILL", signal.SIGTERM))
        return submit(*arguments, **options)

    monkeypatch.setattr(client, "submit", kill_on_the_way)
    got = H_field(tiles, POINTS, executor=client)
    assert len(sent) > 24
    assert victim not in client.nthreads()
    np.testing.assert_array_equal(got, H_field(tiles, POINTS))


@pytest.mark.slow
def test_connecting_by_address(client):
    with remote.connect(client.scheduler.address) as second:
        got = H_field(TILES, POINTS, executor=second)
    np.testing.assert_array_equal(got, H_field(TILES, POINTS))


@pytest.mark.slow
def test_what_is_no_executor_is_refused():
    with pytest.raises(TypeError, match="executor must be"):
        H_field(TILES, POINTS, executor="threads")
