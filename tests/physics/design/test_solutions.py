"""A sphere of iron in a uniform field is a sphere of known, uniform magnetization."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from design_cases import applied, prism, sample
from magtense_cyl import (
    MU0,
    AccuracyWarning,
    B_field,
    H_field,
    coil,
    cylinder_tile,
    flux,
    harmonics,
    inductance,
    iron,
    mean_H,
    plot_map,
    scalar_potential,
    solve,
    vector_potential,
)
from magtense_cyl.solids import SOLIDS

pytestmark = pytest.mark.slow

H, MU_R = np.array([600, 0, 800]), 50
BALL = sample(SOLIDS[6], size=(1, 0, 0), M=3 * (MU_R - 1) / (MU_R + 2) * H, offset=(0.1, 0.2, 0))
EXACT = BALL + applied(H)
SQUARE = np.array([(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)])


@pytest.fixture(scope="module")
def solution():
    return solve(iron(BALL, MU_R) + applied(H))


@pytest.mark.parametrize(
    "path",
    [
        0.4 * SQUARE,
        1.05 * SQUARE,
        SQUARE + np.array([0, 0, 1.5]),
        coil(r=(1, 1), z=(0, 0), current=1, offset=(0.1, 0.2, 0)),
        coil(r=(1.4, 1.6), z=(0, 1), current=-2, turns=10),
    ],
    ids=["inside", "round", "above", "loop", "coil"],
)
def test_flux(solution, path):
    assert flux(solution, path) == pytest.approx(flux(EXACT, path), 1e-2)


@pytest.mark.parametrize(("radius", "z"), [(2, 0.5), (2, None)])
def test_harmonics(solution, radius, z):
    expected = harmonics(BALL, radius, z, 4)
    assert_allclose(harmonics(solution[[0]], radius, z, 4), expected, atol=1e-2 * abs(expected[0]))


def test_harmonics_of_matter_outside_the_circle():
    magnet = prism((1, 1, 1), (1, 2, 3), offset=(2, 1, 0), M_rem=14**0.5)
    magnet.u_ea[:] = magnet.M / 14**0.5
    assert_allclose(harmonics(solve(magnet), 1, None, 3), harmonics(magnet, 1, None, 3), 1e-4)


def test_mean_H(solution):
    box = prism((1, 1, 1), offset=(0, 0, 2))
    assert_allclose(mean_H(solution, box), mean_H(EXACT, box), atol=10)
    assert_allclose(mean_H(solution, solution[[0]])[0], 3 * H / (MU_R + 2), atol=0.6)


def test_the_working_point_of_a_magnet():
    rod = cylinder_tile(r=(0, 0.005), z=(0, 0.01), polarization=(0, 0, 1.2))
    rod.mu_r_ea[:] = rod.mu_r_oa[:] = 1.05
    # To the first order in the susceptibility, the magnetization stays uniform.
    N = 0.3115773927
    assert MU0 * mean_H(solve(rod), rod)[0, 2] == pytest.approx(-1.2 * N / (1 + 0.05 * N), 1e-2)


def test_a_rule_that_does_not_settle_warns(solution):
    with pytest.warns(AccuracyWarning, match="the integral for the flux did not reach"):
        flux(solution, SQUARE + np.array([0, 0, 1.01]), rtol=1e-15)


def test_the_map_shows_the_solved_field(solution):
    plt = pytest.importorskip("matplotlib.pyplot")
    ax = plot_map(solution, extent=(-2, 0, 0, 2), resolution=2, lines=0)
    B = B_field(EXACT, [[(-2, 0, 0), (0, 0, 0)], [(-2, 0, 2), (0, 0, 2)]])
    assert_allclose(ax.collections[0].get_array(), 1e3 * np.linalg.norm(B, axis=-1), 1e-2)
    plt.close("all")


def test_a_coil_on_iron_links_its_own_flux_too():
    winding = coil(r=(1.1, 1.5), z=(-0.3, 0.3), current=2, turns=10, offset=BALL.offset[0])
    found = flux(solve(iron(BALL, MU_R) + winding), winding) / 2 - inductance(winding)
    # The sphere answers each multipole of the coil's field, found here from that on the axis.
    z = 0.5 * np.cos(np.pi * (np.arange(20) + 0.5) / 20)
    axial = H_field(winding, BALL.offset[0] + np.outer(z, (0, 0, 1)))[:, 2] / 2
    series, n = np.polynomial.polynomial.polyfit(z, axial, 12), np.arange(1, 14)
    energies = 4 * np.pi * series**2 / n * (MU_R - 1) / (n * MU_R + n + 1)
    assert found == pytest.approx(MU0 * energies.sum(), 1e-2)


def test_the_rest_refuse_it(solution):
    for function in scalar_potential, vector_potential, inductance:
        with pytest.raises(TypeError, match="a Solution cannot stand here"):
            function(solution, [0, 0, 0])
