"""The solids that came after format version 1, in structs and files."""

import json
import os

import numpy as np
import pytest
import scipy.io

from magtense_cyl import MU0, Curve, H_field, TileError, load_tiles, save_tiles
from magtense_cyl.api.iron import iron
from magtense_cyl.cli import main
from magtense_cyl.physics import carried
from magtense_cyl.solids import SOLIDS
from magtense_cyl.structs import as_tiles, to_structs
from magtense_cyl.tiles import ATTRIBUTES, from_arrays, meshes
from magtense_cyl.tiles.builders.polyhedron import polygon_tile

CORNERS = np.array([[0, 0, 0], [4, 0, 0], [0, 5, 0], [0, 0, 6.0]])
FACES = np.array([[1, 3, 2], [1, 2, 4], [2, 3, 4], [3, 1, 4]])
MESH = {"tileType": 203, "meshVertices": CORNERS, "meshFaces": FACES}


def model():
    bracket = polygon_tile([[0, 0], [2, 0], [2, 1 / 3], [1, 0.1], [0, 1]], (0, 0.7), (1, 2, 3))
    return bracket + {"r0": 1, "label": "a"} + (MESH | {"label": "b"}) + bracket


def assert_same(found, expected):
    for name in ATTRIBUTES:
        assert getattr(found, name).tobytes() == getattr(expected, name).tobytes(), name
    surfaces = meshes.surfaces(found)
    assert surfaces.keys() == meshes.surfaces(expected).keys()
    for row, mesh in meshes.surfaces(expected).items():
        assert surfaces[row].vertices.tobytes() == mesh.vertices.tobytes()
        assert surfaces[row].faces.tolist() == mesh.faces.tolist()


@pytest.mark.parametrize("ending", [".json", ".mat"])
def test_polyhedra_come_back_bit_for_bit(tmp_path, ending):
    save_tiles(tmp_path / f"a{ending}", model())
    back = load_tiles(tmp_path / f"a{ending}")
    assert_same(back, model())
    assert [list(extra) for extra in back._extras] == [[], ["label"], ["label"], []]


def test_polyhedra_as_structs():
    structs = to_structs(model())
    assert structs[2].meshFaces.tolist() == FACES.tolist()
    assert not hasattr(structs[1], "meshFaces")
    assert_same(as_tiles(structs), model())
    assert hasattr(structs[2], "meshFaces")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"meshVertices": None}, "a polyhedron needs meshVertices"),
        ({"meshVertices": CORNERS.T}, "meshVertices must have three columns"),
        ({"meshFaces": FACES - 1}, "meshFaces must number the vertices from 1 to 4"),
        ({"meshFaces": FACES[1:]}, ".*open"),
    ],
)
def test_a_bad_mesh_names_its_tile(change, message):
    with pytest.raises(TileError, match="tile 1: " + message):
        as_tiles([{"r0": 1}, MESH | change])


def test_csv_refuses_a_polyhedron_and_writes_nothing(tmp_path):
    with pytest.raises(ValueError, match=r"tile 0 is a polyhedron.*\.json or \.mat"):
        save_tiles(tmp_path / "a.csv", model())
    assert os.listdir(tmp_path) == []


@pytest.mark.parametrize("kind", SOLIDS)
def test_only_new_solids_raise_the_version(tmp_path, kind):
    tiles = as_tiles(MESH) if kind == 203 else from_arrays(1, tile_type=kind, size=[1, 2, 3])
    for ending in [".json", ".mat"] + [".csv"] * (kind != 203):
        save_tiles(tmp_path / f"a{ending}", tiles)
        assert_same(load_tiles(tmp_path / f"a{ending}"), tiles)
    new = kind == 9 or kind > 200
    assert json.loads((tmp_path / "a.json").read_text())["version"] == 1 + new
    assert scipy.io.loadmat(tmp_path / "a.mat").get("magtense_cyl_format", 1) == 1 + new


@pytest.mark.parametrize("ending", [".json", ".mat", ".csv"])
@pytest.mark.parametrize("T", [None, [250.0, 350.0]])
def test_iron_keeps_its_curve(tmp_path, ending, T):
    M = np.array([0, 1e6 / 3, 1.5e6])
    curve = Curve([0, 100, 1e4], M if T is None else [M, M / 2], T)
    save_tiles(path := tmp_path / f"a{ending}", iron(from_arrays(2), curve=curve) + from_arrays(1))
    save_tiles(path, load_tiles(path))
    numbers, (back,) = carried.found(load_tiles(path))
    assert numbers.tolist() == [1, 1, 0]
    assert all(np.array_equal(getattr(back, name), getattr(curve, name)) for name in "HMT")


def test_a_newer_mat_file_is_refused(tmp_path):
    scipy.io.savemat(tmp_path / "a.mat", {"tiles": {"r0": 1}, "magtense_cyl_format": 3})
    with pytest.raises(ValueError, match=r"version 3.*upgrade"):
        load_tiles(tmp_path / "a.mat")


def test_stl_through_the_loader_and_the_command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    facets = np.zeros(4, [("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("extra", "<u2")])
    facets["corners"] = CORNERS[FACES - 1]
    (tmp_path / "a.stl").write_bytes(bytes(80) + b"\4\0\0\0" + facets.tobytes())
    assert meshes.surfaces(load_tiles("a.stl", unit="mm"))[0].vertices.max() == 0.006
    with pytest.raises(ValueError, match="does not say what its unit is"):
        load_tiles("a.stl")
    save_tiles("a.json", {"tileType": 5, "vertices": CORNERS.T / 1e3, "M": [0, -1 / MU0, 0]})
    with pytest.raises(ValueError, match="unit is for STL"):
        load_tiles("a.json", unit="mm")
    command = "field a.stl --grid 7 2 3 --unit mm -o H.npy"
    assert main(command.split()) == 1
    assert "--polarization" in capsys.readouterr().err
    assert main(f"{command} --polarization 0 -1 0".split()) == 0
    expected = H_field(load_tiles("a.json"), [0.007, 0.002, 0.003])
    np.testing.assert_allclose(np.load("H.npy")[0, 0, 0], expected, rtol=1e-11)
