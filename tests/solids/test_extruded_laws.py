"""Laws that the fields of segments, rings, prisms and circ pieces must obey."""

import itertools

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from kernel_helpers import cartesian, relative_error, segment, tile
from magtense_cyl import MU0, B_field, EdgeWarning, H_field, H_gradient, field_tensor, refine
from magtense_cyl.tiles import concatenate
from magtense_cyl.tiles.geometry import centroids, faces, volumes
from sampling import KINDS, random_point, random_solid

pytestmark = pytest.mark.usefixtures("each_instruction_set")
on_edges = pytest.mark.filterwarnings("ignore::magtense_cyl.errors.EdgeWarning")


def ordinary(kind, seed=0):
    return random_solid(np.random.default_rng(seed), kind, 0.3)


def moved(solid):
    solid = solid.copy()
    solid.offset[0], solid.rot[0] = [3, -2, 5], [0.3, -1.1, 2.0]
    return solid


@pytest.mark.parametrize("kind", KINDS)
def test_moving_the_tile_moves_the_field(kind):
    solid, points = ordinary(kind), np.random.default_rng(1).normal(size=(200, 3))
    there = moved(solid)
    R = Rotation.from_euler("XYZ", there.rot[0]).as_matrix()
    there.M[0] = R @ solid.M[0]
    carried = there.offset[0] + points @ R.T
    expected = R @ field_tensor(solid, points) @ R.T
    assert relative_error(field_tensor(there, carried), expected).max() < 1e-12
    expected = R @ H_gradient(solid, points) @ R.T
    assert relative_error(H_gradient(there, carried), expected).max() < 1e-10


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("scale", [2.0**-300, 2.0**-30, 2.0**40, 2.0**300])
def test_the_field_does_not_depend_on_scale(kind, scale):
    solid, points = ordinary(kind), np.random.default_rng(2).normal(size=(100, 3))
    scaled = solid.copy()
    scaled.size[:] *= scale
    scaled.center_pos[:, ::2] *= scale
    scaled.dev_center[:, ::2] *= scale
    assert relative_error(H_field(scaled, scale * points), H_field(solid, points), -1).max() < 1e-14
    got = scale * H_gradient(scaled, scale * points)
    assert relative_error(got, H_gradient(solid, points)).max() < 1e-14


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("distance", [1e8, 1e17, 1e19, 1e60])
def test_far_away_a_tile_is_a_dipole(kind, distance):
    solid, u = ordinary(kind), np.array([0.6, -0.48, 0.64])
    point, m = centroids(solid)[0] + distance * u, volumes(solid)[0] * solid.M[0] / (4 * np.pi)
    assert relative_error(H_field(solid, point), (3 * u * (u @ m) - m) / distance**3, -1) < 1e-12
    slope = np.outer(u, m) + np.outer(m, u) + (u @ m) * (np.eye(3) - 5 * np.outer(u, u))
    assert relative_error(H_gradient(solid, point), 3 * slope / distance**4) < 1e-12


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("place", [lambda solid: solid, moved], ids=["plain", "moved"])
@pytest.mark.slow
def test_on_a_face_the_field_is_the_mean_of_both_sides(kind, place):
    solid = place(ordinary(kind))
    u, v = np.random.default_rng(3).uniform(0.2, 0.8, (2, 20))
    for face in faces(solid, 0):
        points, areas = face(u, v)
        normal = areas / np.linalg.norm(areas, axis=-1, keepdims=True)
        step = np.array([1e-8 * normal, -1e-8 * normal])
        sides = points + step
        for field in (H_field, B_field, H_gradient):
            outside, inside = 2 * field(solid, sides) - field(solid, sides + step)
            error = field(solid, points) - (outside + inside) / 2
            assert np.abs(error).max() < 1e-10 * np.abs(inside).max()
        outside, inside = H_field(solid, sides)
        np.testing.assert_allclose(
            outside - inside, normal * (normal @ solid.M[0])[:, None], atol=1e-5
        )
        np.testing.assert_allclose(B_field(solid, sides[1]) / MU0 - inside, [solid.M[0]] * 20)


@on_edges
@pytest.mark.parametrize("place", [lambda solid: solid, moved], ids=["plain", "moved"])
@pytest.mark.parametrize(
    ("width", "span"),
    [(1, 2 * np.pi), (0.5, 2 * np.pi), (0.5, 1.2), (1, 4.0), (1, np.pi), (1, 6.2), (0.5, 6.2)],
)
@pytest.mark.slow
def test_pieces_of_a_segment_add_up_on_their_faces_edges_and_corners(width, span, place):
    whole = place(segment([1 - width / 2, 7.0, 0.1], [width, span, 0.6]))
    grid = np.meshgrid(
        1 - width * np.arange(-1, 5) / 4,
        7 + span * np.arange(-3, 4) / 6,
        0.1 + 0.15 * np.arange(-3, 4),
    )
    points = whole.offset[0] + Rotation.from_euler("XYZ", whole.rot[0]).apply(
        cartesian(*grid).reshape(-1, 3)
    )
    for field, unit in ((H_field, 1), (B_field, MU0)):
        parts = field(refine(whole, (2, 3, 2)), points)
        np.testing.assert_allclose(parts, field(whole, points), rtol=0, atol=1e-12 * unit)


@on_edges
def test_pieces_of_a_prism_add_up_on_their_faces_edges_and_corners():
    whole = tile(2, size=[0.4, 0.8, 1.2], offset=[0.1, 0.2, 0.3])
    points = whole.offset[0] + np.array([*itertools.product(range(-3, 4), repeat=3)]) * [
        0.1,
        0.2,
        0.3,
    ]
    parts = H_field(refine(whole, (2, 2, 2)), points)
    np.testing.assert_allclose(parts, H_field(whole, points), rtol=0, atol=1e-12)


@on_edges
@pytest.mark.parametrize("quadrant", range(-1, 5))
@pytest.mark.parametrize(("start", "end"), [(0.3, 1.1), (0, np.pi / 2), (0, 0.6)])
def test_a_circ_piece_and_its_inverse_make_a_prism(quadrant, start, end):
    angles = quadrant * np.pi / 2 + np.array([start, (start + end) / 2, end])
    first, middle, last = cartesian(2, angles, 0)
    sizes = {"center_pos": [1.5, angles[1], 0], "dev_center": [1, end - start, 1]}
    prism = tile(2, size=np.abs(first - last) + np.array([0, 0, 1]), offset=(first + last) / 2)
    xs, ys = np.array([first, middle, last, 0 * first, 2 * last - first]).T[:2]
    points = [*itertools.product(xs, ys, [0.2, 0.5, 0.9])]
    for field, unit in ((H_field, 1), (B_field, MU0)):
        parts = field(tile(3, **sizes) + tile(4, **sizes), points)
        np.testing.assert_allclose(parts, field(prism, points), rtol=0, atol=2e-12 * unit)


def test_pie_slices_give_the_solid_cylinders_field_on_their_axis():
    rod = segment([0.5, 0, 0], [1, 2 * np.pi, 1.5])
    z = np.array([0, 0.3, 0.75, 2])
    points, slices = cartesian(0, 0, z), refine(rod, (1, 7, 1))
    # On the axis K_xx = K_yy is minus a quarter of the difference of the ends' cosines.
    kxx = -((0.75 - z) / np.hypot(1, 0.75 - z) + (0.75 + z) / np.hypot(1, 0.75 + z)) / 4
    expected = np.stack([kxx, kxx, -np.array([1, 1, 0.5, 0]) - 2 * kxx], axis=-1) * rod.M[0]
    np.testing.assert_allclose(H_field(rod, points), expected, atol=1e-14)
    with pytest.warns(EdgeWarning, match="3 of 4 points") as caught:
        np.testing.assert_allclose(H_field(slices, points), expected, atol=1e-13)
    assert len(caught) == 1
    with pytest.warns(EdgeWarning):
        np.testing.assert_allclose(H_gradient(slices, points), H_gradient(rod, points), atol=1e-13)


def test_on_an_edge_the_field_is_the_mean_round_it_with_the_logarithm_at_the_common_length():
    solid = segment([0.75, 0.4, 0.1], [0.5, 0.9, 0.6])
    edge, radial = cartesian(1, 0.3, 0.4), cartesian(1, 0.3, 0)
    angles = (np.arange(64) + 0.5)[:, None] * np.pi / 32
    circle = np.cos(angles) * radial + np.sin(angles) * [0, 0, 1]
    d = np.geomspace(1e-4, 1e-6, 30)
    means = H_field(solid, edge + d[:, None, None] * circle).mean(axis=1)
    terms = np.stack([d**0, np.log(d / 1e-30), d, d * np.log(d), d**2, d**2 * np.log(d)], axis=1)
    at_common_length = np.linalg.lstsq(terms, means, rcond=1e-18)[0][0]
    with pytest.warns(EdgeWarning):
        np.testing.assert_allclose(H_field(solid, edge), at_common_length, rtol=1e-8)


@on_edges
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.slow
def test_always_finite_within_rounding_of_edges_and_corners(kind):
    rng = np.random.default_rng(4)
    for thinnest in (0.3, 1e-3, 1e-9, 1e-16):
        solid = random_solid(rng, kind, thinnest)
        u, v = rng.choice([0, 0, 1, 1, 0.3], (2, 200))
        points = np.concatenate([face(u, v)[0] for face in faces(solid, 0)])
        points += (
            np.spacing(np.abs(points).max())
            * rng.integers(-40, 40, points.shape)
            * rng.integers(2, size=points.shape)
        )
        points[:3] = [[0, 0, 0], [1e-300, 0, 1e-200], [1e308, -1e308, 1e308]]
        assert np.isfinite(field_tensor(solid, points)).all()
        assert np.isfinite(H_gradient(solid, points)).all()


def test_a_pair_does_not_depend_on_the_other_pairs_in_its_batch():
    rng = np.random.default_rng(5)
    solids = [random_solid(rng, kind, 0.01) for kind in KINDS * 3]
    points = np.array([random_point(rng, solid) for solid in solids for _ in range(2)])
    together = field_tensor(concatenate(solids), points)
    alone = [[field_tensor(solid, point)[0] for point in points] for solid in solids]
    np.testing.assert_array_equal(together, alone)


@pytest.mark.parametrize("kind", KINDS)
def test_mirror_flags_add_the_seven_images(kind):
    solid, points = moved(ordinary(kind)), 4 * np.random.default_rng(6).normal(size=(30, 3))
    points[0] = centroids(solid)[0] * [1, -1, 1]
    mirrored = solid.copy()
    mirrored.use_sym[0], mirrored.sym_op[0] = 1, [1, -1, -1]
    B = gradient = 0
    for D in map(np.array, itertools.product([1, -1], repeat=3)):
        f = mirrored.sym_op[0, ::-1][D < 0].prod()
        B = B + f * D * B_field(solid, D * points)
        gradient = gradient + f * np.outer(D, D) * H_gradient(solid, D * points)
    assert relative_error(B_field(mirrored, points), B, -1).max() < 1e-12
    assert relative_error(H_gradient(mirrored, points), gradient).max() < 1e-12
    H = field_tensor(mirrored, points)[0] @ solid.M[0]
    assert relative_error(H, H_field(mirrored, points), -1).max() < 1e-12
