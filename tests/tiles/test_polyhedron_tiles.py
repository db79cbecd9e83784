"""`polygon_tile` and `mesh_tile`: what they accept, what they refuse, and their tetrahedra."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.transform import Rotation

from magtense_cyl import AccuracyWarning, H_field, TileError, mesh_tile, polygon_tile
from magtense_cyl.solids.polyhedron import Polyhedron
from magtense_cyl.solids.polyhedron.closing import closed_surface
from magtense_cyl.solids.polyhedron.fitting import fitted, volumes
from magtense_cyl.solids.polyhedron.outline import extruded
from magtense_cyl.tiles import from_arrays, geometry
from polyhedra import ELL, box, joined, torus

M = (1, 2, 3)
TURN = Rotation.from_rotvec([0.3, -0.8, 0.5]).as_matrix()
OCTAHEDRON = (
    np.vstack([np.eye(3), -np.eye(3)]),
    np.array([(x, y, z) for x in (0, 3) for y in (1, 4) for z in (2, 5)]),
)


def soup(vertices, faces):
    return vertices[faces].reshape(-1, 3), np.arange(faces.size).reshape(-1, 3)


def scrambled(vertices, faces):
    rng = np.random.default_rng(0)
    return vertices, rng.permuted(rng.permutation(faces), axis=1)


BODIES = {
    "box": (box(0, (1, 2, 3)), 6),
    "two apart": (joined(box(0, 1), box(2, 4)), 9),
    "hollow": (joined(box(-1, 1), box(-2, 2)), 56),
    "island in a cavity": (joined(box(-2, 2), box(-3, 3), box(0, 1)), 153),
    "one on another": (joined(box(0, 2), box((0.5, 0.5, 2), (1.5, 1.5, 3))), 9),
    "sharing an edge": (joined(box(0, 1), box((1, 1, 0), (2, 2, 1))), 2),
    "sharing a corner": (joined(box(0, 1), box(1, 2)), 2),
    "octahedron": (OCTAHEDRON, 4 / 3),
}


@pytest.mark.parametrize("name", BODIES)
@pytest.mark.parametrize("turn", [np.eye(3), 1e-7 * TURN])
def test_faces_may_run_either_way_and_need_not_share_vertices(name, turn):
    (vertices, faces), volume = BODIES[name]
    for mesh in (mixed := scrambled(vertices @ turn, faces)), soup(*mixed):
        assert_allclose(mesh_tile(*mesh, M).volume, volume * np.linalg.det(turn), rtol=1e-13)
        surface = closed_surface(*mesh)
        assert closed_surface(surface.vertices, surface.faces) == surface


def test_bodies_that_share_a_face_keep_their_given_sides():
    mesh = soup(*joined(box(0, 1), box((1, 0, 0), (3, 1, 1))))
    assert_allclose(mesh_tile(*mesh, M).volume, 3)


def test_seams_within_rounding_and_faces_without_area_are_forgiven():
    vertices, faces = soup(*box(0, 1))
    vertices = vertices + np.random.default_rng(0).normal(0, 2e-16, vertices.shape)
    assert_allclose(mesh_tile(vertices, [*faces, (0, 0, 1)], M).volume, 1)


def pushed_through():
    vertices, faces = OCTAHEDRON
    return np.where(np.arange(6)[:, None] == 2, (1.5, 0.2, -0.4), vertices), faces


PROJECTIVE_PLANE = [(0, k, k % 5 + 1) for k in range(1, 6)]
PROJECTIVE_PLANE += [(k, k % 5 + 1, (k + 2) % 5 + 1) for k in range(1, 6)]
CUBE, FACES = box(0, 1)


@pytest.mark.parametrize(
    ("mesh", "message"),
    [
        ((CUBE, FACES[1:]), r"is open: .* edge from \(.*\) to \(.*\) of face \d+ \(3 edges"),
        ((CUBE, [*FACES, FACES[0]]), "3 faces meet at the edge from"),
        (pushed_through(), r"crosses itself: faces \d and \d cut each other at \("),
        (joined(box(0, 1), box(0.3, (2, 1.7, 1.4))), r"cut each other at \("),
        (joined(box(0, 1), box((0.5, 0, 0), (1.5, 1, 1))), r"crosses itself.* at \("),
        (joined(OCTAHEDRON, box(-3, (3, 3, 0))), r"crosses itself.* at \("),
        ((OCTAHEDRON[0], PROJECTIVE_PLANE), "only one side"),
        ((CUBE * (1, 1, 0), FACES), "no thickness|no volume"),
        ((CUBE * 0, FACES), "no volume"),
        ((CUBE, FACES + 1), r"faces\[\d+\] = .* the 8 vertices, counted from 0"),
        ((CUBE, [(0, 1, 2, 3)]), "cut other polygons into triangles"),
        ((CUBE, np.empty((0, 3))), "no triangle"),
        ((CUBE.T, FACES), r"vertices takes shape \(k, 3\)"),
        ((CUBE + np.inf, FACES), r"vertices\[0\] .* is not finite"),
    ],
)
def test_bad_surfaces_are_refused_with_the_place(mesh, message):
    with pytest.raises(TileError, match=message):
        mesh_tile(*mesh, M)


@pytest.mark.parametrize(
    ("corners", "z", "message"),
    [
        ([(0, 0), (2, 2), (2, 0), (0, 2)], (0, 1), r"itself at \(1, 1\).* corners 0 and 2"),
        ([(0, 0), (2, 0), (2, 2), (1, 0), (0, 2)], (0, 1), r"touches itself at \(1, 0\)"),
        ([(0, 0), (1, 1), (2, 2)], (0, 1), "runs back along itself at corner 0"),
        ([(0, 0), (1, 1), (0, 0)], (0, 1), "three different points"),
        ([(0, 0, 0), (1, 1, 0), (0, 1, 0)], (0, 1), r"corners takes shape \(k, 2\)"),
        (ELL, (1, 0), "the lower one first"),
        (ELL, 1, "two finite limits"),
    ],
)
def test_bad_outlines_are_refused_with_the_place(corners, z, message):
    with pytest.raises(TileError, match=message):
        polygon_tile(corners, z, M)


@pytest.mark.parametrize("seed", range(6))
def test_triangles_fill_any_simple_polygon(seed):
    rng = np.random.default_rng(seed)
    angles = np.sort(rng.uniform(0, 2 * np.pi, 25))
    star = rng.uniform(0.1, 1, (25, 1)) * np.c_[np.cos(angles), np.sin(angles)]
    comb = np.c_[
        np.r_[0, np.arange(12).repeat(2)], np.r_[0, 0, rng.integers(1, 4, 11).repeat(2), 0]
    ]
    for corners in star, comb[::-1] @ Rotation.from_euler("z", seed).as_matrix()[:2, :2]:
        tiles, (x, y) = polygon_tile(corners, (1, 3), M), corners.T
        assert_allclose(tiles.volume, abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)))
        surface = geometry.dimensions(tiles, 0).mesh
        assert closed_surface(surface.vertices, surface.faces) == surface


def test_a_prism_along_z_knows_its_outline():
    d = geometry.dimensions(polygon_tile(ELL[::-1], (1, 2), M), 0)
    (loop,), z = Polyhedron().extrusion(d)
    assert_array_equal(np.roll(loop, -abs(loop).sum(axis=1).argmin(), axis=0), ELL)
    assert z == (1, 2)
    assert Polyhedron().extrusion(geometry.dimensions(mesh_tile(*OCTAHEDRON, M), 0)) is None


def boundary_area(nodes, elements):
    sides = np.sort(elements[:, [[0, 1, 2], [0, 1, 3], [0, 2, 3], [1, 2, 3]]].reshape(-1, 3))
    sides, counts = np.unique(sides, axis=0, return_counts=True)
    a, b, c = nodes[sides[counts == 1].T]
    return np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2


@pytest.mark.slow
def test_tetrahedra_fill_a_hollow_body_and_conform():
    pytest.importorskip("netgen")
    vertices, faces = joined(box(-2, 2), box(-1, 1))
    d = geometry.dimensions(mesh_tile(vertices / 1000 @ TURN, faces, M), 0)
    nodes, elements = Polyhedron().tetrahedra(d, 0.002)
    cells = np.linalg.det(nodes[elements[:, 1:]] - nodes[elements[:, :1]]) / 6
    assert cells.min() > 0
    assert_allclose([cells.sum(), boundary_area(nodes, elements)], [56e-9, 120e-6], rtol=1e-12)


@pytest.mark.exhaustive
def test_coarse_cells_keep_the_volume_and_the_field_of_a_curved_body():
    pytest.importorskip("netgen")
    tiles = mesh_tile(*torus(48, 20), M)
    with pytest.warns(AccuracyWarning, match="1920 faces was meshed with fewer"):
        nodes, elements = Polyhedron().tetrahedra(geometry.dimensions(tiles, 0), 3)
    cells = from_arrays(len(elements), tile_type=5, vertices=nodes[elements].swapaxes(1, 2), M=M)
    assert_allclose(cells.volume.sum(), tiles.volume, rtol=1e-4)
    expected = H_field(tiles, points := Rotation.random(30, 0).apply([0, 0, 1.8]))
    assert_allclose(H_field(cells, points), expected, atol=2e-3 * abs(expected).max())


def test_fitting_restores_the_volume_of_a_rod_and_keeps_its_ends_flat():
    fine, coarse = (np.exp(2j * np.pi * np.arange(n) / n) for n in (144, 12))
    rod, prism = (extruded(np.c_[ring.real, ring.imag], -1, 1) for ring in (fine, coarse))
    elements = np.c_[np.full(len(prism.faces), 24), prism.faces]
    nodes, gap, misplaced = fitted(rod, np.vstack([prism.vertices, np.zeros(3)]), elements)
    assert_allclose(volumes(nodes, elements).sum(), rod.measure[0], rtol=2e-4)
    assert_allclose(abs(nodes[:24, 2]), 1, atol=1e-7)
    assert_allclose([gap, misplaced], [2 / 3 * (1 - np.cos(np.pi / 12)), 1 - 3 / np.pi], rtol=0.05)
