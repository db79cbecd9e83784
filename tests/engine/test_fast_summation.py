"""Fields with `rtol`, against the exact sum."""

import _thread
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import assemblies
from magtense_cyl import B_field, EdgeWarning, H_field, H_gradient
from magtense_cyl.engine.summation import field, moments, patch
from magtense_cyl.solids import SOLIDS, Body
from magtense_cyl.tiles import concatenate, from_arrays


@pytest.fixture
def plans(monkeypatch):
    """Small problems take the fast route, and get no second try. The plans that were used."""
    used, run = [], field.run_sum

    def spy(plan, *arguments):
        used.append(plan)
        return run(plan, *arguments)

    monkeypatch.setattr(field, "pays", lambda *_: True)
    monkeypatch.setattr(field, "_DIRECT", 600)
    monkeypatch.setattr(field, "run_sum", spy)
    monkeypatch.setattr(moments, "_PAIRS_FOR_A_SHAPE", 0)
    monkeypatch.setattr(moments, "_TERMS_FOR_A_PAIR", 1e9)
    return used


def error(got, exact):
    return np.linalg.norm(got - exact) / np.linalg.norm(exact)


def check(call, tiles, points, rtols, plans, **options):
    exact = call(tiles, points, workers=1, **options)
    for rtol in rtols:
        plans.clear()
        assert 0 < error(call(tiles, points, rtol=rtol, workers=1, **options), exact) < rtol
        assert len(plans) == 1


@pytest.mark.slow
@pytest.mark.parametrize("build", assemblies.HARD)
def test_hard_sets(build, plans):
    tiles, points = build(192, 200, np.random.default_rng(0))
    check(B_field, tiles, points, [1e-3, 1e-8], plans)
    check(H_gradient, tiles, points, [1e-5], plans)


@pytest.mark.exhaustive
@pytest.mark.parametrize("call", [H_field, H_gradient])
@pytest.mark.parametrize("build", assemblies.HARD)
def test_large_hard_sets(build, call):
    tiles, points = build(5000, 2000, np.random.default_rng(1))
    exact = call(tiles, points)
    for rtol in 1e-3, 1e-6, 1e-10:
        assert error(call(tiles, points, rtol=rtol), exact) < rtol


def scattered(solid, n, rng):
    sample = from_arrays(1, tile_type=solid.tile_type, **{"M": (1, 2, 3), **solid.sample})
    tiles = concatenate([sample] * n)
    tiles.offset, tiles.rot[:] = rng.uniform(-20, 20, (n, 3)), rng.uniform(-3, 3, (n, 3))
    if isinstance(solid, Body):
        tiles.M = rng.normal(size=(n, 3))
        tiles.use_sym[::4], tiles.sym_op = 1, rng.choice([-1, 1], (n, 3))
    return tiles


@pytest.mark.parametrize("solid", SOLIDS.values(), ids=lambda solid: solid.name)
def test_every_solid_has_true_moments_or_is_summed_exactly(solid, plans):
    rng = np.random.default_rng(2)
    tiles = scattered(solid, 8, rng)
    points = tiles.offset[rng.integers(0, 8, 60)] + 4 * assemblies.directions(60, rng)
    check(H_field, tiles + scattered(SOLIDS[2], 4, rng), points, [1e-10], plans)
    assert len(plans[0].near.rest) == (0 if isinstance(solid, Body) and not solid.plain else 8)


@pytest.mark.usefixtures("each_instruction_set")
def test_tiles_of_which_no_two_are_alike(plans):
    rng, n = np.random.default_rng(3), 40
    tiles = from_arrays(
        n,
        tile_type=rng.choice([1, 2, 5, 7, 10], n),
        center_pos=rng.uniform(0.5, 1, (n, 3)) * (1, 6, 1),
        dev_center=rng.uniform(0.1, 1, (n, 3)) * (1, 6, 1),
        size=rng.uniform(0.01, 1, (n, 3)),
        vertices=rng.normal(size=(n, 3, 4)) / 2,
        offset=rng.uniform(-20, 20, (n, 3)),
        rot=rng.uniform(-3, 3, (n, 3)),
        M=rng.normal(size=(n, 3)),
    )
    tiles.size[:2], tiles.dev_center[:2], tiles.vertices[:2], tiles.M[2] = 0, 0, 0, 0
    check(H_field, tiles, rng.uniform(-20, 20, (100, 3)), [1e-8], plans)


@pytest.fixture
def torus():
    return assemblies.torus(300, 300, np.random.default_rng(4))


@pytest.mark.parametrize("scale", [1e-9, 1e9])
def test_any_unit_of_length(torus, scale, plans):
    tiles, points = torus
    tiles.size, tiles.offset = scale * tiles.size, scale * tiles.offset
    check(H_gradient, tiles, scale * points, [1e-6], plans)


def test_points_that_coincide_and_averaging_boxes(torus, plans):
    tiles, points = torus
    check(
        H_field, tiles, np.tile(np.float32(points[:2]), (50, 1)).reshape(10, 10, 3), [1e-6], plans
    )
    tiles.tile_type[::100] = 8
    check(H_field, tiles, points, [1e-6], plans, obs_size=np.abs(points) / 10)


def test_points_on_edges_are_counted(plans):
    tiles, points = assemblies.block(216, 100, np.random.default_rng(0))
    points[:7] = 0.5
    with pytest.warns(EdgeWarning, match="7 of 100"):
        H_field(tiles, points, rtol=1e-4)
    assert plans


def test_what_expansions_cannot_serve_is_exact(torus, plans):
    tiles, points = torus
    for at, rtol in (points, 1e-16), (points, 0), (1e100 * points, 1e-3):
        assert_array_equal(H_field(tiles, at, rtol=rtol), H_field(tiles, at))
    tiles.M[:], tiles.M_rem = 0, 0
    assert not H_field(tiles, points, rtol=1e-3).any()
    assert not plans


def test_small_problems_are_exact(torus):
    tiles, points = torus
    for at in points[:0], points[0], points:
        assert_array_equal(H_field(tiles, at, rtol=1e-3), H_field(tiles, at))


def test_a_sum_that_misses_is_taken_again(torus, plans, monkeypatch):
    monkeypatch.setattr(field, "SHARE", 300)
    assert error(H_field(*torus, rtol=1e-6), H_field(*torus)) < 1e-6
    assert len(plans) > 1


@pytest.mark.parametrize("rtol", [-1e-3, 1, np.nan, "1e-6", True, [1e-3]])
def test_bad_rtol(torus, rtol):
    with pytest.raises(ValueError, match=r"^rtol must"):
        H_field(torus[0], [0, 0, 0], rtol=rtol)


@pytest.mark.slow
def test_threads_and_executors_change_no_bit(torus, plans, monkeypatch, capsys):
    monkeypatch.setattr(patch, "_POINTS", 64)
    monkeypatch.setattr(patch, "_SORTED_AT_A_TIME", 200)
    alone, out = H_field(*torus, rtol=1e-4, workers=1), np.empty((300, 3))
    assert error(alone, H_field(*torus)) < 1e-4
    assert_array_equal(H_field(*torus, rtol=1e-4, workers=3, progress=True, out=out), alone)
    assert "300/300" in capsys.readouterr().err
    with ThreadPoolExecutor(2) as pool:
        assert_array_equal(H_field(*torus, rtol=1e-4, executor=pool), alone)
    monkeypatch.undo()
    monkeypatch.setattr(field, "pays", lambda *_: True)
    with ProcessPoolExecutor(1) as pool:
        assert_array_equal(H_field(*torus, rtol=1e-4, executor=pool), H_field(*torus, rtol=1e-4))


@pytest.mark.parametrize("workers", [1, 2])
def test_ctrl_c_ends_a_patch_midway(torus, workers, plans, monkeypatch, ctrl_c):
    near, pieces, pause = patch.Patch.near, [], threading.Event()

    def endless(self):
        piece = next(near(self))
        _thread.interrupt_main()
        while len(pieces) < 2000:
            pieces.append(pause.wait(0.001))
            yield piece

    monkeypatch.setattr(patch.Patch, "near", endless)
    with pytest.raises(KeyboardInterrupt):
        H_field(*torus, rtol=1e-4, workers=workers)
    assert len(pieces) < 2000


def test_a_small_stack_is_enough(torus, plans):
    before = threading.stack_size(128 * 1024)
    try:
        fast = H_gradient(*torus, rtol=1e-10, workers=2)
    finally:
        threading.stack_size(before)
    assert plans
    assert error(fast, H_gradient(*torus)) < 1e-10
