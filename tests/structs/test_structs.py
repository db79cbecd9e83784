import copy
import dataclasses
import io
import itertools
import pickle
from collections import namedtuple
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.io import loadmat, savemat

from magtense_cyl import TileError, Tiles
from magtense_cyl.structs import FIELDS, MagTile, as_tiles, tile_variables, to_structs
from magtense_cyl.tiles import ATTRIBUTES, from_arrays, take

ORDER = (
    "r0 theta0 z0 dr dtheta dz u_ea u_oa1 u_oa2 Mrem mu_r_ea mu_r_oa M tileType offset rotAngles "
    "abc magnetType stfcnIndex inclIter rot_axis ax color useSymm symmOps Mrel vertices bdryCdts"
)
SWITCHES = "squeeze_me", "struct_as_record", "mat_dtype", "chars_as_strings"
LOADMAT_OPTIONS = [
    *(dict(zip(SWITCHES, on, strict=True)) for on in itertools.product([False, True], repeat=4)),
    {"simplify_cells": True},
    {"simplify_cells": True, "chars_as_strings": False},
    {"matlab_compatible": True},
]


def random_tiles(n, seed=0):
    rng = np.random.default_rng(seed)
    arrays = {
        name: rng.integers(1, 8, n) if spec.dtype is np.int32 else rng.normal(size=(n, *spec.shape))
        for name, spec in ATTRIBUTES.items()
    }
    return from_arrays(n, **arrays)


def assert_same_bits(a, b):
    for name in ATTRIBUTES:
        first, second = getattr(a, name), getattr(b, name)
        assert (first.shape, first.dtype) == (second.shape, second.dtype), name
        assert first.tobytes() == second.tobytes(), name


def reloaded(variables, **options):
    stream = io.BytesIO()
    savemat(stream, variables)
    return loadmat(stream, **options)


def struct_array(dicts, shape):
    array = np.array([tuple(d.values()) for d in dicts], [(name, object) for name in dicts[0]])
    return array.reshape(shape, order="F")


def cell_array(items, shape):
    cell = np.empty(len(items), object)
    for index, item in enumerate(items):
        cell[index] = item
    return cell.reshape(shape, order="F")


def test_default_tile_has_matlabs_fields_in_order():
    assert list(vars(MagTile())) == ORDER.split()
    assert list(vars(to_structs({})[0])) == ORDER.split()
    assert to_structs({}) == [MagTile()]


def test_default_tiles_share_nothing():
    tile = MagTile()
    tile.offset[0] = tile.ax[0] = tile.bdryCdts.l = 5
    assert tile != MagTile()
    fresh = MagTile()
    assert (fresh.offset[0], fresh.ax[0], fresh.bdryCdts.l) == (0, 0, 0)


def test_each_field_lands_in_its_attribute():
    corners = np.arange(12.0).reshape(3, 4)
    struct = dict(r0=1, theta0=2, z0=3, dr=4, dtheta=5, dz=6, Mrem=7, Mrel=8, mu_r_ea=9, mu_r_oa=10)
    struct |= dict(tileType=7.0, magnetType=2.0, stfcnIndex=3.0, inclIter=False, useSymm=True)
    struct |= dict(abc=[1, 1, 2], rotAngles=[0.1, 0.2, 0.3], symmOps=[1, -1, 1], vertices=corners)
    tile = as_tiles(struct | dict(u_ea=[0, 0, 2]))[0]
    assert [*tile.center_pos, *tile.dev_center] == [1, 2, 3, 4, 5, 6]
    assert [tile.M_rem, tile.M_rel, tile.mu_r_ea, tile.mu_r_oa] == [7, 8, 9, 10]
    assert [tile.tile_type, tile.magnet_type, tile.stfcn_index] == [7, 2, 3]
    assert [tile.incl_it, tile.use_sym, *tile.sym_op, *tile.size] == [0, 1, 1, -1, 1, 1, 1, 2]
    assert tile.rot.tolist() == [0.1, 0.2, 0.3]  # angles, although this is a spheroid
    assert [*tile.u_ea, *tile.M, *tile.color] == [0, 0, 2, 0, 0, 0, 1, 0, 0]
    np.testing.assert_array_equal(tile.vertices, corners)


@pytest.mark.parametrize("n", [0, 1, 2, 3, 4, 12])
def test_round_trip_keeps_every_bit(n):
    tiles = random_tiles(n)
    tiles.M[:1] = [-0.0, 5e-324, np.nan]
    assert_same_bits(as_tiles(to_structs(tiles)), tiles)


def test_tiles_are_not_copied_but_structs_are():
    tiles = random_tiles(2)
    assert as_tiles(tiles) is tiles
    structs = to_structs(tiles)
    converted = as_tiles(structs)
    structs[0].offset[:] = 0
    assert_same_bits(converted, random_tiles(2))
    assert_same_bits(tiles, random_tiles(2))


def test_extra_fields_survive_and_are_copied():
    tile = MagTile(rot_axis="c", ax=[1, 2, 3], name="north", log=[np.ones(2)])
    tile.bdryCdts.bdryFun = np.sin
    tiles = as_tiles([MagTile(), tile])
    tile.log[0][0] = 7
    tiles = take(Tiles(1) + tiles.copy(), [2, 1, 2])
    tiles.add_uniform_field([0, 0, 1])
    first, plain, second, field = to_structs(pickle.loads(pickle.dumps(tiles)))
    assert (first.rot_axis, first.ax.tolist(), first.name) == ("c", [1, 2, 3], "north")
    assert first.bdryCdts.bdryFun is np.sin
    first.log[0][1] = 8
    assert second.log[0].tolist() == [1, 1]
    assert plain == MagTile()
    assert not hasattr(field, "name")


def test_a_list_of_one_is_also_that_tile():
    one = to_structs({"r0": 2})
    one.dr = 3
    assert (one.r0, one[0].dr) == (2, 3)
    assert copy.deepcopy(one) == pickle.loads(pickle.dumps(one)) == one
    with pytest.raises(AttributeError, match="list of 2 tiles"):
        to_structs([{}, {}]).r0 = 1


def test_kinds_of_struct_mix_in_one_list():
    @dataclasses.dataclass(slots=True)
    class Slotted:
        r0: float

    class Plain:
        r0 = 5

    own = Tiles(2, center_pos=[[6, 0, 0], [7, 0, 0]])
    pair = namedtuple("Pair", "r0 dr")(3, 1)
    mixed = [MagTile(r0=0), {"r0": 1}, (SimpleNamespace(r0=2), [pair]), Slotted(4), Plain()]
    mixed += [own, own[1], own[0], iter([{"r0": np.float32(8)}]), [], np.zeros((0, 0))]
    assert as_tiles(mixed).center_pos[:, 0].tolist() == [0, 1, 2, 3, 4, 5, 6, 7, 7, 6, 8]


def test_a_foreign_tiles_class_is_read_by_its_attributes():
    tiles = random_tiles(1)
    foreign = type("Tiles", (), {name: getattr(tiles, name) for name in ATTRIBUTES})()
    assert_same_bits(as_tiles(foreign), tiles)


def test_rows_columns_and_empty_fields_mix():
    forms = [[1, 2, 3], [[1, 2, 3]], np.array([[1], [2], [3]], np.uint8), (1, 2, 3), [], None]
    tiles = as_tiles([{"u_ea": form} for form in forms])
    assert tiles.u_ea.tolist() == [[1, 2, 3]] * 4 + [[1, 0, 0]] * 2
    corners = np.arange(12).reshape(3, 4)
    np.testing.assert_array_equal(as_tiles({"vertices": corners.T}).vertices[0], corners)


@pytest.mark.parametrize("options", LOADMAT_OPTIONS, ids=str)
@pytest.mark.slow
def test_whatever_loadmat_returns(options):
    for holder, shape in itertools.product(
        (struct_array, cell_array), [(1, 1), (1, 3), (3, 1), (2, 3), (2, 1, 2)]
    ):
        tiles = random_tiles(np.prod(shape))
        tiles.color[0] = 0, 0, 1
        dicts = [{name: getattr(s, name) for name in FIELDS} for s in to_structs(tiles)]
        dicts[0] |= {"color": "blue", "offset": dicts[0]["offset"][:, None]}
        extras = {"rot_axis": "c", "ax": [1.0, 2, 3], "bdryCdts": {"Type": 4}, "note": "mine"}
        others = {"curve": {"H": [0, 1], "M": [0, 2]}, "r0": 1.0, "title": "x", "names": ["a"]}
        saved = holder([d | extras for d in dicts], shape)
        variables = reloaded({"magnets": saved} | others, **options)
        assert tile_variables(variables) == ["magnets"]
        assert_same_bits(as_tiles(variables["magnets"]), tiles)
        assert_same_bits(as_tiles(variables), tiles)
        last = to_structs(variables)[-1]
        assert (last.rot_axis, last.ax.tolist()) == ("c", [1, 2, 3])
        assert "".join(np.ravel(last.note)) == "mine"


@pytest.mark.parametrize("options", LOADMAT_OPTIONS, ids=str)
def test_unset_fields_and_cells_of_a_mat_file(options):
    pair = struct_array([{"r0": 1.0, "color": []}, {"r0": [], "color": "k"}], (1, 2))
    cell = cell_array([pair, np.zeros((0, 0)), {"r0": 3.0}], (1, 3))
    tiles = as_tiles(reloaded({"c": cell}, **options))
    assert tiles.center_pos[:, 0].tolist() == [1, 0, 3]
    assert tiles.color[:, 0].tolist() == [1, 0, 1]


def test_elements_of_a_struct_array_and_fields_saved_as_variables():
    array = reloaded({"t": struct_array([{"dz": 1.0}, {"dz": 2.0}], (1, 2))})["t"]
    assert as_tiles([array[0, 1], array[0, 0]]).dev_center[:, 2].tolist() == [2, 1]
    assert to_structs(reloaded({"dz": 4.0})) == [MagTile(dz=4)]


def test_savemat_takes_the_default_tile():
    tile = MagTile(r0=2, abc=[1, 2, 3])
    assert_same_bits(as_tiles(reloaded({"tile": tile})), as_tiles(tile))


def test_variables_must_hold_tiles_once():
    with pytest.raises(TileError, match="several variables hold tiles: a, b"):
        as_tiles(reloaded({"a": {"r0": 1}, "b": {"abc": [1, 2, 3]}, "c": 1}))
    with pytest.raises(TileError, match=r"no tiles .* among: x, M"):
        as_tiles(reloaded({"x": 1, "M": [1, 2, 3]}))


NEAR_MISSES = """
    mrem:Mrem dTheta:dtheta M_rem:Mrem tile_type:tileType tiletype:tileType size:abc
    rot:rotAngles rotAngle:rotAngles rotAngels:rotAngles ofset:offset colour:color R0:r0
    useSym:useSymm mu_rea:mu_r_ea center_pos:r0 stfcnIdx:stfcnIndex m:M Mrme:Mrem
    u_oa:u_oa rotAxis:rot_axis dtheat:dtheta easy_axis:u_ea
"""


@pytest.mark.parametrize("pair", NEAR_MISSES.split())
def test_near_misses_suggest_the_field(pair):
    typed, right = pair.split(":")
    for struct in {typed: 1}, MagTile(**{typed: 1}):
        with pytest.raises(
            TileError, match=f"tile 2: unknown field '{typed}'; did you mean {right}"
        ):
            as_tiles([Tiles(1), {typed: []}, struct])


def test_own_names_are_not_near_misses():
    names = "name label id mass Br Brem Mref Ms r1 theta1 z2 dx offset2 rotAnglesDeg volume index "
    names += "material magnetName tileIndex colorName nVertices sizes T comment H center radius"
    struct = to_structs({"r0": 1} | dict.fromkeys(names.split(), 5))[0]
    assert all(getattr(struct, name) == 5 for name in names.split())


@pytest.mark.parametrize(
    ("name", "rgb"),
    [
        ("g", [0, 255, 0]),
        ("green", [0, 255, 0]),
        ("Dark Orange", [255, 140, 0]),
        ("#f80", [255, 136, 0]),
        ("#0A0b0C", [10, 11, 12]),
    ],
)
def test_colour_names(name, rgb):
    assert (as_tiles({"color": name}).color[0] * 255).round().tolist() == rgb


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("r0", [1, 2], r"must be one number, not an array of shape \(2,\)"),
        ("offset", 1, "must be 3 numbers, not one"),
        ("vertices", np.zeros(12), "must be 3 x 4 numbers"),
        ("abc", [[1, 2], [3]], "has rows of different lengths"),
        ("dz", "1", "must hold real numbers, not '1'"),
        ("M", [1j, 0, 0], "must hold real numbers"),
        ("M", [1, None, 0], "must hold real numbers"),
        ("tileType", 1.5, "must be a whole number"),
        ("tileType", np.nan, "must be a whole number"),
        ("inclIter", 2**40, "must be a whole number"),
        ("color", "reddish", "is 'reddish', which is no"),
    ],
)
def test_bad_values_name_tile_and_field(name, value, cause):
    with pytest.raises(TileError, match=f"tile 1: {name} {cause}"):
        as_tiles([{}, {name: value}])
    with pytest.raises(TileError, match=f"tile 0: {name} {cause}"):
        as_tiles({name: value})


def test_other_things_are_refused():
    mesh = type("Mesh", (), {"vertices": np.ones((4, 3))})()
    endless = []
    endless.append(endless)
    for thing in None, 3, np.ones((2, 3)), [[1, 2, 3]], endless, MagTile, mesh:
        with pytest.raises(TypeError):
            as_tiles(thing)
    with pytest.raises(TypeError, match="load_tiles"):
        as_tiles("tiles.mat")
    with pytest.raises(TypeError, match="not function"):
        as_tiles(lambda: MagTile())
    with pytest.raises(TileError, match="no tile fields"):
        as_tiles({"dimension": [1, 2, 3]})
