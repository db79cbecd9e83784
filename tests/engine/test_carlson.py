"""The elliptic integrals of the paper's method against mpmath."""

import mpmath as mp
import numpy as np
import pytest

from magtense_cyl.engine.extension import load

RTOL = 8 * np.finfo(float).eps


@pytest.mark.parametrize("decades", [1e-3, 1, 30])
@pytest.mark.slow
def test_symmetric_forms(decades):
    rng = np.random.default_rng(2)
    for i, (x, y, z, p) in enumerate(10 ** rng.uniform(-decades, decades, (30, 4))):
        x = x if i % 3 else 0.0  # the complete integrals
        with mp.workdps(90):
            exact = [mp.elliprf(x, y, z), mp.elliprd(x, y, z), mp.elliprj(x, y, z, p)]
        found = load("_paper").carlson(x, y, z, p)
        np.testing.assert_allclose(found, np.array(exact, dtype=float), rtol=RTOL)


@pytest.mark.parametrize("phi", ["-1.2", "1e-6", "0.7", "1.5707963267"])
@pytest.mark.parametrize(
    ("k2", "n"),
    [("1e-12", "2e-12"), ("0.3", "0.8"), ("0.9", "-2"), ("0.999999999999", "0.99999999999999")],
)
def test_legendre_forms(phi, k2, n):
    with mp.workdps(60):
        phi, k2, n = mp.mpf(phi), mp.mpf(k2), mp.mpf(n)
        sine, f = mp.sin(phi), mp.ellipf(phi, k2)
        arguments = [sine, 1 - sine**2, 1 - k2 * sine**2, 1 - n * sine**2]
        exact = [f, (f - mp.ellipe(phi, k2)) / k2, (mp.ellippi(n, phi, k2) - f) / n]
    found = load("_paper").legendre(*map(float, arguments))
    np.testing.assert_allclose(found, np.array(exact, dtype=float), rtol=RTOL)


def test_divergent_arguments_give_no_finite_value():
    assert not np.isfinite(load("_paper").carlson(0, 0, 1, 1)).any()
