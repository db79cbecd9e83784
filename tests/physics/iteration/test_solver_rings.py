"""Closed rings feel the mean field round their circle."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from magtense_cyl import H_field, cylinder_tile, iterate_magnetization
from magtense_cyl.solids import rotation_matrices
from solver_cases import magnet, prism, soft


def steel(span=2 * np.pi, **pose):
    return cylinder_tile((0, 0.015), (0.3, 0.3 + span), (-0.003, -0.001), **soft(1000), **pose)


@pytest.mark.parametrize("memory", [None, 1])
@pytest.mark.parametrize(("span", "aside"), [(2 * np.pi, 1e-10), (6.283, 1e-3), (6.28, 2e-2)])
def test_a_disc_under_a_disc_is_magnetized_along_their_axis(span, aside, memory):
    pose = {"rot": (0.3, -0.8, 2), "offset": (0.1, 0.2, 0.3)}
    frame = rotation_matrices(pose["rot"])
    tiles = cylinder_tile((0, 0.01), z=(0, 0.005), polarization=1.3 * frame[:, 2], **pose)
    M = iterate_magnetization(tiles + steel(span, **pose), 1e-11, memory=memory).M[1] @ frame
    assert np.hypot(*M[:2]) < aside * M[2]


@pytest.mark.parametrize("count", [2, 3, 7, 16, 21])
def test_a_circle_of_magnets_gives_a_ring_no_sideways_M(count):
    angles, tiles = np.arange(count) * 2 * np.pi / count, steel()
    for a in angles:
        place = {"offset": (0.008 * np.cos(a), 0.008 * np.sin(a), 0.001), "rot": (0, 0, a)}
        tiles += prism([0.002] * 3, M_rem=1e6, u_ea=[0, 0, 1], mu_r_ea=1.05, **place)
    M = iterate_magnetization(tiles).M[0]
    assert np.hypot(*M[:2]) < 1e-5 * M[2]


def test_a_ring_obeys_its_law_in_the_mean_field():
    tiles = magnet([0.5, 0.1, 0.7]) + cylinder_tile((0.4, 0.8), z=(0, 0.2), **soft(30))
    iterate_magnetization(tiles, 1e-10)
    angles = np.arange(500) * 2 * np.pi / 500
    circle = np.column_stack([0.6 * np.cos(angles), 0.6 * np.sin(angles), 0.1 + 0 * angles])
    assert_allclose(tiles.M[1], 29 * H_field(tiles, circle).mean(axis=0), rtol=1e-8)
