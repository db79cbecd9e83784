"""The polyhedron's kernel: against high precision, and against prisms on faces and edges."""

import itertools
import pickle
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.transform import Rotation

from kernel_helpers import relative_error, tile
from magtense_cyl import (
    B_field,
    EdgeWarning,
    H_field,
    H_gradient,
    TileError,
    Tiles,
    field_tensor,
    force_torque,
    iterate_magnetization,
    mesh_tile,
    polygon_tile,
)
from magtense_cyl.physics.fields import magnetization_at
from magtense_cyl.tiles import geometry
from polyhedra import DATA, ELL, box, joined, torus

with np.load(DATA) as stored:
    REFERENCES = dict(stored)
M, J = (1.0, 2.0, 3.0), (0.6, -0.3, 1.0)
POSE = {"offset": (0.3, -0.2, 0.5), "rot": (0.4, -1.1, 2.3)}


@pytest.mark.parametrize("name", sorted({key.partition(":")[0] for key in REFERENCES}))
def test_hard_points_against_high_precision(name):
    keys = "vertices", "faces", "points", "tensors", "gradients"
    vertices, faces, points, tensors, gradients = (REFERENCES[f"{name}: {key}"] for key in keys)
    tiles = mesh_tile(vertices, faces, M)
    clear = magnetization_at(tiles, points)[:, 0] != 0.5  # else within rounding of a face
    assert np.count_nonzero(~clear) <= 1
    assert relative_error(field_tensor(tiles, points)[0], tensors)[clear].max() < 1e-11
    expected = np.einsum("mijk,j->mik", gradients, M)
    assert relative_error(H_gradient(tiles, points), expected).max() < 1e-11


@pytest.mark.parametrize("corners", [ELL, ELL[::-1], np.vstack([ELL[2:], ELL[:3]])])
def test_field_of_an_ell(corners):
    tiles = polygon_tile(corners, (0, 0.006), polarization=J)
    expected = [(80.63943039, -7.101358516, -160.4595215), (493.0204979, -246.2402142, 405.0393486)]
    got = B_field(tiles, [(0.012, 0.012, 0.004), (0.004, 0.005, 0.002)])
    assert_allclose(1000 * got, expected, rtol=5e-10)


@pytest.mark.parametrize("pose", [{}, POSE])
@pytest.mark.parametrize("scale", [1e-9, 1, 1e6])
def test_faces_edges_and_corners_are_as_the_prism_has_them(pose, scale):
    half = scale * np.array([0.5, 0.3, 0.4])
    pose = pose and {"offset": scale * np.array(pose["offset"]), "rot": pose["rot"]}
    mesh, prism = mesh_tile(*box(-half, half), M, **pose), tile(2, size=2 * half, **pose)
    grid = np.array(list(itertools.product([-1, 0, 0.5, 1, 2], repeat=3)))
    turn = Rotation.from_euler("XYZ", mesh.rot[0])
    points = mesh.offset + turn.apply(grid * half)
    on_edge = ((abs(grid) == 1).sum(axis=1) >= 2) & (abs(grid).max(axis=1) == 1)
    for call in B_field, H_gradient:
        expected = call(prism, points[~on_edge])
        assert_allclose(call(mesh, points[~on_edge]), expected, atol=1e-13 * abs(expected).max())
    with pytest.warns(EdgeWarning, match=f"{on_edge.sum()} of 125 points"):
        assert_allclose(B_field(mesh, points), B_field(prism, points), atol=1e-18)


def test_touching_tiles_add_up_on_their_shared_faces_and_edges():
    square = np.array([(1, 1), (-1, 1), (-1, -1), (1, -1)])
    wedges = sum(polygon_tile([(0, 0), square[k - 1], square[k]], (-1, 1), M) for k in range(4))
    points, cube = [(0, 0, 0.3), (0, 0, 1), (0.4, 0.4, 0.2), (0.3, 0.3, 1)], tile(2, size=(2, 2, 2))
    with warnings.catch_warnings(action="ignore", category=EdgeWarning):
        assert_allclose(B_field(wedges, points), B_field(cube, points), atol=1e-18)


def test_vertices_and_edges_within_a_flat_face_are_not_edges():
    vertices, faces = box(-1, 1)
    middles = len(vertices) + np.arange(len(faces))
    faces, vertices = (
        np.vstack([np.c_[faces[:, k - 1], faces[:, k], middles] for k in range(3)]),
        np.vstack([vertices, vertices[faces].mean(axis=1)]),
    )
    turn = Rotation.from_euler("XYZ", POSE["rot"])
    points = turn.apply(np.vstack([vertices[8:], (vertices[8:] + vertices[faces[:12, 0]]) / 2]))
    mesh, prism = (
        mesh_tile(turn.apply(vertices), faces, M),
        tile(2, size=(2, 2, 2), rot=POSE["rot"]),
    )
    assert_allclose(H_field(mesh, points), H_field(prism, points), atol=1e-13)
    assert_allclose(H_gradient(mesh, points), H_gradient(prism, points), atol=1e-12)
    assert_allclose(magnetization_at(mesh, points), np.tile(M, (24, 1)) / 2)


def test_rays_and_solid_angles_agree_on_what_is_inside():
    grid = np.array(list(itertools.product(np.arange(-6, 7) / 4, repeat=3)))
    points = np.vstack([grid, np.random.default_rng(0).uniform(-1.5, 1.5, (2000, 3))])
    for mesh in torus(8, 4), joined(box(-1, 1), box(-0.5, 0.5), box((1, 0, 0), 1.25)):
        tiles = mesh_tile(*mesh, M)
        with warnings.catch_warnings(action="ignore", category=EdgeWarning):
            share = -np.trace(field_tensor(tiles, points)[0], axis1=1, axis2=2)
        assert_allclose(magnetization_at(tiles, points)[:, 0], share, atol=1e-14)
        assert 0.05 < share.mean() < 0.5


def mixture():
    ring, cube = mesh_tile(*torus(9, 5), M, **POSE), mesh_tile(*box(0.1, 0.4), (3, 1, -2))
    cube.use_sym, cube.sym_op = 1, (1, -1, -1)
    return ring + tile(2, size=(1, 2, 3)) + cube + ring.moved((1, 0, 0))


def test_each_tile_keeps_its_mesh_among_others():
    tiles, points = mixture(), np.random.default_rng(0).normal(0, 3, (700, 3))
    each = np.array([H_field(part, points) for part in tiles])
    assert_allclose(H_field(tiles, points), each.sum(axis=0), atol=1e-14)
    K = field_tensor(tiles, points)
    assert_allclose(np.einsum("nmij,nj->nmi", K, tiles.M), each, atol=1e-14)
    assert_array_equal(field_tensor(tiles[[3, 2]], points[5:8]), K[[3, 2], 5:8])
    grown = tiles.copy()
    grown.add_uniform_field((0, 0, 0))
    grown.refine_prism(1, (1, 1, 2))
    assert_allclose(H_field(grown, points), each.sum(axis=0), atol=1e-13)


def test_pickles_and_executors_carry_the_meshes():
    tiles, points = mixture(), np.random.default_rng(0).normal(0, 3, (5000, 3))
    expected, stream = H_field(tiles, points, workers=1), pickle.dumps(tiles)
    assert b"polyhedron" not in stream
    assert_array_equal(H_field(pickle.loads(stream), points, workers=2), expected)

    class Remote(ThreadPoolExecutor):
        def submit(self, *call):
            return super().submit(*pickle.loads(pickle.dumps(call)))

    with Remote(1) as executor:
        assert_array_equal(H_field(tiles, points, executor=executor, workers=1), expected)


def test_bad_tiles_are_named():
    with pytest.raises(TileError, match="tile 1: tile_type 203 needs a mesh"):
        H_field(Tiles(2, tile_type=[2, 203]), [0, 0, 0])
    tiles = mixture()
    tiles.rot[3, 0] = np.inf
    with pytest.raises(TileError, match=r"tile 3: rot .* is not finite"):
        H_field(tiles, [0, 0, 0])


def test_iteration_feels_the_field_inside_a_body_whose_centroid_is_outside():
    for mesh in torus(9, 5), joined(box(-1, 1), box(-0.9, 0.9)):
        tiles = mesh_tile(*mesh, M, mu_r_ea=1.05, mu_r_oa=1.05)
        point = geometry.placed(tiles, lambda solid, d: solid.collocation_point(d))
        assert_array_equal(magnetization_at(tiles, point), [M])
        tiles = iterate_magnetization(tiles, max_error=1e-12)
        assert_allclose(tiles.M, M + 0.05 * H_field(tiles, point), rtol=1e-10)


@pytest.mark.slow
@pytest.mark.parametrize("gap", [0, 0.002])
def test_force_between_ells_is_that_between_their_prisms(gap):
    ell = polygon_tile(ELL, (0, 0.006), polarization=J)
    prisms = Tiles(2, tile_type=2, size=np.array([(20, 8, 6), (8, 12, 6)]) / 1000)
    prisms.offset, prisms.M = np.array([(10, 4, 3), (4, 14, 3)]) / 1000, ell.M[0]
    shift = (0.003, 0.002, 0.006 + gap)
    got, expected = (np.array(force_torque(t, t.moved(shift))[:2]) for t in (ell, prisms))
    assert relative_error(got, expected, axes=-1).max() < 1e-6
