import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose

from design_cases import (
    MIRRORED,
    POSE,
    applied,
    every_magnet,
    every_source,
    exhaustive,
    gauss,
    over,
    prism,
    sample,
)
from magtense_cyl import AccuracyWarning, H_field, TileError, cylinder_tile, mean_H, refine
from magtense_cyl.solids import SOLIDS, Body


def newell(shift):
    """The mean of Hx over a unit cube at `shift` from one with M = (1, 0, 0), in closed form."""

    def f(x, y, z):
        r = np.sqrt(x * x + y * y + z * z)
        return (
            y / 2 * (z * z - x * x) * np.arcsinh(y / np.hypot(x, z))
            + z / 2 * (y * y - x * x) * np.arcsinh(z / np.hypot(x, y))
            - x * y * z * np.arctan2(y * z, x * r)
            + (2 * x * x - y * y - z * z) * r / 6
        )

    steps = np.array(list(itertools.product((-1, 0, 1), repeat=3)))
    weights = np.where(steps, -1, 2).prod(axis=1)
    return -weights @ f(*(np.abs(shift + steps) + 1e-30).T) / (4 * np.pi)


def test_reference_value():
    rod = cylinder_tile(r=(0, 0.005), z=(0, 0.01), M=(0, 0, 1))
    assert_allclose(mean_H(rod, rod), [[0, 0, -0.3115773927]], 0, 5e-11)


@pytest.mark.parametrize(
    "shift",
    [
        (0, 0, 0),
        (1, 0, 0),
        (0, 1, 1),
        (2, 0.5, 0),
        *map(exhaustive, [(1.001, 0, 0), (0.2, 0.3, 1), (0.2, 0.3, 0.4)]),
    ],
)
def test_cubes_that_touch_or_overlap(shift):
    cube = prism((1, 1, 1), (1, 0, 0))
    assert mean_H(cube, cube.moved(shift), rtol=1e-10)[0, 0] == pytest.approx(
        newell(shift), abs=5e-11
    )


@pytest.mark.slow
def test_cubes_that_cut_each_other_slantwise_are_reciprocal():
    cube = prism((1, 1, 1), (0, 0, 1))
    other = prism((1, 1, 1), (0, 0, 1), offset=(0.9, 0.3, 0.2), rot=(0.3, 0, 0.5))
    there, back = mean_H(cube, other, rtol=1e-6), mean_H(other, cube, rtol=1e-6)
    assert there[0, 2] == pytest.approx(back[0, 2], 2e-6)


@pytest.mark.exhaustive
@over(lambda solid: isinstance(solid, Body))
def test_demagnetizing_factors_sum_to_one(solid):
    tiles = [sample(solid, **POSE, M=M) for M in np.eye(3)]
    tensor = np.concatenate([mean_H(tile, tile) for tile in tiles])
    assert np.trace(tensor) == pytest.approx(-1, abs=1e-9)
    assert_allclose(tensor, tensor.T, atol=1e-9)


@every_source
def test_against_points_in_a_box(solid):
    tiles, (nodes, weights) = sample(solid, **MIRRORED) + applied((1e-3, 0, 0)), gauss(6)
    points = np.stack(np.meshgrid(*[0.2 * nodes] * 3), axis=-1) + np.array([0.2, 0.1, 0])
    expected = np.einsum("i,j,k,ijkc->c", *[weights] * 3, H_field(tiles, points))
    box = prism((0.2, 0.2, 0.2), offset=(0.3, 0.2, 0.1))
    assert_allclose(mean_H(tiles, box)[0], expected, atol=1e-10 * np.abs(expected).max())


@every_magnet
def test_a_small_ball_inside_has_the_field_of_its_centre(solid):
    tiles = sample(solid, **POSE)
    if not isinstance(solid, Body):
        tiles.M[:, :2] = 0
    ball = sample(SOLIDS[6], size=(1e-2, 0, 0), offset=tiles.centroid[0])
    assert_allclose(mean_H(tiles, ball), H_field(tiles, tiles.centroid), atol=1e-10)


@pytest.mark.exhaustive
@pytest.mark.parametrize("lift", [0.5, 0.1], ids=["touching", "cutting"])
def test_reciprocity_where_edges_run_slantwise(lift):
    cube = prism((1, 1, 1), (1, 2, 3))
    rod = cylinder_tile(r=(0, 0.4), z=(0, 0.7), M=(-2, 1, 2), offset=(0.3, 0, lift))
    energies = [b.volume[0] * b.M[0] @ mean_H(a, b)[0] for a, b in ((cube, rod), (rod, cube))]
    assert energies[0] == pytest.approx(energies[1], 1e-8)


def test_parts_average_to_the_whole():
    whole = prism((1, 2, 3), (1, 2, 3), **POSE)
    means = mean_H(whole, refine(whole, (1, 1, 3)))
    assert means.shape == (3, 3)
    assert_allclose(means.mean(axis=0), mean_H(whole, whole)[0], 1e-9)


def test_far_away_and_nothing():
    cube, far = prism((1, 1, 1), (1, 2, 3)), (1e7, 2e7, 0)
    assert_allclose(mean_H(cube, cube.moved(far))[0], H_field(cube, far), 1e-12)
    assert mean_H(cube, cube[:0]).shape == (0, 3)
    assert not mean_H(cube[:0], cube).any()


def test_errors_and_warnings():
    cube = prism((1, 1, 1), (1, 2, 3))
    with pytest.raises(TileError, match=r"over: tile 1, the .*coil, has no volume"):
        mean_H(cube, cube + sample(SOLIDS[101]))
    with pytest.raises(TileError, match="over: tile 0: size"):
        mean_H(cube, prism((1, -1, 1)))
    with pytest.warns(AccuracyWarning, match=r"mean over tile 0 .* estimated error"):
        mean_H(cube, cube.moved((3, 0, 0)), rtol=1e-18)
