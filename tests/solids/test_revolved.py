"""Coils, cylindrically magnetized segments and cones against independent values and laws."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from kernel_helpers import cartesian, relative_error, tile
from magtense_cyl import (
    MU0,
    AccuracyWarning,
    B_field,
    EdgeWarning,
    H_field,
    H_gradient,
    coil,
    cylinder_tile,
    field_tensor,
)
from revolved_references import DATA, KINDS, recorded
from sampling import rounding_cost

pytestmark = pytest.mark.usefixtures("each_instruction_set")

RECORDED = json.loads(DATA.read_text())
MM, TURN = 1e-3, (0, 2 * np.pi)


def magnet(r, theta, z, M=(1, 0, 0)):
    return cylinder_tile(r, theta, z, M, axes="cylindrical")


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    ("field", "name", "tolerance"), [(H_field, "H", 1e-11), (H_gradient, "gradient", 1e-10)]
)
@pytest.mark.filterwarnings("ignore:.*inside a very slender tile")
def test_hard_points_against_high_precision(kind, field, name, tolerance):
    for row in RECORDED[kind]:
        solid, point = tile(**row["tile"]), np.array(row["point"])
        error = relative_error(field(solid, point), np.array(row[name]), None)
        assert error < tolerance or error < tolerance + 16 * rounding_cost(field, solid, point), row


@pytest.mark.exhaustive
@pytest.mark.parametrize("kind", KINDS)
def test_the_reference_reproduces_its_record(kind):
    assert_allclose(recorded(kind, 0)["gradient"], RECORDED[kind][0]["gradient"], rtol=1e-13)


@pytest.mark.parametrize(
    ("theta", "point", "mT"),
    [
        (None, (0, 0, 0), (0, 0, 29.74881975)),
        (None, (0, 0, 25), (0, 0, 7.806220334)),
        (None, (6, 0, 12), (3.813587806, 0, 23.32060763)),
        (None, (25, 0, 10), (2.996699991, 0, -2.681822819)),
        (None, (14, 0, 5), (2.560515009, 0, 16.53245686)),
        ((0, np.pi / 2), (5, 3, 20), (3.187263565, 2.931168083, 3.717113143)),
    ],
)
def test_a_coil_computed_without_this_package(theta, point, mT):
    source = coil((10 * MM, 20 * MM), (-15 * MM, 15 * MM), 2, 500, theta)
    assert_allclose(B_field(source, np.multiply(point, MM)) / MM, mT, rtol=5e-10, atol=1e-13)


@pytest.mark.parametrize(
    ("theta", "point", "mT"),
    [
        (TURN, (22, 10, 9), (-15.16601804, -6.893644563, 70.68827926)),
        (TURN, (13, 7, 2), (495.5314924, 266.8246497, -67.24495548)),
        ((0, np.pi / 3), (22, 10, 9), (16.82075221, 0.6580333474, 73.88547772)),
        ((0, np.pi / 3), (13, 7, 2), (639.2032711, 346.4957854, -47.07943195)),
    ],
)
def test_a_radial_magnet_computed_without_this_package(theta, point, mT):
    source = magnet((10 * MM, 20 * MM), theta, (-5 * MM, 5 * MM), (1.2 / MU0, 0, 0))
    assert_allclose(B_field(source, np.multiply(point, MM)) / MM, mT, rtol=5e-10)


def test_a_cone_computed_without_this_package():
    got = H_field(tile(9, size=[1, 0, 2]), [(0.9, 0.4, 1.1), (0.2, -0.1, 0.5)])
    expected = (
        (0.5064051255, 0.0735480784, 0.1508238842),
        (-0.4582301131, -0.557153583, -1.1079482171),
    )
    assert_allclose(got, expected, atol=1e-10, rtol=0)


def test_the_gradient_inside_a_needle_is_reported():
    tiles = magnet((1, 2), TURN, (0, 1)) + tile(9, size=[1e-3, 0, 1])
    H_gradient(tiles, (1e-3, 0, 0.5))
    with pytest.warns(AccuracyWarning, match="1 of 2 points .* in tile 1, .* reach 1e-03"):
        H_gradient(tiles, [(1e-3, 0, 0.5), (1e-4, 0, 0.5)])


def test_a_cone_on_its_axis():
    R, h, z = 1, 2, np.array([-3, -1e-9, 1e-9, 0.7, 1.999, 2.001, 5])
    L, d, r = np.hypot(R, h), z - h, np.hypot(R, z)
    c, inside = h / L, (z > 0) & (z < h)
    logarithm = np.log((L + c * d + r) / (c * d + abs(d)))
    zz = (R / L) ** 2 * (c * logarithm - (h + z) / r + np.sign(d)) / 2 - (np.sign(z) - z / r) / 2
    expected = np.column_stack([-(zz + inside) / 2] * 2 + [zz])[:, None] * np.eye(3)
    got = field_tensor(tile(9, size=[R, 0, h]), cartesian(0, 0, z))[0]
    assert relative_error(got, expected).max() < 1e-12


@pytest.mark.parametrize("theta", [TURN, (0.3, 2)])
@pytest.mark.parametrize("field", [B_field, H_gradient])
def test_an_axial_M_is_the_same_on_either_axes(theta, field):
    points, shape = (
        np.random.default_rng(0).normal(size=(50, 3)),
        ((0.5, 1), theta, (0, 1), (0, 0, 2)),
    )
    expected = field(cylinder_tile(*shape), points)
    assert_allclose(field(magnet(*shape), points), expected, atol=1e-14 * np.abs(expected).max())


SOLIDS = {
    "thick": coil((0.5, 1), (0, 0.6), 2, 3),
    "thick arc": coil((0.5, 1), (0, 0.6), 2, 3, (0, 2)),
    "solenoid": coil(1, (0, 0.6), 2, 3),
    "flat arc": coil((0.5, 1), 0.6, 2, 3, (0, 2)),
    "loop": coil(1, 0.6, 2, 3),
    "ring": magnet((0.5, 1), TURN, (0, 0.6)),
    "segment": magnet((0.5, 1), (0, 2), (0, 0.6), (1, 2, 3)),
    "shell": magnet((0.996, 1), (0, 2), (0, 0.6)),
    "cone": tile(9, size=[1, 0, 2], offset=[0, 0, 0.6]),
}
OUTER, TOP, SIDE = ([1, 0.5, 0.2], 0), ([0.7, 0.5, 0.6], 2), ([0.7, 0, 0.2], 1)
FACES = [(name, face) for name in ("thick arc", "segment") for face in (OUTER, TOP, SIDE)]
FACES += [("solenoid", OUTER), ("flat arc", TOP), ("ring", ([0.5, 1, 0.2], 0))]
FACES += [("shell", face) for face in (OUTER, ([0.998, 0.5, 0.6], 2), ([0.998, 0, 0.2], 1))]
FACES += [("cone", TOP), ("cone", ([0.5, 1, 1.6], 0))]


@pytest.mark.parametrize(("name", "face"), FACES)
@pytest.mark.parametrize("field", [H_field, B_field, H_gradient])
def test_a_face_has_the_mean_of_its_sides(name, face, field):
    where, across = face
    on, *sides = field(
        SOLIDS[name], cartesian(*(where + np.outer([0, 1, -1], 1e-12 * np.eye(3)[across])).T)
    )
    assert_allclose(on, np.mean(sides, axis=0), atol=2e-10 * np.abs(sides).max())


@pytest.mark.parametrize("name", SOLIDS)
def test_an_edge_is_finite_and_counted_where_the_field_diverges(name):
    edge = cartesian(1, 0.5, 0.6)
    with pytest.warns(EdgeWarning, match="1 of 1"):
        assert np.isfinite(H_gradient(SOLIDS[name], edge)).all()
    if name.startswith("thick"):
        assert_allclose(
            H_field(SOLIDS[name], edge), H_field(SOLIDS[name], edge + 1e-13), rtol=1e-10
        )
    else:
        with pytest.warns(EdgeWarning, match="1 of 1"):
            assert np.isfinite(H_field(SOLIDS[name], edge)).all()


@pytest.mark.parametrize(
    "build",
    [
        lambda theta: magnet((0, 1), theta, (0, 1), (1, 2, 3)),
        lambda theta: magnet((0.398, 0.403), theta, (0, 1)),
        lambda theta: magnet((0, 0.5), theta, (-6, 6)),
        lambda theta: coil((0, 1), (0, 1), 1, 1, theta),
    ],
)
@pytest.mark.filterwarnings("ignore::magtense_cyl.EdgeWarning")
def test_slices_add_up_on_their_common_faces_and_axis(build):
    points = cartesian(np.array([0, 0, 0.4, 0.4, 2]), 1, np.array([0.3, 2, 0.3, 1.5, 0.3]))
    slices = build((0, 1)) + build((1, 5)) + build((5, 2 * np.pi))
    for field, unit in (H_field, 1), (B_field, MU0):
        assert_allclose(field(slices, points), field(build(TURN), points), atol=1e-12 * unit)


def test_the_field_in_the_material_obeys_maxwell():
    point = cartesian(0.7, 1, 0.2)
    G = H_gradient(SOLIDS["thick"], point)
    curl = (G - G.T)[[2, 0, 1], [1, 2, 0]]
    assert_allclose([*curl, np.trace(G)], [*cartesian(20, 1 + np.pi / 2, 0), 0], atol=1e-12)
    G = H_gradient(SOLIDS["segment"], point)
    assert_allclose([*(G - G.T).ravel(), np.trace(G)], [0] * 9 + [-1 / 0.7], atol=1e-12)


@pytest.mark.parametrize(
    ("name", "power"), [("thick arc", 2), ("thick", 3), ("segment", 3), ("ring", 4)]
)
def test_the_field_falls_with_its_power_at_any_distance(name, power):
    near, far = H_field(SOLIDS[name], np.outer([1e15, 1e60], [1, 2, 3]))
    assert_allclose(far * 1e45**power, near, rtol=1e-12)


@pytest.mark.parametrize("name", SOLIDS)
def test_a_point_does_not_depend_on_the_others(name):
    rng = np.random.default_rng(1)
    points = rng.normal(size=(600, 3)) * 10 ** rng.uniform(-0.5, 2, (600, 1))
    alone = [H_field(SOLIDS[name], point) for point in points[::23]]
    assert_array_equal(H_field(SOLIDS[name], points)[::23], alone)


@pytest.mark.parametrize("name", SOLIDS)
@pytest.mark.parametrize(("field", "tolerance"), [(H_field, 3e-12), (H_gradient, 1e-10)])
def test_no_step_at_any_switch_between_regimes(name, field, tolerance):
    """Off the solid the field is analytic, so short stretches of a ray are polynomials."""
    x = np.cos(np.pi * (np.arange(24) + 0.5) / 24)
    fit = np.polynomial.chebyshev.chebvander(x, 17)
    misfit = np.eye(24) - fit @ np.linalg.pinv(fit)
    distances = np.geomspace(1e-2, 1e7, 190)[:, None] * (1 + 0.06 * x)
    for direction in [1, 0.4, 1], [0.1, 0.1, 1], [1, 0.5, -1e-3]:
        points = cartesian(1, 0.5, 0.6) + distances[..., None] * direction
        values = field(SOLIDS[name], points).reshape(190, 24, -1)
        steps = np.linalg.norm(misfit @ values, axis=-1) / np.linalg.norm(values, axis=-1)
        assert steps.max() < tolerance
