"""`B_sweep`."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.transform import Rotation

from magtense_cyl import MU0, B_field, B_sweep, Tiles
from magtense_cyl.solids import SOLIDS, Applied
from magtense_cyl.tiles import from_arrays

RNG = np.random.default_rng(0)
TURNS, SHIFTS, POINTS = Rotation.random(4, 0), RNG.normal(size=(4, 3)), RNG.normal(size=(2, 5, 3))
BALL = Tiles(1, tile_type=6, size=[0.1], M_rem=1e6, easy_axis=[1, 0, 0])


@pytest.mark.parametrize("solid", SOLIDS.values(), ids=lambda solid: solid.name)
def test_each_pose_is_that_of_the_turned_and_moved_tiles(solid):
    place = {"offset": (0.3, 0.2, 0.1), "use_sym": not isinstance(solid, Applied)}
    tiles = from_arrays(1, tile_type=solid.tile_type, **{"M": (1, 2, 3), **place, **solid.sample})
    about = (0.2, -0.1, 0.4)
    poses = (tiles.rotated(TURNS[k], about).moved(SHIFTS[k]) for k in range(4))
    expected = np.array([B_field(posed, POINTS) for posed in poses])
    got = B_sweep(tiles, POINTS, TURNS, SHIFTS, about)
    assert_allclose(got, expected, rtol=0, atol=1e-11 * abs(expected).max())


def test_a_sensor_on_the_axis_sees_a_turning_dipole():
    angles = np.linspace(0, 6, 7)
    B = B_sweep(BALL, [0, 0, 0.5], Rotation.from_rotvec(np.outer(angles, (0, 0, 1))))
    expected = -MU0 * 1e6 / 3 / 5**3 * np.c_[np.cos(angles), np.sin(angles), 0 * angles]
    assert_allclose(B, expected, atol=1e-16)


def test_a_single_rotation_or_shift_serves_all_poses():
    assert_array_equal(B_sweep(BALL, POINTS), [B_field(BALL, POINTS)])
    expected = B_sweep(BALL, POINTS, [TURNS[0]] * 4, SHIFTS)
    assert_allclose(B_sweep(BALL, POINTS, TURNS[0], SHIFTS), expected)
    expected = B_sweep(BALL, POINTS, TURNS, SHIFTS[[1] * 4])
    assert_allclose(B_sweep(BALL, POINTS, TURNS, SHIFTS[1]), expected)
    expected = B_field(BALL.moved(SHIFTS[2]), POINTS)
    assert_allclose(B_sweep(BALL, POINTS, shifts=SHIFTS)[2], expected)
    assert B_sweep(BALL, POINTS, shifts=[]).shape == (0, 2, 5, 3)


@pytest.mark.parametrize(
    ("poses", "error", "message"),
    [
        ({"rotations": TURNS, "shifts": SHIFTS[:3]}, ValueError, "4 rotations but 3 shifts"),
        ({"rotations": [0.1, 0.2]}, TypeError, "must be a scipy Rotation"),
        ({"shifts": POINTS}, ValueError, r"shape \(poses, 3\)"),
        ({"shifts": [[0, 0, 0], [0, np.nan, 0]]}, ValueError, r"shifts\[1\] .* is not finite"),
        ({"about": SHIFTS}, ValueError, "one point"),
    ],
)
def test_bad_poses_are_named(poses, error, message):
    with pytest.raises(error, match=message):
        B_sweep(BALL, POINTS, **poses)
