"""method="paper" through the public calls."""

import numpy as np
import pytest

from magtense_cyl import MU0, B_field, FallbackWarning, H_field, cylinder_tile, field_tensor
from magtense_cyl.solids import rotation_matrices

PI = np.pi
M = np.array([3e5, -4e5, 8e5])
PLACED = {"offset": (0.8, -0.1, 0.3), "rot": (0.4, -1.1, 2.0)}
SEGMENT = {"r": (1, 2), "theta": (-0.25, 0.75), "z": (-0.5, 0.5), "M": M}


def place(points, offset, rot):
    return np.asarray(points) @ rotation_matrices(np.array(rot)).T + offset


def assert_methods_agree(function, tiles, points):
    paper, tuned = (function(tiles, points, method=method) for method in ("paper", "auto"))
    axes = (-2, -1) if function is field_tensor else -1
    assert paper.shape == tuned.shape
    assert (paper != tuned).any()
    error = np.linalg.norm(paper - tuned, axis=axes)
    assert (error <= 1e-8 * np.linalg.norm(tuned, axis=axes)).all()


@pytest.mark.parametrize("function", [H_field, B_field, field_tensor])
@pytest.mark.slow
def test_shifted_and_rotated_tiles(function):
    tiles = (
        cylinder_tile(**SEGMENT, **PLACED)
        + cylinder_tile(r=(0, 1.5), z=(-1, 1), M=M[::-1], rot=(1, 0, 0))
        + cylinder_tile(r=(0, 2), theta=(-9, -4), z=(0, 1), M=-M, offset=(0, 0.5, 0))
    )
    points = np.random.default_rng(4).uniform(-2, 2, (5, 50, 3))
    assert_methods_agree(function, tiles, points)


def test_first_published_line():
    tile = cylinder_tile(
        r=(4.3296, 6.4672), theta=(PI / 16, 3 * PI / 16), z=(-0.5, 0.5), polarization=[0.6929] * 3
    )
    assert_methods_agree(H_field, tile, np.linspace((2, -1, -3), (8, 5, 3), 200))


def test_second_published_lines():
    tile = cylinder_tile(
        r=(0.15, 0.45),
        theta=(3 * PI / 8, 5 * PI / 8),
        z=(0.45, 0.55),
        polarization=(0.424, 0.424, 1.04),
        offset=(0.8, -0.1, 0.3),
    )
    lines = np.array([0.8, 0.2, 0.8]) + np.linspace(-np.eye(3), np.eye(3), 200)
    assert_methods_agree(H_field, tile, lines)


def test_B_and_H_differ_by_M_inside_only():
    tile = cylinder_tile(**SEGMENT, **PLACED)
    points = place([(1.5, 0.2, 0.1), (2.5, 0.2, 0.1)], **PLACED)
    B, H = (function(tile, points, method="paper") for function in (B_field, H_field))
    np.testing.assert_allclose(B / MU0 - H, [M, 0 * M], rtol=0, atol=1e-6)


@pytest.mark.parametrize("function", [H_field, B_field])
def test_one_warning_counts_the_points_that_fell_back(function):
    tile = cylinder_tile(**SEGMENT, **PLACED)
    points = np.random.default_rng(5).uniform(-3, 3, (500, 3))
    special = [0, 199, 200, 499]
    points[special] = [(0, 0, 0.2), (1.5, 0, 0.5), (2, 0, 3), (1e6, 1e6, 1e6)]
    points = place(points, **PLACED)
    with pytest.warns(FallbackWarning, match=r"\b4 of 500 points") as caught:
        field = function(tile, points, method="paper", workers=2)
    assert len(caught) == 1
    np.testing.assert_allclose(field[special], function(tile, points[special]), rtol=1e-12)


@pytest.mark.parametrize(
    ("height", "offset"), [(1.0, 0.0), (1e-6, 0.0), (1.0, 1e6)], ids=["plain", "film", "remote"]
)
def test_points_on_a_face_get_the_mean_of_both_sides(height, offset):
    """Moving them to the tile's frame rounds them to one side or the other."""
    frame = {"offset": (offset, -offset, offset), "rot": PLACED["rot"]}
    tile = cylinder_tile(**{**SEGMENT, "z": (0, height)}, **frame)
    points = place(np.linspace((1.2, 0, height), (1.7, 0.5, height), 20), **frame)
    with pytest.warns(FallbackWarning, match="20 of 20"):
        K = field_tensor(tile, points, method="paper")
    np.testing.assert_allclose(np.trace(K, axis1=-2, axis2=-1), -0.5, rtol=1e-12)
