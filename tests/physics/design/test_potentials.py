"""The potentials against integrals of the field kernels, with which they share no formula."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import ellipe, ellipk

from design_cases import (
    MIRRORED,
    MM,
    POSE,
    SEGMENT,
    applied,
    every_magnet,
    every_source,
    exhaustive,
    gauss,
    prism,
    sample,
)
from magtense_cyl import (
    MU0,
    B_field,
    EdgeWarning,
    H_field,
    TileError,
    cylinder_tile,
    scalar_potential,
    vector_potential,
)
from magtense_cyl.physics.fields import magnetization_at
from magtense_cyl.solids import SOLIDS, Body
from magtense_cyl.tiles import from_arrays, geometry


def from_infinity(tiles, point, direction, size=1.0):
    """The potential as the integral of H along a ray that meets nothing."""
    nodes, weights = gauss(14)
    knots = size * np.concatenate([[0], 2.0 ** np.arange(-42, 6)])
    t = (knots[:-1, None] + np.diff(knots)[:, None] * nodes).ravel()
    dt = np.outer(np.diff(knots), weights).ravel()
    t, dt = np.append(t, knots[-1] / nodes), np.append(dt, knots[-1] * weights / nodes**2)
    keep = t > 1e-14 * size
    return dt[keep] @ H_field(tiles, point + t[keep, None] * direction) @ direction


def derivatives(function, tiles, points, step=2e-5):
    """By central differences, with the direction last."""
    ahead, behind = (function(tiles, points[:, None] + s * np.eye(3)) for s in (step, -step))
    return np.moveaxis((ahead - behind) / (2 * step), 1, -1)


def about(tiles):
    """Points in and round the tile, but not close to a face or a wire."""
    points = geometry.centroids(tiles) + np.random.default_rng(1).normal(0, 0.3, (60, 3))
    B = B_field(tiles, points[:, None] + 1e-3 * np.vstack([np.eye(3), -np.eye(3)]))
    return points[np.ptp(B, axis=1).max(axis=1) < 0.03 * np.abs(B).max(axis=(1, 2))]


def test_reference_values(each_instruction_set):
    phi = scalar_potential(SEGMENT, np.array([[22, 10, 9], [13, 7, 2]]) * MM)
    assert phi[0] == pytest.approx(540.070733, abs=5e-7)
    assert phi[1] == pytest.approx(691.5684079, abs=5e-8)


@every_magnet
@pytest.mark.parametrize("pose", [POSE, MIRRORED], ids=["turned", "mirrored"])
def test_H_is_minus_the_gradient(solid, pose):
    tiles = sample(solid, **pose)
    points = about(tiles)
    assert magnetization_at(tiles, points).any()
    assert_allclose(
        -derivatives(scalar_potential, tiles, points), H_field(tiles, points), atol=1e-6
    )


@every_source
@pytest.mark.parametrize("pose", [POSE, MIRRORED], ids=["turned", "mirrored"])
def test_B_is_the_curl(solid, pose):
    tiles = sample(solid, **pose)
    points = about(tiles)[:20]
    slope, B = derivatives(vector_potential, tiles, points), B_field(tiles, points)
    curl = (slope.swapaxes(1, 2) - slope)[:, [1, 2, 0], [2, 0, 1]]
    assert_allclose(curl, B, atol=1e-6 * np.abs(B).max())
    if not hasattr(solid, "conductors"):
        assert np.abs(np.trace(slope, axis1=1, axis2=2)).max() < 1e-6 * np.abs(B).max()


@every_magnet
@pytest.mark.parametrize("gap", [0, exhaustive(1e-9), exhaustive(0.02)])
def test_on_and_near_faces_and_edges(solid, gap):
    tiles, checked = sample(solid, **POSE), 0
    for face in geometry.faces(tiles, 0)[:6]:
        for u, v in (0.3, 0.6), (1e-7, 0.4), (1 - 1e-3, 1e-3):
            point, area = face(u, v)
            normal = area / np.linalg.norm(area)
            ray = point + np.linspace(1e-3, 4, 200)[:, None] * normal
            if magnetization_at(tiles, ray).any():
                continue
            start = point + gap * normal
            expected = from_infinity(tiles, start, normal)
            assert scalar_potential(tiles, start) == pytest.approx(expected, abs=2e-13)
            checked += 1
    assert checked >= 2


@every_magnet
def test_far_away_no_digit_is_lost(solid):
    tiles, direction = sample(solid, **POSE), np.array([2, -3, 6]) / 7
    for distance in 3, 7, 12, 30, 1e3, 1e6, 1e10:
        expected = from_infinity(tiles, distance * direction, direction, distance)
        assert scalar_potential(tiles, distance * direction) == pytest.approx(expected, 1e-12, 0)


@every_magnet
def test_A_far_away_is_that_of_the_dipole(solid):
    tiles = sample(solid, **POSE)
    point = 1e12 * np.array([2, -3, 6]) / 7
    moment = 4 * np.pi * 1e24 * scalar_potential(tiles, 1e12 * np.eye(3))
    if isinstance(solid, Body):
        assert_allclose(moment, tiles.M[0] * tiles.volume[0], 1e-10)
    expected = 1e-7 * np.cross(moment, point) / 1e36
    assert_allclose(vector_potential(tiles, point), expected, 0, 1e-10 * np.abs(expected).max())


@pytest.mark.parametrize(
    "tiles",
    [
        prism((1, 1e-3, 1e-3), (1, 2, 3)),
        prism((1, 0.7, 1e-3), (1, 2, 3)),
        cylinder_tile(r=(0, 1e-3), z=(-0.5, 0.5), M=(1, 2, 3)),
        cylinder_tile(r=(0, 0.5), z=(0, 1e-3), M=(1, 2, 3)),
        cylinder_tile(r=(0.499, 0.5), theta=(-3, 3), z=(0, 1e-3), M=(1, 2, 3)),
        from_arrays(1, tile_type=10, size=(0.5, 1e-3, 0.1), M=(1, 2, 3)),
    ],
    ids=["needle", "plate", "rod", "disc", "hoop", "blade"],
)
def test_slender_solids(tiles):
    for direction in np.array([[2, -3, 6], [0, 0, 7], [7, 0, 0]]) / 7:
        for distance in 0.51, 2, 5.9, 6.5, 100:
            point = distance * direction
            error = scalar_potential(tiles, point) - from_infinity(
                tiles, point, direction, distance
            )
            assert abs(error) < 2e-11 * tiles.volume[0] / distance**2


def test_corners_and_the_axis_are_ordinary_points():
    rod = cylinder_tile(r=(0, 1), z=(0, 2), M=(0, 0, 1))
    z = np.array([-1, 0, 0.3, 1, 2, 5])
    disc = lambda h: (np.hypot(1, h) - np.abs(h)) / 2  # noqa: E731
    assert_allclose(
        scalar_potential(rod, np.outer(z, (0, 0, 1))), disc(z - 2) - disc(z), atol=1e-14
    )
    cube, corner = prism((2, 2, 2), (1, 2, 3)), np.ones(3)
    near = scalar_potential(cube, corner + 1e-13)
    assert scalar_potential(cube, corner) == pytest.approx(near, abs=1e-11)


def test_a_loop_has_the_textbook_potential(each_instruction_set):
    loops = from_arrays(1, tile_type=101, size=(1, 1, 0), M=(0, 0, 0.01))
    rho, z = np.array([[0.5, 0], [1, 1e-3], [1.01, 0], [3, 2], [12, 9]]).T
    m = 4 * rho / ((1 + rho) ** 2 + z**2)
    expected = MU0 / np.pi / np.sqrt(m * rho) * ((1 - m / 2) * ellipk(m) - ellipe(m))
    A = vector_potential(loops, np.column_stack([rho, 0 * z, z]))
    assert_allclose(A, np.outer(expected, (0, 1, 0)), 1e-10, 1e-22)
    with pytest.warns(EdgeWarning, match="1 of 2 points lie on a wire"):
        assert np.isfinite(vector_potential(loops, [[1, 0, 0], [2, 0, 0]])).all()


def test_shapes_workers_and_nothing():
    points = np.random.default_rng(0).normal(0, 0.02, (2, 1500, 3))
    assert_array_equal(*(vector_potential(SEGMENT, points, workers=k) for k in (1, 3)))
    assert scalar_potential(SEGMENT, points[:, :2]).shape == (2, 2)
    assert isinstance(scalar_potential(SEGMENT, [0, 0, 0]), float)
    assert vector_potential(SEGMENT, np.empty((0, 3))).shape == (0, 3)
    assert not vector_potential(prism((1, 0, 1), (1, 2, 3)) + SEGMENT[:0], [1, 2, 3]).any()


@pytest.mark.parametrize(
    ("function", "tile", "message"),
    [
        (scalar_potential, sample(SOLIDS[101]), "coil, has no scalar potential.*vector_potential"),
        (scalar_potential, applied((1, 0, 0)), "uniform field, has no scalar potential"),
        (vector_potential, applied((1, 0, 0)), "uniform field, has no vector potential"),
        (vector_potential, sample(SOLIDS[8]), "Use type 2"),
    ],
)
def test_what_has_no_potential_is_named(function, tile, message):
    with pytest.raises(TileError, match=f"tile 1: .*{message}"):
        function(SEGMENT + tile, [0, 0, 1])
