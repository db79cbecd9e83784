"""Forces against closed forms, at the default tolerances."""

import numpy as np
import pytest

from force_references import MU0, coaxial_force, cuboid_force, dipole_load, error, prism, ring
from kernel_helpers import tile
from magtense_cyl import force_torque, refine

CUBE = (1, 1, 1)
SLAB = (0.75, 1.5, 0.5)


def tolerance(gap):
    return 1e-8 if gap > 1e-10 else 1e-5


@pytest.mark.parametrize("gap", [3, 0.2, 1e-3, 1e-7, 1e-11, 0])
@pytest.mark.parametrize(
    ("size", "direction", "across"),
    [
        (CUBE, (0, 0, 1), (0, 0, 0)),
        (SLAB, (0, 0, 1), (0.3, 0.2, 0)),
        (SLAB, (1, 0, 0), (0, 0.1, 0.4)),
        (CUBE, (1, 0, 1), (0, 0.3, 0)),
        (CUBE, (1, 1, 1), (0, 0, 0)),
    ],
    ids=["stacked", "partial contact", "side by side", "edge to edge", "corner to corner"],
)
@pytest.mark.slow
def test_cuboids(size, direction, across, gap):
    offset = np.multiply(direction, np.add(size, CUBE) / 2 + gap) + across
    F, _ = force_torque(prism(size, offset), prism(CUBE))
    assert error(F, cuboid_force(size, CUBE, offset)) < tolerance(gap)


@pytest.mark.parametrize("rtol", [1e-2, 1e-4, 1e-8, 1e-12])
@pytest.mark.slow
def test_a_given_tolerance_is_met_in_contact(rtol):
    offset = (0.3, 0.2, 0.75)
    F, _ = force_torque(prism(SLAB, offset), prism(CUBE), rtol=rtol)
    assert error(F, cuboid_force(SLAB, CUBE, offset)) < rtol


@pytest.mark.parametrize("distance", [10, 170, 180, 1e3, 1e5, 1e9])
@pytest.mark.slow
def test_distant_cuboids(distance):
    offset = distance * np.array([0.3, -0.5, 0.8])
    F, _ = force_torque(prism(SLAB, offset), prism(CUBE))
    assert error(F, cuboid_force(SLAB, CUBE, offset)) < 1e-10


@pytest.mark.parametrize(
    "size", [[1e-2] * 3, [1e-4] * 3, [1e-6] * 3, (0.9, 1e-6, 1e-6), (0.9, 0.7, 1e-4)]
)
@pytest.mark.parametrize("x", [0.23, 0.5], ids=["over the face", "over the edge"])
@pytest.mark.slow
def test_small_and_slender_bodies_beside_a_large_one(size, x):
    offset = (x, 0.11, 0.5 + size[2])
    expected = cuboid_force(size, CUBE, offset)
    assert error(force_torque(prism(size, offset), prism(CUBE))[0], expected) < 1e-8
    assert error(force_torque(prism(CUBE), prism(size, offset))[0], -expected) < 1e-8


def test_a_small_source_is_not_lost_beside_a_strong_one():
    grain, near, far = [1e-3] * 3, (0.4999, 0.11, 0.501), (0.2, 0.1, 3)
    F, _ = force_torque(prism(CUBE), prism(grain, near) + prism(CUBE, far))
    weak, strong = cuboid_force(grain, CUBE, near), cuboid_force(CUBE, CUBE, far)
    assert np.linalg.norm(weak) > 1e-6 * np.linalg.norm(strong)
    assert error(F, -weak - strong) < 1e-8


def test_a_magnet_on_a_plate_of_many_tiles():
    plate, offset = (3, 2, 0.5), (0.3, 0.2, 0.75)
    F, _ = force_torque(prism(CUBE, offset), refine(prism(plate), [4, 3, 2]))
    assert error(F, cuboid_force(CUBE, plate, offset)) < 1e-5


@pytest.mark.parametrize(
    ("target", "gap"),
    [
        ((0, 1, 0.5, 1.5), 0),
        ((0.6, 1.4, 0.5, 1), 0),
        ((0.6, 1.4, 0.500001, 1), 1e-6),
        ((1, 1.5, -0.25, 0.75), 0),
        ((1.001, 1.5, -0.25, 0.75), 1e-3),
    ],
    ids=["stacked", "partial contact", "small gap", "sleeve", "loose sleeve"],
)
@pytest.mark.slow
def test_coaxial_rings(target, gap):
    inner, outer, bottom, top = target
    upper = ring(inner, outer, top - bottom, (0, 0, (bottom + top) / 2))
    F, T = force_torque(upper, ring(0, 1, 1))
    assert F[2] == pytest.approx(coaxial_force(target, (0, 1, -0.5, 0.5)), rel=tolerance(gap))
    assert np.abs([*F[:2], *T]).max() < 1e-12 * abs(F[2])


@pytest.mark.parametrize("distance", [1.25, 1.2501, 3, 1e4])
def test_two_spheres_are_two_dipoles(distance):
    M1, M2 = np.array([3e5, -2e5, 9e5]), np.array([-6e5, 4e5, 1e5])
    r = distance * np.array([0.36, -0.48, 0.8])
    target = tile(6, size=[0.5, 0, 0], M=M1, offset=r, rot=[0.3, 1, 2])
    F, T = force_torque(target, tile(6, size=[0.75, 0, 0], M=M2))
    expected = dipole_load(M1 * 4 / 3 * np.pi * 0.5**3, M2 * 4 / 3 * np.pi * 0.75**3, r)
    assert error(F, expected[0]) < 1e-8
    assert error(T, expected[1]) < 1e-8


def test_contact_on_a_curved_face_with_charge():
    """Long bodies magnetized across the axis have a two-dimensional field.

    Outside a shaft of radius a it is H_x = M a² cos(2 phi) / (2 r²). In units of
    mu0 M² a (1 - a/b) a metre, a half sleeve feels 1 on its flat faces and -1/3 on its curved ones.
    """
    M, length = (1e6, 0, 0), 2.0
    half_sleeve = ring(1, 1.5, length, M=M, arc=(-np.pi / 2, np.pi / 2))
    F, _ = force_torque(half_sleeve, ring(0, 1, 1e4, M=M))
    assert error(F, [2 * MU0 * 1e12 * length * (1 - 1 / 1.5) / 3, 0, 0]) < 1e-5


@pytest.mark.parametrize("height", [0.25, 2, 1e4])
def test_a_coil_and_a_sphere_on_its_axis(height):
    radii, current, M = np.linspace(0.3, 0.8, 100), 2.0, 1e6
    coil = tile(101, size=[0.3, 0.8, 0], M=[current] * 3)
    F, _ = force_torque(tile(6, size=[0.2, 0, 0], M=[0, 0, M], offset=[0, 0, height]), coil)
    slope = (-1.5 * current * radii**2 * height / (radii**2 + height**2) ** 2.5).sum()
    assert error(F, [0, 0, MU0 * M * 4 / 3 * np.pi * 0.2**3 * slope]) < 1e-8


@pytest.mark.parametrize("scale", [1e-9, 1e6])
def test_any_unit_of_length(scale):
    offset = np.array([0.25, 0.125, 1.0625])
    F, _ = force_torque(prism([scale] * 3, scale * offset), prism([scale] * 3))
    assert error(F, scale**2 * cuboid_force(CUBE, CUBE, offset)) < 1e-8


def test_far_from_the_origin():
    offset, shift = np.array([0.25, 0.125, 1.0625]), np.array([1e9, -1e9, 1e8])
    F, _ = force_torque(prism(CUBE, shift + offset), prism(CUBE, shift))
    assert error(F, cuboid_force(CUBE, CUBE, offset)) < 1e-8


@pytest.mark.parametrize("thickness", [2.0**-14, 2.0**-20, 2.0**-23])
@pytest.mark.parametrize("gap", [0, 0.125])
@pytest.mark.slow
def test_a_foil_keeps_the_tolerance_although_its_faces_cancel(thickness, gap):
    size, offset = (1, 1, thickness), (0.2, 0.1, 0.5 + gap + thickness / 2)
    F, _ = force_torque(prism(size, offset), prism(CUBE))
    assert error(F, cuboid_force(size, CUBE, offset)) < tolerance(gap)
