"""The planar coil's kernel."""

import functools

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from kernel_helpers import relative_error, tile
from magtense_cyl import B_field, H_field, H_gradient, field_tensor
from magtense_cyl.constants import MU0
from magtense_cyl.errors import EdgeWarning, TileError
from magtense_cyl.tiles import concatenate
from solid_references import coil_reference, conditioning, directions, errors

pytestmark = pytest.mark.usefixtures("each_instruction_set")

RADII = [(0.0, 2e-6), (0.3, 0.8), (99.99, 100.0), (1.0, 1.0)]


def coil(inner, outer, **attributes):
    return tile(101, size=[inner, outer, 0.0], **{"M": [0.0, 0.0, 1.0], **attributes})


def hard_points(inner, outer, rng):
    """By a wire, about the coil, far away, by the axis and in the plane."""
    wire = np.array([0.6, 0.8, 0.0]) * (inner + (outer - inner) * rng.integers(1, 100) / 99)
    gaps = outer * 10 ** rng.uniform([-9, -3, -1, 1, 0, 0], [-6, -1, 1, 20, 1, 0.5])
    points = gaps[:, None] * directions(rng, 6)
    points[:2] += wire
    points[4:] *= [[1e-9, 1e-9, 1], [1, 1, 0]]
    return points


def points_of(radii):
    return hard_points(*radii, np.random.default_rng(RADII.index(radii)))


@functools.cache
def sweep(radii):
    points = points_of(radii)
    H, G = zip(*(coil_reference(*radii, point) for point in points), strict=True)
    return points, np.array(H), np.array(G)


@pytest.mark.parametrize("radii", RADII)
@pytest.mark.slow
def test_matches_high_precision(radii):
    points, H, G = sweep(radii)
    rounding = conditioning(H, G, points)
    np.testing.assert_array_less(errors(H_field(coil(*radii), points), H), 3e-14 + 4 * rounding)
    np.testing.assert_array_less(errors(H_gradient(coil(*radii), points), G), 3e-13 + 20 * rounding)


@pytest.mark.parametrize("radii", RADII[:3])
@pytest.mark.slow
def test_every_rule_gives_the_sum_of_single_loops(radii):
    rng, (inner, outer) = np.random.default_rng(1), radii
    gaps = (outer - inner) * 10 ** rng.uniform(-1.5, 6, (1000, 1))
    points = [(inner + outer) / 2, 0, 0] + gaps * directions(rng, 1000)
    loops = concatenate([coil(a, a, M=[0.0, 0.0, 0.01]) for a in np.linspace(*radii, 100)])
    H, G = H_field(loops, points), H_gradient(loops, points)
    rounding = conditioning(H, G, points)
    np.testing.assert_array_less(errors(H_field(coil(*radii), points), H), 3e-14 + 4 * rounding)
    np.testing.assert_array_less(errors(H_gradient(coil(*radii), points), G), 1e-12 + 20 * rounding)


def test_closed_form_on_the_axis():
    z = np.array([0.0, 1e-9, -0.1, 1.0, 1e3, -1e12, 1e30])[:, None]
    a = np.linspace(0.3, 0.8, 100)
    solid, points = coil(0.3, 0.8, M=[2.5, 2.5, 2.5]), z * [0, 0, 1]
    H = 2.5 * (a**2 / (2 * (a**2 + z**2) ** 1.5)).sum(axis=1, keepdims=True) * [0, 0, 1]
    slope = -2.5 * (3 * a**2 * z / (2 * (a**2 + z**2) ** 2.5)).sum(axis=1)
    np.testing.assert_allclose(H_field(solid, points), H, rtol=1e-14)
    np.testing.assert_allclose(B_field(solid, points), MU0 * H, rtol=1e-14)
    G = slope[:, None, None] * np.diag([-0.5, -0.5, 1])
    np.testing.assert_allclose(H_gradient(solid, points), G, rtol=1e-13)


def test_circulation_counts_the_current():
    angle = np.arange(400) * (2 * np.pi / 400)
    ring = 0.4 * np.stack([np.cos(angle), 0 * angle, -np.sin(angle)], axis=-1)
    H = H_field(coil(0.3, 0.8), ring + np.array([0.55, 0, 0]))
    circulation = (H * np.cross([0, 1, 0], ring)).sum() * (2 * np.pi / 400)
    assert circulation == pytest.approx(100, rel=1e-13)


def test_the_field_turns_with_the_coil():
    rot, offset = [0.3, -1.2, 2.0], np.array([1.0, 2.0, -0.5])
    turn = Rotation.from_euler("XYZ", rot).as_matrix()
    local = np.random.default_rng(2).normal(size=(30, 3))
    turned, points = coil(0.3, 0.8, rot=rot, offset=offset), offset + local @ turn.T
    H, G = H_field(coil(0.3, 0.8), local) @ turn.T, H_gradient(coil(0.3, 0.8), local)
    assert errors(H_field(turned, points), H).max() < 1e-12
    assert relative_error(H_gradient(turned, points), turn @ G @ turn.T).max() < 1e-12
    assert errors(field_tensor(turned, points)[0], H[:, :, None] * [0, 0, 1]).max() < 1e-12


def test_a_point_on_a_wire_is_finite_and_counted():
    points = np.linspace(0.3, 0.8, 100)[:, None] * [0.6, -0.8, 0]
    with pytest.warns(EdgeWarning, match="100"):
        H = H_field(coil(0.3, 0.8), points)
    assert not H[:, :2].any()
    # The wire's own 1/distance is left out. Its neighbours give about ln(100)/(2 pi spacing).
    assert np.abs(H).max() < 1e3
    with pytest.warns(EdgeWarning, match="100"):
        assert np.abs(H_gradient(coil(0.3, 0.8), points)).max() < 1e5


def test_a_loop_of_radius_zero_gives_nothing():
    assert not H_field(coil(0.0, 0.0), [[0, 0, 0], [1, 2, 3]]).any()
    centre = sum(99 / (2 * k) for k in range(1, 100))
    np.testing.assert_allclose(H_field(coil(0.0, 1.0), [0, 0, 0]), [0, 0, centre], rtol=1e-14)
    assert not H_gradient(coil(0.0, 1.0), [0, 0, 0]).any()


def test_the_radii_may_come_in_either_order():
    points = points_of(RADII[1])
    np.testing.assert_array_equal(H_field(coil(0.8, 0.3), points), H_field(coil(0.3, 0.8), points))


@pytest.mark.parametrize("radii", [(-0.1, 1.0), (0.1, -1.0)])
def test_a_negative_radius_is_refused(radii):
    with pytest.raises(TileError, match="radius"):
        H_field(coil(*radii), [1, 2, 3])


def test_a_result_does_not_depend_on_its_neighbours():
    coils = [coil(*radii) for radii in RADII]
    points = np.vstack([points_of(radii) for radii in RADII])
    alone = [[field_tensor(solid, point)[0] for point in points] for solid in coils]
    np.testing.assert_array_equal(field_tensor(concatenate(coils), points), alone)
