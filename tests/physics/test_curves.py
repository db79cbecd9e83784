"""Magnetization curves."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.interpolate import BSpline

from magtense_cyl import MU0, Curve
from magtense_cyl.physics.curves import SplineCurve, saturating_table


def random_table(seed):
    rng = np.random.default_rng(seed)
    n = rng.integers(2, 30)
    rises = 10 ** rng.uniform(0, 5, n) * (rng.random(n) < 0.8)
    return np.append(0, np.cumsum(10 ** rng.uniform(-1, 4, n))), np.append(0, np.cumsum(rises))


def between(H, fractions):
    return (H[:-1, None] + np.diff(H)[:, None] * fractions).ravel()


@pytest.mark.parametrize("seed", range(10))
def test_curve_passes_through_its_table_and_never_falls(seed):
    H, M = random_table(seed)
    curve = Curve(H, M)
    assert_allclose(curve(H), M, rtol=1e-14)
    assert_allclose(curve(-H), -M, rtol=1e-14)
    assert np.diff(curve(between(H, np.arange(20) / 20))).min() >= -1e-14 * M[-1]
    assert curve(1e300) == pytest.approx(M[-1], rel=1e-14)


@pytest.mark.parametrize("seed", range(5))
def test_spline_curve_is_the_uniform_b_spline_of_its_table(seed):
    H, M = random_table(seed)
    control = np.concatenate([[-M[1]], M, [2 * M[-1] - M[-2]]])
    spline = BSpline(np.arange(-3, len(H) + 3), control, 3)
    h = between(H, np.array([0, 0.3, 0.9]))
    expected = spline(np.interp(h, H, np.arange(len(H))))
    assert_allclose(SplineCurve(H, M)(h), expected, atol=1e-11 * M[-1])


@pytest.mark.parametrize("kind", [Curve, SplineCurve])
def test_slope_is_the_derivative(kind):
    H, M = random_table(3)
    cubics, h = kind(H, M).cubics(300), np.append(between(H, np.array([0.4])), 2 * H[-1])
    step = 1e-4 * np.append(np.diff(H), 1)
    difference = (cubics.evaluate(h + step)[0] - cubics.evaluate(h - step)[0]) / (2 * step)
    assert_allclose(cubics.evaluate(h)[1], difference, rtol=1e-5, atol=1e-6)


def test_origin_is_implied_and_the_first_interval_sets_the_initial_slope():
    curve = Curve([10, 20, 40], [100, 2000, 2500])
    assert curve(0) == 0
    assert curve(1e-9) == pytest.approx(1e-8)
    assert Curve([10], [70])(4) == pytest.approx(28)


def test_table_is_interpolated_between_temperatures_in_any_order():
    curve = Curve([0, 10], [[0, 10], [0, 90], [0, 50]], T=[500, 100, 300])
    assert_allclose([curve(10, T) for T in (100, 150, 300, 450, 500)], [90, 80, 50, 20, 10])
    with pytest.raises(ValueError, match="T = 501 K is outside the table's 100 to 500 K"):
        curve(10, 501)
    assert Curve([0, 10], [[0, 5], [0, 5]], T=[1, 2])(10, 300) == 5
    assert Curve([0, 10], [0, 5], T=77)(10, 300) == 5


def test_flux_density_table():
    H, B = np.array([0, 100, 1e4, 1e5]), np.array([0, 0.8, 1.8, 2.2])
    assert_allclose(MU0 * (Curve.from_BH(H, B)(H) + H), B, rtol=1e-14)
    assert not Curve.from_BH(H, MU0 * H)(H).any()


def test_rounded_flux_density_in_saturation_is_levelled():
    H = np.array([0, 1e3, 1e5, 2e5, 3e5, 4e5])
    B = np.round(np.minimum(2e-3 * H, 2.1) + MU0 * H, 2)
    assert np.diff(B / MU0 - H).min() < 0
    assert_allclose(MU0 * Curve.from_BH(H, B)(H[2:]), 2.1, atol=0.005)


def test_saturating_table():
    H, M = saturating_table(100, 1.5)
    assert_allclose(H[[0, 1, 99]], [0, (3 / MU0) ** (1 / 99), 3 / MU0])
    assert_allclose(M[[0, 1, 99]], [0, 99 * H[1], 1.5 / MU0])
    with pytest.raises(ValueError, match="saturation"):
        saturating_table(100, 0)


def test_curve_keeps_its_own_table():
    M = np.array([0.0, 5])
    curve = Curve([0, 1], M)
    M[1] = -1
    assert_array_equal(pickle.loads(pickle.dumps(curve)).M, [0, 5])


@pytest.mark.parametrize(
    ("make", "arguments", "message"),
    [
        (Curve, ([0, 1, 2], [0, 5, 4]), "not monotone: M falls from 5 to 4 at H = 2"),
        (Curve, ([1, 2], [-1, 4]), "not monotone"),
        (Curve, ([0, 1, 2], [[0, 1, 2], [0, 5, 4]], [1, 2]), "in row 1"),
        (Curve, ([0, 2, 2], [0, 1, 2]), "H must increase"),
        (Curve, ([-1, 0, 1], [-1, 0, 1]), "H >= 0"),
        (Curve, ([0, 1], [3, 4]), "must be 0 at H = 0"),
        (Curve, ([0], [0]), "an entry above 0"),
        (Curve, ([], []), "an entry above 0"),
        (Curve, ([0, 1], [0, np.nan]), "M holds nan"),
        (Curve, ([0, 1], [0, 1j]), "real numbers"),
        (Curve, ([0, 1], [0, 1, 2]), "shape"),
        (Curve, ([0, 1], [[0, 1], [0, 2]]), "and T, for several rows"),
        (Curve, ([0, 1], [[0, 1], [0, 2]], [5, 5]), "different temperatures"),
        (Curve.from_BH, ([0, 1, 2], [0, 1, 0.9]), "not monotone: B falls"),
        (Curve.from_BH, ([0, 1e3, 1e6], [0, 2, 2]), "not monotone: M = B/mu0 - H falls"),
    ],
)
def test_bad_tables(make, arguments, message):
    with pytest.raises(ValueError, match=message):
        make(*arguments)
