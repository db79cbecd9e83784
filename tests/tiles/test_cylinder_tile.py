"""`cylinder_tile`."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from magtense_cyl import MU0, B_field, TileError, cylinder_tile, iterate_magnetization

LIMITS = {"r": (1, 2), "theta": (0.5, 1.5), "z": (-1, 3)}


def test_limits_become_centre_and_extent():
    tile = cylinder_tile(**LIMITS, M=(1, 2, 3), offset=(4, 5, 6), rot=(0.1, 0.2, 0.3), mu_r_oa=2)
    assert_array_equal(
        np.concatenate([tile.center_pos, tile.dev_center, tile.M, tile.offset, tile.rot]),
        [[1.5, 1, 1], [1, 1, 4], [1, 2, 3], [4, 5, 6], [0.1, 0.2, 0.3]],
    )
    assert (tile.tile_type[0], tile.mu_r_ea[0], tile.mu_r_oa[0]) == (1, 1, 2)


def test_polarization_gives_the_closed_form_on_the_axis_of_a_rod():
    rod = cylinder_tile(r=(0, 3), z=(-4, 4), polarization=(0, 0, 1.2))
    assert_allclose(rod.M, [[0, 0, 1.2 / MU0]], rtol=1e-15)
    assert_allclose(B_field(rod, [0, 0, 0]), [0, 0, 1.2 * 4 / 5], atol=1e-13)


@pytest.mark.parametrize("M", [(1e5, -2e5, 3e5), (0, 0, 0), (-1e-9, 0, 0)])
def test_iteration_keeps_the_magnetization(M):
    tile = cylinder_tile(**LIMITS, M=M)
    frame = np.concatenate([tile.u_ea, tile.u_oa1, tile.u_oa2])
    assert_allclose(frame @ frame.T, np.eye(3), atol=1e-15)
    assert_allclose(iterate_magnetization(tile).M[0], M, rtol=1e-15)


@pytest.mark.parametrize("start", [0.1, -3.3, 77.7, np.float32(0)])
def test_a_full_turn_closes_the_ring_exactly(start):
    ring = cylinder_tile(r=(1, 2), theta=(start, start + 2 * np.pi), z=(0, 1), M=(1, 0, 0))
    assert ring.dev_center[0, 1] == pytest.approx(2 * np.pi, abs=0, rel=0)


def test_soft_tile_needs_no_magnetization():
    iron = cylinder_tile(**LIMITS, magnet_type=3, mu_r_ea=100)
    assert (iron.magnet_type[0], iron.mu_r_ea[0], iron.M_rem[0]) == (3, 100, 0)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"r": (2, 1)}, "r = .* negative extent"),
        ({"r": (-1, 1)}, "negative inner radius"),
        ({"r": (1, 2, 3)}, "r takes shape"),
        ({"r": 1}, "r takes shape"),
        ({"theta": (0, 90)}, "degrees"),
        ({"z": (0, np.inf)}, "z must be finite"),
        ({"M": (0, np.nan, 0)}, "M must be finite"),
        ({"M": 1e6}, "M takes shape"),
        ({"M": None}, "exactly one of M"),
        ({"polarization": (0, 0, 1)}, "exactly one of M"),
        ({"offset": (1, 2)}, "offset"),
    ],
)
def test_unusable_input(change, message):
    with pytest.raises(TileError, match=message):
        cylinder_tile(**LIMITS | {"M": (0, 0, 1)} | change)
