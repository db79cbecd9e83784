"""Coils and radial magnets as sources and targets of forces."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import ellipe, ellipk

from force_references import MU0, error, prism
from kernel_helpers import cartesian, tile
from magtense_cyl import (
    B_field,
    H_field,
    H_gradient,
    assembly_forces,
    coil,
    cylinder_tile,
    force_torque,
)

pytestmark = pytest.mark.slow

MM, PIVOT = 1e-3, (0.3, -0.4, 0.2)
A = coil((10 * MM, 20 * MM), (-15 * MM, 15 * MM), 2, 500)
POSE = {"offset": (0.3, 0.2, 1.3), "rot": (0.2, -0.3, 0.5)}
SECTIONS = {
    "thick": ((0.6, 0.9), (-0.2, 0.2)),
    "solenoid": (0.7, (-0.2, 0.2)),
    "flat": ((0.6, 0.9), 0),
    "loop": (0.7, 0),
}


def radial(r, z, theta=(0, 2 * np.pi), J=(1.2, 0, 0), **pose):
    return cylinder_tile(r, theta, z, polarization=J, axes="cylindrical", **pose)


def gauss(lower, upper, count):
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return lower + (upper - lower) * (nodes + 1) / 2, weights / 2


def mean_load(density, r, theta, z):
    """The mean force and torque of density(points, r, theta) over a section and an angle."""
    (r, wr), (z, wz) = (gauss(*np.broadcast_to(side, 2), 16) for side in (r, z))
    theta, wt = gauss(*theta, 64)
    r, theta, z = np.meshgrid(r, theta, z, indexing="ij")
    force = density(points := cartesian(r, theta, z), r[..., None], theta)
    return np.einsum("i,j,k,vijkc->vc", wr, wt, wz, [force, np.cross(points - PIVOT, force)])


@pytest.mark.parametrize(
    ("target", "source", "Fz"),
    [
        (
            cylinder_tile((0, 5 * MM), z=(10 * MM, 20 * MM), polarization=(0, 0, 1.2)),
            A,
            -0.9699339823,
        ),
        (coil((12 * MM, 18 * MM), (20 * MM, 30 * MM), 2, 200), A, -0.1504784839),
        (
            radial((22 * MM, 28 * MM), (-2 * MM, 8 * MM)),
            radial((10 * MM, 20 * MM), (-5 * MM, 5 * MM)),
            -104.0201004,
        ),
    ],
    ids=["coil on magnet", "coil on coil", "radial on radial"],
)
def test_values_found_without_this_package(target, source, Fz):
    assert error(force_torque(target, source)[0], [0, 0, Fz]) < 1e-9
    assert error(force_torque(source, target)[0], [0, 0, -Fz]) < 1e-9


@pytest.mark.parametrize("height", [0.01, 1, 1e5])
def test_two_loops_obey_maxwells_formula(height):
    a, b = 1.0, 0.8
    F = force_torque(coil(b, height, 3), coil(a, 0, 2))[0]
    if height > 1e3:
        Fz = -6 * MU0 * 1.5 * np.pi * (a * b) ** 2 / height**4
    else:
        m = 4 * a * b / ((a + b) ** 2 + height**2)
        Fz = (
            3
            * MU0
            * height
            * np.sqrt(m / (a * b))
            * (ellipk(m) - (1 - m / 2) / (1 - m) * ellipe(m))
        )
    assert error(F, [0, 0, Fz]) < 1e-8


@pytest.mark.parametrize("section", SECTIONS)
@pytest.mark.parametrize("theta", [(0, 2 * np.pi), (0.4, 2.5)])
def test_the_load_on_a_coil_is_lorentzs(section, theta):
    r, z = SECTIONS[section]
    sources = prism((0.5, 0.4, 0.6), M=(3e5, 2e5, 9e5), **POSE) + tile(102, M=[2e3, -1e3, 3e3])
    sources += coil(0.5, (-1.5, -1), 1e4, theta=(0, 4))

    def density(points, radius, angle):
        wire = 2 * 7 * (theta[1] - theta[0]) * radius * cartesian(1, angle + np.pi / 2, 0)
        return np.cross(wire, B_field(sources, points))

    got = force_torque(coil(r, z, 2, 7, theta), sources, PIVOT)
    for value, expected in zip(got, mean_load(density, r, theta, z), strict=True):
        assert error(value, expected) < 1e-8


@pytest.mark.parametrize("theta", [(0, 2 * np.pi), (0.4, 2.5)])
def test_the_load_on_a_cylindrical_magnet_is_that_on_its_dipoles(theta):
    r, z, J = *SECTIONS["thick"], (1.2, -0.5, 0.3)
    sources = prism((0.5, 0.4, 0.6), M=(3e5, 2e5, 9e5), **POSE) + tile(102, M=[2e3, -1e3, 3e3])

    def moments(radius, angle):
        parts = cartesian(J[0], angle, J[2]) + cartesian(J[1], angle + np.pi / 2, 0)
        return parts * radius * np.ptp(r) * np.ptp(theta) * np.ptp(z)

    def density(points, radius, angle):
        return np.einsum("...ij,...j", H_gradient(sources, points), moments(radius, angle))

    def couples(points, radius, angle):
        return np.cross(moments(radius, angle), H_field(sources, points))

    force, torque = mean_load(density, r, theta, z)
    got = force_torque(radial(r, z, theta, J), sources, PIVOT)
    assert error(got[0], force) < 1e-8
    assert error(got[1], torque + mean_load(couples, r, theta, z)[0]) < 1e-8


def test_the_loads_among_turned_solids_of_revolution_sum_to_zero():
    tiles = radial((0.3, 0.6), (0, 0.4), (1, 3), (1, 0.4, -0.2), **POSE)
    tiles += coil(*SECTIONS["thick"], 1e4, 30, rot=(0.1, 0, 0))
    tiles += tile(9, size=[0.3, 0, 0.6], M=[3e5, 1e5, -8e5], offset=(0, 0.1, -0.3), rot=(0.3, 0, 1))
    for loads in assembly_forces(tiles, PIVOT):
        assert_allclose(loads.sum(axis=0), 0, atol=1e-8 * np.abs(loads).max())


@pytest.mark.parametrize("z", [(-0.2, 0.5), (-1, 1.5)])
@pytest.mark.parametrize("theta", [None, (0, 2)])
def test_a_solenoid_wound_on_a_magnet_is_the_limit_of_a_closing_gap(z, theta):
    magnet = cylinder_tile((0, 1), z=(-0.4, 0.4), polarization=(0.8, 0, 0.5))
    for order in 1, -1:
        wound, loose = (
            np.ravel(force_torque(*(magnet, coil(r, z, 1, 50, theta))[::order], PIVOT, 1e-4))
            for r in (1, 1 + 1e-5)
        )
        assert error(wound, loose) < 1e-3


def test_touching_radial_segments_push_each_other_equally():
    a, b = radial((1, 2), (0, 1), (0, 1)), radial((1, 1.7), (0.2, 1.5), (1, 2.2), (-1, 0.3, 0.2))
    action, reaction = force_torque(a, b, PIVOT), force_torque(b, a, PIVOT)
    assert error(np.ravel(action), -np.ravel(reaction)) < 1e-5


def test_touching_coils_push_each_other_equally():
    a, b = coil((1, 2), (0, 1), 1, 50), coil((1.2, 2.3), (1, 1.5), 2, 30)
    assert error(force_torque(a, b)[0], -force_torque(b, a)[0]) < 1e-5


@pytest.mark.parametrize("side", [0.02, 3])
def test_a_magnet_in_a_winding_is_refused(side):
    pair = coil(*SECTIONS["thick"], 1), prism([side] * 3, offset=(0.71, 0.04, 0.05))
    for order in 1, -1:
        with pytest.raises(ValueError, match="target 0 and source 0 overlap"):
            force_torque(*pair[::order])


def test_radial_magnets_that_overlap_are_refused():
    with pytest.raises(ValueError, match="target 0 and source 0 overlap"):
        force_torque(radial((1, 2), (0, 1), (2, 4)), radial((1.5, 3), (0, 1), (3, 5)))
