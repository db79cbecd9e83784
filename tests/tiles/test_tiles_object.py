"""Tiles as a Python object: sequence, copies, pickles, growth and older spellings."""

import copy
import inspect
import pickle
import typing

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from magtense_cyl import MagtenseWarning, TileError, Tiles
from magtense_cyl.structs import as_tiles, to_structs
from magtense_cyl.tiles import ATTRIBUTES, concatenate, from_arrays, take


def assert_same(a, b):
    assert type(a) is type(b) and a.n == b.n
    for name in ATTRIBUTES:
        assert_array_equal(getattr(a, name), getattr(b, name), name, strict=True)


@pytest.fixture
def tiles():
    rng = np.random.default_rng(0)
    return from_arrays(3, **{k: rng.integers(1, 9, (3, *a.shape)) for k, a in ATTRIBUTES.items()})


def test_every_attribute_is_typed_for_users():
    for name, spec in ATTRIBUTES.items():
        assert Tiles.__annotations__[name] == f"_Stored[np.{spec.dtype.__name__}]"
    assert typing.get_type_hints(Tiles.__init__)["n"] is int
    assert list(inspect.signature(Tiles).parameters)[5:8] == ["M_rem", "easy_axis", "mag_angle"]


@pytest.mark.parametrize("n", [-1, 1.5, "2", None, [1, 2], np.nan])
def test_tile_count_must_be_a_whole_number(n):
    with pytest.raises(TileError, match="number of tiles"):
        Tiles(n)


def test_sequence_of_proxies(tiles):
    assert len(tiles) == 3
    assert [tile.M_rem for tile in tiles] == list(tiles.M_rem)
    assert tiles[np.int64(2)].n == 3
    for index in (3, -1):
        with pytest.raises(IndexError):
            tiles[index]
    with pytest.raises(TypeError, match="one whole number"):
        tiles[0, 1]
    assert str(Tiles(2)).splitlines()[1] == "Tile_1 with coordinates [0. 0. 0.]."


def test_proxy_writes_have_no_side_effects(tiles):
    expected = tiles.copy()
    tiles[1].u_ea, tiles[1].use_sym = (0, 0, 5), True
    expected.u_ea[1], expected.use_sym[1] = (0, 0, 5), 1
    assert_same(tiles, expected)


def test_proxy_refuses_what_it_cannot_store(tiles):
    with pytest.raises(AttributeError, match="tile 1: Mrem is not an attribute"):
        tiles[1].Mrem = 1
    with pytest.raises(TileError, match="tile 1: size"):
        tiles[1].size = [1, 2]


def test_proxy_reaches_arrays_of_the_user(tiles):
    tiles.temperature = np.zeros(3)
    tiles[1].temperature = 300
    assert [tile.temperature for tile in tiles] == [0, 300, 0]


def test_sums_join_tiles_into_a_new_object(tiles):
    assert_same(tiles + tiles, take(tiles, [0, 1, 2, 0, 1, 2]))
    assert_same(tiles[2] + tiles[0] + tiles, take(tiles, [2, 0, 0, 1, 2]))
    assert_same(sum(tiles), tiles)
    assert_same(Tiles(0) + tiles, tiles)
    assert not np.shares_memory(sum([tiles]).M, tiles.M)
    assert concatenate([]).n == 0
    with pytest.raises(TypeError):
        tiles + 1


def test_extra_struct_fields_follow_their_tiles():
    labelled = as_tiles([{"r0": 1, "label": label} for label in "ab"])
    structs = to_structs(take(Tiles(1) + labelled, [2, 0, 1]))
    assert [getattr(struct, "label", None) for struct in structs] == ["b", None, "a"]


@pytest.mark.parametrize(
    "duplicate", [Tiles.copy, copy.deepcopy, lambda tiles: pickle.loads(pickle.dumps(tiles))]
)
def test_copies_are_equal_and_independent(tiles, duplicate):
    tiles.note = "kept"
    twin = duplicate(tiles)
    assert_same(twin, tiles)
    assert twin.note == "kept"
    assert not any(np.shares_memory(getattr(twin, k), getattr(tiles, k)) for k in ATTRIBUTES)


def test_shallow_copy_shares_the_arrays(tiles):
    assert copy.copy(tiles).M is tiles.M


def test_proxies_can_be_pickled_and_copied(tiles):
    assert_array_equal(pickle.loads(pickle.dumps(tiles[1])).M, tiles.M[1])
    assert_array_equal(copy.deepcopy(tiles[1]).M, tiles.M[1])


@pytest.mark.parametrize("n", [0, 1, 3])
def test_numpy_saves_the_whole_object(tmp_path, n):
    tiles, path = Tiles(n, M_rem=2), tmp_path / "tiles.npy"
    np.save(path, tiles)
    assert_same(np.load(path, allow_pickle=True).item(), tiles)
    np.save(path, [tiles, tiles])
    assert_same(np.load(path, allow_pickle=True)[1], tiles)


def test_state_with_loose_array_types_is_brought_to_storage_form(tiles):
    loose = {"_size": np.ones((3, 3), int), "_M_rem": np.ones((3, 1)), "_incl_it": [1.0, 0.0, 1.0]}
    restored = object.__new__(Tiles)
    restored.__setstate__(vars(tiles) | loose)
    tiles.size, tiles.M_rem, tiles.incl_it = [1, 1, 1], 1, [1, 0, 1]
    assert_same(restored, tiles)


def test_patched_methods_and_subclasses(monkeypatch):
    def shift(self, i):
        self._offset[i] += 1

    class Named(Tiles):
        def __init__(self, name):
            super().__init__(2)
            self.name = name

    monkeypatch.setattr(Tiles, "shift", shift, raising=False)
    tiles = Named("rotor")
    tiles.shift(1)
    tiles._add_tiles(1)
    assert_array_equal(tiles.offset[:, 0], [0, 1, 0])
    assert type(tiles.copy()) is Named and tiles.name == "rotor"


@pytest.mark.parametrize(("name", "meant"), [("Mrem", "M_rem"), ("easy_axis", "u_ea")])
def test_a_mistaken_attribute_is_reported(tiles, name, meant):
    with pytest.warns(MagtenseWarning, match=f"{name} .* no effect; did you mean {meant}"):
        setattr(tiles, name, 1)


def test_growing(tiles):
    before = tiles.copy()
    tiles._add_tiles(2)
    assert tiles.add_uniform_field((1, 2, 3)) == 5
    assert_same(take(tiles, slice(3)), before)
    assert_array_equal(tiles.tile_type[3:], [1, 1, 102])
    assert_array_equal(tiles.incl_it[3:], [1, 1, 0])
    assert_array_equal(tiles.M[3:], [[0, 0, 0], [0, 0, 0], [1, 2, 3]])
    with pytest.raises(TileError, match="H_app"):
        tiles.add_uniform_field([1, 2])
    assert tiles.n == 6


def test_older_setters_match_the_constructor():
    old = Tiles(2)
    old.set_tile_type(2)
    old.set_mu_r_ea(1.05)
    for i in range(2):
        old.set_size_i([1, 2, 3], i)
        old.set_offset_i((i, 0, 0), i)
        old.set_rotation_i(np.array([0.1, 0.2, 0.3]), i)
        old.set_center_pos_i([4, 5, 6], i)
        old.set_color_i([1, 0, 0], i)
        old.set_remanence_i(1e6, i)
        old.set_mu_r_oa_i(1.17, i)
        old.set_mag_angle_i([1, 2], i)
    new = Tiles(
        2,
        tile_type=2,
        size=[1, 2, 3],
        offset=[[0, 0, 0], [1, 0, 0]],
        rot=[0.1, 0.2, 0.3],
        center_pos=[4, 5, 6],
        color=[1, 0, 0],
        M_rem=1e6,
        mu_r_ea=1.05,
        mu_r_oa=1.17,
        mag_angle=[1, 2],
    )
    assert_same(old, new)
    old.set_mu_r_ea_i(3, 1)
    assert_array_equal(old.mu_r_ea, [1.05, 3])


def test_older_easy_axis_setter_takes_a_vector_and_turns_all_axes():
    tiles = Tiles(2, M_rem=5)
    tiles.set_easy_axis_i([0, 3, 4], 1)
    assert_same(take(tiles, 1), Tiles(1, M_rem=5, easy_axis=[0, 3, 4]))
    assert_allclose(tiles.M[1], [0, 3, 4])


@pytest.mark.parametrize("n", [1, 2, 3])
@pytest.mark.parametrize("count", range(2, 11))
def test_positional_order_of_either_release(n, count):
    values = {"mu_r_ea": 1.05, "mu_r_oa": 1.17, "tile_type": 2, "offset": [1, 2, 3]}
    values |= {"rot": [0.1, 0.2, 0.3], "M_rem": 1e6, "easy_axis": [0, 1, 0], "color": [1, 0, 0]}
    values |= {"magnet_type": 3, "mag_angle": [1, 2]}
    for order in (list(values), list(inspect.signature(Tiles).parameters)[5:]):
        given = {name: values[name] for name in order[:count]}
        assert_same(Tiles(n, None, None, None, None, *given.values()), Tiles(n, **given))


def test_positional_arguments_that_fit_neither_order():
    with pytest.raises(TileError, match="easy_axis takes shape"):
        Tiles(1, None, None, None, None, 1.05, [1, 2])
