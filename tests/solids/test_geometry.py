import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from magtense_cyl import solids
from magtense_cyl.errors import TileError
from magtense_cyl.solids import rotation_matrices
from magtense_cyl.tiles import from_arrays, geometry

NODES, WEIGHTS = np.polynomial.legendre.leggauss(32)
NODES, WEIGHTS = (NODES + 1) / 2, WEIGHTS / 2
CORNERS = np.array([[2.5, 3, 1], [2, 1, 4], [1.5, 4, 3], [4.5, 5, 2]]).T


def tile(kind, **attributes):
    return from_arrays(1, tile_type=[kind], **{k: [v] for k, v in attributes.items()})


def arc(r0, theta0, dr, dtheta):
    return {"center_pos": (r0, theta0, 0.4), "dev_center": (dr, dtheta, 0.7)}


SOLIDS = {
    "segment": (1, arc(2, 1, 1, 0.8), 6),
    "wide segment": (1, arc(2, -7, 1, 5), 6),
    "pie slice": (1, arc(0.15, 1, 0.1 + 0.2, 2), 5),
    "ring": (1, arc(2, 1, 1, np.nextafter(math.tau, 0)), 4),
    "rod": (1, arc(1, 0, 2, math.tau), 3),
    "prism": (2, {"size": (1, 2, 3)}, 6),
    "averaged prism": (8, {"size": (3, 1, 2)}, 6),
    "tetrahedron": (5, {"vertices": CORNERS}, 4),
    "mirrored tetrahedron": (5, {"vertices": CORNERS[:, [1, 0, 2, 3]]}, 4),
    "sphere": (6, {"size": (1.5, 0, 0)}, 1),
    "spheroid": (7, {"size": (2, 1, 1)}, 1),
    "ellipsoid": (10, {"size": (1, 2, 3)}, 1),
} | {
    f"circ piece {kind} in quadrant {q}": (kind, arc(2, 0.6 + q * math.pi / 2, 1, 0.9), 5)
    for kind in (3, 4)
    for q in range(-1, 4)
}


def surface(tiles):
    """Quadrature points and weighted area vectors of the whole boundary."""
    samples = [face(NODES[:, None], NODES) for face in geometry.faces(tiles, 0)]
    points, areas = (np.array(part) for part in zip(*samples, strict=True))
    return points.reshape(-1, 3), (areas * np.outer(WEIGHTS, WEIGHTS)[..., None]).reshape(-1, 3)


@pytest.mark.parametrize("name", SOLIDS)
def test_divergence_theorem_gives_volume_and_centroid(name):
    kind, shape, count = SOLIDS[name]
    tiles = tile(kind, offset=(0.3, -0.2, 0.5), rot=(0.4, -1.1, 2.3), **shape)
    points, areas = surface(tiles)
    volume, arms = geometry.volumes(tiles)[0], points - geometry.centroids(tiles)[0]
    assert len(geometry.faces(tiles, 0)) == count
    assert volume > 0
    np.testing.assert_allclose(areas.sum(axis=0), 0, atol=1e-13)
    np.testing.assert_allclose(arms.T @ areas / volume, np.eye(3), atol=1e-13)
    np.testing.assert_allclose((arms**2 * areas).sum(axis=0) / volume, 0, atol=1e-13)


@pytest.mark.parametrize("name", SOLIDS)
def test_faces_report_their_curvature(name):
    kind, shape, _ = SOLIDS[name]
    steps = np.array([0.2, 0.4, 0.6])
    for face in geometry.faces(tile(kind, **shape), 0):
        lines = face(steps, 0.3)[0], face(0.3, steps)[0]
        assert face.curved == tuple(np.abs(a - 2 * b + c).max() > 1e-9 for a, b, c in lines)
        assert face(0.5, 0.5)[1].shape == (3,)


def test_rotations_are_intrinsic_xyz():
    angles = np.random.default_rng(1).uniform(-7, 7, (4, 5, 3))
    expected = Rotation.from_euler("XYZ", angles.reshape(-1, 3)).as_matrix().reshape(4, 5, 3, 3)
    np.testing.assert_allclose(rotation_matrices(angles), expected, atol=2e-15)


def test_offset_and_rot_place_the_solid():
    tiles = tile(1, offset=(1, 2, 3), rot=(math.pi / 2, 0, 0), **arc(1, math.pi / 2, 2, math.pi))
    half_disc = 4 * 2 / (3 * math.pi)
    np.testing.assert_allclose(geometry.centroids(tiles), [[1, 2 - 0.4, 3 + half_disc]])


@pytest.mark.parametrize("quadrant", range(4))
def test_quarter_disc_and_its_complement_fill_a_square(quadrant):
    shape = arc(1.5, (quadrant + 0.5) * math.pi / 2, 1, math.pi / 2)
    assert geometry.volumes(tile(3, **shape)) == pytest.approx(0.7 * math.pi, rel=1e-15)
    assert geometry.volumes(tile(4, **shape)) == pytest.approx(0.7 * (4 - math.pi), rel=4e-15)
    corners = [solids.SOLIDS[k].corner(geometry.dimensions(tile(k, **shape), 0)) for k in (3, 4)]
    np.testing.assert_allclose(np.abs(corners), [[0, 0], [2, 2]], atol=1e-14)


def test_sliver_of_a_circ_piece_keeps_its_digits():
    # Beside the axis the arc is a parabola, which cuts its rectangle 2 : 1.
    span = 1e-8
    inner, outer = (geometry.volumes(tile(k, **arc(1, span / 2, 0, span)))[0] for k in (3, 4))
    assert (inner / span**3, outer / span**3) == pytest.approx((0.7 / 3, 0.7 / 6), rel=1e-14)


def test_odd_semi_axis_of_a_spheroid_lies_along_z():
    sizes = [(2, 1, 1), (1, 2, 1), (1, 1, 2), (1, 2, 3), (2, 1, 1), (2, 5, 0)]
    expected = [(1, 1, 2)] * 3 + [(1, 2, 3), (2, 1, 1), (2, 2, 2)]
    kinds = [7, 7, 7, 7, 10, 6]
    axes = [solids.SOLIDS[k].semi_axes(np.array(s)) for k, s in zip(kinds, sizes, strict=True)]
    np.testing.assert_array_equal(axes, expected)


@pytest.mark.parametrize("kind", [1, 2, 3, 4, 5, 6, 7, 8, 10, 101, 102])
def test_tile_without_volume_has_no_faces(kind):
    tiles = tile(kind, offset=(1, 2, 3), size=(1, 2, 3) if kind > 100 else (0, 1, 1))
    assert geometry.faces(tiles, 0) == []
    assert geometry.volumes(tiles) == 0
    np.testing.assert_array_equal(geometry.centroids(tiles), [[1, 2, 3]])


def test_unknown_type_is_named():
    for call in geometry.volumes, lambda tiles: geometry.faces(tiles, 0):
        with pytest.raises(TileError, match="tile 0: tile_type 99 is unknown"):
            call(tile(99))


def test_mirror_images_take_the_sign_of_each_plane():
    assert [(tuple(D), f) for D, f in geometry.mirror_images(tile(2), 0)] == [((1, 1, 1), 1)]
    images = geometry.mirror_images(tile(2, use_sym=1, sym_op=(-1, 1, 1)), 0)
    assert len({tuple(D) for D, _ in images}) == 8
    assert all(f == D[2] for D, f in images)
