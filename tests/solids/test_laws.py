"""The laws that every registered solid obeys, checked on its own `sample`."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.transform import Rotation

from magtense_cyl import (
    H_field,
    H_gradient,
    TileError,
    field_tensor,
    load_tiles,
    refine,
    save_tiles,
)
from magtense_cyl.files.tiles import WRITERS
from magtense_cyl.physics.fields import magnetization_at
from magtense_cyl.physics.forces.bodies import Solids, explicit_images
from magtense_cyl.plots import meshes
from magtense_cyl.solids import SOLIDS, Applied, Body, Cylindrical, Matter, Winding
from magtense_cyl.tiles import ATTRIBUTES, from_arrays, geometry

NODES, WEIGHTS = np.polynomial.legendre.leggauss(24)
NODES, WEIGHTS = (NODES + 1) / 2, WEIGHTS / 2
POSE = {"offset": (0.3, -0.2, 0.5), "rot": (0.4, -1.1, 2.3)}


def over(keep):
    chosen = [solid for solid in SOLIDS.values() if keep(solid)]
    return pytest.mark.parametrize("solid", chosen, ids=lambda solid: solid.name)


every_solid = over(lambda solid: True)
every_body = over(lambda solid: isinstance(solid, Body))
every_local_source = over(lambda solid: not isinstance(solid, Applied))


def sample(solid, **attributes):
    return from_arrays(
        1, tile_type=solid.tile_type, **{"M": (1, 2, 3), **solid.sample, **attributes}
    )


def around(tiles, count=200):
    return geometry.centroids(tiles) + np.random.default_rng(0).normal(0, 0.4, (count, 3))


def surface(tiles):
    """Quadrature points and weighted area vectors of the whole boundary."""
    points, areas = np.array(
        [face(NODES[:, None], NODES) for face in geometry.faces(tiles, 0)]
    ).swapaxes(0, 1)
    return points.reshape(-1, 3), (areas * np.outer(WEIGHTS, WEIGHTS)[..., None]).reshape(-1, 3)


@every_body
def test_tensor_is_symmetric_and_its_trace_counts_the_inside(solid):
    tiles = sample(solid, **POSE)
    points = around(tiles)
    K, share = field_tensor(tiles, points)[0], magnetization_at(tiles, points)[:, 0]
    assert share.min() < 0.1 < share.max()
    assert_allclose(K, K.swapaxes(1, 2), atol=1e-13)
    assert_allclose(np.trace(K, axis1=1, axis2=2), -share, atol=1e-12)


@every_local_source
def test_field_turns_and_moves_with_the_solid(solid):
    turn, still, posed = (
        Rotation.from_euler("XYZ", POSE["rot"]),
        sample(solid),
        sample(solid, **POSE),
    )
    if isinstance(solid, Body):
        posed.M[:] = turn.apply(still.M)
    points = around(still)
    expected = turn.apply(H_field(still, points))
    got = H_field(posed, turn.apply(points) + POSE["offset"])
    assert_allclose(got, expected, atol=1e-11 * np.abs(expected).max())


@every_local_source
def test_far_field_is_that_of_a_dipole(solid):
    tiles = sample(solid, **POSE)
    moment = geometry.volumes(tiles)[0] * tiles.M[0]
    if isinstance(solid, Winding):
        area = sum(
            c.turns * np.pi * (c.r[0] ** 2 + c.r[0] * c.r[1] + c.r[1] ** 2) / 3
            for c in solid.conductors(geometry.dimensions(tiles, 0))
        )
        moment = Rotation.from_euler("XYZ", POSE["rot"]).apply([0, 0, area * tiles.M[0, 2]])
    directions, atol = Rotation.random(20, 1).apply([0, 0, 1]), 1e-9
    if isinstance(solid, Cylindrical):  # which also has a quadrupole about its centroid
        mean = solid.mean_magnetization(geometry.dimensions(tiles, [0]), moment[None])[0]
        moment, atol = Rotation.from_euler("XYZ", POSE["rot"]).apply(mean), 1e-5
    dipole = (3 * (directions @ moment)[:, None] * directions - moment) / (4 * np.pi * 1e15)
    got = H_field(tiles, geometry.centroids(tiles) + 1e5 * directions)
    assert_allclose(got, dipole, atol=atol * np.abs(dipole).max())


@every_solid
def test_gradient_is_that_of_the_field(solid):
    tiles = sample(solid, **POSE)
    points, step = around(tiles, 20)[:, None], 1e-6 * np.eye(3)
    if solid.plain:
        with pytest.raises(TileError, match=f"{solid.name}, has no gradient"):
            H_gradient(tiles, points)
        return
    expected = (H_field(tiles, points + step) - H_field(tiles, points - step)) / 2e-6
    got = H_gradient(tiles, points[:, 0]).swapaxes(1, 2)
    assert_allclose(got, expected, atol=1e-6 * np.abs(expected).max())


@over(lambda solid: geometry.volumes(sample(solid))[0] > 0)
def test_faces_enclose_the_volume_about_the_centroid(solid):
    tiles = sample(solid, **POSE)
    points, areas = surface(tiles)
    volume, arms = geometry.volumes(tiles)[0], points - geometry.centroids(tiles)
    assert_allclose(areas.sum(axis=0), 0, atol=1e-13)
    assert_allclose(arms.T @ areas / volume, np.eye(3), atol=1e-13)
    assert_allclose((arms**2 * areas).sum(axis=0) / volume, 0, atol=1e-13)
    reach = np.linalg.norm(arms, axis=1).max()
    assert reach <= Solids(tiles, ["sample"], 1).radius[0] * (1 + 1e-14) < 1.5 * reach


@over(lambda solid: isinstance(solid, Body) and not solid.plain)
def test_field_is_that_of_the_charge_on_the_faces(solid):
    tiles = sample(solid, **POSE)
    points, areas = surface(tiles)
    where = geometry.centroids(tiles)[0] + (2, -1, 1.5)
    arms = where - points
    expected = (areas @ tiles.M[0] / np.linalg.norm(arms, axis=1) ** 3) @ arms / (4 * np.pi)
    assert_allclose(H_field(tiles, where), expected, atol=1e-11 * np.abs(expected).max())


@over(lambda solid: isinstance(solid, Matter) and not solid.plain)
def test_collocation_point_is_inside(solid):
    tiles = sample(solid, **POSE)
    point = geometry.placed(tiles, lambda solid, d: solid.collocation_point(d))
    expected = tiles.M
    if isinstance(solid, Cylindrical):
        turn = Rotation.from_euler("XYZ", POSE["rot"])
        expected = turn.apply(solid.magnetization(tiles.M, turn.inv().apply(point - tiles.offset)))
    assert_allclose(magnetization_at(tiles, point), expected)


@every_solid
def test_tensor_takes_M_to_the_field(solid):
    tiles = sample(solid, **POSE)
    expected = H_field(tiles, points := around(tiles, 20))
    got = field_tensor(tiles, points)[0] @ tiles.M[0]
    assert_allclose(got, expected, atol=1e-12 * np.abs(expected).max())


@over(lambda solid: not isinstance(solid, Applied) and not solid.plain)
def test_mirror_images_have_the_field_of_the_mirrored_tile(solid):
    tiles = sample(solid, **POSE, use_sym=1, sym_op=(1, -1, 1))
    expected = H_field(tiles, points := around(tiles))
    got = H_field(explicit_images(tiles)[0], points)
    assert_allclose(got, expected, atol=1e-11 * np.abs(expected).max())


@over(lambda solid: not solid.plain)
def test_parts_add_up_to_the_whole(solid):
    tiles = sample(solid, **POSE)
    parts, expected = refine(tiles, 2), H_field(tiles, points := around(tiles))
    assert len(parts) == 2 ** sum(map(bool, solid.cuts))
    assert_allclose(H_field(parts, points), expected, atol=1e-11 * np.abs(expected).max())
    if not any(solid.cuts):
        with pytest.raises(TileError, match=f"a {solid.name} cannot be cut"):
            solid.split(geometry.dimensions(tiles, [0]), np.zeros((1, 3)), np.full((1, 3), 2))


@every_solid
def test_drawing_encloses_the_volume(solid):
    tiles = sample(solid, **POSE)
    mesh = meshes.tessellate(tiles)
    a, b, c, d = (mesh.quads - geometry.centroids(tiles)).swapaxes(0, 1)
    volume = ((a * np.cross(b, c)).sum() + (a * np.cross(c, d)).sum()) / 6
    assert volume == pytest.approx(geometry.volumes(tiles)[0], rel=0.02)
    drawn = len(mesh.outline) > 0, len(meshes.magnetization_arrows(tiles)[0]) == 1
    assert drawn == (not isinstance(solid, Applied),) * 2


@every_solid
@pytest.mark.parametrize("ending", [*WRITERS, "pickle"])
@pytest.mark.slow
def test_round_trip_through_each_format(solid, ending, tmp_path):
    tiles = sample(solid, **POSE)
    if ending == "pickle":
        back = pickle.loads(pickle.dumps(tiles))
    elif ending == ".csv" and "mesh" in solid.sample:
        with pytest.raises(ValueError, match="a CSV file cannot hold"):
            save_tiles(tmp_path / "tiles.csv", tiles)
        assert not list(tmp_path.iterdir())
        return
    else:
        save_tiles(tmp_path / f"tiles{ending}", tiles)
        back = load_tiles(tmp_path / f"tiles{ending}")
    for name in ATTRIBUTES:
        assert_array_equal(getattr(back, name), getattr(tiles, name), err_msg=name)
    assert_array_equal(H_field(back, around(tiles)), H_field(tiles, around(tiles)))
