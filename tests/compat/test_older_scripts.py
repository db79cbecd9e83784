"""Scripts in the idioms of MagTense 1.0.1 and 2.x, against closed forms."""

import pickle

import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from magtense_cyl import MagtenseWarning, TileError, magstatics, magtense, utils
from magtense_cyl.constants import MU0
from magtense_cyl.utils import eval as util_eval
from magtense_cyl.utils import plot as util_plot

pytestmark = pytest.mark.filterwarnings("ignore:.*non-interactive")

CENTRE = [[0, 0, 0]]


@pytest.fixture
def drawn():
    """The numbers of lines and of collections in the newest figure's first axes."""
    yield lambda: (len(plt.gcf().axes[0].lines), len(plt.gcf().axes[0].collections))
    plt.close("all")


def ball(mu_r=1.0):
    tiles = magtense.Tiles(1)
    tiles.set_tile_type(6)
    tiles.set_size([1, 0, 0])
    tiles.set_remanence(3e5)
    tiles.set_mu_r_ea(mu_r)
    tiles.set_easy_axis([[0, 0, 2]])
    return tiles


def iron_ball():
    tiles = ball()
    tiles.set_remanence_i(0, 0)
    tiles.set_mag_type_i(2, 0)
    tiles.add_uniform_field([1e3, 0, 0])
    return tiles


def test_a_grid_of_one_cube():
    tiles, points, grid = magtense.setup(
        [3, 3, 3], [3, 3, 3], filled_positions=[[1, 1, 1]], mag_angles=[[np.pi / 2, 0]],
        eval_points=[1, 1, 1], B_rem=1.5,
    )  # fmt: skip
    same, H = magtense.run_simulation(tiles, points, grid=grid, console=False)
    assert same is tiles and grid.grid.sum() == grid.grid[1, 1, 1] == 1
    assert_allclose(MU0 * H, [[-0.5, 0, 0]], atol=1e-13)
    N = magtense.get_N_tensor(tiles, points=points)
    assert_allclose(magtense.get_H_field(tiles, points=points, N=N), H, atol=1e-8)
    assert util_eval.get_norm_magnetic_flux(H) == [pytest.approx(0.5)]
    grid.clear_grid()
    assert not grid.grid.any()


def test_random_cells_and_angles():
    angles = [[], [0, 0], None]
    tiles, points, _ = magtense.setup([3, 3, 3], [1, 1, 1], 3, mag_angles=angles)
    assert_array_equal(tiles.grid_pos, [[0, 2, 1], [1, 1, 2], [0, 2, 0]])
    assert_array_equal(tiles.get_offset(0), [0.166666667, 0.833333333, 0.5])
    assert_allclose(tiles.u_ea[:2], [[-0.604451, 0.244260, -0.758272], [0, 0, 1]], atol=1e-6)
    assert tiles.u_ea[2, 2] == pytest.approx(np.cos(np.pi * np.random.default_rng(42).random(3)[2]))
    assert angles == [[], [0, 0], None] and points.shape == (400, 3)
    assert magtense.setup([3, 3, 3], [1, 1, 1])[0] is None
    count = np.random.default_rng(42).integers(1000)
    assert magtense.setup([10, 10, 10], [1, 1, 1], 3, filled_positions=[])[0].get_n() == count
    assert magtense.Grid([1, 1, 1], [1, 1, 1]).set_eval_points([1, 1, 1], "costumized").size == 0


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"n_tiles": 9}, "n_tiles must be a whole number from 0 to 8"),
        ({"filled_positions": [[0, 0, 0], [0, 2, 0]]}, "tile 1: its position must be one of"),
        ({"n_tiles": 3, "mag_angles": [[0, 0], [1, 1]]}, "mag_angles takes"),
        ({"eval_points": [2, 2]}, "three"),
    ],
)
def test_setup_names_bad_input(keywords, message):
    with pytest.raises(ValueError, match=message):
        magtense.setup([2, 2, 2], [1, 1, 1], **keywords)


def test_getters_and_setters():
    tiles = magtense.Tiles(3)
    assert not (tiles.M.any() or tiles.u_ea.any() or tiles.u_oa1.any() or tiles.grid_pos.any())
    tiles.set_size([[1, 2, 3], [4, 5, 6]])
    tiles.set_tile_type((2, 5))
    tiles.set_mu_r_ea([1.5])
    tiles.set_vertices([np.eye(4, 3)])
    tiles.set_grid_pos([[1, 2, 3]])
    tiles.set_M([7, 8, 9], 2)
    tiles.set_oa1_i([1 / 3, 0, 0], 1)
    tiles.set_incl_it_i(0, 1)
    tiles.magnettype = [1, 1, 2]
    tiles.magnettype[2] += 1
    tiles.get_offset(1)[2] = 5
    tiles.add_tiles(1)
    assert_array_equal(tiles.size, [[1, 2, 3], [4, 5, 6], [0, 0, 0], [0, 0, 0]])
    assert_array_equal([tiles.tile_type, tiles.magnet_type], [[2, 5, 1, 1], [1, 1, 3, 1]])
    assert_array_equal(tiles.get_vertices(0), np.eye(3, 4))
    assert_array_equal(tiles.grid_pos, np.outer([1, 0, 0, 0], [1, 2, 3]))
    assert [tiles.get_mur(0), tiles.get_mur(1), tiles.get_M(2)[1]] == [1.5, 1, 8]
    assert [tiles.offset[1, 2], tiles.u_oa1[1, 0], tiles.incl_it[1]] == [5, 0.333333333, 0]
    assert len(str(tiles).splitlines()) == 5
    with pytest.raises(TileError, match="offset takes"):
        tiles.set_offset(np.ones((5, 3)))
    tiles.refinement_prism_i(0, (2, 1, 1))
    tiles.refinement_prism([0], (1, 2, 1))
    assert_array_equal(tiles.size[[0, 4, 5]], [[0.5, 1, 3], [0.5, 2, 3], [0.5, 1, 3]])


@pytest.mark.parametrize("kind", [magtense.Tiles, magstatics.Tiles])
def test_easy_axes_are_vectors_or_angles(kind):
    tiles = kind(2, M_rem=5)
    tiles.set_easy_axis(easy_axis=[[3, 4, 0], [0, 0, -2]])
    assert_allclose(tiles.M, [[3, 4, 0], [0, 0, -5]])
    assert_allclose(tiles.u_oa1, [[0.8, -0.6, 0], [0, -1, 0]])
    assert_allclose(tiles.u_oa2, [[0, 0, -1], [-1, 0, 0]])
    tiles.set_easy_axis([np.pi / 2, 0])
    tiles.set_easy_axis([[0, 1, 0]])
    assert_allclose(tiles.M, [[0, 5, 0], [5, 0, 0]])


def test_a_spheroid_turns_by_its_axis_only():
    tiles = magtense.Tiles(1)
    tiles.set_rot_axis_i([-2, 1, 2], 0)
    tiles.set_tile_type(7)
    with pytest.warns(MagtenseWarning, match="use set_rot_axis_i"):
        tiles.set_rotation_i([1, 2, 3], 0)
    assert_allclose(magtense.get_rotmat(tiles.get_rotation(0)) @ [0, 0, 3], [-2, 1, 2])
    with pytest.raises(TileError, match="tile 0: ax must be a finite, nonzero"):
        tiles.set_rot_axis_i([0, 0, 0], 0)


def test_a_magnet_without_an_axis_gives_no_field_and_a_warning():
    tiles = ball()
    tiles.add_tiles(1)
    tiles.set_tile_type(6)
    tiles.set_size([2, 2, 2])
    tiles.set_remanence(3e5)
    with pytest.warns(MagtenseWarning) as caught:
        assert_allclose(magtense.run_simulation(tiles, CENTRE)[1], [[0, 0, -1e5]])
    assert tiles.incl_it.all() and "never given an easy axis" in str(caught[0].message)


@pytest.mark.parametrize("run", [magtense.run_simulation, magstatics.run_simulation])
def test_iteration_and_field_can_be_left_out(run):
    tiles = ball(mu_r=4)
    assert_allclose(run(tiles, CENTRE, None, False, 1e-9, 50, False)[1], [[0, 0, -1e5]])
    assert run(tiles, points=CENTRE, return_field=False)[1] is None
    assert_allclose(tiles.get_M(0), [0, 0, 1.5e5])


@pytest.mark.parametrize(
    "call",
    [
        lambda tiles: magtense.run_simulation(tiles, CENTRE),
        lambda tiles: magstatics.run_simulation(tiles, CENTRE, magtense.Grid([1] * 3, [1] * 3)),
        lambda tiles: magstatics.run_simulation(tiles, CENTRE, 1e-8, 100, 300.0, False),
    ],
)
def test_iron_of_the_first_releases_is_steel(call):
    with pytest.warns(MagtenseWarning, match="tile 0 uses the default steel"):
        assert call(iron_ball())[0].M[0, 0] == pytest.approx(3e3 * 2900 / 2903, rel=1e-4)


@pytest.mark.parametrize(
    "call",
    [
        lambda tiles: magstatics.run_simulation(tiles, CENTRE),
        lambda tiles: magtense.run_simulation(tiles, CENTRE, 1e-8),
        lambda tiles: magtense.run_simulation(tiles, CENTRE, None, 1e-8),
        lambda tiles: magtense.run_simulation(tiles, pts=CENTRE, mu_r=20),
        lambda tiles: [magtense.iterate_magnetization(tiles)],
    ],
)
def test_iron_of_later_calls_has_mu_r_20(call):
    assert call(iron_ball())[0].M[0, 0] == pytest.approx(3e3 * 19 / 22, rel=1e-3)


def test_pickles_and_copies_are_whole():
    tiles, _, grid = magtense.setup([3, 3, 3], [1, 1, 1], 2)
    data = pickle.dumps((tiles, grid, magtense.run_simulation))
    assert b"compat" not in data
    for twin in pickle.loads(data)[0], tiles.copy():
        assert_array_equal(twin.get_M(1), tiles.M[1])
        twin.grid_pos[0] += 1
        assert_array_equal([twin.grid_pos[0], tiles.grid_pos[0]], [[1, 3, 2], [0, 2, 1]])


@pytest.mark.slow
def test_plots_of_every_release(drawn):
    tiles, points, grid = magtense.setup([2, 2, 2], [1, 1, 1], 1, eval_points=[2, 2, 2])
    H = np.ones_like(points)
    utils.create_plot(tiles)
    lines, collections = drawn()
    for call, more in [
        (lambda: utils.create_plot(tiles, [None]), (0, 0)),
        (lambda: utils.create_plot(tiles, [None], [None]), (0, 0)),
        (lambda: util_plot.create_plot(tiles, points), (0, 0)),
        (lambda: utils.create_plot(tiles, H=H), (0, 0)),
        (lambda: utils.create_plot(tiles, points, H, grid), (1, 1)),
        (lambda: magtense.run_simulation(tiles, points, grid, True), (1, 1)),
        (lambda: util_plot.plot_grid(plt.gcf().axes[0], grid=grid), (2, 1)),
        (lambda: util_plot.plot_field(plt.gcf().axes[0], points=points, H=H), (2, 2)),
    ]:
        call()
        assert drawn() == (lines + more[0], collections + more[1])


def test_evaluation_helpers(tmp_path, drawn):
    H = np.array([[3, 4, 0], [0, 0, 1]]) / MU0
    assert_allclose([util_eval.get_average_magnetic_flux(H), util_eval.get_p2p(H)], [3, 4])
    (tmp_path / "line_y.txt").write_text("% header\n" * 8 + "1 10\n2 20\n")
    points, values = util_eval.load_COMSOL_eval("line_y.txt", [7, 8, 9], f"{tmp_path}/", [0, 1, 0])
    assert_array_equal(points, [[7, 0, 9], [7, 1, 9]])
    ax = plt.subplots()[1]
    util_eval.add_subplot(ax, points[:, 1], "y", [11, 18], list(values), plot_error=True)
    assert [line.get_label() for line in ax.lines] == ["MagTense", "COMSOL", "Error"]
    assert_array_equal(ax.lines[2].get_ydata(), [1, 2])
