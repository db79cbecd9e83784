"""The self-consistent magnetization against closed forms and symmetry."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import brentq
from scipy.spatial.transform import Rotation
from scipy.special import elliprd

from magtense_cyl import MU0, Curve, H_field, cylinder_tile, iterate_magnetization, refine
from magtense_cyl.tiles import from_arrays
from solver_cases import MS, in_field, magnet, prism, soft, sphere, spline

APPLIED = np.array([3e4, 8e4, -5e4])
AXES, ANGLES = np.array([0.2, 0.5, 1.1]), [0.3, -0.5, 0.9]
TURN = Rotation.from_euler("XYZ", ANGLES).as_matrix()
FACTORS = AXES.prod() / 3 * elliprd(np.roll(AXES, 1) ** 2, np.roll(AXES, 2) ** 2, AXES**2)


def ellipsoid(**material):
    return from_arrays(1, tile_type=10, size=AXES, rot=ANGLES, offset=[1, 2, 3], **material)


@pytest.mark.parametrize("mu", [1e-6, 0.5, 1.001, 3, 20, 4000, 1e5, 1e9, 1e15])
def test_sphere_and_ellipsoid_in_a_uniform_field(mu):
    ball = iterate_magnetization(in_field(sphere(**soft(mu)), APPLIED), 1e-12)
    assert_allclose(ball.M[0], 3 * (mu - 1) / (mu + 2) * APPLIED, rtol=1e-12)
    egg = iterate_magnetization(in_field(ellipsoid(**soft(mu)), APPLIED), 1e-12)
    expected = TURN @ ((mu - 1) / (1 + (mu - 1) * FACTORS) * (TURN.T @ APPLIED))
    assert_allclose(egg.M[0], expected, rtol=1e-12)
    assert max(ball.M_rel.max(), egg.M_rel.max()) <= 1e-12


def test_anisotropic_hard_ellipsoid():
    easy = np.array([2, -1, 2]) / 3
    tiles = ellipsoid(M_rem=1e6, u_ea=easy, mu_r_ea=1.3, mu_r_oa=7)
    chi = 6 * np.eye(3) + (0.3 - 6) * np.outer(easy, easy)
    matrix = np.eye(3) + chi @ TURN @ np.diag(FACTORS) @ TURN.T
    expected = np.linalg.solve(matrix, 1e6 * easy + chi @ APPLIED)
    assert_allclose(iterate_magnetization(in_field(tiles, APPLIED)).M[0], expected, rtol=1e-12)


@pytest.mark.parametrize("mu_r", [2.5, 20, 4000, 1e5])
@pytest.mark.parametrize("strength", [1e-6, 0.3, 3, 4.5, 5, 8, 1e4])
def test_saturating_ellipsoid_from_the_linear_range_to_deep_saturation(mu_r, strength):
    curve, local = spline(mu_r), TURN.T @ APPLIED * strength

    def inside(h):
        return local / (1 + FACTORS * curve(h) / h)

    h = brentq(lambda h: np.linalg.norm(inside(h)) - h, 1e-12, 1e10, xtol=1e-30, maxiter=500)
    tiles = in_field(ellipsoid(magnet_type=2), APPLIED * strength)
    iterate_magnetization(tiles, 1e-11, mu_r=mu_r)
    assert_allclose(tiles.M[0], TURN @ inside(h) * curve(h) / h, rtol=1e-9)


def test_each_tile_follows_its_own_curve_at_the_temperature():
    cooling = Curve([0, 1e6], [[0, 8e6], [0, 2e6]], T=[200, 400])
    tiles = sphere(magnet_type=2) + sphere(magnet_type=2, offset=[1e5, 0, 0])
    tiles.stfcn_index = [2, 1]
    tiles = in_field(tiles, APPLIED)
    iterate_magnetization(tiles, 1e-12, T=250, curves=[([0, 1e6], [0, 3e6]), cooling])
    assert_allclose(tiles.M[:2], np.outer([6.5 / (1 + 6.5 / 3), 1.5], APPLIED), rtol=1e-12)


def test_soft_sphere_at_the_centre_of_a_coil():
    coil = from_arrays(1, tile_type=101, size=[1, 2, 0], M=[5, 5, 5], magnet_type=3, mu_r_ea=9)
    tiles = iterate_magnetization(sphere(**soft(100)) + coil)
    H = (5 / (2 * np.linspace(1, 2, 100))).sum()
    assert_allclose(tiles.M, [[0, 0, 3 * 99 / 102 * H], [5, 5, 5]], rtol=1e-12, atol=1e-10)


@pytest.mark.parametrize(("mu", "finest"), [(10, 0.002), (100, 0.04), (4000, 0.75)])
@pytest.mark.slow
def test_shielding_of_a_long_tube_converges_with_the_square_of_the_cell_size(mu, finest):
    octant = cylinder_tile((0.8, 1), (0, np.pi / 2), (0, 5000), **soft(mu))
    octant.use_sym[0], octant.sym_op[0] = 1, (1, 1, -1)
    exact = ((mu + 1) ** 2 - 0.64 * (mu - 1) ** 2) / (4 * mu)
    bore = []
    for radial in 1, 2, 4, 8:
        tiles = in_field(refine(octant, (radial, 5 * radial, 1)), [1, 0, 0])
        bore.append(H_field(iterate_magnetization(tiles, 1e-7), [0, 0, 0])[0])
    leak = np.array(bore) - 1 / exact
    assert (leak > 0).all()
    assert (leak[:-1] / leak[1:] > 2).all()
    assert leak[-2] / leak[-1] > 3.3
    assert 1 / bore[-1] == pytest.approx(exact, rel=finest)


@pytest.mark.parametrize("signs", [(1, 1, 1), (-1, 1, 1), (1, -1, -1), (-1, -1, -1)])
@pytest.mark.parametrize("magnet_type", [2, 3])
def test_symmetry_flags_equal_the_mirrored_assembly(signs, magnet_type):
    iron = {"magnet_type": magnet_type, "mu_r_ea": 500}

    def octant(D):
        sign = np.prod(np.where(D < 0, signs[::-1], 1))
        # A mirror keeps the rotation about its normal and reverses the other two.
        block = prism(
            [0.3, 0.2, 0.4], offset=D * [1.2, 0.4, 0.4], rot=D.prod() * D * ANGLES, **iron
        )
        middle = np.arctan2(D[1] * np.sin(0.5), D[0] * np.cos(0.5))
        z = sorted([0, 0.1 * D[2]])
        segment = cylinder_tile((0.3, 0.9), (middle - 0.5, middle + 0.5), z, **iron)
        source = magnet(D * [0.5, 0.4, 0.45])
        source.M_rem, source.u_ea[0] = 3e6, sign * D * source.u_ea[0]
        return block + segment + source

    flagged = octant(np.ones(3))
    flagged.use_sym[:], flagged.sym_op[:] = 1, signs
    whole = sum(octant(np.array(D)) for D in itertools.product((1, -1), repeat=3))
    for tiles in flagged, whole:
        iterate_magnetization(tiles, 1e-11, mu_r=500)
    assert_allclose(flagged.M, whole.M[:3], atol=1e-9 * MS)
    assert_allclose(H_field(flagged, [2, -1, 0.5]), H_field(whole, [2, -1, 0.5]), rtol=1e-8)


@pytest.mark.parametrize(("size", "field"), [(1e-9, 1), (1e6, 1), (1, 1e-200), (1, 1e200)])
def test_linear_result_scales_with_the_field_and_not_with_the_size(size, field):
    def solved(size, field):
        ring = refine(cylinder_tile((size, 2 * size), z=(0, size), **soft(300)), (2, 6, 2))
        return iterate_magnetization(in_field(ring, APPLIED * field)).M / field

    assert_allclose(solved(size, field), solved(1, 1), atol=1e-4)


def test_turning_the_assembly_turns_the_magnetization():
    def solved(angles):
        turn = Rotation.from_euler("XYZ", angles).as_matrix()
        shape = {
            "center_pos": [0.5, 0.7, 0.1],
            "dev_center": [0.4, 0.9, 0.5],
            "size": [0.2, 0.3, 0.4],
        }
        corners = [[0, 0.7, 0.1, 0.2], [0, 0.1, 0.8, 0.1], [0.1, 0, 0.1, 0.9]]
        kinds = [1, 2, 3, 4, 5, 6, 7, 8, 10]
        offset = np.outer(np.arange(9), turn[:, 2])
        placed = {"rot": angles, "offset": offset, "vertices": corners}
        tiles = from_arrays(9, tile_type=kinds, magnet_type=2, **shape, **placed)
        tiles = in_field(tiles, turn @ APPLIED * 4)
        return iterate_magnetization(tiles, 1e-11, mu_r=1000).M @ turn

    assert_allclose(solved(ANGLES), solved([0, 0, 0]), atol=1e-9 / MU0)
