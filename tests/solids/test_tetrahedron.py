"""The tetrahedron's kernel, against high-precision arithmetic and against the prism."""

import functools
import itertools

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from kernel_helpers import relative_error, tile
from magtense_cyl import H_field, H_gradient, field_tensor
from magtense_cyl.errors import EdgeWarning
from magtense_cyl.physics.fields import magnetization_at
from magtense_cyl.tiles import concatenate
from solid_references import directions, errors, tensor_and_gradient, tetrahedron_reference

pytestmark = pytest.mark.usefixtures("each_instruction_set")

UNIT = np.vstack([np.zeros(3), np.eye(3)])
KINDS = ["ordinary", "poor", "flat", "flat on the axes", "needle", "ribbon", "wedge", "displaced"]


def tetrahedron(corners, **attributes):
    return tile(5, vertices=np.transpose(corners), **attributes)


def random_corners(kind, rng):
    corners, thin = rng.normal(size=(4, 3)), 10 ** rng.uniform(-9, -2)
    if kind == "wedge":
        corners[1] = corners[0] + thin * corners[1]
    squeeze = {"poor": [1, 0.3, 0.05], "needle": [1, thin, thin], "ribbon": [1, thin**0.5, thin]}
    corners *= [1, 1, thin] if kind.startswith("flat") else squeeze.get(kind, 1)
    if kind != "flat on the axes":
        corners = Rotation.from_rotvec(2 * rng.normal(size=3)).apply(corners)
    if kind == "displaced":
        corners += 10 ** rng.uniform(1, 5) * rng.normal(size=3)
    return rng.permutation(corners) * 10 ** rng.uniform(-9, 3)


def hard_points(corners, rng):
    """Inside; by a face, an edge, a corner; on their extensions; about each switch; far."""
    centre = corners.mean(axis=0)
    radius = np.linalg.norm(corners - centre, axis=1).max()
    anchors = [rng.dirichlet(np.ones(n)) @ rng.permutation(corners)[:n] for n in (4, 3, 2, 1)]
    anchors += [corners[0] + rng.uniform(0.1, 2) * (corners[n] - corners[1]) for n in (0, 2)]
    anchors += [centre] * 8
    gaps = [0, *10 ** rng.uniform(-9, -1, 3), 0, 0, rng.uniform(), rng.uniform(1, 2.2)]
    gaps += [2.236, 2.2361, 9.999, 10.001, 10 ** rng.uniform(0.5, 2), 10 ** rng.uniform(2, 20)]
    return anchors + radius * np.array(gaps)[:, None] * directions(rng, len(gaps))


def corners_and_points(kind):
    rng = np.random.default_rng([KINDS.index(kind), 0])
    corners = random_corners(kind, rng)
    return corners, hard_points(corners, rng)


@functools.cache
def sweep(kind):
    corners, points = corners_and_points(kind)
    K, G = zip(*(tetrahedron_reference(corners, point) for point in points), strict=True)
    return corners, points, np.array(K), np.array(G)


@pytest.mark.parametrize("order", [[0, 1, 2, 3], [1, 0, 2, 3]], ids=["as drawn", "mirrored order"])
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.slow
def test_matches_high_precision(kind, order):
    corners, points, K, G = sweep(kind)
    got_K, got_G = tensor_and_gradient(tetrahedron(corners[order]), points)
    assert errors(got_K, K).max() < 3e-13
    assert errors(got_G, G).max() < 3e-11


def test_value_on_the_extension_of_an_edge():
    H = H_field(tetrahedron(UNIT, M=[1.0, 2.0, 3.0]), [2.0, 0.0, 0.0])
    np.testing.assert_allclose(H, [0.000195, -0.005302, -0.007733], atol=1e-6)


def split_prism(size, **attributes):
    """The six tetrahedra round a diagonal, and the prism that they fill."""
    paths = [np.cumsum(UNIT[[0, *order]], axis=0) for order in itertools.permutations([1, 2, 3])]
    parts = [tetrahedron((path - 0.5) * size, **attributes) for path in paths]
    return concatenate(parts), tile(2, size=size, **attributes)


@pytest.mark.parametrize("scale", [1e-9, 1.0, 1e4])
@pytest.mark.parametrize("placed", [False, True])
def test_six_add_up_to_their_prism_on_faces_edges_and_corners(scale, placed):
    size = scale * np.array([0.7, 1.1, 0.3])
    offset, rot = placed * scale * np.array([0.3, -2.0, 1.0]), placed * np.array([0.4, -1.0, 2.0])
    parts, prism = split_prism(size, offset=offset, rot=rot)
    steps = [-1.5, -0.5, -0.2, 0.0, 0.3, 0.5, 0.8]
    local = np.array(list(itertools.product(steps, repeat=3))) * size
    points = offset + Rotation.from_euler("XYZ", rot).apply(local)
    with pytest.warns(EdgeWarning):
        total, whole = field_tensor(parts, points).sum(axis=0), field_tensor(prism, points)[0]
    assert relative_error(total, whole).max() < 1e-12
    np.testing.assert_allclose(
        magnetization_at(parts, points), magnetization_at(prism, points), atol=1e-13
    )
    with pytest.warns(EdgeWarning):
        assert np.isfinite(H_gradient(parts, points)).all()


def test_gradients_add_up_to_the_prisms():
    parts, prism = split_prism(np.array([0.7, 1.1, 0.3]))
    rng = np.random.default_rng(1)
    points = directions(rng, 400) * 10 ** rng.uniform(-1, 4, (400, 1))
    assert relative_error(H_gradient(parts, points), H_gradient(prism, points)).max() < 1e-11


@pytest.mark.parametrize("thickness", [1.0, 1e-3])
def test_a_face_has_the_mean_of_both_sides(thickness):
    rng = np.random.default_rng(2)
    corners = Rotation.from_rotvec([1, 2, 3]).apply(rng.normal(size=(4, 3)) * [1, 1, thickness])
    solid = tetrahedron(corners)
    for face in itertools.combinations(corners, 3):
        points = (0.05 + 0.85 * rng.dirichlet(np.ones(3), 20)) @ face
        normal = np.cross(face[1] - face[0], face[2] - face[0])
        step = 1e-12 * normal / np.linalg.norm(normal)
        on, above, below = (tensor_and_gradient(solid, points + k * step) for k in (0, 1, -1))
        np.testing.assert_allclose(np.trace(on[0], axis1=1, axis2=2), -0.5, atol=1e-14)
        for got, one, other in zip(on, above, below, strict=True):
            assert errors(got, (one + other) / 2).max() < 1e-10


def test_edges_and_corners_hold_their_share_of_the_solid_angle():
    points = [[0, 0, 0], [0.3, 0, 0], [0.5, 0.5, 0]]
    shares = [1 / 8, 1 / 4, np.arccos(3**-0.5) / (2 * np.pi)]
    with pytest.warns(EdgeWarning, match="3"):
        K = field_tensor(tetrahedron(UNIT), points)[0]
    np.testing.assert_allclose(-np.trace(K, axis1=1, axis2=2), shares, atol=1e-13)


@pytest.mark.parametrize("scale", [2.0**-300, 2.0**300])
def test_scaling_by_a_power_of_two_changes_nothing(scale):
    corners, points = corners_and_points("ordinary")
    K = field_tensor(tetrahedron(corners), points)[0]
    scaled = field_tensor(tetrahedron(corners * scale), points * scale)[0]
    assert relative_error(scaled, K).max() < 1e-13


def test_coplanar_corners_give_no_field():
    rng = np.random.default_rng(3)
    for squeeze, shift in itertools.product([[1, 1, 0], [1, 0, 0], [0, 0, 0]], [0, 1, 1e6]):
        for _ in range(20):
            flat = Rotation.from_rotvec(rng.normal(size=3)).apply(rng.normal(size=(4, 3)) * squeeze)
            corners = flat + shift * rng.normal(size=3)
            assert not field_tensor(tetrahedron(corners), [*corners, corners.mean(axis=0)]).any()


def test_a_result_does_not_depend_on_its_neighbours():
    cases = [corners_and_points(kind) for kind in KINDS]
    solids = [tetrahedron(case[0]) for case in cases]
    together = field_tensor(concatenate(solids), np.vstack([case[1] for case in cases]))
    for i, (_, points) in enumerate(cases):
        alone = [field_tensor(solids[i], point)[0] for point in points]
        np.testing.assert_array_equal(together[i, i * len(points) : (i + 1) * len(points)], alone)
