"""Laws that forces obey, for every solid."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from force_references import MU0, error, prism, random_solid, ring
from kernel_helpers import tile
from magtense_cyl import (
    B_field,
    H_field,
    H_gradient,
    assembly_forces,
    force_torque,
    from_magpylib,
    iterate_magnetization,
    refine,
)
from magtense_cyl.halbach import HalbachCylinder
from magtense_cyl.physics.forces.bodies import explicit_images
from magtense_cyl.tiles import take
from magtense_cyl.tiles.geometry import centroids, faces, volumes

SOLIDS = [1, 2, 3, 4, 5, 6, 7, 10]
CUBE = (1, 1, 1)
SLANT, OTHER = (3e5, 2e5, 9e5), (-7e5, 4e5, 5e5)
PIVOT = (0.3, -0.4, 0.2)


def assert_reaction(a, b, rtol):
    action, reaction = force_torque(a, b, PIVOT), force_torque(b, a, PIVOT)
    assert error(action[0], -reaction[0]) < rtol
    assert error(action[1], -reaction[1]) < rtol


def surface_points(solid):
    grid = np.linspace(0, 1, 81)
    return np.concatenate([f.points(grid[:, None], grid).reshape(-1, 3) for f in faces(solid, 0)])


@pytest.mark.parametrize("kind", SOLIDS)
@pytest.mark.parametrize("gap", [2e-3, 0.5])
@pytest.mark.slow
def test_action_equals_reaction(kind, gap):
    rng = np.random.default_rng(kind)
    upper, lower = random_solid(kind, rng), random_solid(SOLIDS[SOLIDS.index(kind) - 3], rng)
    above, below = surface_points(upper), surface_points(lower)
    upper.offset[0] = below[below[:, 2].argmax()] - above[above[:, 2].argmin()] + [0, 0, gap]
    assert_reaction(upper, lower, 1e-8)


@pytest.mark.parametrize("gap", [1e-6, 0])
@pytest.mark.parametrize(
    "pair",
    [
        lambda g: (prism(CUBE, (0.3, 0.2, 1 + g), SLANT, rot=(0, 0, 0.5)), prism(CUBE, M=OTHER)),
        lambda g: (ring(0.1, 0.4, 1, (0.3, 0.2, 1 + g), SLANT), prism(CUBE, M=OTHER)),
        lambda g: (ring(0.5, 1, 1, (0.2, 0.1, 1 + g)), ring(0.3, 1, 1, M=OTHER)),
        lambda g: (
            ring(0.5, 1, 1, (0, 0, 0.3), SLANT, arc=(0, 1)),
            ring(1 + g, 1.5, 1, M=OTHER, arc=(0.4, 2)),
        ),
        lambda g: (
            ring(0, 0.25, 1.5, (0.2, 0.1, 0.75 + g), SLANT, rot=(np.pi / 2, 0.4, 0)),
            prism(CUBE, M=OTHER),
        ),
        lambda g: (
            tile(5, vertices=[[0, 1, 0, 0.2], [0, 0, 1, 0.3], [0, 0, 0, 1]], M=SLANT),
            ring(0, 0.6, 1, (0, 0, -0.5 - g), OTHER),
        ),
    ],
    ids=["turned cube", "ring on cube", "eccentric", "curved", "lying rod", "tetrahedron"],
)
@pytest.mark.slow
def test_action_equals_reaction_where_edges_cross_faces(pair, gap):
    assert_reaction(*pair(gap), 1e-8 if gap else 1e-5)


@pytest.mark.slow
def test_contact_is_the_limit_of_a_closing_gap():
    def load(gap):
        target = ring(0.5, 1, 1, (0, 0, 0.3), SLANT, arc=(0, 1))
        return force_torque(target, ring(1 + gap, 1.5, 1, M=OTHER, arc=(0.4, 2)))

    apart = load(1e-7)
    for gap in 1e-11, 0, -1e-15, -1e-9:
        for got, expected in zip(load(gap), apart, strict=True):
            assert error(got, expected) < 1e-5


def test_turning_a_touching_pair_turns_its_load():
    angles = (0.4, -1.1, 2.3)
    R = Rotation.from_euler("XYZ", angles).as_matrix()
    offset = np.array([0.3, 0.2, 1])
    plain = force_torque(prism(CUBE, offset, SLANT), ring(0.2, 0.9, 1, M=OTHER))
    turned = force_torque(
        prism(CUBE, R @ offset, R @ SLANT, rot=angles), ring(0.2, 0.9, 1, M=R @ OTHER, rot=angles)
    )
    assert error(turned[0], R @ plain[0]) < 1e-5
    assert error(turned[1], R @ plain[1]) < 1e-5


@pytest.mark.parametrize("kind", SOLIDS)
def test_a_uniform_field_gives_only_m_cross_B(kind):
    solid, H = random_solid(kind, np.random.default_rng(kind)), np.array([2e5, -1e5, 4e5])
    F, T = force_torque(solid, tile(102, M=H), pivot=(5, 6, 7))
    assert not F.any()
    assert error(T, np.cross(volumes(solid)[0] * solid.M[0], MU0 * H)) < 1e-14


@pytest.mark.parametrize("kind", SOLIDS)
def test_a_sphere_feels_the_gradient_at_its_centre(kind):
    source, centre = random_solid(kind, np.random.default_rng(kind)), (0.8, -0.6, 1.1)
    moment = 4 / 3 * np.pi * 0.4**3 * np.array(SLANT)
    F, T = force_torque(tile(6, size=[0.4, 0, 0], offset=centre, M=SLANT), source)
    assert error(F, MU0 * H_gradient(source, centre) @ moment) < 1e-8
    assert error(T, np.cross(moment, B_field(source, centre))) < 1e-8


def test_a_force_that_vanishes_by_symmetry_needs_no_warning():
    scale = MU0 * 1e12
    for gap in 0, 0.01:
        F, _ = force_torque(ring(0, 1, 1, M=SLANT), ring(1 + gap, 2, 1, M=OTHER))
        assert np.abs(F).max() < 1e-10 * scale
    F, _ = force_torque(prism([1e-3] * 3, M=SLANT), HalbachCylinder().tiles)
    assert np.abs(F).max() < 1e-12 * scale * 1e-6


def test_the_pivot_is_the_centroid_unless_given():
    body = prism(CUBE, (0, 0, 2), SLANT) + ring(0.2, 0.7, 0.5, (1.5, 0, 2), arc=(0, 2))
    source = prism(CUBE, M=OTHER)
    centroid = np.average(centroids(body), axis=0, weights=volumes(body))
    F, T = force_torque(body, source)
    assert error(force_torque(body, source, PIVOT)[1], T + np.cross(centroid - PIVOT, F)) < 1e-8


def test_cutting_the_bodies_changes_nothing():
    target, source = ring(0.5, 1, 1, (0, 0, 0.3), SLANT, (0, 2)), ring(1, 1.5, 1, M=OTHER)
    whole = force_torque(target, source)
    parts = force_torque(refine(target, [2, 2, 1]), refine(source, [1, 3, 1]))
    assert error(parts[0], whole[0]) < 1e-5
    assert error(parts[1], whole[1]) < 1e-5


@pytest.mark.parametrize("kind", [*SOLIDS, 101])
def test_explicit_images_have_the_field_of_the_mirrored_tile(kind):
    rng = np.random.default_rng(kind)
    current = {"M": [2, 2, 2]} if kind == 101 else {}
    signs = np.roll([1, -1, (-1) ** kind], kind)
    solid = random_solid(kind, rng, offset=(1.2, 1.4, 1.1), use_sym=1, sym_op=signs, **current)
    solid.size[0, 2] *= kind != 101
    images, points = explicit_images(solid)[0], rng.uniform(-2, 2, (30, 3))
    assert len(images) == 8 and not images.use_sym.any()
    assert error(H_field(images, points), H_field(solid, points)) < 1e-12


def test_mirror_images_are_part_of_the_body():
    rng = np.random.default_rng(0)
    mirrored = random_solid(1, rng, offset=(1.2, 1.4, 1.1), use_sym=1, sym_op=(1, -1, 1))
    centre, moment = np.array([0.2, 0.1, -0.3]), 4 / 3 * np.pi * 0.3**3 * np.array(SLANT)
    sphere = tile(6, size=[0.3, 0, 0], offset=centre, M=SLANT)
    on_sphere = MU0 * H_gradient(mirrored, centre) @ moment
    about_origin = np.cross(moment, B_field(mirrored, centre)) + np.cross(centre, on_sphere)
    F, T = force_torque(mirrored, sphere)
    assert error(F, -on_sphere) < 1e-8
    assert error(T, -about_origin) < 1e-8
    assert error(assembly_forces(mirrored + sphere)[0], [-on_sphere, on_sphere]) < 1e-8


@pytest.mark.slow
def test_a_coil_on_a_face_is_the_limit_of_a_closing_gap():
    def load(height):
        coil = tile(101, size=[0.2, 0.8, 0], offset=[0.1, 0, height], M=[2, 2, 2])
        return force_torque(prism(CUBE, M=SLANT), coil)[0]

    assert error(load(0.5), load(0.5 + 1e-7)) < 1e-5


def assert_balanced(tiles, rtol):
    F, T = assembly_forces(tiles)
    assert F.shape == T.shape == (len(tiles), 3)
    T = T + np.cross(centroids(tiles) - PIVOT, F)
    for load in F, T:
        assert np.abs(load.sum(axis=0)).max() < rtol * np.abs(load).max()
    return F


@pytest.mark.slow
def test_the_loads_in_a_halbach_cylinder_sum_to_zero():
    tiles = HalbachCylinder(n_segs=6, r_bore=0.05, r_o=0.1, length=0.05).tiles
    tiles.M[:] *= np.random.default_rng(0).uniform(0.5, 1.5, (6, 3))
    F = assert_balanced(tiles, 1e-5)
    assert error(force_torque(tiles[2], take(tiles, [0, 1, 3, 4, 5]))[0], F[2]) < 1e-5


def test_the_loads_among_separate_solids_and_a_coil_sum_to_zero():
    rng = np.random.default_rng(3)
    places = [(x, y, z) for x in (0, 2) for y in (0, 2) for z in (0, 2)]
    tiles = sum(random_solid(k, rng, offset=p) for k, p in zip(SOLIDS, places, strict=True))
    coil = tile(101, size=[0.5, 1, 0], offset=[1, 1, 4], rot=[0.3, 0.2, 0], M=[0, 0, 5e3])
    assert_balanced(tiles + coil, 1e-8)


@pytest.mark.parametrize(
    "parts",
    [
        [tile(k, center_pos=[0.9, np.pi / 4, 0], dev_center=[0.2, np.pi / 2, 1]) for k in (3, 4)],
        [ring(0, 1, 1, arc=arc) for arc in [(0, 1), (1, 4.5), (4.5, 2 * np.pi)]],
        [tile(5, vertices=np.tri(4, 3, -1).T[list(p)]) for p in [(0, 1, 2), (0, 2, 1), (1, 0, 2)]],
    ],
    ids=["circ pieces", "pie slices", "tetrahedra"],
)
@pytest.mark.slow
def test_the_loads_on_tiles_that_fit_together_sum_to_zero(parts):
    tiles = sum(parts)
    tiles.M = 1e6 * np.random.default_rng(0).normal(size=(len(parts), 3))
    assert_balanced(tiles, 1e-5)


@pytest.mark.slow
def test_a_magnet_sticks_to_iron():
    iron = refine(prism((2, 2, 0.5), (0, 0, -0.75), M=(0, 0, 0)), [2, 2, 1])
    iron.magnet_type, iron.mu_r_ea, iron.mu_r_oa = 3, 1000, 1000
    magnet = ring(0, 0.5, 1, (0.1, 0, 0), incl_it=0)
    F = assert_balanced(iterate_magnetization(magnet + iron), 1e-5)
    assert F[0, 2] < 0


def test_an_applied_field_in_an_assembly():
    tiles = prism(CUBE, M=SLANT) + prism(CUBE, (0.3, 0.2, 2), OTHER)
    F, T = assembly_forces(tiles, pivot=[PIVOT, (0, 0, 0)])
    H = np.array([1e5, 2e5, -3e5])
    tiles.add_uniform_field(H)
    with_field = assembly_forces(tiles, pivot=[PIVOT, (0, 0, 0), (0, 0, 0)])
    assert error(with_field[0], [*F, (0, 0, 0)]) < 1e-8
    assert error(with_field[1], [*(T + MU0 * np.cross(tiles.M[:2], H)), (0, 0, 0)]) < 1e-8


@pytest.mark.parametrize("kind", ["Cuboid", "CylinderSegment"])
@pytest.mark.slow
def test_magpylib_on_a_fine_mesh(kind):
    magpy = pytest.importorskip("magpylib")
    source = magpy.magnet.Cuboid(dimension=(1, 0.8, 0.6), polarization=(0.3, -0.2, 1.1))
    target = getattr(magpy.magnet, kind)(
        dimension={"Cuboid": (0.5, 0.7, 0.6), "CylinderSegment": (0.3, 0.7, 0.5, 10, 130)}[kind],
        polarization=(0.8, 0.4, -0.5),
        position=(0.3, 0.1, 1.2),
        orientation=Rotation.from_rotvec((0.3, -0.2, 0.9)),
    )
    theirs = magpy.getFT(source, target, meshing=20_000)
    ours = force_torque(from_magpylib(target), from_magpylib(source))
    assert error(ours[0], theirs[0]) < 2e-4
    assert error(ours[1], theirs[1]) < 2e-4


def test_a_thin_body_converges_where_symmetry_leaves_no_load():
    # Any AccuracyWarning fails the test.
    magnet = ring(0, 1, 1)
    F, T = force_torque(ring(1, 1 + 1e-5, 0.5), magnet)
    lifted, _ = force_torque(ring(1, 1 + 1e-5, 0.5, offset=(0, 0, 0.1)), magnet)
    assert np.abs([F, T]).max() < 1e-5 * abs(lifted[2])
