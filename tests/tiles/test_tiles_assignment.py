"""The forms in which attributes of a Tiles are assigned, and their side effects."""

from fractions import Fraction

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.transform import Rotation

from magtense_cyl import TileError, Tiles
from magtense_cyl.magstatics import run_simulation
from magtense_cyl.tiles import ATTRIBUTES

PLAIN = [name for name in ATTRIBUTES if name != "u_ea"]


class Foreign:
    """An array of another library."""

    def __init__(self, values):
        self.values = values

    def __array__(self, dtype=None, copy=None):
        return np.array(self.values, dtype)


def nested_tuples(array):
    return tuple(map(nested_tuples, array)) if array.ndim else array.item()


CONTAINERS = {
    "list": lambda a: a.tolist(),
    "tuple": nested_tuples,
    "int64": lambda a: a[()],
    "float32": lambda a: a.astype(np.float32)[()],
    "float64": lambda a: a.astype(np.float64)[()],
    "foreign": Foreign,
}


@pytest.mark.parametrize("n", [1, 3, 4])
@pytest.mark.parametrize("wrap", CONTAINERS.values(), ids=CONTAINERS)
def test_every_form_in_every_container(n, wrap):
    rng = np.random.default_rng(n)
    for name in PLAIN:
        tiles, spec = Tiles(n), ATTRIBUTES[name]
        each, one = rng.integers(1, 6, (n, *spec.shape)), np.array(rng.integers(1, 6, spec.shape))
        setattr(tiles, name, wrap(one))
        assert_array_equal(getattr(tiles, name), [one] * n)
        setattr(tiles, name, wrap(each))
        assert_array_equal(getattr(tiles, name), each)
        setattr(tiles, name, (wrap(one), n - 1))
        setattr(tiles, name, None)
        stored = getattr(tiles, name)
        assert_array_equal(stored, [*each[:-1], one])
        assert stored.dtype == spec.dtype
        assert stored.flags.f_contiguous or wrap is CONTAINERS["float64"]  # which is adopted


@pytest.mark.parametrize(
    "index", [[0, 2], slice(0, 3, 2), range(0, 3, 2), np.array([0, -2]), [True, False, True, False]]
)
def test_index_selects_several_tiles(index):
    tiles = Tiles(4, M_rem=2)
    tiles.mu_r_ea = ([5, 6], index)
    tiles.rot = ([1, 2, 3], index)
    tiles.u_ea = ([[0, 0, 4], [0, -4, 0]], index)
    assert_array_equal(tiles.mu_r_ea, [5, 1, 6, 1])
    assert_array_equal(tiles.rot[:, 1], [2, 0, 2, 0])
    assert_array_equal(tiles.M[::2], [[0, 0, 2], [0, -2, 0]])


def test_index_beyond_the_tiles():
    with pytest.raises(IndexError, match=r"offset: there is no tile 2 among 2.*\(value, index\)"):
        Tiles(2).offset = ([1, 2, 3], 2)


def test_integer_input_does_not_truncate_later_vectors():
    tiles = Tiles(2, offset=[[0, 0, 0], [1, 0, 0]])
    tiles.offset = ([0.5, 0.5, 0.5], 0)
    assert_array_equal(tiles.offset[0], 0.5)


def test_integer_input_does_not_truncate_later_numbers():
    tiles = Tiles(2, mu_r_ea=1)
    tiles.mu_r_ea = (1.05, 0)
    assert tiles.mu_r_ea[0] == 1.05


def test_integer_magnetization_does_not_truncate_the_axis_setters():
    tiles = Tiles(2, M_rem=0.5)
    tiles.M = [0, 0, 0]
    tiles.u_ea = [3, 0, 4]
    assert_allclose(tiles.M, [[0.3, 0, 0.4]] * 2)


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("M_rem", [1, 2, 3], r"M_rem takes one number for all tiles or shape \(2,\)"),
        ("M_rem", [1], r"M_rem .* not shape \(1,\)"),
        ("size", np.ones((3, 3)), r"size .* not shape \(3, 3\)"),
        ("size", np.ones((3, 2)), r"size .* not shape \(3, 2\)"),
        ("size", 1.0, "size takes shape"),
        ("rot", [[1, 2, 3]], "rot takes shape"),
        ("u_ea", np.ones((3, 3)), "u_ea takes shape"),
        ("size", ([1, 2], 1), r"tile 1: size takes shape \(3,\)"),
        ("size", [[1, 2, 3], [1, 2]], "size .* tile 1 has"),
        ("vertices", (np.ones((3, 3)), 0), r"tile 0: vertices takes shape \(3, 4\)"),
        ("tile_type", [1, 2.5], "tile 1: tile_type must be a 32-bit whole number"),
        ("tile_type", (2**32 + 2, 1), "tile 1: tile_type"),
        ("tile_type", np.nan, "tile 0: tile_type"),
        ("tile_type", "prism", "tile_type takes real numbers"),
        ("M", [1j, 0, 0], "M takes real numbers"),
        ("M_rem", (None, 1), "tile 1: M_rem takes real numbers"),
    ],
)
def test_unusable_values_are_refused_and_change_nothing(name, value, message):
    tiles = Tiles(2)
    with pytest.raises(TileError, match=message):
        setattr(tiles, name, value)
    assert_array_equal(getattr(tiles, name), getattr(Tiles(2), name))


@pytest.mark.parametrize("dtype", [int, np.float32])
def test_numpy_vector_applies_to_all_of_three_tiles(dtype):
    assert_array_equal(Tiles(3, size=np.array([1, 2, 3], dtype)).size, [[1, 2, 3]] * 3)


@pytest.mark.parametrize("n", [1, 2, 3])
def test_a_radius_alone_in_a_list_is_the_size_of_all(n):
    assert_array_equal(Tiles(n, tile_type=6, size=[0.3]).size, np.full((n, 3), 0.3))


def test_numpy_scalars_and_integer_angles():
    tiles = Tiles(2, tile_type=np.int64(2), M_rem=np.float32(2), size=[Fraction(1, 2), 1, 1])
    tiles.set_easy_axis(np.array([0, 0]))
    tiles.refine_prism(np.int64(0), np.array([1, 1, 2]))
    assert_array_equal(tiles.M, [[0, 0, 2]] * 3)
    assert_array_equal(tiles.size, [[0.5, 1, 0.5], [0.5, 1, 1], [0.5, 1, 0.5]])


def test_integer_array_as_easy_axis():
    tiles = Tiles(2)
    tiles.u_ea = np.array([1, 0, 0])
    assert_array_equal([tiles.u_ea[1], tiles.u_oa1[1], -tiles.u_oa2[1]], np.eye(3)[[0, 2, 1]])


@pytest.mark.parametrize("n", [1, 3])
def test_remanence_as_a_column(n):
    column = np.arange(1.0, n + 1)[:, None]
    tiles = Tiles(n, M_rem=column, easy_axis=[0, 1, 0])
    assert tiles.M_rem.shape == (n,)
    assert_array_equal(tiles.M, column * [0, 1, 0])


def test_tuples_of_data_are_not_read_as_value_and_index():
    assert_array_equal(Tiles(3, offset=(1, 2, 3)).offset, [[1, 2, 3]] * 3)
    assert_array_equal(Tiles(2, offset=((1, 2, 3), (0, 1, 0))).offset, [[1, 2, 3], [0, 1, 0]])
    assert_array_equal(Tiles(2, M_rem=(1e6, 0.0)).M_rem, [1e6, 0])


def test_one_rotation_applies_to_all_tiles():
    assert_array_equal(Tiles(2, rot=[0.1, 0.2, 0.3]).rot, [[0.1, 0.2, 0.3]] * 2)


def test_corners_as_rows_or_columns():
    corners = np.arange(24.0).reshape(2, 3, 4)
    assert_array_equal(Tiles(2, vertices=corners.swapaxes(1, 2)).vertices, corners)
    assert_array_equal(Tiles(2, vertices=corners[1].T).vertices, corners[[1, 1]])
    assert_array_equal(Tiles(2, vertices=(corners[1].T, 1)).vertices[1], corners[1])


def test_spheroid_is_turned_onto_the_given_direction():
    rng = np.random.default_rng(1)
    directions = np.concatenate([rng.normal(size=(20, 3)), np.eye(3), -np.eye(3)])
    for scale in (1e-200, 1, 1e200):
        tiles = Tiles(len(directions), tile_type=7, rot=directions * scale)
        axis = Rotation.from_euler("XYZ", tiles.rot).apply([0, 0, 1])
        assert_allclose(axis * np.linalg.norm(directions, axis=1)[:, None], directions, atol=1e-14)


def test_only_assignment_to_a_spheroid_converts():
    tiles = Tiles(3, tile_type=[7, 10, 7], rot=[-2, 1, 2])
    tiles[2].rot = [-2, 1, 2]
    assert_allclose(tiles.rot, [[-0.463648, -0.729728, 0], [-2, 1, 2], [-2, 1, 2]], atol=1e-6)
    tiles.rot = ([0, 0, 5], 0)
    assert_array_equal(tiles.rot[0], 0)


@pytest.mark.parametrize("zero", [0.0, -0.0])
def test_zero_direction_leaves_a_spheroid_unrotated(zero):
    assert_array_equal(Tiles(1, tile_type=7, rot=[zero] * 3).rot, 0)


@pytest.mark.parametrize("bad", [0, np.nan, np.inf])
def test_easy_axis_needs_a_direction(bad):
    tiles = Tiles(2, easy_axis=[0, 0, 1])
    with pytest.raises(TileError, match="tile 1: u_ea must be a finite, nonzero direction"):
        tiles.u_ea = [[1, 0, 0], [bad, 0, 0]]
    assert_array_equal(tiles.u_ea, [[0, 0, 1]] * 2)


def test_short_list_of_easy_axes_sets_the_first_tiles():
    tiles = Tiles(3, easy_axis=[0, 0, 1])
    tiles.u_ea = [[0, 2, 0]]
    assert_array_equal(tiles.u_ea, [[0, 1, 0], [0, 0, 1], [0, 0, 1]])
    assert_array_equal(tiles.u_oa1[0], [0, 0, -1])


@pytest.mark.parametrize(("angles", "index"), [(1.0, 0), ([1, 2, 3], None), ([np.nan, 0], 1)])
def test_unusable_angles(angles, index):
    with pytest.raises(TileError, match="mag_angle"):
        Tiles(2).set_easy_axis(angles, index)


def test_assigning_remanence_leaves_the_magnetization():
    tiles = Tiles(2, M_rem=1, easy_axis=[0, 0, 1])
    tiles.M_rem = 5
    assert_array_equal(tiles.M, [[0, 0, 1]] * 2)


def test_returned_arrays_are_live():
    tiles = Tiles(2, M_rem=2)
    tiles.offset[0, 2] = 1
    tiles.offset += [1, 0, 0]
    tiles[1].offset[1] = 7
    assert_array_equal(tiles.offset, [[1, 0, 1], [1, 7, 0]])
    M, rot = tiles.M, tiles.rot
    tiles.u_ea, tiles.rot = [1, 0, 0], [1, 2, 3]
    assert M is tiles.M and rot is tiles.rot


def test_an_array_in_storage_form_is_adopted():
    tiles, remanence = Tiles(2), np.zeros(2)
    tiles.M_rem = remanence
    remanence[1] = 4
    assert tiles.M_rem[1] == 4


@pytest.mark.parametrize(
    "layout", [np.ascontiguousarray, np.asfortranarray, lambda a: np.hstack([a, a])[::-1, ::2]]
)
def test_later_writes_to_an_assigned_array_move_the_tiles(layout):
    offset, places = layout(np.zeros((2, 3))), [[1, 2, 3], [-2, 0, 1]]
    cubes = {"tile_type": 2, "size": [1, 1, 1], "M_rem": 1e6, "mu_r_ea": 1.1}
    tiles = Tiles(2, offset=offset, **cubes)
    offset[:] = places
    expected = run_simulation(Tiles(2, offset=places, **cubes), [0, 0, 0])[1]
    assert_array_equal(run_simulation(tiles, [0, 0, 0])[1], expected)


def test_a_view_of_another_attribute_is_copied():
    tiles = Tiles(2, M_rem=5, easy_axis=[0, 0, 1])
    tiles.M = tiles.u_ea[::-1]
    tiles.u_ea = [1, 0, 0]
    assert_array_equal(tiles.u_ea, [[1, 0, 0]] * 2)


def test_attributes_do_not_come_to_share_an_array():
    mu = np.ones(2)
    tiles = Tiles(2, mu_r_ea=mu, mu_r_oa=mu)
    tiles.mu_r_ea = (5, 0)
    assert_array_equal(tiles.mu_r_oa, 1)


def test_read_only_input_gives_writable_storage():
    remanence = np.ones(2)
    remanence.flags.writeable = False
    tiles = Tiles(2, M_rem=remanence)
    tiles.M_rem = (3, 1)
    assert_array_equal(tiles.M_rem, [1, 3])
