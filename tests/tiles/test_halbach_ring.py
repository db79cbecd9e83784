"""`halbach_ring` against Halbach's formulas for long segmented multipoles."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from magtense_cyl import B_field, halbach_ring, iterate_magnetization


def halbach(points, n, p, r1=0.02, r2=0.05, B_rem=1.3):
    """Bx - i By in the bore, for segments bounded by arcs: the orders p, p + n, p + 2n, ..."""
    w, total = (points[:, 0] + 1j * points[:, 1]) / r1, 0
    for k in range(p, 200, n):
        radial = np.log(r2 / r1) if k == 1 else k / (k - 1) * (1 - (r1 / r2) ** (k - 1))
        total += B_rem * w ** (k - 1) * radial * np.sinc((k + 1) / n)
    return total


@pytest.mark.parametrize(("n", "p"), [(4, 1), (8, 1), (16, 1), (13, 1), (16, 2), (24, 3)])
def test_bore_field_of_a_long_ring(n, p):
    points = np.random.default_rng(n).uniform(-0.01, 0.01, (20, 3))
    B = B_field(halbach_ring(0.02, 0.05, 1e5, n, p, 1.3), points)
    assert_allclose(B[:, 0] - 1j * B[:, 1], halbach(points, n, p), atol=1e-10)


def test_negative_order_puts_the_field_outside():
    inside, outside = B_field(halbach_ring(1, 2, 1e5, 32, -2), [[0.2, 0.1, 0], [2.5, 0, 0]])
    assert np.linalg.norm(inside) < 1e-9
    assert np.linalg.norm(outside) > 0.3


def test_iteration_keeps_an_ideal_ring_and_weakens_a_permeable_one():
    ring = halbach_ring(1, 2, 1e5, 64)
    assert_array_equal(iterate_magnetization(ring.copy()).M, ring.M)
    # To first order, the susceptibility adds the field of M = chi H, so B is linear in chi.
    real = [halbach_ring(1, 2, 1e5, 64, mu_r_ea=mu, mu_r_oa=mu) for mu in (1.001, 1.002)]
    small, double = (B_field(iterate_magnetization(r), [0, 0, 0])[0] for r in real)
    ideal = B_field(ring, [0, 0, 0])[0]
    assert double < small < ideal
    assert ideal - double == pytest.approx(2 * (ideal - small), rel=2e-3)


def test_angle_and_offset_move_the_field_with_the_ring():
    B0 = B_field(halbach_ring(1, 2, 1), [0, 0, 0])[0]
    moved = halbach_ring(1, 2, 1, angle=0.4, offset=[1, 2, 3])
    assert_allclose(B_field(moved, [1, 2, 3]), [B0 * np.cos(0.4), B0 * np.sin(0.4), 0], atol=1e-13)


@pytest.mark.parametrize(
    "bad",
    [
        *({"r_inner": -1}, {"r_inner": 2}, {"r_outer": np.inf}, {"height": 0}, {"B_rem": np.nan}),
        *({"n_segments": 0}, {"n_segments": 2.5}, {"order": 1.5}, {"mu_r_ea": 0}),
        *({"offset": [1, 2]}, {"angle": "0"}),
    ],
)
def test_bad_argument_is_named(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        halbach_ring(**{"r_inner": 1, "r_outer": 2, "height": 1, **bad})
