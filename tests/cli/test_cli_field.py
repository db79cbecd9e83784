"""`magtense-cyl field`, checked against the closed forms of a sphere."""

import io
import os
import subprocess
import sys

import numpy as np
import pytest
from scipy.io import loadmat, savemat

from magtense_cyl import MU0, H_field, load_tiles, save_tiles
from magtense_cyl.cli import main
from magtense_cyl.files.points import load_points
from magtense_cyl.physics import fields

RADIUS, M = 0.01, np.array([3e5, 0, 9e5])
SPHERE = {"tileType": 6, "abc": [RADIUS] * 3, "M": M}
SEGMENT = {"r0": 0.025, "dr": 0.01, "dtheta": 1, "dz": 0.02, "M": M}
POINTS = np.array([[0.03, -0.01, 0.02], [-0.1, 0.2, 1 / 3], [0.001, 0.002, 0]])


def sphere_H(points):
    r = np.linalg.norm(points, axis=-1, keepdims=True)
    outside = RADIUS**3 / 3 * (3 * (points @ M)[..., None] * points / r**5 - M / r**3)
    return np.where(r < RADIUS, -M / 3, outside)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save_tiles("tiles.json", SPHERE)
    save_tiles("segment.csv", SEGMENT)
    np.savetxt("points.csv", POINTS, delimiter=",", header="x,y,z")


def field(words):
    try:
        return main(["field", *words.split()])
    except SystemExit as stop:
        return stop.code


def close(found, expected, rtol=1e-12):
    np.testing.assert_allclose(found, expected, rtol=0, atol=rtol * np.abs(expected).max())


def test_every_output_format_holds_the_field_exactly(capsys):
    for name in ("H.csv", "H.tsv", "H.txt", "H.npy", "H.MAT", "-"):
        assert field(f"tiles.json -o {name} points.csv") == 0
    H = np.load("H.npy")
    close(H, sphere_H(POINTS))
    printed = capsys.readouterr()
    assert printed.err == ""
    assert printed.out.startswith("x [m],y [m],z [m],Hx [A/m],Hy [A/m],Hz [A/m]\n")
    saved = loadmat("H.MAT", appendmat=False)
    for table in (
        np.loadtxt(io.StringIO(printed.out), delimiter=",", skiprows=1),
        np.loadtxt("H.csv", delimiter=",", skiprows=1),
        np.loadtxt("H.tsv", delimiter="\t", skiprows=1),
        np.loadtxt("H.txt", comments="%"),
        np.hstack([saved["points"], saved["H"]]),
    ):
        assert np.array_equal(table, np.hstack([POINTS, H]))
    for name in ("H.csv", "H.tsv", "H.txt"):
        assert np.array_equal(load_points(name), POINTS)


def test_B_includes_the_magnetization_inside():
    assert field("tiles.json points.csv -B -o B.mat") == 0
    close(loadmat("B.mat")["B"], MU0 * (sphere_H(POINTS) + [[0], [0], [1]] * M))


def test_a_grid_with_negative_numbers_and_a_unit():
    assert field("tiles.json --grid -30:30:4 -1e1 -.5:-20:2 --unit mm -o H.npy") == 0
    x, y, z = np.meshgrid([-0.03, -0.01, 0.01, 0.03], -0.01, [-0.0005, -0.02], indexing="ij")
    close(np.load("H.npy"), sphere_H(np.stack([x, y, z], axis=-1)))


def test_one_workspace_holds_both_inputs():
    savemat("all.mat", {"a": SPHERE, "b": SEGMENT, "p": POINTS, "q": -POINTS})
    assert field("all.mat all.mat --variable a --points-variable p --workers 1 -o H.npy") == 0
    close(np.load("H.npy"), sphere_H(POINTS))


def test_rtol_is_passed_on(capsys):
    assert field("tiles.json points.csv --rtol 1e-6 -o H.npy") == 0
    close(np.load("H.npy"), sphere_H(POINTS), 1e-6)
    assert field("tiles.json points.csv --rtol 2") == 1
    assert "rtol" in capsys.readouterr().err


def test_the_method_is_passed_on():
    assert field("segment.csv points.csv --method paper -o H.npy") == 0
    assert np.array_equal(np.load("H.npy"), H_field(SEGMENT, POINTS, "paper"))


@pytest.mark.parametrize(
    ("options", "chi"),
    [
        ("--curve hot.csv --temperature 250", 15),
        ("--curve line.txt --curve-kind BH", 9),
    ],
)
def test_a_soft_sphere_in_a_uniform_field(options, chi):
    applied = np.array([0, 0, 100.0])
    soft = {"tileType": 6, "abc": [RADIUS] * 3, "magnetType": 2}
    save_tiles("soft.csv", [soft, {"tileType": 102, "M": applied, "inclIter": 0}])
    H = np.linspace(0, 1e3, 5)
    np.savetxt("hot.csv", [[0, 200, 300], *np.outer(H, [1, 20, 10])], delimiter=";")
    np.savetxt("line.txt", np.outer(H, [1, 10 * MU0]))
    command = "soft.csv --grid 0 0 0 --iterate --max-error 1e-12 -o H.npy --save-tiles done.mat"
    assert field(f"{command} {options}") == 0
    inside = applied / (1 + chi / 3)
    close(np.load("H.npy")[0, 0, 0], inside, 1e-10)
    close(load_tiles("done.mat").M[0], chi * inside, 1e-10)


@pytest.mark.slow
def test_solving_a_soft_sphere_in_a_uniform_field(capsys):
    soft = {"tileType": 6, "abc": [RADIUS] * 3, "magnetType": 2}
    save_tiles("soft.csv", [soft, {"tileType": 102, "M": [0, 0, 100.0], "inclIter": 0}])
    np.savetxt("line.txt", np.outer(np.linspace(0, 1e3, 5), [1, 10 * MU0]))
    command = "soft.csv --grid 0 0 0.02 --solve --rtol 5e-3 --curve line.txt --curve-kind BH"
    assert field(f"{command} -o H.npy") == 0
    close(np.load("H.npy")[0, 0, 0], [0, 0, 100 * (1 + 2 * 9 / 12 / 2**3)], 5e-3)
    assert 0 <= float(capsys.readouterr().err.split("at the points:")[1]) <= 5e-3


@pytest.mark.filterwarnings("default::magtense_cyl.errors.MagtenseWarning")
def test_tiles_that_were_never_iterated_get_a_warning(capsys):
    save_tiles("raw.csv", SEGMENT | {"M": [0, 0, 0], "Mrem": 1e6})
    assert field("raw.csv points.csv -o H.npy") == 0
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith("magtense-cyl: warning:") and "iterate" in line
    assert field("raw.csv points.csv -o H.npy --iterate") == 0
    close(np.load("H.npy"), H_field(SEGMENT | {"M": [1e6, 0, 0]}, POINTS))


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("tiles.json", "either POINTS or --grid"),
        ("tiles.json points.csv --grid 0 0 0", "either POINTS or --grid"),
        ("tiles.json --grid 0:0.1:1 0 0", "COUNT must be a whole number from 2"),
        ("tiles.json --grid 0:1 0 0", "START:STOP:COUNT"),
        ("tiles.json --grid nan 0 0", "not finite"),
        ("tiles.json --grid 0:1:1e4 0:1:1e4 0:1:1e4", "limit of 10,000,000"),
        ("absent.mat points.csv", "absent.mat"),
        ("points.csv tiles.json", "points.csv: found no header with tile fields"),
        ("tiles.json tiles.json", "tiles.json: "),
        ("tiles.json points.csv --temperature 20", "--temperature needs --iterate"),
        ("tiles.json points.csv --solve --iterate", "does not go with --iterate"),
        ("tiles.json points.csv --solve --save-tiles a.mat", "does not go with --save-tiles"),
        ("tiles.json points.csv --solve --max-it 3", "--max-it needs --iterate"),
        ("tiles.json points.csv --unit furlong", "unit 'furlong'"),
        ("tiles.json points.csv -o points.csv", "also an input"),
        ("tiles.json points.csv -o link.csv", "also an input"),
        ("tiles.json points.csv --save-tiles ./tiles.json", "also an input"),
        ("tiles.json points.csv -o a.csv --save-tiles a.csv", "another output"),
        ("tiles.json points.csv -o absent/H.csv", "no folder"),
        ("tiles.json points.csv -o H.xlsx", "must end in .csv"),
        ("tiles.json points.csv -o H.csv --plot H.doc", "must end in .png"),
    ],
)
def test_errors_are_one_line_and_come_before_the_computation(words, message, capsys, monkeypatch):
    monkeypatch.setattr(fields, "H_field", lambda *_, **__: pytest.fail("computed"))
    os.link("points.csv", "link.csv")
    before = sorted(os.listdir())
    assert field(words) in (1, 2)
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert sorted(os.listdir()) == before


def test_a_bad_tile_leaves_the_old_output():
    assert field("tiles.json points.csv -o H.npy") == 0
    save_tiles("bad.csv", SEGMENT | {"dr": -1})
    assert field("bad.csv points.csv -o H.npy") == 1
    close(np.load("H.npy"), sphere_H(POINTS))


@pytest.mark.parametrize(
    ("grid", "labels"),
    [
        ("0 0.001 -0.1:0.1:30", ("z (m)", "H (A/m)")),
        ("-0.1:0.1:8 0.001 -0.1:0.1:6", ("x (mm)", "z (mm)")),
        ("-0.1:0.1:2 -0.1:0.1:2 -0.1:0.1:2", ("x (m)", "y (m)")),
    ],
)
@pytest.mark.slow
def test_the_plot_suits_the_points(grid, labels, monkeypatch):
    Figure = pytest.importorskip("matplotlib.figure").Figure
    drawn, save = [], Figure.savefig
    monkeypatch.setattr(Figure, "savefig", lambda f, *a, **k: (drawn.append(f), save(f, *a, **k)))
    assert field(f"segment.csv --grid {grid} -o H.npy --plot H.png") == 0
    ax = drawn[0].axes[0]
    assert (ax.get_xlabel(), ax.get_ylabel()) == labels
    reach = 100 if "mm" in labels[0] else 0.1
    assert ax.get_xlim() == pytest.approx((-reach, reach), rel=0.6)
    with open("H.png", "rb") as stream:
        assert stream.read(4) == b"\x89PNG"


@pytest.mark.parametrize(("options", "shown"), [("", True), ("--quiet", False)])
def test_progress_on_a_terminal(options, shown, monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setattr(sys, "stderr", Terminal())
    assert field(f"tiles.json points.csv -o H.npy {options}") == 0
    assert ("%|" in sys.stderr.getvalue()) == shown


@pytest.mark.slow
def test_a_closed_pipe_is_no_error():
    words = ["field", "segment.csv", "--grid", "0", "0", "-1:1:20000"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-m", "magtense_cyl", *words], **pipes) as process:
        assert process.stdout.readline().startswith(b"x [m]")
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


@pytest.mark.slow
def test_a_scheduler_does_the_work():
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=1, processes=False, **options) as cluster:
        assert (
            field(f"segment.csv points.csv -o H.npy --scheduler {cluster.scheduler_address}") == 0
        )
        assert cluster.scheduler.n_tasks > 0
    assert np.array_equal(np.load("H.npy"), H_field(SEGMENT, POINTS))


def test_results_in_a_workspace_are_not_taken_for_points(capsys):
    savemat("all.mat", {"tile": SPHERE, "H": POINTS, "offset": [1.0, 2, 3]})
    assert field("all.mat all.mat") == 1
    assert "only H, offset could be n x 3 points" in capsys.readouterr().err
    assert np.array_equal(load_points("all.mat", "H"), POINTS)
    assert field("tiles.json points.csv -o H.mat") == 0
    assert np.array_equal(load_points("H.mat"), POINTS)


def test_a_bad_tile_is_refused_in_the_file_s_words(capsys):
    save_tiles("bad.json", {"tileType": 2, "abc": [1, -1, 1]})
    assert field("bad.json points.csv") == 1
    assert "(abc)" in capsys.readouterr().err


@pytest.mark.slow
def test_points_come_from_a_pipe(capsys):
    command = [sys.executable, "-m", "magtense_cyl", "field", "tiles.json", "-", "-o", "H.npy"]
    subprocess.run(command, input=b"0.03 -0.01 0.02\n", check=True)
    close(np.load("H.npy"), sphere_H(POINTS[:1]))
    assert field("- -") == 1
    assert "only one input" in capsys.readouterr().err


def test_closed_streams_give_no_traceback(monkeypatch, capsys):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", None)
        assert field("tiles.json points.csv") == 1
        patch.setattr(sys, "stderr", None)
        assert field("tiles.json points.csv -o H.npy") == 0
    assert "standard output is closed" in capsys.readouterr().err
