"""The kernels of the sphere, the spheroid and the ellipsoid."""

import functools
import itertools

import numpy as np
import pytest

from kernel_helpers import relative_error, tile
from magtense_cyl import B_field, H_field, field_tensor
from magtense_cyl.constants import MU0
from magtense_cyl.errors import TileError
from magtense_cyl.tiles import concatenate
from solid_references import (
    conditioning,
    directions,
    ellipsoid_reference,
    errors,
    tensor_and_gradient,
)

pytestmark = pytest.mark.usefixtures("each_instruction_set")

SHAPES = {
    "sphere": [0.7, 0.7, 0.7],
    "one step from a sphere": [1.0, 1.0 + 2.0**-52, 1.0],
    "nearly a sphere": [1.0, 1.0 + 1e-6, 1.0 - 1e-9],
    "prolate": [2e-9, 1e-9, 1e-9],
    "oblate": [300.0, 100.0, 300.0],
    "ordinary": [0.2, 0.3, 0.1],
    "needle": [1e-7, 1e-7, 1.0],
    "disc": [1e-8, 1.0, 1.0],
    "leaf": [1.0, 1e-8, 0.4],
    "ribbon": [1e-4, 1.0, 1e-8],
}


def hard_points(semi_axes, rng):
    """Just inside, and from next to the surface to far away; also by its tips and rims."""
    u = directions(rng, 6)
    u[::2] *= 10 ** rng.uniform(-5, 0, (3, 3))
    u /= np.linalg.norm(u, axis=1, keepdims=True)
    normals = u / semi_axes / np.linalg.norm(u / semi_axes, axis=1, keepdims=True)
    gaps = max(semi_axes) * 10 ** rng.uniform([-10, -10, -6, -2, -1, 2], [-8, -6, -2, 0, 2, 20])
    return np.vstack([u * semi_axes + gaps[:, None] * normals, u[1] * semi_axes * (1 - 1e-5)])


def points_of(name):
    return hard_points(SHAPES[name], np.random.default_rng(list(SHAPES).index(name)))


@functools.cache
def sweep(name):
    points = points_of(name)
    K, G = zip(*(ellipsoid_reference(SHAPES[name], point) for point in points), strict=True)
    return points, np.array(K), np.array(G)


@pytest.mark.parametrize("name", SHAPES)
@pytest.mark.slow
def test_matches_high_precision(name):
    points, K, G = sweep(name)
    got_K, got_G = tensor_and_gradient(tile(10, size=SHAPES[name]), points)
    rounding = conditioning(K, G, points)
    np.testing.assert_array_less(errors(got_K, K), 1e-14 + 4 * rounding)
    np.testing.assert_array_less(errors(got_G, G), 1e-13 + 20 * rounding)


def test_matches_the_integral_of_its_surface_charge():
    semi_axes = np.array([1.0, 2.0, 1.5])
    points = np.array([[0.1, 0.2, 0.3], [2.0, 1.0, -1.0], [0.0, 0.0, 3.0], [-5.0, 4.0, 1.0]])
    cosine, weight = np.polynomial.legendre.leggauss(80)
    phi, sine = np.arange(160)[:, None] * np.pi / 80, np.sqrt(1 - cosine**2)
    u = np.stack(np.broadcast_arrays(sine * np.cos(phi), sine * np.sin(phi), cosine), axis=-1)
    area = u / semi_axes * semi_axes.prod() * weight[:, None] * np.pi / 80
    d = points[:, None, None] - u * semi_axes
    K = np.einsum("pabi,abj->pij", d / np.linalg.norm(d, axis=-1, keepdims=True) ** 3, area)
    got = field_tensor(tile(10, size=semi_axes), points)[0]
    assert relative_error(got, K / (4 * np.pi)).max() < 1e-13


def test_a_sphere_uses_only_its_first_size():
    sphere = tile(6, size=[2.0, -1.0, 0.0], M=[0.0, 0.0, 3.0])
    points = [[0, 0, 0], [0, 0, 4], [4, 0, 0]]
    np.testing.assert_allclose(H_field(sphere, points)[:, 2], [-1, 1 / 4, -1 / 8], rtol=1e-15)
    np.testing.assert_allclose(B_field(sphere, [1, 0, 1]), [0, 0, 2 * MU0], rtol=1e-15)


@pytest.mark.parametrize("size", [[2.0, 1.0, 1.0], [1.0, 2.0, 1.0], [1.0, 1.0, 2.0]])
def test_the_odd_axis_of_a_spheroid_lies_along_z(size):
    points = np.random.default_rng(0).normal(size=(20, 3))
    expected = field_tensor(tile(10, size=[1.0, 1.0, 2.0]), points)
    np.testing.assert_array_equal(field_tensor(tile(7, size=size), points), expected)


def test_a_spheroid_with_three_different_axes_is_an_ellipsoid():
    H = H_field(tile(7, size=[1.0, 2.0, 3.0]), [0.1, 0.2, 0.3])
    np.testing.assert_allclose(H, [-0.576545, -0.534308, -0.468902], atol=1e-6)


@pytest.mark.parametrize("name", ["sphere", "prolate", "oblate", "ordinary"])
def test_the_surface_has_the_mean_of_both_sides(name):
    offset = np.array([3.0, -1.0, 0.5]) * max(SHAPES[name])
    solid = tile(10, size=SHAPES[name], offset=offset)
    surface = np.vstack([directions(np.random.default_rng(1), 50), np.eye(3)]) * SHAPES[name]
    on, outside, inside = (
        tensor_and_gradient(solid, offset + surface * (1 + step)) for step in (0, 1e-12, -1e-12)
    )
    for got, one, other in zip(on, outside, inside, strict=True):
        assert errors(got, (one + other) / 2).max() < 1e-10


def test_extreme_proportions_keep_the_trace():
    coordinates = [0.0, 1e-200, 1e-25, 0.5, 2.0, 1e18, 1e300]
    points = np.array(list(itertools.product(coordinates, repeat=3)))
    for size in itertools.product([1e-300, 1e-40, 1e-20, 1.0], repeat=2):
        K, G = tensor_and_gradient(tile(10, size=[size[0], 1.0, size[1]]), points)
        assert np.isfinite(G).all()
        trace = np.trace(K, axis1=1, axis2=2)
        assert trace[0] == pytest.approx(-1, abs=1e-14)
        assert np.minimum(abs(trace), abs(trace + 1)).max() < 1e-14


@pytest.mark.parametrize(("tile_type", "axis"), [(6, 0), (7, 1), (10, 2)])
def test_zero_and_negative_semi_axes(tile_type, axis):
    size = np.ones(3)
    size[axis] = 0
    assert not field_tensor(tile(tile_type, size=size), [[0, 0, 0], [1, 2, 3]]).any()
    size[axis] = -1
    with pytest.raises(TileError, match=r"size .* negative"):
        H_field(tile(tile_type, size=size), [1, 2, 3])


def test_a_result_does_not_depend_on_its_neighbours():
    solids = [tile(10, size=size) for size in SHAPES.values()]
    points = np.vstack([points_of(name)[::3] for name in SHAPES])
    alone = [[field_tensor(solid, point)[0] for point in points] for solid in solids]
    np.testing.assert_array_equal(field_tensor(concatenate(solids), points), alone)
