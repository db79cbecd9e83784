"""Iterations that MagTense gets wrong, and input that it ignores without a word.

The expected values solve the collocation equations with tensors from surface quadrature.
"""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from magtense_cyl import (
    ConvergenceWarning,
    Curve,
    EdgeWarning,
    MagtenseWarning,
    TileError,
    Tiles,
    cylinder_tile,
    iterate_magnetization,
    refine,
)
from magtense_cyl.halbach import HalbachCylinder
from magtense_cyl.physics.fields import magnetization_at
from magtense_cyl.physics.iteration.collocation import collocation_points
from magtense_cyl.tiles import from_arrays
from solver_cases import MS, in_field, magnet, prism, soft, sphere

SEGMENT = {"center_pos": [0.5, 0.7, 0.1], "dev_center": [0.4, 0.9, 0.5]}
LINE = Curve([0, 1e6], [0, 9e6])


def solved(tiles, H=(0, 0, 0), **options):
    return iterate_magnetization(in_field(tiles, H), **options).M[0]


def test_soft_prism_is_not_magnetized_parallel_to_the_field():
    M = solved(prism([0.6, 0.4, 0.3], **soft(20)), [3e4, 8e4, -5e4])
    assert_allclose(M, [141360, 207577, -89242], atol=0.5)


def test_rotation_of_a_soft_prism_counts():
    M = solved(prism([0.6, 0.4, 0.3], rot=[0.3, -0.5, 0.9], **soft(20)), [1e5, 0, 0])
    assert_allclose(M, [303864, 66193, 92173], atol=0.5)


def test_constant_permeability_is_isotropic():
    assert_allclose(solved(prism(magnet_type=3, mu_r_ea=20), [0, 0, 1e5]), [0, 0, 259091], atol=0.5)
    with pytest.warns(MagtenseWarning, match="tile 0: mu_r_oa 5 is not used"):
        M = solved(prism(magnet_type=3, mu_r_ea=20, mu_r_oa=5), [0, 0, 1e5])
    assert_allclose(M, [0, 0, 259091], atol=0.5)


@pytest.mark.parametrize(
    ("material", "H", "Mz"),
    [
        (soft(20), 1e5, 306819),
        ({"magnet_type": 2}, 1e5, 306933),
        ({"M_rem": 1e6, "easy_axis": [0, 0, 1], "mu_r_ea": 4, "mu_r_oa": 4}, 0, 549487),
    ],
    ids=["constant", "curve", "hard"],
)
def test_permeable_segment_does_not_diverge(material, H, Mz):
    M = solved(Tiles(1, **SEGMENT, **material), [0, 0, H], max_error=1e-9)
    assert_allclose(M, [0, 0, Mz], atol=0.5)


@pytest.mark.parametrize(
    "axis", [{"mag_angle": [0, 0]}, {"easy_axis": [1, 0, 1]}, {"easy_axis": [1, 0, 0.01]}]
)
def test_transverse_susceptibility_does_not_depend_on_the_stored_axes(axis):
    tiles = sphere(M_rem=1e6, mu_r_ea=1.05, mu_r_oa=1.17, **axis)
    assert solved(tiles, [0, 1e5, 0])[1] == pytest.approx(16088, abs=0.5)


def test_stale_transverse_axes_do_no_harm():
    tiles = sphere(M_rem=1e6, mu_r_ea=1.05, mu_r_oa=1.17, easy_axis=[0, 1, 0])
    tiles.u_ea = ([0, 0, 1], 0)
    assert_allclose(solved(tiles, [0, 1e5, 0]), [0, 16088, 1e6 / (1 + 0.05 / 3)], atol=0.5)


def test_moved_tetrahedron_is_sampled_where_it_is():
    corners = np.transpose([(0, 0, 0.1), (0.7, 0.1, 0), (0.1, 0.8, 0.1), (0.2, 0.1, 0.9)])
    material = {"M_rem": 1e6, "easy_axis": [1, 0, 0], "mu_r_ea": 1.05, "mu_r_oa": 1.17}
    tiles = Tiles(1, tile_type=5, vertices=corners, offset=[5, 0, 0], **material)
    assert_allclose(solved(tiles), [980313, -9376, -7869], atol=0.5)


@pytest.mark.parametrize("kind", [3, 4])
def test_circ_pieces_are_sampled_inside_however_narrow(kind):
    rng = np.random.default_rng(kind)
    spans = np.append(0.01, 10 ** rng.uniform(-4, 0.19, 200))
    middles = np.append(0.7, rng.uniform(spans[1:] / 2, np.pi / 2 - spans[1:] / 2))
    for k, (span, middle) in enumerate(zip(spans, middles, strict=True)):
        shape = {"center_pos": [1, middle + k % 4 * np.pi / 2, 1], "dev_center": [1, span, 1]}
        tile = from_arrays(1, tile_type=kind, rot=rng.normal(size=3), M=[1, 0, 0], **shape)
        assert magnetization_at(tile, collocation_points(tile, np.arange(1)))[0, 0] > 0.999


@pytest.mark.parametrize("max_it", [0, 1, 3])
def test_running_out_of_steps_warns_with_the_residual(max_it):
    tiles = in_field(refine(prism(magnet_type=2), 3), [5e5, 1e5, 0])
    with pytest.warns(ConvergenceWarning, match=f"max_it = {max_it} ") as caught:
        iterate_magnetization(tiles, max_it=max_it, mu_r=4000)
    assert np.isfinite(tiles.M).all()
    assert tiles.M_rel.max() > 1e-5
    assert f"residual is {tiles.M_rel.max():.3g}" in str(caught[0].message)
    assert caught[0].filename == __file__


@pytest.mark.parametrize("index", [0, 2, -1])
def test_curve_number_without_a_curve_is_an_error(index):
    tiles = magnet([2, 0, 0]) + prism(magnet_type=2, stfcn_index=index)
    with pytest.raises(TileError, match=f"tile 1: stfcn_index {index} names no curve"):
        iterate_magnetization(tiles)


@pytest.mark.parametrize("beside", [from_arrays(0), magnet([2, 0, 0])], ids=["alone", "beside"])
@pytest.mark.parametrize("mu", [1, 1.05])
def test_discarding_a_hand_set_magnetization_warns(beside, mu):
    tiles = Tiles(1, tile_type=2, size=[1, 1, 1], mu_r_ea=mu) + beside
    tiles.M[0] = [1e5, 2e5, 3e5]
    with pytest.warns(MagtenseWarning, match=r"tile 0: M \[.*\] is discarded.*incl_it = 0"):
        iterate_magnetization(tiles)
    assert np.abs(tiles.M[0]).max() < 1e3


def test_ordinary_scripts_stay_quiet():
    tiles = magnet([2, 0, 0]) + magnet([0, 2, 0]) + prism(magnet_type=2, mu_r_ea=1.05)
    tiles += cylinder_tile((3, 4), z=(0, 1), M=[1, 2, 3])
    tiles += sphere(offset=[0, 0, 2], mu_r_ea=1.5)
    tiles += sphere(offset=[0, 0, 3], mu_r_ea=50, easy_axis=[1, 0, 0])
    first = iterate_magnetization(tiles).M
    assert_array_equal(iterate_magnetization(tiles, T=293).M, first)
    tiles.offset[0] = 50  # a magnet moves away,
    tiles.M_rem[3] = 0  # and another is switched off
    assert not iterate_magnetization(tiles).M[3].any()

    halbach = HalbachCylinder()
    halbach.add_shim_magnets(2, 8)
    for shim in 0, 5:
        halbach.set_one_shim_magnet(shim)
        iterate_magnetization(halbach.tiles)
    shims = np.linalg.norm(halbach.tiles.M[16:], axis=1)
    assert_allclose(shims, MS * np.isin(np.arange(16), [0, 5]), rtol=1e-4)


@pytest.mark.parametrize("mu_r", [50, 20.0, np.float32(2.5), np.int64(777)])
def test_any_permeability_selects_a_curve(mu_r):
    M = solved(sphere(magnet_type=2), [0, 0, 1e4], mu_r=mu_r)
    assert M[2] == pytest.approx(3e4 * (mu_r - 1) / (mu_r + 2), rel=4e-3)


@pytest.mark.parametrize(
    ("material", "options", "message"),
    [
        ({"magnet_type": 2, "mu_r_ea": 4000}, {}, "tile 0: mu_r_ea 4000 is not used.*mu_r=4000"),
        ({"magnet_type": 3}, {"mu_r": 4000}, "tile 0: mu_r_ea is 1, so the tile acts as air"),
        ({"magnet_type": 2}, {"mu_r": 50, "curves": LINE}, "mu_r = 50 is not used"),
        (soft(10), {"curves": LINE}, "curves are not used"),
        ({"magnet_type": 2}, {"curves": ([0, 10], [0, 1e3])}, "tile 0: H = .* beyond the table"),
    ],
)
def test_a_permeability_or_curve_without_effect_warns(material, options, message):
    with pytest.warns(MagtenseWarning, match=message):
        solved(sphere(**material), [0, 0, 1e4], **options)


def test_own_curve_is_followed_through_its_entries():
    curve = Curve([0, 100, 1e3, 1e4, 1e6], [0, 3e5, 1.1e6, 1.5e6, 1.7e6])
    M = solved(sphere(magnet_type=2), [0, 0, 1e3 + 1.1e6 / 3], curves=curve, max_error=1e-12)
    assert_allclose(M, [0, 0, 1.1e6], atol=1e-5)


def test_easy_axis_of_another_length_gives_the_remanence_and_a_warning():
    with pytest.warns(MagtenseWarning, match="tile 0: u_ea .* is not a unit vector"):
        assert_allclose(solved(prism(M_rem=1e6, u_ea=[3, 4, 0])), [6e5, 8e5, 0])


@pytest.mark.parametrize("memory", [None, 1])
def test_overlap_that_puts_a_collocation_point_on_an_edge_warns(memory):
    tiles = prism(**soft(3)) + prism(offset=[0.5, 0.5, 0], **soft(3))
    with pytest.warns(EdgeWarning, match="overlap"):
        assert np.isfinite(solved(tiles, [1, 0, 0], memory=memory)).all()
