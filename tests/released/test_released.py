"""What each release promised: its names, its flags, and the files that it saved."""

import importlib
import inspect
import json
import pickle
import re
from pathlib import Path

import numpy as np
import pytest

from magtense_cyl import Curve, H_field, Tiles, load_tiles
from magtense_cyl.cli import main
from magtense_cyl.halbach import HalbachCylinder
from magtense_cyl.magstatics import Tile
from magtense_cyl.matlab import MagTile, as_tiles
from magtense_cyl.tiles import ATTRIBUTES

FOLDERS = sorted((Path(__file__).parents[1] / "data" / "released").iterdir())
RELEASES = {folder: json.loads((folder / "release.json").read_text()) for folder in FOLDERS}
each_release = pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)


def broken_promise(name, parameters):
    """What would stop a call that was written against the released parameters, or None."""
    module, _, path = name.partition(":")
    found = importlib.import_module(module)
    for part in path.split("."):
        if not hasattr(found, part):
            return "is gone"
        found = getattr(found, part)
    if parameters is None:
        return None
    now = inspect.signature(found).parameters
    for place, (old, kind) in enumerate(parameters):
        if kind == "VAR_KEYWORD":
            if all(new.kind.name != kind for new in now.values()):
                return "takes no further keywords"
        elif old not in now or now[old].kind.name not in (kind, "POSITIONAL_OR_KEYWORD"):
            return f"lost {old}"
        elif kind == "POSITIONAL_OR_KEYWORD" and list(now).index(old) != place:
            return f"moved {old}"
    for new in now.values():
        required = new.default is new.empty and not new.kind.name.startswith("VAR")
        if required and new.name not in dict(parameters):
            return f"requires {new.name}"
    return None


@each_release
def test_every_name_keeps_its_parameters(folder):
    verdicts = {name: broken_promise(name, old) for name, old in RELEASES[folder]["names"].items()}
    assert {name: verdict for name, verdict in verdicts.items() if verdict} == {}


@pytest.mark.parametrize(
    ("name", "parameters", "verdict"),
    [
        ("nothing", None, "is gone"),
        ("refine", [["counts", "POSITIONAL_OR_KEYWORD"]], "moved counts"),
        ("refine", [["cuts", "KEYWORD_ONLY"]], "lost cuts"),
        ("refine", [["tiles", "POSITIONAL_OR_KEYWORD"]], "requires counts"),
    ],
)
def test_the_guard_sees_a_break(name, parameters, verdict):
    assert broken_promise(f"magtense_cyl:{name}", parameters) == verdict


@each_release
def test_every_command_keeps_its_flags(folder, capsys):
    for command, flags in RELEASES[folder]["flags"].items():
        with pytest.raises(SystemExit, match="0"):
            main([command, "--help"])
        assert set(flags) <= set(re.findall(r"(?<![\w-])--?[\w-]+", capsys.readouterr().out))


def saved_objects(folder):
    return pickle.loads((folder / "objects.pickle").read_bytes())


READERS = {
    "json": lambda folder: load_tiles(folder / "tiles.json"),
    "csv": lambda folder: load_tiles(folder / "tiles.csv"),
    "mat": lambda folder: load_tiles(folder / "tiles.mat"),
    "npy": lambda folder: np.load(folder / "tiles.npy", allow_pickle=True).item(),
    "pickled tiles": lambda folder: saved_objects(folder)["tiles"],
    "pickled structs": lambda folder: as_tiles(saved_objects(folder)["structs"]),
}


@each_release
@pytest.mark.parametrize("reader", READERS)
def test_saved_tiles_open_whole_and_give_their_field(folder, reader):
    tiles, release = READERS[reader](folder), RELEASES[folder]
    assert type(tiles) is Tiles
    for name in ATTRIBUTES:
        expected = getattr(saved_objects(folder)["tiles"], name)
        np.testing.assert_array_equal(getattr(tiles, name), expected, err_msg=name)
    errors = np.linalg.norm(H_field(tiles, release["points"]) - release["H"], axis=1)
    assert (errors < 1e-12 * np.linalg.norm(release["H"], axis=1)).all()


@each_release
def test_other_pickled_objects_still_work(folder):
    saved = saved_objects(folder)
    assert isinstance(saved["tile"], Tile)
    np.testing.assert_array_equal(saved["tile"].M, saved["tiles"].M[1])
    assert isinstance(saved["structs"][0], MagTile)
    assert saved["structs"][0].bdryCdts == MagTile().bdryCdts
    assert isinstance(saved["curve"], Curve)
    np.testing.assert_allclose(saved["curve"]([100, 1e4]), [2e5, 4e5], rtol=1e-15)
    np.testing.assert_array_equal(saved["halbach"].tiles.M, HalbachCylinder().tiles.M)
    saved["halbach"].add_shim_magnets(1, 8)
    assert len(saved["halbach"].tiles) == 24
