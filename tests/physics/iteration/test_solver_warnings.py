"""Input that would give a wrong number warns, and right input stays quiet."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

from magtense_cyl import (
    MU0,
    AccuracyWarning,
    B_field,
    H_field,
    H_gradient,
    MagtenseWarning,
    Tiles,
    UnmagnetizedWarning,
    cylinder_tile,
    force_torque,
    halbach_ring,
    iterate_magnetization,
    polygon_tile,
    refine,
    solve,
)
from solver_cases import in_field, magnet, prism, soft, sphere

strict = pytest.mark.filterwarnings("error")


def c_core(across):
    """Finite elements give a gap field of 0.320218 T."""
    size = np.array([[10, 10, 20], [40, 10, 10], [40, 10, 10], [10, 10, 9], [10, 10, 9]])
    centre = np.array([[-30, 0, 0], [-15, 0, 15], [-15, 0, -15], [0, 0, 5.5], [0, 0, -5.5]])
    core = Tiles(5, tile_type=2, size=size / 1e3, offset=centre / 1e3, **soft(1000))
    core[0].magnet_type, core[0].M_rem, core[0].u_ea = 1, 1.3 / MU0, [0, 0, 1]
    core[0].mu_r_ea = core[0].mu_r_oa = 1.05
    return refine(core, np.rint(size * across / 10))


def tube(mu_r, layers):
    whole = cylinder_tile((0.8, 1), z=(-500, 500), **soft(mu_r))
    return in_field(refine(whole, (layers, 32 * layers, 1)), [1, 0, 0])


@pytest.mark.parametrize("across", [2, 3, pytest.param(5, marks=pytest.mark.exhaustive)])
def test_a_leaking_yoke_warns_once_and_about_as_much_as_it_is_off(across):
    with pytest.warns(AccuracyWarning, match="too coarse.*`solve`") as caught:
        core = iterate_magnetization(c_core(across))
    (warning,) = caught
    said = float(str(warning.message).partition(" %")[0].split()[-1]) / 100
    assert 0.5 < said / (1 + B_field(core, [0, 0, 0])[2] / 0.320218) < 2


@pytest.mark.parametrize(
    "tiles",
    [
        pytest.param(lambda: tube(4000, 2), id="shield"),
        pytest.param(lambda: magnet([0, 0, 0.7]) + sphere(**soft(1000)), id="ball"),
        pytest.param(lambda: magnet([0, 0, 1]) + prism(magnet_type=2), id="curve"),
        pytest.param(
            lambda: (
                cylinder_tile((0, 1), z=(0.1, 0.6), M=[0, 0, 1e6])
                + refine(cylinder_tile((0, 2), z=(-0.2, 0), **soft(1000)), (20, 1, 2))
            ),
            id="rings, which carry no radial flux",
        ),
    ],
)
def test_other_leaks_warn(tiles):
    with pytest.warns(AccuracyWarning, match="too coarse"):
        iterate_magnetization(tiles())


@strict
@pytest.mark.parametrize(
    "tiles",
    [
        pytest.param(lambda: halbach_ring(1, 2, 1, 8, mu_r_ea=1.05, mu_r_oa=1.17), id="magnets"),
        pytest.param(lambda: in_field(sphere(**soft(1e5)), [1, 2, 3]), id="sphere"),
        pytest.param(lambda: magnet([0, 0, 30]) + sphere(**soft(1000)), id="distant sphere"),
        pytest.param(lambda: in_field(prism(magnet_type=2), [0, 0, 1e7]), id="saturated"),
        pytest.param(lambda: tube(10, 2), id="tube"),
        pytest.param(
            lambda: in_field(refine(prism(**soft(1000)), 8), [0, 0, 1]),
            id="cube",
            marks=pytest.mark.slow,
        ),
    ],
)
def test_magnets_and_converged_meshes_are_quiet(tiles):
    assert iterate_magnetization(tiles()).M.any()


@pytest.mark.parametrize("material", [soft(1000), {"magnet_type": 2}, soft(9) | {"magnet_type": 1}])
def test_iron_that_was_never_iterated_warns(material):
    iron, source = sphere(**material), iterate_magnetization(magnet([0, 0, 1]))
    for call in H_field, B_field, H_gradient:
        with pytest.warns(UnmagnetizedWarning, match=r"1 of 2 tiles \(the first is tile 1\).*iron"):
            call(source + iron, [1, 2, 3])
    with pytest.warns(UnmagnetizedWarning, match="iron"):
        force_torque(iron, source)
    H_field(iterate_magnetization(source + iron), [1, 2, 3])
    iron.incl_it = 0
    H_field(source + iron, [1, 2, 3])


def test_iterated_iron_in_no_field_is_quiet():
    iron = iterate_magnetization(sphere(**soft(1000)))
    assert not H_field(pickle.loads(pickle.dumps(iron)), [1, 2, 3]).any()


def test_linear_iron_without_a_permeability_warns_once():
    for mu_r in 20, 1000:
        with pytest.warns(MagtenseWarning, match="tile 0: mu_r_ea is 1, .* air") as caught:
            iterate_magnetization(in_field(sphere(magnet_type=3), [0, 0, 1]), mu_r=mu_r)
        assert len(caught) == 1


def test_permeability_along_an_axis_that_nobody_chose_warns():
    balls = Tiles(3, tile_type=6, size=[0.1] * 3, offset=9 * np.eye(3), mu_r_ea=1000)
    with pytest.warns(MagtenseWarning, match=r"tile 1 \(and 2 more\).*magnet_type=3"):
        iterate_magnetization(magnet([0, 0, 0]) + balls)
    for meant in {"easy_axis": [0, 0, 1]}, {"mag_angle": [1, 2]}, {"mu_r_oa": 1000}:
        iterate_magnetization(in_field(sphere(mu_r_ea=1000, **meant), [0, 0, 1]))


@pytest.mark.parametrize("solver", [iterate_magnetization, solve])
@pytest.mark.parametrize(
    "build",
    [
        lambda: cylinder_tile((0, 1), z=(0, 1), M=(0, 0, 0)),
        lambda: polygon_tile([(0, 0), (1, 0), (1, 1), (0, 1)], (0, 1), (0, 0, 0)),
    ],
)
def test_a_tile_that_is_built_without_M_has_no_chosen_axis(build, solver):
    part = build()
    part.mu_r_ea = 3
    with pytest.warns(MagtenseWarning, match="tile 0.*magnet_type=3"):
        solver(in_field(part.copy(), [0, 0, 1]))
    part.u_ea = [0, 0, 1]
    solver(in_field(part, [0, 0, 1]))


@pytest.mark.parametrize("mu_r", [1, 1.17])
@pytest.mark.parametrize("M", [(1e6, 0, 0), (0, 0, -1e6), (0, 9e5, 1e5), (5e4, 0, 9975e8**0.5)])
def test_a_magnet_turned_through_M_warns(M, mu_r):
    ball = sphere(M_rem=1e6, easy_axis=[0, 0, 1], mu_r_ea=mu_r, mu_r_oa=mu_r)
    ball.M = M
    with pytest.warns(MagtenseWarning, match="tile 0: M .* assign u_ea"):
        iterate_magnetization(ball)


def test_magnets_may_be_iterated_again_and_turned_through_u_ea():
    ring = halbach_ring(1, 2, 1, 8, mu_r_ea=1.05, mu_r_oa=1.17)
    ring += sphere(M_rem=1e6, easy_axis=[0, 0, 1])
    iterate_magnetization(ring)
    ring.offset[:4] += 5
    iterate_magnetization(ring)
    ring.u_ea[8] = 1, 0, 0
    assert_allclose(iterate_magnetization(ring).M[8], [1e6, 0, 0])
    ring[8].u_ea, ring.mu_r_oa = [0, 1, 0], 1
    iterate_magnetization(ring)
    ring.M[:] = 0
    assert_allclose(iterate_magnetization(ring).M[8], [0, 1e6, 0])


def test_a_flat_coil_with_a_length_warns():
    coil = Tiles(1, tile_type=101, size=[0.01, 0.02, 0.05])
    coil.M = 1, 1, 1
    with pytest.warns(MagtenseWarning, match=r"tile 0: size\[2\] = 0.05 .*`coil`"):
        force_torque(prism(offset=[0, 0, 1], M=[0, 0, 1]), coil)
    with pytest.warns(MagtenseWarning, match="`coil`"):
        B = B_field(coil, [0, 0, 0])
    coil.size[0, 2] = 0
    assert_allclose(B_field(coil, [0, 0, 0]), B)
