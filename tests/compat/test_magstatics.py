"""The functions of `magstatics`: argument forms, MagTense's tensor and its reuse."""

import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.transform import Rotation

from magtense_cyl import (
    MU0,
    B_field,
    Curve,
    FallbackWarning,
    H_field,
    TileError,
    UnmagnetizedWarning,
    field_tensor,
)
from magtense_cyl.magstatics import (
    Tiles,
    get_demag_tensor,
    get_H_field,
    get_H_field_fmm,
    get_rotmat,
    grid_config,
    run_simulation,
)
from magtense_cyl.tiles import from_arrays, take

POINTS = np.random.default_rng(3).uniform(-1, 1.5, (60, 3))


def solids(types):
    rng, n = np.random.default_rng(5), len(types)
    return from_arrays(
        n,
        tile_type=types,
        center_pos=[0.8, 0.8, 0],
        dev_center=[1.2, 1.4, 2],
        size=[[0.5, 0.9, 0 if kind == 101 else 0.7] for kind in types],
        vertices=rng.normal(size=(n, 3, 4)),
        offset=rng.uniform(-0.2, 0.2, (n, 3)),
        rot=rng.uniform(-0.6, 0.6, (n, 3)),
        M=[[2, 2, 2] if kind == 101 else rng.normal(size=3) for kind in types],
    )


def sphere(**more):
    return Tiles(1, tile_type=6, size=[1, 0, 0], M_rem=3e5, easy_axis=[0, 0, 1], **more)


def test_rotation_matrix():
    angles = [0.3, -1.1, 2.5]
    assert_allclose(get_rotmat(angles), Rotation.from_euler("XYZ", angles).as_matrix(), atol=1e-15)
    with pytest.raises(ValueError, match="rot takes three"):
        get_rotmat([1, 2])


@pytest.mark.parametrize("kind", [1, 2, 3, 4, 5, 6, 7, 8, 10])
def test_tensor_is_that_of_the_unrotated_tile_at_the_local_points(kind):
    tile = solids([kind])
    N = get_demag_tensor(tile, POINTS)
    local = (POINTS - tile.offset) @ get_rotmat(tile.rot[0])
    tile.offset[:] = tile.rot[:] = 0
    assert_allclose(N, get_demag_tensor(tile, local), atol=1e-9 if kind == 8 else 1e-12)


def test_tensor_of_a_segment_gives_the_flux_density():
    tile = solids([1])
    R, N = get_rotmat(tile.rot[0]), get_demag_tensor(tile, POINTS)[0]
    assert set(np.trace(N, axis1=1, axis2=2).round(9)) == {0, 2}
    assert_allclose(R @ N @ R.T @ tile.M[0], B_field(tile, POINTS) / MU0, atol=1e-13)


def test_tensors_of_coil_and_uniform_field_are_diagonal_and_global():
    tiles = solids([101, 102])
    coil, uniform = get_demag_tensor(tiles, POINTS)
    assert_allclose(coil, H_field(tiles[0], POINTS)[:, None] / 2 * np.eye(3), rtol=1e-13)
    assert_array_equal(uniform, [np.eye(3)] * len(POINTS))


@pytest.mark.parametrize("shape", [(60, 3), (3, 4, 5, 3)])
@pytest.mark.parametrize("order", ["C", "F"])
def test_reused_tensor_follows_a_new_magnetization(shape, order):
    tiles, points = solids([1, 2, 3, 4, 5, 6, 7, 8, 10, 1, 2, 101, 102]), POINTS.reshape(shape)
    tiles.use_sym[9:11] = 1
    N = get_demag_tensor(tiles, points)
    assert N.shape == (13, *shape[:-1], 3, 3)
    assert N.reshape(13, 60, 3, 3).flags.f_contiguous
    tiles.M = np.random.default_rng(1).normal(size=(13, 3))
    tiles.M[11] = [0, 0, 0.01]
    for tensor in (N, N.reshape(13, 60, 3, 3)):
        H = get_H_field(tiles, points, np.array(tensor, order=order))
        assert_allclose(H, H_field(tiles, points), atol=1e-12)
        assert H.reshape(60, 3).flags.f_contiguous


def test_reused_tensor_on_the_face_of_a_segment():
    tile = from_arrays(1, center_pos=[1.5, 0, 0], dev_center=[1, 1, 1], M=[1, 2, 3])
    points = [[1.5, 0, 0.5], [2, 0, 0]]
    H = get_H_field(tile, points, get_demag_tensor(tile, points))
    assert_allclose(H, H_field(tile, points), atol=1e-14)


def test_reuse_checks_its_input():
    tiles = sphere()
    N = get_demag_tensor(tiles, POINTS)
    with pytest.raises(ValueError, match=r"demag_tensor must have shape \(1, 5, 3, 3\)"):
        get_H_field(tiles, POINTS[:5], N)
    tiles.M = [0, 0, 0]
    with pytest.warns(UnmagnetizedWarning):
        get_H_field(tiles, POINTS, N)
    tiles.M = [0, np.nan, 0]
    with pytest.raises(TileError, match="tile 0"):
        get_H_field(tiles, POINTS, N)


@pytest.mark.parametrize(("n", "m"), [(20, 20_000), (20_000, 20)])
@pytest.mark.slow
def test_large_tensor_is_held_once(n, m):
    rng = np.random.default_rng(2)
    tiles, points = take(solids([6, 6]), np.arange(n) % 2), rng.normal(size=(m, 3))
    tracemalloc.start()
    N = get_demag_tensor(tiles, points, workers=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.8 * N.nbytes
    R = get_rotmat(tiles.rot[-1])
    assert_allclose(R @ N[-1] @ R.T, field_tensor(tiles[n - 1], points)[0], atol=1e-14)


def test_method_and_workers_reach_the_engine():
    tiles, points = solids([1, 2]), [[0.3, 0.4, 1.5], [1, 1, 0]]
    H = get_H_field(tiles, points, method="paper", workers=2)
    assert_array_equal(H, H_field(tiles, points, "paper"))
    N = get_demag_tensor(tiles, points, method="paper")
    assert_allclose(get_H_field(tiles, points, N), H, atol=1e-14)
    with pytest.warns(FallbackWarning):
        get_demag_tensor(tiles, tiles.offset[:1], method="paper")
    for bad in ({"method": "fast"}, {"workers": 0}):
        with pytest.raises(ValueError, match=next(iter(bad))):
            get_H_field(tiles, points, **bad)


def test_tensor_beyond_memory_is_refused():
    with pytest.raises(MemoryError):
        get_demag_tensor(take(sphere(), [0] * 100_000), np.zeros((2_000_000, 3)))


@pytest.mark.parametrize(
    ("points", "leading"),
    [
        ([[0, 0, 0]] * 2, (2,)),
        (np.zeros((2, 3), np.float32, "F"), (2,)),
        ([0, 0, 0], ()),
        (np.zeros((0, 3)), (0,)),
        ([], (0,)),
    ],
)
def test_forms_of_points(points, leading):
    N = get_demag_tensor(sphere(), points)
    assert N.shape == (1, *leading, 3, 3)
    for H in (
        get_H_field(sphere(), points),
        get_H_field(sphere(), points, N),
        run_simulation(sphere(), points)[1],
    ):
        assert H.shape == (*leading, 3) and H.dtype == np.float64 and H.flags.f_contiguous
        assert_allclose(H, np.broadcast_to([0, 0, -1e5], H.shape))


def test_no_tiles_give_no_field():
    N = get_demag_tensor(Tiles(0), POINTS)
    assert N.shape == (0, 60, 3, 3)
    assert_array_equal(get_H_field(Tiles(0), POINTS, N), 0 * POINTS)
    assert_array_equal(run_simulation(Tiles(0), POINTS)[1], 0 * POINTS)


def test_new_remanence_takes_effect_on_iterating():
    tiles = sphere()
    tiles.M_rem = 6e5
    assert_allclose(get_H_field(tiles, [0, 0, 0]), [0, 0, -1e5])
    assert_allclose(run_simulation(tiles, [0, 0, 0])[1], [0, 0, -2e5])


def test_multipole_call_checks_eps_and_is_exact_for_few_tiles():
    with pytest.raises(ValueError, match="eps must be a number"):
        get_H_field_fmm(sphere(), [[0, 0, 2]], eps=-1)
    assert_allclose(get_H_field_fmm(sphere(), [[0, 0, 2]], eps=1e-2, nlmax=3), [[0, 0, 2.5e4]])


def test_structs_are_accepted():
    struct = {"tileType": 6, "abc": [1, 1, 1], "M": [3, 0, 0], "Mrem": 3}
    N = get_demag_tensor(struct, [[0, 0, 0]])
    assert_allclose(get_H_field(struct, [[0, 0, 0]], N), [[-1, 0, 0]])
    assert_allclose(run_simulation(struct, [[0, 0, 0]])[1], [[-1, 0, 0]])


@pytest.mark.parametrize(
    ("args", "keywords"),
    [
        ((None, 1e-12, 50, 300.0, 100), {}),
        ((1e-12, 50, 300.0, 100, False), {}),
        ((np.float32(1e-12),), {"mu_r": 100, "max_it": 50, "console": True, "plot": False}),
    ],
)
def test_arguments_of_either_release(args, keywords, capfd):
    def iron():
        tiles = sphere(magnet_type=2)
        tiles.add_uniform_field([1e4, 0, 0])
        return tiles

    tiles = iron()
    result, H = run_simulation(tiles, POINTS, *args, **keywords)
    assert result is tiles
    assert_allclose(H, run_simulation(iron(), POINTS, max_error=1e-12, mu_r=100)[1], rtol=1e-10)
    assert tiles.M[0, 0] == pytest.approx(3e4 * 99 / 102, rel=1e-3)
    assert capfd.readouterr() == ("", "")


def test_curves_reach_the_iteration():
    tiles = sphere(magnet_type=2)
    tiles.add_uniform_field([2, 0, 0])
    line = Curve([0, 10, 20, 30], [0, 30, 60, 90])
    _, H = run_simulation(tiles, [0, 0, 0], max_error=1e-12, curves=[line], workers=1)
    assert_allclose(H, [1, 0, 0], atol=1e-10)


def test_failed_simulation_leaves_the_tiles_as_they_were():
    tiles = sphere(mu_r_ea=2)
    with pytest.raises(ValueError, match="obs_size"):
        run_simulation(tiles, POINTS, obs_size=np.ones((2, 3)))
    assert_array_equal(tiles.M, [[0, 0, 3e5]])


@pytest.mark.filterwarnings("ignore:.*non-interactive")
def test_simulation_plots_on_request():
    plt = pytest.importorskip("matplotlib.pyplot")
    plt.close("all")
    run_simulation(sphere(), POINTS, plot=True)
    assert len(plt.get_fignums()) == 1
    plt.close("all")


def test_grid_seed_moves_the_tiles_but_not_their_axes():
    a, b = (grid_config([5, 5, 5], [1, 1, 1], n_tiles=4, seed=seed)[0] for seed in (1, 2))
    assert not np.array_equal(a.offset, b.offset)
    assert_array_equal(a.u_ea, b.u_ea)


@pytest.mark.parametrize(
    ("bad", "error"),
    [
        ({"n_tiles": 0}, ValueError),
        ({"n_tiles": 9}, ValueError),
        ({"filled_pos": []}, ValueError),
        ({"filled_pos": [[1, 2]]}, ValueError),
        ({"spots": [2, 0, 2]}, ValueError),
        ({"n_pts": [2, 2]}, ValueError),
        ({"mode": "random"}, NotImplementedError),
    ],
)
def test_unusable_grid(bad, error):
    with pytest.raises(error, match=next(iter(bad))):
        grid_config(**{"spots": [2, 2, 2], "area": [1, 1, 1]} | bad)
