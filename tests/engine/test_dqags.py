"""dqags against scipy.integrate.quad, which is QUADPACK, and against known integrals."""

import math
from collections import namedtuple
from functools import partial

import numpy as np
import pytest
from scipy.integrate import quad

from magtense_cyl.engine.extension import load

Outcome = namedtuple("Outcome", "result abserr neval ier last iwork work")
EPS = np.finfo(float).eps

# scipy reports ier only through its message.
MESSAGES = {
    "The maximum number of subdivisions": 1,
    "The occurrence of roundoff error": 2,
    "Extremely bad integrand behavior": 3,
    "The algorithm does not converge": 4,
    "The integral is probably divergent": 5,
}


def dqags(f, a, b, epsabs=0.0, epsrel=1e-10, limit=50, lenw=None):
    lenw = 4 * limit if lenw is None else lenw
    return Outcome(*load("_paper").dqags(f, a, b, epsabs, epsrel, limit, lenw))


def quadpack(f, a, b, epsabs=0.0, epsrel=1e-10, limit=50):
    result, abserr, info, *message = quad(
        f, a, b, epsabs=epsabs, epsrel=epsrel, limit=limit, full_output=True
    )
    ier = next(v for k, v in MESSAGES.items() if message[0].startswith(k)) if message else 0
    work = np.array([info[name] for name in ("alist", "blist", "rlist", "elist")])
    return Outcome(result, abserr, info["neval"], ier, info["last"], info["iord"], work)


def assert_like_quadpack(f, a, b, **options):
    ours, theirs = dqags(f, a, b, **options), quadpack(f, a, b, **options)
    assert (ours.ier, ours.neval, ours.last) == (theirs.ier, theirs.neval, theirs.last)
    # The sums are formed in another order, and extrapolation magnifies that rounding.
    noise = 1e-12 * np.abs(theirs.work[2, : theirs.last]).sum()
    assert ours.result == pytest.approx(theirs.result, rel=0, abs=noise + 1e-3 * theirs.abserr)
    assert ours.abserr == pytest.approx(theirs.abserr, rel=1e-2, abs=noise)
    return ours


CONVERGENT = {
    "exponential": (math.exp, 0, 1, math.e - 1),
    "runge": (lambda x: 1 / (1 + 25 * x * x), -1, 2, (math.atan(10) + math.atan(5)) / 5),
    "oscillating": (lambda x: math.cos(100 * x), 0, 1, math.sin(100) / 100),
    "peak": (lambda x: 1e-3 / (1e-6 + (x - 0.3) ** 2), 0, 1, math.atan(700) + math.atan(300)),
    "root": (math.sqrt, 0, 1, 2 / 3),
    "inverse root": (lambda x: x**-0.5, 0, 1, 2),
    "strong power": (lambda x: x**-0.9, 0, 1, 10),
    "logarithm": (math.log, 0, 1, -1),
    "logarithm over root": (lambda x: math.log(x) / math.sqrt(x), 0, 1, -4),
    "both ends": (lambda x: math.log(x) + (1 - x) ** -0.5, 0, 1, 1),
    "interior": (lambda x: abs(x - 1 / 3) ** -0.5, 0, 1, 2 * (1 + 2**0.5) / 3**0.5),
    "kink": (lambda x: abs(x - 0.3), 0, 1, 0.29),
    "step": (lambda x: float(x > 0.3), 0, 1, 0.7),
}

FAILING = {
    "one interval": (1, math.exp, 0, 1, {"limit": 1}),
    "few intervals": (1, lambda x: math.cos(1000 * x), 0, 1, {"limit": 10}),
    "logarithmic divergence": (1, lambda x: 1 / x, 0, 1, {}),
    "cancels at once": (2, math.sin, -1, 1, {}),
    "noisy": (2, lambda x: round(math.exp(x), 7), 0, 1, {"epsrel": 1e-13, "limit": 500}),
    "interior pole": (3, lambda x: 1 / abs(x - 1 / 3 + 1e-300), 0, 1, {"limit": 500}),
    "stalled extrapolation": (4, lambda x: 1 / (x * math.log(x / 2) ** 4), 0, 1, {}),
    "power divergence": (5, lambda x: x**-1.5, 0, 1, {}),
}


@pytest.mark.parametrize("epsrel", [1e-3, 1e-6, 1e-10])
@pytest.mark.parametrize("name", CONVERGENT)
def test_convergent_integrals(name, epsrel):
    f, a, b, exact = CONVERGENT[name]
    found = assert_like_quadpack(f, a, b, epsrel=epsrel)
    assert found.ier == 0
    assert abs(found.result - exact) <= found.abserr <= epsrel * abs(found.result)


@pytest.mark.parametrize("name", FAILING)
def test_failures(name):
    ier, f, a, b, options = FAILING[name]
    assert assert_like_quadpack(f, a, b, **options).ier == ier


def test_random_integrands():
    def f(power, wave, height, x):
        return x**power * math.cos(wave * x) + height / (height**2 + (x - 1) ** 2)

    rng = np.random.default_rng(1)
    for _ in range(200):
        power, wave, height = rng.uniform(-0.7, 2), rng.uniform(0, 60), 10 ** rng.uniform(-3, 0)
        assert_like_quadpack(
            partial(f, power, wave, height),
            0,
            rng.uniform(0.5, 3),
            epsabs=10 ** rng.uniform(-9, -3),
            epsrel=10 ** rng.uniform(-9, -3),
            limit=int(rng.integers(2, 60)),
        )


@pytest.mark.parametrize("degree", range(32))
def test_rule_is_exact_to_degree_31(degree):
    found = dqags(lambda x: x**degree, -1, 1, limit=1)
    assert found.result == pytest.approx((1 + (-1) ** degree) / (degree + 1), rel=0, abs=2 * EPS)


def test_work_arrays():
    f, a, b, _ = CONVERGENT["peak"]
    ours, theirs = dqags(f, a, b, epsrel=1e-5, lenw=213), quadpack(f, a, b, epsrel=1e-5)
    work, expected = ours.work[:200].reshape(4, 50)[:, : ours.last], theirs.work[:, : theirs.last]
    np.testing.assert_array_equal(work[:2], expected[:2])
    np.testing.assert_allclose(work[2:], expected[2:], rtol=1e-12, atol=1e-14)
    ranking = ours.iwork[: ours.last] - 1
    assert sorted(ranking) == list(range(ours.last))
    assert (np.diff(work[3, ranking]) <= 0).all()


def test_counts_evaluations_and_avoids_the_ends():
    seen = []
    found = dqags(lambda x: seen.append(x) or math.log(x), 0, 1)
    assert found.neval == len(seen)
    assert 0 < min(seen) < max(seen) < 1


def test_reversed_and_empty_ranges():
    assert dqags(math.log, 1, 0).result == pytest.approx(1, rel=1e-13)
    assert dqags(math.exp, 2, 2)[:4] == (0, 0, 21, 0)


@pytest.mark.parametrize("options", [{"limit": 0}, {"lenw": 199}, {"epsrel": 49 * EPS}])
def test_invalid_input(options):
    assert dqags(math.exp, 0, 1, **options)[:5] == (0, 0, 0, 6, 0)


def test_nan_is_a_failure():
    assert dqags(lambda x: math.nan if x > 0.4 else 1.0, 0, 1).ier != 0


def test_nested_calls():
    found = dqags(lambda x: dqags(lambda y: (x * y) ** -0.5, 0, 1).result, 0, 1)
    assert found.result == pytest.approx(4, rel=1e-10)
