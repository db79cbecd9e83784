"""Tiles as JSON, CSV and stand-alone files, round trips in all formats, and atomic writes."""

import csv
import json
import os
import stat
from pathlib import Path

import numpy as np
import pytest

from magtense_cyl import MU0, MagtenseWarning, TileError, load_tiles, save_tiles
from magtense_cyl.files import reading
from magtense_cyl.files.atomic import atomic_write
from magtense_cyl.structs import as_tiles, to_structs
from magtense_cyl.tiles import ATTRIBUTES, from_arrays

DATA = Path(__file__).parents[1] / "data" / "files"
ENDINGS = [".mat", ".json", ".csv"]
SPECIAL = [0.0, -0.0, 5e-324, 1.7976931348623157e308, np.inf, -np.inf, np.nan, -np.nan, 1.125]


@pytest.fixture
def read(tmp_path):
    def load(text, name="tiles.txt", **options):
        (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return load_tiles(tmp_path / name, **options)

    return load


@pytest.mark.parametrize("ending", ENDINGS)
@pytest.mark.parametrize("n", [0, 1, 3, 4, 25])
def test_every_attribute_comes_back_bit_for_bit(tmp_path, ending, n):
    rng = np.random.default_rng(n)
    arrays = {}
    for name, spec in ATTRIBUTES.items():
        shape = (n, *spec.shape)
        if spec.dtype is np.int32:
            arrays[name] = rng.choice([0, 1, 7, 102, -5, 2**31 - 1], shape)
        else:
            values = rng.normal(size=shape) * 10.0 ** rng.integers(-30, 30, shape)
            arrays[name] = np.where(rng.random(shape) < 0.2, rng.choice(SPECIAL, shape), values)
    tiles = from_arrays(n, **arrays)
    save_tiles(tmp_path / f"a{ending}", tiles)
    back = load_tiles(tmp_path / f"a{ending}")
    for name in ATTRIBUTES:
        assert getattr(back, name).shape == getattr(tiles, name).shape
        assert getattr(back, name).tobytes() == getattr(tiles, name).tobytes(), name


@pytest.mark.parametrize("first", ENDINGS)
@pytest.mark.parametrize("second", [".json", ".csv"])
def test_extra_fields_survive_two_formats(tmp_path, first, second):
    texts = ["nørth; 1", "007", "=1+1", 'a "b",\nc', "#2", "nan", " x", "Total"]
    extra = {"grade": 42.5, "probe": [1.5, 2.5], "meta": {"lot": "A", "sub": {"k": 2.0}}}
    structs = [{"r0": 1, "label": text} for text in texts] + [{"r0": 2} | extra]
    save_tiles(tmp_path / f"a{first}", structs)
    save_tiles(tmp_path / f"b{second}", load_tiles(tmp_path / f"a{first}"))
    back = to_structs(load_tiles(tmp_path / f"b{second}"))
    assert [tile.label for tile in back[:-1]] == texts
    assert {name: getattr(back[-1], name) for name in extra} == extra
    if second == ".csv":
        with open(tmp_path / "b.csv", newline="", encoding="utf-8") as stream:
            assert not any(row["label"].startswith("=") for row in csv.DictReader(stream))


@pytest.mark.parametrize(
    ("ending", "extra"),
    [(".json", {"owner": object()}), (".csv", {"offset_1": 5}), (".mat", {"two words": 1})],
)
def test_an_extra_field_that_cannot_be_saved_is_reported(tmp_path, ending, extra):
    with pytest.warns(MagtenseWarning, match=next(iter(extra))):
        save_tiles(tmp_path / f"a{ending}", {"r0": 3} | extra)
    assert load_tiles(tmp_path / f"a{ending}").center_pos[0, 0] == 3


@pytest.mark.parametrize("name", ["version1.json", "version1.csv", "version1.mat"])
def test_files_of_the_first_release_still_open(name):
    tiles = load_tiles(DATA / name)
    assert tiles.tile_type.tolist() == [1, 5]
    assert tiles.center_pos[0].tolist() == [0.025, np.pi / 8, 0]
    assert tiles.M[0].tolist() == [0, 0, 1.2 / MU0]
    assert tiles.vertices[1].tolist() == [[0, 0.01, 0, 0], [0, 0, 0.02, 0], [0, 0, 0, 0.03]]
    assert np.ravel(to_structs(tiles)[0].label).tolist() == ["north"]


def test_json_is_standard_and_versioned(tmp_path):
    save_tiles(tmp_path / "a.json", {"Mrel": np.inf, "abc": [1, 2, 3]})
    text = (tmp_path / "a.json").read_text()
    document = json.loads(text, parse_constant=pytest.fail)
    assert (document["format"], document["version"]) == ("magtense-cyl tiles", 1)
    assert '"abc": [1.0, 2.0, 3.0],\n' in text


def test_json_of_bare_structs(read):
    assert read('[{"r0": 1, "color": "blue"}, {"r0": 2}]').center_pos[:, 0].tolist() == [1, 2]
    assert read('{"dr": 3}'.encode("utf-16")).dev_center[0, 0] == 3


def test_csv_as_people_type_it(read):
    tiles = read(
        "Rotor, draft 2;;\r\n"
        "Name;TILETYPE;r0 [mm];dtheta (deg);mrem [T];"
        "offset_x/m;offset_y/m;offset_z/m;u_ea;color\r\n"
        "north;1;9;45;1,2;0,5;0;0;0 0,6 0,8;blue\r\n"
        ";;;\r\n"
        "yoke;2;;;;;;;;\r\n".encode("utf-16")
    )
    assert tiles.tile_type.tolist() == [1, 2]
    assert tiles.center_pos[:, 0].tolist() == [0.009, 0]
    assert tiles.dev_center[0, 1] == np.pi / 4
    assert tiles.M_rem[0] == 1.2 / MU0
    assert tiles.offset[0].tolist() == [0.5, 0, 0]
    assert tiles.u_ea.tolist() == [[0, 0.6, 0.8], [1, 0, 0]]
    assert tiles.color.tolist() == [[0, 0, 1], [1, 0, 0]]
    assert [tile.Name for tile in to_structs(tiles)] == ["north", "yoke"]


def test_a_guessed_code_page_is_reported_when_text_is_kept(read):
    with pytest.warns(MagtenseWarning, match="Windows-1252"):
        assert to_structs(read("r0,dr,name\n1,2,åg\n".encode("cp1252"))).name == "åg"
    assert read("r0,dtheta [°]\n1,180\n".encode("cp1252")).dev_center[0, 1] == np.pi


STANDALONE = [
    "0.025 0.5 0.1 0.01 0.75 0.02",
    *("1 2 3", "4 5 6", "0 0 1", "0 1 0", "1 0 0", "9.5D5 1.05 1.15", "5 3 2 0"),
    *("7 8 9", "0.1 0.2 0.3", "1 -1 1 -1", "3*0.5", "0.25"),
    *("0 0 0", "1 0 0", "0 2 0", "0 0 3"),
]
EXPECTED = {
    "center_pos": [0.025, 0.5, 0.1],
    "dev_center": [0.01, 0.75, 0.02],
    "size": [1, 2, 3],
    "M": [4, 5, 6],
    "u_ea": [0, 0, 1],
    "u_oa1": [0, 1, 0],
    "u_oa2": [1, 0, 0],
    "M_rem": 9.5e5,
    "mu_r_ea": 1.05,
    "mu_r_oa": 1.15,
    "tile_type": 5,
    "magnet_type": 3,
    "stfcn_index": 2,
    "incl_it": 0,
    "offset": [7, 8, 9],
    "rot": [0.1, 0.2, 0.3],
    "use_sym": 1,
    "sym_op": [-1, 1, -1],
    "color": [0.5] * 3,
    "M_rel": 0.25,
    "vertices": [[0, 1, 0, 0], [0, 0, 2, 0], [0, 0, 0, 3]],
}


def fixed_width(line):
    return ",".join(f"{float(word):15.7f}" for word in line.split())


def standalone(count=1, changes=None):
    lines = dict(enumerate(STANDALONE)) | (changes or {})
    return "\n".join([str(count), *lines.values()])


@pytest.mark.parametrize(
    "form",
    [
        lambda line: line,
        lambda line: line.replace(" ", ",") + ",99 ignored",
        lambda line: ",".join(word.rjust(15) for word in line.split()) + ",   u_oa1, 2 labels",
        lambda line: line if "D" in line or "*" in line else fixed_width(line) + "dz",
    ],
)
def test_standalone_input_and_output_forms(read, form):
    tiles = read("\r\n".join(["           2", *map(form, STANDALONE * 2), ""]))
    assert {name: getattr(tiles, name)[1].tolist() for name in ATTRIBUTES} == EXPECTED


def test_garbled_vertices_matter_only_to_tetrahedra(read):
    assert read(standalone(1, {7: "2 1 1 1", 14: "0.0, vertices"})).tile_type[0] == 2
    with pytest.raises(ValueError, match="line 16: a vertex takes 3"):
        read(standalone(1, {14: "0.0, vertices"}))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"format": "magtense-cyl tiles", "version": 3, "tiles": []}', "version 3.*upgrade"),
        ('{"format": "other", "version": 1, "tiles": []}', "the format is 'other'"),
        ('{"tiles": []}', "needs a format version"),
        ('{"version": 1}', "no list"),
        ('[{"r0": 1},\n{"r0": }]', "line 2, column 8"),
        ('[{"r0": 1, "r0": 2}]', "'r0' twice"),
        ('[{"r0": "1"}]', "tile 0: r0"),
        ('[{"mrem": 1}]', "did you mean Mrem"),
        ("[[1, 2]]", "tile 0 is not an object"),
        ("[" * 100_000, "nested too deeply"),
        ("1,2,3\n4,5,6\n", "no header with tile fields"),
        ("r0,dr,dthta\n1,2,3\n", "line 1.*did you mean dtheta"),
        ("r0,dr,size_1,size_2,size_3\n1,2,3,4,5\n", "did you mean abc"),
        ("r0,dr,M_0,M_1,M_2\n1,2,3,4,5\n", "all of M_1 to M_3"),
        ("r0,dr,R0\n1,2,3\n", "columns 1 and 3"),
        ("r0,,dr\n1,2,3\n", "column 2 has values but no name"),
        ("r0,dr,dz\n1,2,3\n1,2", "line 3 has 2 values"),
        ("r0,dr\n1,wide\n", "line 2, column 'dr': 'wide'"),
        ("M_1,M_2,M_3\n1,,3\n", "line 2, column 'M_2': the value is missing"),
        ("r0,M\n1,5\n", "line 2, column 'M': expected 3 numbers"),
        ("r0,tileType\n1,1.5\n", "line 2, column 'tileType'.*whole"),
        ("r0 [deg],dr\n1,2\n", "unit 'deg'"),
        ("r0 [mm],dr\n1,2\n", "'dr' lacks its unit"),
        ("% angles in degrees\nr0,dtheta\n1,45\n", "line 1 mentions the unit"),
        (standalone(2), "counts 2 tiles, which take 34 lines, but only 17"),
        (standalone(0), "more follow from line 2"),
        (standalone(10**9), "limit of 2,000,000"),
        (standalone(1, {2: "0.0," + "*" * 15 + ",0.0, M"}), "line 4.*M overflowed"),
        (standalone(1, {2: "1,,3"}), "line 4: M takes 3"),
        (standalone(1, {1: "0,5 0,5 0,5"}), "line 3.*decimal marks"),
    ],
    ids=lambda value: value[:25],
)
def test_bad_files(read, text, message):
    with pytest.raises(ValueError, match=r"tiles\.txt: .*" + message):
        read(text)


def test_errors_about_tiles_keep_their_class(read):
    with pytest.raises(TileError):
        read('[{"abc": [1, 2]}]')
    with pytest.raises(ValueError, match=r"not a \.mat file"):
        read('[{"r0": 1}]', variable="tiles")


@pytest.mark.parametrize("ending", ENDINGS)
def test_the_limit_on_tiles_holds_both_ways(tmp_path, monkeypatch, ending):
    path = tmp_path / f"a{ending}"
    save_tiles(path, from_arrays(3))
    monkeypatch.setattr(reading, "MAX_TILES", 2)
    with pytest.raises(ValueError, match="limit of 2"):
        load_tiles(path)
    with pytest.raises(ValueError, match="limit of 2"):
        save_tiles(path, from_arrays(3))


@pytest.mark.parametrize("failure", [KeyboardInterrupt(), OSError(28, "No space left")])
def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, failure):
    path = tmp_path / "a.csv"
    path.write_text("old")
    with pytest.raises(type(failure)), atomic_write(path) as stream:
        stream.write(b"new")
        raise failure
    assert path.read_text() == "old"
    assert os.listdir(tmp_path) == ["a.csv"]


def test_permissions_and_links(tmp_path):
    path, link = tmp_path / "a.json", tmp_path / "link.json"
    before = os.umask(0o027)
    try:
        save_tiles(path, {"r0": 1})
    finally:
        os.umask(before)
    assert stat.S_IMODE(path.stat().st_mode) == 0o640
    path.chmod(0o600)
    link.symlink_to(path)
    save_tiles(link, {"r0": 2})
    assert link.is_symlink() and stat.S_IMODE(path.stat().st_mode) == 0o600
    assert load_tiles(path).center_pos[0, 0] == 2


def test_bad_paths(tmp_path):
    os.mkfifo(tmp_path / "pipe.csv")
    for name, message in [
        ("a.xlsx", r"must end in \.mat, \.json, \.csv"),
        ("missing/a.csv", "no folder"),
        ("", "is a folder"),
        ("pipe.csv", "not a regular file"),
    ]:
        with pytest.raises((ValueError, OSError), match=message):
            save_tiles(tmp_path / name, as_tiles({"r0": 1}))
    assert os.listdir(tmp_path) == ["pipe.csv"]


@pytest.mark.parametrize(
    "label",
    ["dz [mm] (total)", "dz [mm]*", "dz:", "tile.dz", "dz-mm", "dzmm", "dz <mm>", "DZ total"],
)
def test_a_decorated_field_name_does_not_pass_for_an_extra_column(read, label):
    with pytest.raises(ValueError, match=r"line 1: column .* would leave dz unset"):
        read(f"tileType,inclIter,{label}\n1,1,25\n")
    tile = to_structs(read(f"tileType,dz,{label}\n1,2,25\n"))
    assert (tile.dz, getattr(tile, label)) == (2, 25)


def test_ordinary_extra_columns_are_not_taken_for_fields(read):
    tile = to_structs(read("r0,dr,length (m),min,drawing no.,mass [kg],?\n2,1,3,4,5,6,7\n"))
    assert (tile.r0, tile.min, getattr(tile, "length (m)")) == (2, 4, 3)


def test_a_row_of_units_may_repeat_the_header_but_not_contradict_it(read):
    tiles = read("r0 [mm],dr,dz\uff08cm\uff09\nmm,mm,-\n25,10,2\n")
    assert (tiles.center_pos[0, 0], *tiles.dev_center[0]) == (0.025, 0.01, 0, 0.02)
    with pytest.raises(ValueError, match=r"line 2: column 'r0 .mm.' has a second unit, 'cm'"):
        read("r0 [mm],dr\ncm,mm\n25,10\n")


@pytest.mark.parametrize("ending", ENDINGS)
def test_an_extra_field_stays_with_the_tiles_that_set_it(tmp_path, ending):
    path = tmp_path / f"tiles{ending}"
    save_tiles(path, [{"r0": 1, "grade": 42}, {"r0": 2}])
    assert [hasattr(tile, "grade") for tile in to_structs(load_tiles(path))] == [True, False]


@pytest.mark.parametrize("ending", ENDINGS)
def test_extra_numbers_that_are_not_finite_stay_numbers(tmp_path, ending):
    extra = {"a": np.inf, "b": [1.0, np.nan, -np.inf], "c": {"d": np.nan}, "e": ["inf", "nan"]}
    save_tiles(tmp_path / f"a{ending}", {"r0": 1} | extra)
    save_tiles(tmp_path / "b.json", load_tiles(tmp_path / f"a{ending}"))
    json.loads((tmp_path / "b.json").read_text(), parse_constant=pytest.fail)
    assert repr(load_tiles(tmp_path / "b.json")._extras) == repr([extra])


@pytest.mark.parametrize("ending", [".json", ".csv"])
def test_released_solids_are_written_as_the_first_release_wrote_them(tmp_path, ending):
    released = DATA.parent / "released" / "f116004" / f"tiles{ending}"
    save_tiles(tmp_path / f"a{ending}", load_tiles(released))
    assert (tmp_path / f"a{ending}").read_text("utf-8") == released.read_text("utf-8")
