"""Coils as sources and as paths of the flux."""

import itertools

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from scipy.special import ellipe, ellipk

from design_cases import MM, POSE, SEGMENT, applied, every_source, gauss, sample
from magtense_cyl import (
    MU0,
    MagtenseWarning,
    TileError,
    coil,
    cylinder_tile,
    flux,
    inductance,
    vector_potential,
)
from magtense_cyl.tiles import concatenate

A = coil(r=(10 * MM, 20 * MM), z=(-15 * MM, 15 * MM), current=2, turns=500)
B = coil(r=(12 * MM, 18 * MM), z=(20 * MM, 30 * MM), current=2, turns=200)


def loop(radius, z=0, current=1, **pose):
    return coil(r=(radius, radius), z=(z, z), current=current, **pose)


def maxwell(a, b, distance):
    """The mutual inductance of two coaxial circles."""
    m = 4 * a * b / ((a + b) ** 2 + distance**2)
    return MU0 * np.sqrt(a * b / m) * ((2 - m) * ellipk(m) - 2 * ellipe(m))


def test_reference_values(each_instruction_set):
    assert inductance(A, B) == pytest.approx(0.4245204371e-3, abs=5e-14)
    assert inductance(A) == pytest.approx(3.823692048e-3, abs=5e-13)
    circle = loop(8 * MM, offset=np.array([12, 8, 14]) * MM, rot=(0, np.pi / 6, 0))
    assert flux(SEGMENT, circle) == pytest.approx(9.268740731e-6, abs=5e-16)


def test_the_flux_of_a_coil_is_inductance_times_current():
    assert flux(A + B, B) == pytest.approx(2 * (inductance(A, B) + inductance(B)), 1e-11)


@pytest.mark.parametrize("distance", [0, 1e-3, 0.5, 3])
def test_coaxial_loops(distance):
    pair = loop(1, **POSE), loop(1.001, distance, current=-7, **POSE)
    assert inductance(*pair) == pytest.approx(maxwell(1, 1.001, distance), 1e-10)


@pytest.mark.parametrize("length", [1e-3, 1, 100])
def test_a_thin_solenoid_has_the_closed_form_of_lorenz(length):
    m = 4 / (4 + length**2)
    K, E = ellipk(m), ellipe(m)
    nagaoka = 4 / (3 * np.pi * np.sqrt(1 - m)) * ((1 - m) / m * (K - E) + E - np.sqrt(m))
    sheet = coil(r=(1, 1), z=(0, length), current=0, turns=3)
    assert inductance(sheet) == pytest.approx(9 * MU0 * np.pi / length * nagaoka, 1e-8)


def test_a_full_disc_and_a_slender_wire():
    # Spielrein's limit, with Catalan's constant; and the geometric mean distance of a square.
    disc = coil(r=(0, 1), z=(0, 0), current=1)
    assert inductance(disc) == pytest.approx(MU0 * 2 / 3 * (2 * 0.915965594177219 - 1), 1e-9)
    side = 1e-6
    wire = coil(r=(1 - side / 2, 1 + side / 2), z=(0, side), current=1)
    mean_distance = side * np.exp(np.log(2) / 3 + np.pi / 3 - 25 / 12)
    assert inductance(wire) == pytest.approx(MU0 * (np.log(8 / mean_distance) - 2), 1e-9)


@every_source
def test_a_thick_coil_links_the_mean_of_its_loops(solid):
    tiles = sample(solid, offset=(1.6, 1.7, 1.9), rot=(1, 2, 3)) + applied((1e-3, 0, 2e-3))
    pose, (nodes, weights) = {"offset": (0.1, 0, 0.2), "rot": POSE["rot"]}, gauss(4)
    r, z, theta = np.meshgrid(0.1 + 0.1 * nodes, 0.1 * nodes, np.arange(14) * np.pi / 7)
    frame = Rotation.from_euler("XYZ", pose["rot"]).as_matrix()
    points = np.stack([r * np.cos(theta), r * np.sin(theta), z], axis=-1) @ frame.T
    elements = np.cross(frame[:, 2], points)
    potential = vector_potential(tiles[:1], points + pose["offset"])
    potential += np.cross(MU0 * tiles.M[1], points) / 2
    expected = 5 * np.pi / 7 * weights @ (potential * elements).sum(axis=(2, 3)) @ weights
    path = coil(r=(0.1, 0.2), z=(0, 0.1), current=0, turns=5, **pose)
    assert flux(tiles, path) == pytest.approx(expected, 1e-9, 0)


def test_a_magnet_links_what_its_surface_current_does():
    rod = cylinder_tile(r=(0, 10 * MM), z=(0, 20 * MM), M=(0, 0, 1e6))
    sheet = coil(r=(10 * MM, 10 * MM), z=(0, 20 * MM), current=2e4)
    assert flux(rod, A) == pytest.approx(flux(sheet, A), 1e-9)
    assert flux(rod, sheet) == pytest.approx(2e4 * inductance(sheet), 1e-9)


def test_coils_at_an_angle():
    tilted = B.rotated(Rotation.from_rotvec((0.3, 0, 0))).moved((2 * MM, 0, 8 * MM))
    assert inductance(A, tilted) == pytest.approx(inductance(tilted, A), 1e-10)
    crossing = loop(1), loop(1, rot=(1, 0, 0))
    assert inductance(*crossing) == pytest.approx(inductance(*crossing[::-1]), 1e-8)


def test_coils_in_series_follow_their_currents():
    own, mutual = inductance(A) + inductance(B), inductance(A, B)
    opposed = B.copy()
    opposed.M[:] *= -1
    assert inductance(A + B) == pytest.approx(own + 2 * mutual, 1e-10)
    assert inductance(A + opposed) == pytest.approx(own - 2 * mutual, 1e-10)
    assert inductance(opposed + A) == pytest.approx(own - 2 * mutual, 1e-10)


def test_mirror_images_are_in_series():
    source, path = loop(1, 0.3, **POSE), loop(0.2, offset=(1, 2, 3))
    path.use_sym[:], path.sym_op[:] = 1, (1, -1, -1)
    images = [
        loop(0.2, offset=np.multiply((1, 2, 3), signs))
        for signs in itertools.product((1, -1), repeat=3)
    ]
    signs = [
        np.sign(vector_potential(path, image.offset[0] + (0.201, 0, 0))[1]) for image in images
    ]
    expected = sum(s * flux(source, image) for s, image in zip(signs, images, strict=True))
    assert abs(expected) > 1e-12
    assert flux(source, path) == pytest.approx(expected, 1e-10)


def test_arcs_add_up_to_the_ring_and_warn_alone():
    arcs = [
        coil(r=(12 * MM, 18 * MM), z=(20 * MM, 30 * MM), current=1, turns=200, theta=theta)
        for theta in ((0, 2), (2, 2 * np.pi))
    ]
    sources = SEGMENT + applied((1e3, 2e3, 3e3))
    assert flux(sources, concatenate(arcs)) == pytest.approx(flux(sources, B), 1e-10)
    with pytest.warns(MagtenseWarning, match="b is not a closed circuit"):
        assert inductance(A, arcs[0]) == pytest.approx(inductance(A, B) / np.pi, 1e-10)


def test_far_from_an_arc_its_current_is_a_chord():
    arc, point = coil(r=(1, 3), z=(0, 1), current=1, theta=(0, np.pi)), (0, 0, 1e9)
    assert vector_potential(arc, point) == pytest.approx([-4e-7 / 1e9, 0, 0], 1e-8, 1e-24)


@pytest.mark.parametrize("pose", [{}, POSE, {"offset": (1e3, 0, 0), "rot": (1, 2, 3)}])
def test_a_wire_has_no_self_inductance(pose):
    wire = loop(0.01, 0.3, **pose)
    for call in lambda: inductance(wire), lambda: flux(wire + SEGMENT + A, wire):
        with pytest.raises(ValueError, match="wire without thickness links an infinite flux"):
            call()


def test_only_coils_have_an_inductance():
    with pytest.raises(TileError, match=r"b: tile 1: .* is not a coil"):
        inductance(A, B + SEGMENT)
