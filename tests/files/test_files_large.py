"""Reading and writing in pieces and by column gives what reading value by value would."""

import io
import json
import os
import signal
import struct
import subprocess
import sys
import threading

import numpy as np
import pytest
import scipy.io

from magtense_cyl import load_tiles, save_tiles
from magtense_cyl.files import mat5, numerals, plain, reading, text, tile_json, tile_mat
from magtense_cyl.files.mat import read_mat, variables
from magtense_cyl.files.points import load_points
from magtense_cyl.structs import as_tiles, to_structs
from magtense_cyl.structs.extras import same
from magtense_cyl.tiles import ATTRIBUTES, from_arrays


@pytest.fixture(autouse=True)
def small_pieces(monkeypatch):
    monkeypatch.setattr(text, "_PIECE", 2000)
    monkeypatch.setattr(mat5, "_PIECE", 5000)
    monkeypatch.setattr(reading, "_MAPPED", 0)
    monkeypatch.setattr(plain, "_BATCH", 25)
    monkeypatch.setattr(tile_json, "_BATCH", 25)


def assert_same(found, expected):
    for name in ATTRIBUTES:
        assert getattr(found, name).tobytes() == getattr(expected, name).tobytes(), name


def test_numbers_are_spelled_as_python_spells_them():
    rng = np.random.default_rng(0)
    powers = 10.0 ** np.arange(-30, 30)
    values = [rng.integers(0, 2**64, 6000, np.uint64).view(float), powers, np.nextafter(powers, 0)]
    values += [rng.normal(size=6000) * rng.choice(powers, 6000), [0.0, -0.0, np.inf]]
    table = np.concatenate(values).reshape(-1, 3)
    with np.errstate(invalid="ignore"):
        exact, quick = numerals.spell_rows(table), numerals.spell_rows(table, as_python=False)
    assert exact == [",".join(map(numerals.spelled, row)).encode() for row in table.tolist()]
    np.testing.assert_array_equal(np.loadtxt(map(bytes.decode, quick), delimiter=","), table)


@pytest.mark.parametrize("ending", [".csv", ".json", ".mat"])
def test_tiles_in_many_pieces_come_back(tmp_path, ending):
    rng, n = np.random.default_rng(1), 60
    tiles = from_arrays(n, M=rng.normal(size=(n, 3)), tile_type=rng.integers(1, 8, n))
    tiles._extras = [{"label": f'a,"{k}"'} if k % 3 else {} for k in range(n)]
    save_tiles(path := tmp_path / f"a{ending}", tiles)
    back = load_tiles(path)
    assert_same(back, tiles)
    assert [np.ravel(e.get("label")).item() for e in back._extras] == [
        e.get("label") for e in tiles._extras
    ]
    save_tiles(path, back)


@pytest.mark.parametrize("seed", range(6))
def test_an_untidy_table_in_many_pieces(tmp_path, seed):
    rng = np.random.default_rng(seed)
    delimiter, mark = [(",", "."), (";", ","), ("\t", ".")][seed % 3]
    points = rng.normal(size=(600, 3))
    points[:300] = np.round(points[:300])  # so the decimal mark shows late
    lines = [header := delimiter.join(["x", "name", "y", "z"])]
    for x, y, z in points.tolist():
        name = rng.choice(["a", "", '"b\n,;c"', "ø"], p=[0.9, 0.04, 0.03, 0.03])
        x, y, z = (f"{value:.17g}".replace(".", mark) for value in (x, y, z))
        lines.append(delimiter.join([x, name, y, z]))
        if rng.random() < 0.01:
            lines.append(rng.choice(["", "# a comment", header, delimiter * 3]))
    content, path = "\r\n".join(lines), tmp_path / "a.csv"
    path.write_bytes(content.encode(["utf-8", "utf-16"][seed // 3]))
    assert np.array_equal(load_points(path), points)
    path.write_bytes(f"{content}\n{delimiter.join('1a?3')}".encode())
    with pytest.raises(ValueError, match=f"line {content.count(chr(10)) + 2}, column 'y'"):
        load_points(path)


def test_a_second_decimal_mark_is_found_in_a_later_piece(tmp_path):
    (tmp_path / "a").write_text("0,5;1;2\n" * 900 + "0.5;1;2\n" * 900)
    with pytest.raises(ValueError, match=r"line 901.*another decimal mark"):
        load_points(tmp_path / "a")


@pytest.mark.parametrize("holder", ["struct", "cell"])
@pytest.mark.parametrize("compress", [False, True])
def test_columns_of_mixed_classes_and_shapes(tmp_path, holder, compress):
    rng = np.random.default_rng(2)
    choices = {
        "r0": [1.5, np.uint8(3), np.float32(0.25), np.int64(-7), True, np.empty((0, 0))],
        "M": [np.ones(3), np.arange(3, dtype="i2")[:, None], np.arange(3, dtype="u1")],
        "vertices": [rng.random((3, 4)), rng.random((4, 3))],
        "color": ["blue", [0.1, 0.2, 0.3]],
        "own": [1.5, "text", np.eye(2, dtype="i4"), rng.random(700), 2j, np.empty((0, 0))],
    }
    structs = [{k: v[rng.integers(len(v))] for k, v in choices.items()} for _ in range(50)]
    if holder == "struct":
        array = np.empty((25, 2), [(name, object) for name in choices])
        array.ravel()[:] = [tuple(item.values()) for item in structs]
    else:
        array = [dict(list(item.items())[: 2 + k % 4]) for k, item in enumerate(structs)]
    scipy.io.savemat(path := tmp_path / "a.mat", {"t": array}, do_compression=compress)
    found = tile_mat._by_column(variables(path.read_bytes())["t"])
    expected = as_tiles(scipy.io.loadmat(path)["t"])
    assert_same(found, expected)
    for mine, other in zip(found._extras, expected._extras, strict=True):
        assert same(mine, {name: value for name, value in other.items() if value.size})


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.csv", "r0,dr\n" + "1,2\n" * 2000 + "not,numbers,at,all\n"),
        ("a.json", json.dumps([{"r0": 1}] * 2001) + "not JSON"),
    ],
    ids=["csv", "json"],
)
def test_too_many_tiles_are_refused_before_they_are_parsed(tmp_path, monkeypatch, name, content):
    monkeypatch.setattr(reading, "MAX_TILES", 100)
    (tmp_path / name).write_text(content)
    with pytest.raises(ValueError, match="2,001 tiles are more than the limit of 100"):
        load_tiles(tmp_path / name)


def test_titles_and_blank_lines_do_not_count_against_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(reading, "MAX_TILES", 100)
    (tmp_path / "a").write_text("Rotor\n\n# draft\nr0,dr\n" + "1,2\n\n# next\n" * 100)
    assert len(load_tiles(tmp_path / "a")) == 100


def test_a_mat_file_that_matlab_could_not_open_is_not_written(tmp_path, monkeypatch):
    monkeypatch.setattr(reading, "MAX_TILE_BYTES", 20_000)
    with pytest.raises(ValueError, match=r"which is 1\d of these tiles; save them as \.csv"):
        save_tiles(tmp_path / "a.mat", from_arrays(30))
    assert os.listdir(tmp_path) == []


def test_doubles_that_matlab_stored_as_bytes(tmp_path):
    stream = io.BytesIO()
    scipy.io.savemat(stream, {"t": {"r0": 1.0, "n": np.uint8(200), "in": {"n": np.uint8(200)}}})
    flags = [struct.pack("<III", 6, 8, matlab_class) for matlab_class in (9, 6)]
    (path := tmp_path / "a.mat").write_bytes(stream.getvalue().replace(*flags))
    tile = to_structs(load_tiles(path))
    for value in tile.n, getattr(tile, "in")["n"].item(), read_mat(path)["t"]["n"].item():
        assert (value.dtype, (value + value).item()) == (float, 400)


WRITER = """
import sys, threading, time
from magtense_cyl.files.atomic import atomic_write
def write():
    with atomic_write(sys.argv[1]) as stream:
        stream.write(b"new")
        print(flush=True)
        time.sleep(60)
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="needs signals and nameless files")
@pytest.mark.parametrize("call", ["write()", "threading.Thread(target=write).start()"])
def test_sigterm_during_a_write(tmp_path, call):
    (path := tmp_path / "a.csv").write_text("old")
    command = [sys.executable, "-c", WRITER + call, path]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        process.terminate()
        assert process.wait() == -signal.SIGTERM
    assert (os.listdir(tmp_path), path.read_text()) == (["a.csv"], "old")


def test_a_write_on_any_thread_leaves_the_signals_as_they_were(tmp_path):
    before, path = signal.getsignal(signal.SIGTERM), tmp_path / "a.csv"
    save_tiles(path, {"r0": 1})
    mode = path.stat().st_mode
    thread = threading.Thread(target=save_tiles, args=(path, {"r0": 2}))
    thread.start()
    thread.join()
    assert (load_tiles(path).center_pos[0, 0], path.stat().st_mode) == (2, mode)
    assert (signal.getsignal(signal.SIGTERM), os.listdir(tmp_path)) == (before, ["a.csv"])
