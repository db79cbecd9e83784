"""`get_demag_tensor_tetrahedron_pair`, against closed forms, its laws and quadrature."""

import itertools
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose

from magtense_cyl.magstatics import get_demag_tensor_tetrahedron_pair as pair

S = np.vstack([np.zeros(3), np.eye(3)])
REGULAR = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]])
CUBE = np.array([np.cumsum(S[[0, *order]], axis=0) for order in itertools.permutations([1, 2, 3])])


def volume(corners):
    exact = np.vectorize(Fraction)(np.array(corners, float))
    (a, b, c), (d, e, f), (g, h, i) = exact[1:] - exact[0]
    return float(abs(a * (e * i - f * h) - b * (d * i - f * g) + c * (d * h - e * g)) / 6)


def assert_close(N, expected, tolerance=2e-15):
    assert_allclose(N, expected, atol=tolerance * np.abs(expected).max(), rtol=0)


def newell_xx(shift, edges):
    """The mean xx component between two equal boxes (Newell, Williams and Dunlop, 1993)."""

    def f(x, y, z):
        r = mpmath.norm([x, y, z])
        value = (2 * x * x - y * y - z * z) * r / 6
        for u, v in (y, z), (z, y):
            value += u * (v * v - x * x) / 2 * mpmath.asinh(u / mpmath.hypot(x, v)) if x or v else 0
        return value - (x * y * z * mpmath.atan(y * z / (x * r)) if x else 0)

    with mpmath.workdps(60):
        total = 0
        for step in itertools.product((-1, 0, 1), repeat=3):
            weight = np.prod([-1 if k else 2 for k in step])
            total += weight * f(*(abs(mpmath.mpf(x)) for x in shift + np.multiply(step, edges)))
        return float(-total / (4 * mpmath.pi * np.prod(edges)))


def test_known_values():
    assert_close(pair(REGULAR, REGULAR), -np.eye(3) / 3)
    assert_allclose(pair(S, S), np.where(np.eye(3), -1 / 3, -0.089911), atol=5e-7)
    N = pair(S, 2 * S + [2, 1, 0])[[0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]]
    expected = [8.631008, -1.987022, -6.643986, 8.954809, 2.390532, 1.279913]
    assert_allclose(1e4 * N, expected, atol=5e-7)


@pytest.mark.parametrize(
    ("shift", "edges"),
    [
        pytest.param((1, 0, 0), (1, 2, 0.5), marks=pytest.mark.slow, id="face"),
        pytest.param((11, 3, 2), (1, 1, 1), id="apart"),
        *(
            pytest.param(*case, marks=pytest.mark.exhaustive)
            for case in [
                ((0, 0, 0), (1, 2, 3)),
                ((1, 1, 0.5), (1, 1, 1)),
                ((1, 2, 3), (1, 2, 3)),
                ((0.25, 0.375, -0.125), (1, 1, 1)),
                ((1 + 2**-40, 2**-30, 0), (1, 1, 1)),
                ((2**-30, 0, 0), (2**-30, 1, 1)),
                ((0, 0, 0), (2**-20, 2**-20, 1)),
                ((5, 0, 0), (1, 1, 1)),
                ((9, 0, 0), (1, 1, 1)),
                ((2**20, 0, 0), (1, 1, 1)),
            ]
        ),
    ],
)
def test_boxes_of_six_tetrahedra_give_newells_tensor(shift, edges):
    parts = CUBE * edges
    N = sum(pair(source, target + shift) for source in parts for target in parts) / 6
    expected = [newell_xx(np.roll(shift, -k), np.roll(edges, -k)) for k in range(3)]
    assert_close(N.diagonal(), expected, 2e-15 if max(shift) < 6 else 1e-12)


@pytest.mark.parametrize("thickness", [1, 1e-9])
def test_laws_of_overlapping_tetrahedra(thickness):
    rng = np.random.default_rng(1)
    whole, other = rng.integers(-99, 99, (2, 4, 3)) * [1, 1, 2.0 ** round(np.log2(thickness))]
    halves = [whole.copy(), whole.copy()]
    halves[0][0] = halves[1][1] = (whole[0] + whole[1]) / 2
    N = pair(other, whole)
    assert_close(sum(pair(other[::-1], half[[1, 0, 2, 3]]) for half in halves) / 2, N)
    assert_close(pair(whole, other) * volume(other), N * volume(whole))
    assert np.trace(pair(halves[0], whole)) == pytest.approx(-0.5, abs=1e-15)


def test_near_and_far_methods_agree_by_reciprocity():
    rng = np.random.default_rng(2)
    large, small = rng.normal(size=(4, 3)), 0.2 * rng.normal(size=(4, 3)) + [3, 4, 2]
    assert_close(pair(large, small) * volume(small), pair(small, large) * volume(large), 1e-12)


@pytest.mark.parametrize("scale", [2.0**-600, 2.0**600])
def test_scale_does_not_matter(scale):
    assert_close(pair(scale * REGULAR, scale * REGULAR), -np.eye(3) / 3)


@pytest.mark.parametrize(
    ("corners", "message"),
    [
        (S.T, "must have shape"),
        (S + np.nan, "must be finite"),
        (S * [1, 1, 1e-13], "lie in one plane"),
        (0 * S, "lie in one plane"),
    ],
)
def test_bad_corners_are_named(corners, message):
    with pytest.raises(ValueError, match=f"target_vertices {message}"):
        pair(S, corners)
