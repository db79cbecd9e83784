"""MagTense's `halbach` module."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from magtense_cyl import MU0, MagtenseWarning
from magtense_cyl.halbach import EvaluationPoints, HalbachCylinder
from magtense_cyl.magstatics import get_H_field, run_simulation


def test_grid_runs_y_slowest_and_z_fastest():
    points = EvaluationPoints((2, 3, 2), 1, (10, 20, 30))
    expected = [(x, y, z) for y in (19, 20, 21) for x in (9, 11) for z in (29, 31)]
    assert_array_equal(points.coords, expected)
    assert (points.res, points.r) == ((2, 3, 2), 1)
    assert_array_equal(EvaluationPoints((1, 1, 1), 1, (10, 20, 30)).coords, [[9, 19, 30]])
    with pytest.raises(ValueError, match="res"):
        EvaluationPoints((2, 2))


def test_three_lines_of_points():
    lines = EvaluationPoints((2, 3, 2), 1, (5, 0, 0), line=True).coords - (5, 0, 0)
    x, y, z = np.eye(3)
    assert_array_equal(lines, [-x, x, -y, 0 * y, y, -z, z])


def test_bore_field_of_a_long_cylinder():
    tiles = HalbachCylinder(n_segs=8, n_axial=2, length=1e4).tiles
    step = 2 * np.pi / 8
    B = 1.22 * np.log(0.2 / 0.02) * np.sin(step) / step
    assert_allclose(MU0 * get_H_field(tiles, [0, 0, 0]), [B, 0, 0], atol=1e-8)


def test_older_name_of_the_length():
    assert_array_equal(
        HalbachCylinder(l=0.05).tiles.dev_center, HalbachCylinder(length=0.05).tiles.dev_center
    )
    with pytest.raises(TypeError, match="one of them"):
        HalbachCylinder(l=0.05, length=0.1)


def test_given_easy_axes_and_remanences_are_used():
    halbach = HalbachCylinder(n_segs=2, M_rem=[[5], [10]], easy_axes=[[0, 0, 2], [3, 4, 0]])
    assert_allclose(halbach.easy_axes, [[0, 0, 1], [0.6, 0.8, 0]])
    assert_allclose(halbach.tiles.M, [[0, 0, 5], [6, 8, 0]])
    assert_array_equal(halbach.remanence, [5, 10])


@pytest.mark.parametrize(
    "bad",
    [{"n_segs": 0}, {"n_layers": 1.5}, {"r_o": 0.01}, {"length": -1}, {"easy_axes": [[1, 0, 0]]}],
)
def test_unusable_design(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        HalbachCylinder(**bad)


def test_perturbed_magnetization_is_not_truncated():
    halbach = HalbachCylinder(n_segs=2)
    halbach.perturb_config([1, 2], azimuth=[0, np.pi])
    assert_allclose(halbach.tiles.M, [[1 / MU0, 0, 0], [-2 / MU0, 0, 0]], rtol=1e-15)
    with pytest.raises(ValueError, match="B_rem"):
        halbach.perturb_config([1, 2, 3])


@pytest.mark.parametrize("count", [8, 12, 16, 20, 32, 52, 176, 1148])
def test_shim_count_and_grid_determine_each_other(count):
    by_count, by_grid = HalbachCylinder(), HalbachCylinder()
    by_count.add_shim_magnets(2, count)
    by_grid.add_shim_magnets(2, 8, shim_grid=np.array(by_count.shim_grid))
    assert (by_grid.shim_segs, by_grid.n_shim, by_grid.tiles.n) == (
        count,
        2 * count,
        16 + 2 * count,
    )
    assert_array_equal(by_grid.pts_shim.coords, by_count.tiles.offset[16:])


def test_a_wider_bore_gets_the_shims_that_fit():
    halbach = HalbachCylinder(r_bore=0.03)
    halbach.add_shim_magnets(1, 8)
    cell = 0.06 / 12
    radii = [cell * np.hypot(i - 5.5, j - 5.5) for i, j in np.ndindex(12, 12)]
    fitting = [r for r in radii if 0.01 + cell * 2**0.5 < r < 0.03 - cell * 2**0.5]
    assert halbach.n_shim == halbach.shim_segs == len(fitting) > 8
    assert_allclose(np.linalg.norm(halbach.tiles.offset[16:], axis=1), fitting)


def test_shims_that_cannot_be_added():
    halbach = HalbachCylinder()
    with pytest.raises(KeyError, match="one of"):
        halbach.add_shim_magnets(1, 9)
    with pytest.raises(ValueError, match="one of"):
        halbach.add_shim_magnets(1, shim_grid=[3, 3])
    with pytest.warns(MagtenseWarning, match="no shims were added"):
        halbach.add_shim_magnets(1)
    with pytest.warns(MagtenseWarning, match="fits"):
        halbach.add_shim_magnets(1, 8, r_i=0.019)
    assert halbach.tiles.n == 16


def test_new_shims_replace_the_old_and_spare_other_tiles():
    halbach = HalbachCylinder(n_segs=2)
    tiles = halbach.tiles
    tiles.add_uniform_field([1, 0, 0])
    halbach.add_shim_magnets(1, 12)
    halbach.add_shim_magnets(1, 8)
    halbach.set_one_shim_magnet(0)
    assert_array_equal(tiles.tile_type, [1, 1, 102] + [2] * 8)
    assert_array_equal(np.flatnonzero(tiles.incl_it), [0, 1, 3])


def test_switching_shims():
    halbach = pickle.loads(pickle.dumps(HalbachCylinder(n_segs=2)))
    halbach.add_shim_magnets(1, 8)
    halbach.set_shim_matrix([1, 0, 0, 1, 0, 0, 0, 0])
    halbach.set_one_shim_magnet(7)
    assert_array_equal(halbach.tiles.incl_it, [1, 1, 1, 0, 0, 1, 0, 0, 0, 1])
    assert not halbach.tiles.M.any()
    halbach.reset()
    assert_array_equal(halbach.tiles.incl_it, [1, 1] + [0] * 8)
    with pytest.raises(ValueError, match="2 entries for 8 shims"):
        halbach.set_shim_matrix([1, 0])
    with pytest.raises(IndexError, match="no shim 8"):
        halbach.set_one_shim_magnet(8)


def test_only_shims_that_are_switched_on_become_magnetized():
    halbach = HalbachCylinder(n_segs=8)
    halbach.add_shim_magnets(1, 8)
    halbach.set_one_shim_magnet(2)
    shims = run_simulation(halbach.tiles, [0, 0, 0])[0].M[8:]
    assert_array_equal(np.flatnonzero(shims.any(axis=1)), [2])
    assert MU0 * np.linalg.norm(shims[2]) == pytest.approx(2.1, rel=0.02)
