"""`solve` against closed forms, the method of images, and Ampere's law."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import brentq
from scipy.spatial.transform import Rotation

from iron_cases import MM, arctan_curve, arctan_law, box, errors, in_field, magnet, ring, sphere
from magtense_cyl import (
    MU0,
    B_field,
    H_field,
    H_gradient,
    assembly_forces,
    coil,
    cylinder_tile,
    force_torque,
    iron,
    mean_H,
    mesh_tile,
    solve,
)
from magtense_cyl.tiles import from_arrays
from magtense_cyl.utils import create_tetra_mesh

R = 10 * MM


@pytest.mark.parametrize("mu_r", [1.5, 30, 1e5])
def test_sphere_in_a_uniform_field(mu_r):
    H, centre = np.array([1e3, 2e3, -500]), np.array([1, 2, 3])
    ball, points = (
        sphere(centre, R),
        centre + R * np.array([(0, 0, 0), (0.3, -0.4, 0.5), (1, 1, 0)]),
    )
    solution = solve(in_field(iron(ball, mu_r), H), 1e-3, points)
    exact = in_field(magnet(ball, 3 * (mu_r - 1) / (mu_r + 2) * H), H)
    assert errors(B_field(solution, points), B_field(exact, points)).max() < 1e-3
    assert errors(H_field(solution, points[:2]), 3 / (mu_r + 2) * H).max() < 1e-3
    slopes = [H_gradient(each, points[2]).ravel() for each in (solution, exact)]
    assert errors(*slopes) < 3e-3


@pytest.mark.parametrize("H0", [1e4, 4e5, 1e7])
def test_saturating_sphere(H0):
    steel = {"mu_i": 2000, "Ms": 1.3e6}
    inner = brentq(lambda H: H + arctan_law(H, **steel) / 3 - H0, 0, H0)
    solution = solve(in_field(iron(sphere((0, 0, 0), R), curve=arctan_curve(**steel)), (0, 0, H0)))
    expected = (0, 0, MU0 * (inner + arctan_law(inner, **steel)))
    assert errors(B_field(solution, (0.2 * R, 0, 0.3 * R)), expected) < 1e-2


@pytest.mark.slow
def test_anisotropic_ellipsoid_in_a_skew_field():
    shape = from_arrays(1, tile_type=10, size=R * np.array([1, 0.7, 0.5]), rot=(0.3, 0.2, -1))
    axis, applied = np.array([0.6, 0, 0.8]), np.array([1e5, -3e5, 0])
    K = np.column_stack([H_field(magnet(shape, unit), (0, 0, 0)) for unit in np.eye(3)])
    X = 0.05 * np.outer(axis, axis) + 0.6 * (np.eye(3) - np.outer(axis, axis))
    M = np.linalg.solve(np.eye(3) - X @ K, 1e6 * axis + X @ applied)
    points = R * np.array([(0.1, 0.2, -0.1), (1.5, 1, 0)])
    solution = solve(in_field(magnet(shape, 1e6 * axis, 1.05, 1.6), applied), points=points)
    exact = in_field(magnet(shape, M), applied)
    assert errors(B_field(solution, points), B_field(exact, points)).max() < 1e-2
    torque = MU0 * np.cross(shape.volume[0] * M, applied)
    assert errors(force_torque(solution[0], solution)[1], torque) < 1.5e-2


def test_working_point_of_a_cylinder():
    # The converged value is -292 kA/m. One collocation point gives -246.
    solution = solve(magnet(ring((0, R), (-R, R)), (0, 0, 1.2 / MU0)), 2e-3)
    assert mean_H(solution, solution)[0, 2] == pytest.approx(-292e3, abs=500)


def test_rigid_sources_alone_are_exact():
    tiles = cylinder_tile((R, 2 * R), (0, 1), (0, R), M=(1e5, 0, 2e5))
    tiles += coil((R, 2 * R), (2 * R, 3 * R), 50)
    solution, points = solve(tiles), np.random.default_rng(0).uniform(-3 * R, 3 * R, (20, 3))
    assert solution.error == 0
    assert_allclose(B_field(solution, points), B_field(tiles, points), rtol=1e-13)
    assert (
        errors(force_torque(solution[0], solution)[0], force_torque(tiles[0], tiles[1])[0]) < 1e-5
    )


def turned_cube():
    return box((-R / 2, -R / 2, 0), (R / 2, R / 2, R / 2)).rotated(Rotation.from_euler("z", 0.5))


@pytest.mark.parametrize(
    ("solid", "gap", "round_plate"),
    [
        (lambda: ring((R / 5, R / 2), (0, R / 2)), 0, True),
        (lambda: sphere((0, 0, R / 4), R / 4), 0, True),
        pytest.param(turned_cube, 0, False, marks=pytest.mark.slow),
        pytest.param(turned_cube, 0.2 * MM, False, marks=pytest.mark.exhaustive),
        pytest.param(lambda: ring((0, R / 2), (0, R / 2)), 0, False, marks=pytest.mark.exhaustive),
    ],
)
def test_a_magnet_on_a_huge_block_feels_its_image(solid, gap, round_plate):
    rigid = magnet(solid().moved((0, 0, gap)), (0, 0, 1e6), 1)
    image, point = rigid.moved((0, 0, -R / 2 - 2 * gap)), (0, 0, 0.8 * R)
    block = (
        ring((0, 9 * R), (-6 * R, 0))
        if round_plate
        else box((-6 * R, -6 * R, -4 * R), (6 * R, 6 * R, 0))
    )
    rtol = 3e-3 if round_plate else 2e-2
    solution = solve(rigid + iron(block, 1e5), rtol, point)
    assert errors(force_torque(solution[0], solution)[0], force_torque(rigid, image)[0]) < rtol
    assert errors(B_field(solution, point), B_field(rigid + image, point)) < rtol


@pytest.mark.slow
def test_radial_magnet_and_coil_feel_their_images():
    def sources(z, sign):
        limits = np.sort(np.multiply(z, [(2 * MM, 5 * MM), (6 * MM, 8 * MM)]))
        rotor = cylinder_tile(
            (3 * MM, 5 * MM), z=limits[0], M=(sign * 1e6, 0, 0), axes="cylindrical"
        )
        return rotor + coil((2 * MM, 4 * MM), limits[1], 500)

    real, image = sources(1, 1), sources(-1, -1)
    solution = solve(real + iron(ring((0, 9 * R), (-6 * R, 0)), 1e5), 3e-3)
    assert "ring cells" in repr(solution)
    for k in range(2):
        expected = force_torque(real[k], image)[0]
        assert errors(force_torque(solution[k], solution[2])[0], expected) < 5e-3
    forces = assembly_forces(solution)[0]
    assert np.abs(forces.sum(axis=0)).max() < 1e-3 * np.abs(forces).max()


def test_recoil_of_a_long_radial_magnet():
    # In a long tube no flux can cross the wall, so B = 0 and H = -M_rem / mu_r there.
    tube = cylinder_tile((R, 1.2 * R), z=(-20 * R, 20 * R), M=(1e6, 0, 0), axes="cylindrical")
    tube.mu_r_ea, tube.mu_r_oa = 1.3, 1.1
    point = 1.1 * R * np.array([0.6, 0.8, 0])
    H = H_field(solve(tube, 5e-3, (0, 0, 21 * R)), point)
    assert errors(H, -1e6 / 1.3 * np.array([0.6, 0.8, 0])) < 5e-3


@pytest.mark.slow
def test_a_core_that_links_a_current_obeys_amperes_law():
    winding = coil((8 * MM, 9 * MM), (0, MM), 1, offset=(25 * MM, 0, 0), rot=(np.pi / 2, 0, 0))
    point = (-25 * MM, 0, 0)
    solution = solve(iron(ring((2 * R, 3 * R), (-4 * MM, 4 * MM)), 1e5) + winding, points=point)
    assert errors(H_field(solution, point), (0, 1 / (2 * np.pi * 25 * MM), 0)) < 1e-2


def test_the_force_across_a_flush_joint_is_maxwells():
    # The rod is so long that its middle is that of an endless one, in which H is the applied field.
    halves = ring((0, MM), (0, 2)) + ring((0, MM), (-2, 0))
    solution = solve(in_field(iron(halves, 100), (0, 0, 1e3)))
    expected = -MU0 * (99e3) ** 2 / 2 * np.pi * MM**2
    assert force_torque(solution[0], solution)[0][2] == pytest.approx(expected, rel=1e-2)


def test_a_closed_can_shields_what_is_inside_it_as_it_does_the_outside():
    # By reciprocity, a small coil's far field is reduced as an applied field is at the coil.
    can = iron(ring((19.5 * MM, 2 * R), (-3 * R, 3 * R)), 1e5)
    can += iron([ring((0, 2 * R), z) for z in ((3 * R, 30.5 * MM), (-30.5 * MM, -3 * R))], 1e5)
    factor = H_field(solve(in_field(can, (0, 0, 1)), points=(0, 0, 0)), (0, 0, 0))[2]
    probe, far = coil((MM, MM), (0, 0), 1), (0, 0, 5)
    leaked = H_field(solve(can + probe, points=far), far)[2] / H_field(probe, far)[2]
    assert 1e-4 < factor < 2e-3
    assert leaked == pytest.approx(factor, rel=2e-2)


def test_mirror_images_are_parts_like_any_other():
    octant = iron(box((0, 0, 0), (R, R, R / 2)), 50)
    octant.use_sym, octant.sym_op = 1, (-1, 1, 1)
    whole, point = iron(box((-R, -R, -R / 2), (R, R, R / 2)), 50), (R / 2, 0, 1.5 * R)
    fields = [H_field(solve(in_field(t, (0, 0, 1e3)), 2e-2, point), point) for t in (octant, whole)]
    assert errors(*fields) < 1e-2


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["tetrahedra", "mesh"])
def test_a_cube_of_other_solids_is_still_a_cube(kind):
    turn, point = Rotation.from_rotvec([0.4, 0.2, 0]), (R, 0.4 * R, 0.3 * R)
    nodes, elements, _ = create_tetra_mesh([R] * 3, 1)
    if kind == "mesh":
        pytest.importorskip("netgen")
        from scipy.spatial import ConvexHull

        solids = mesh_tile(turn.apply(nodes), ConvexHull(nodes).simplices, (0, 0, 0))
    else:
        solids = from_arrays(
            6, tile_type=5, vertices=turn.apply(nodes)[elements - 1].swapaxes(1, 2)
        )
    cube = box([-R / 2] * 3, [R / 2] * 3).rotated(turn)
    H = (0, 300, 1e3)
    fields = [H_field(solve(in_field(iron(t, 100), H), 3e-2, point), point) for t in (solids, cube)]
    assert errors(*(field - H for field in fields)) < 3e-2


def test_a_cone_that_is_barely_permeable_has_the_field_of_a_uniform_one():
    cone, H = from_arrays(1, tile_type=9, size=(R, 0, 2 * R)), np.array([0, 0, 1e3])
    points = R * np.array([(0, 0, -0.5), (1.2, 0, 1)])
    solution = solve(in_field(iron(cone, 1.001), H), points=points)
    expected = H_field(magnet(cone, 1e-3 * H), points)
    assert errors(H_field(solution[0], points), expected).max() < 1e-2
