"""Moving, turning, picking and measuring tiles."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.transform import Rotation

from magtense_cyl import B_field, TileError, Tiles, cylinder_tile, iterate_magnetization
from magtense_cyl.errors import MagtenseWarning
from magtense_cyl.solids import SOLIDS, Applied
from magtense_cyl.tiles import from_arrays

TURN, ABOUT, SHIFT = Rotation.from_rotvec([0.7, -1.9, 0.4]), np.array([0.2, 0.1, -0.4]), (1, -2, 3)
POINTS = np.random.default_rng(0).normal(0, 0.8, (40, 3))


def sample(solid, **more):
    pose = {"offset": (0.3, -0.2, 0.5), "rot": (0.4, -1.1, 2.3), "M": (1, 2, 3)}
    return from_arrays(1, tile_type=solid.tile_type, **{**pose, **solid.sample, **more})


@pytest.mark.parametrize("mirrored", [0, 1])
@pytest.mark.parametrize("solid", SOLIDS.values(), ids=lambda solid: solid.name)
def test_the_field_moves_and_turns_with_the_tiles(solid, mirrored):
    tiles = sample(solid, use_sym=mirrored, sym_op=(1, -1, -1))
    if mirrored and isinstance(solid, Applied):
        with pytest.raises(TileError, match="tile 0: use_sym"):
            tiles.moved(SHIFT)
        return
    expected = TURN.apply(B_field(tiles, POINTS))
    posed = tiles.rotated(TURN, ABOUT).moved(SHIFT)
    got = B_field(posed, TURN.apply(POINTS - ABOUT) + ABOUT + SHIFT)
    assert_allclose(got, expected, rtol=0, atol=1e-11 * np.abs(expected).max())
    assert len(posed) == (8 if mirrored else 1)
    assert_allclose(posed.volume, tiles.volume[0])
    assert_allclose(posed.centroid[0], TURN.apply(tiles.centroid[0] - ABOUT) + ABOUT + SHIFT)
    assert_array_equal(tiles.offset, [(0.3, -0.2, 0.5)])


@pytest.mark.parametrize("tilt", [np.pi / 2, -np.pi / 2, np.pi / 2 - 1e-9, np.pi, 0])
def test_gimbal_lock_costs_no_digits(tilt):
    tiles, turn = sample(SOLIDS[2], rot=(0, 0, 0.3)), Rotation.from_euler("XY", [0.8, tilt])
    got = Rotation.from_euler("XYZ", tiles.rotated(turn).rot[0])
    assert (got.inv() * turn * Rotation.from_euler("z", 0.3)).magnitude() < 2e-15


def test_material_axes_turn_too():
    shape = {"tile_type": [7, 2], "size": [0.3, 0.2, 0.2], "offset": [[0, 0, 0], [0.1, 0, 1]]}
    tiles = Tiles(2, **shape, M_rem=1e6, mu_r_ea=1.1, mu_r_oa=3, easy_axis=[1, 2, 3], rot=[1, 1, 0])
    turned = iterate_magnetization(tiles.rotated(TURN), max_error=1e-12)
    expected = np.array(iterate_magnetization(tiles, max_error=1e-12).M, order="C")
    assert_allclose(turned.M, TURN.apply(expected), rtol=1e-9)


def test_each_tile_may_have_its_own_shift_and_pivot():
    tiles = Tiles(2, tile_type=2, size=[1, 2, 3], offset=[[0, 0, 0], [5, 0, 0]])
    assert_array_equal(tiles.moved([[1, 0, 0], [0, 1, 0]]).offset, [[1, 0, 0], [5, 1, 0]])
    assert_array_equal(tiles.rotated(TURN, tiles.centroid).offset, tiles.offset)
    assert_array_equal(tiles[1].moved([0, 0, 1]).offset, [[5, 0, 1]])
    assert len(tiles[1].rotated(TURN)) == 1


def test_bad_motions_are_named():
    tiles = sample(SOLIDS[2])
    with pytest.raises(TypeError, match="must be a scipy Rotation"):
        tiles.rotated([0, 0, 1])
    with pytest.raises(ValueError, match="holds 2 rotations"):
        tiles.rotated(Rotation.random(2, 0))
    with pytest.raises(TileError, match="about must be finite"):
        tiles.rotated(TURN, [0, np.nan, 0])
    with pytest.raises(TileError, match=r"shift takes shape \(3,\)"):
        tiles.moved(0.1)


def test_selections_are_copies():
    tiles = Tiles(4, M_rem=[0, 1, 2, 3])
    cases = [(slice(1, 3), [1, 2]), (tiles.M_rem > 1, [2, 3]), ([3, 0, -1], [3, 0, 3]), ([], [])]
    for index, rows in [*cases, ([True, False, False, True], [0, 3]), (np.array([2]), [2])]:
        picked = tiles[index]
        assert_array_equal(picked.M, tiles.M[rows])
        picked.M_rem[:] = 9
    assert_array_equal(tiles.M_rem, [0, 1, 2, 3])
    for index in [4], [True, False], [0.5]:
        with pytest.raises(IndexError, match="among 4 tiles"):
            tiles[index]


def test_volume_and_centroid_of_half_a_disc():
    tiles = cylinder_tile((0, 3), (0, np.pi), (0, 2), (0, 0, 1), offset=(1, 0, 0))
    assert_allclose(tiles.volume, [9 * np.pi])
    assert_allclose(tiles[0].centroid, [1, 4 / np.pi, 1])
    with pytest.raises(ValueError, match="read-only"):
        tiles.centroid[0] += 1
    with pytest.raises(AttributeError, match="volume is not an attribute"):
        tiles[0].volume = 1
    with pytest.warns(MagtenseWarning, match="assigning volume"):
        tiles.volume = np.array([7.0])
    assert tiles[0].volume == 7
    with pytest.raises(TileError, match="tile 0: volume must be finite and not negative"):
        _ = Tiles(1, tile_type=2, size=[1, -1, 1]).volume
