import contextlib
import functools
import io
import json
import math
import sys
from pathlib import Path

import numpy as np
import pytest

from magtense_cyl.cli import main
from magtense_cyl.constants import MU0
from magtense_cyl.files import comsol
from magtense_cyl.verification import circuits, examples, fem, figures
from magtense_cyl.verification.surface_charge import Segment

pytestmark = pytest.mark.slow

TENSORS = json.loads((Path(__file__).parents[1] / "data" / "cylinder_tensors.json").read_text())
BOTH = examples.EXAMPLE_1, examples.EXAMPLE_2
SPHERE = next(case for case in fem.CASES if case.name == "sphere, norm")


@pytest.fixture(scope="module", autouse=True)
def integrate_each_line_once():
    integrate = Segment.field
    cached = functools.cache(lambda self, raw: integrate(self, np.frombuffer(raw).reshape(-1, 3)))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Segment, "field", lambda self, points: cached(self, points.tobytes()))
        yield


@pytest.fixture
def without_matplotlib(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)


@pytest.fixture(autouse=True, scope="module")
def circuits_solved_once():
    with pytest.MonkeyPatch.context() as patch:
        found = list(circuits.results())
        patch.setattr(circuits, "results", lambda: found)
        yield found


def verify(*arguments):
    with contextlib.redirect_stdout(io.StringIO()) as text:
        return main(["verify", *map(str, arguments)]), text.getvalue()


def write_sphere(folder, factor=1.0):
    """Write the sphere's case from its closed form, and return the exact |H| over M/3."""
    folder.mkdir(parents=True)
    exact = []
    unit, coordinates = np.array([1, 0, -1]) / math.sqrt(2), np.linspace(0, 1.5, 40)
    for axis, shift in enumerate((0.25, 0.25, 0.75)):
        arms = np.tile([0, -0.1, 0.05], (40, 1))
        arms[:, axis] = coordinates - shift - (0.3, 0.5, 0.1)[axis]
        r = np.linalg.norm(arms, axis=1)
        relative = np.where(r < 0.25, 1, (0.25 / r) ** 3 * np.sqrt(1 + 3 * (arms @ unit / r) ** 2))
        table = np.column_stack([coordinates, factor * relative * 0.4 / MU0])
        np.savetxt(folder / f"py_Validation_sphere_normH_{'xyz'[axis]}.txt", table)
        exact.append(relative)
    return np.concatenate(exact)


@pytest.mark.parametrize(
    "name", ["ordinary", "straddles angle 0", "angles past 2 pi", "nanometres"]
)
def test_surface_charge_matches_high_precision_tensors(name):
    (tile,) = (tile for tile in TENSORS if tile["name"] == name)
    center, extent, M = np.array(tile["center_pos"]), np.array(tile["dev_center"]), (1, -2, 3)
    segment = Segment(*zip(center - extent / 2, center + extent / 2, strict=True), (0, 0, 0), M)
    # The paper's lines neither go far away nor graze an edge.
    rows = [row for row in tile["rows"] if row["kind"] not in ("far", "near an edge")]
    expected = np.reshape([row["T"] for row in rows], (-1, 3, 3)) @ M
    error = segment.field(np.array([row["point"] for row in rows])) - expected
    assert (np.linalg.norm(error, axis=1) < 5e-14 * np.linalg.norm(expected, axis=1)).all()


def test_surface_charge_refuses_what_it_cannot_integrate():
    with pytest.raises(ValueError, match="on the surface"):
        Segment((1, 2), (0, 1), (0, 1), (0, 0, 0), (1, 0, 0)).field(np.array([[1.2, 0.5, 1]]))
    with pytest.raises(ValueError, match="quarter turn"):
        Segment((1, 2), (0, 6), (0, 1), (0, 0, 0), (1, 0, 0))


@pytest.mark.parametrize("example", BOTH, ids=lambda example: example.name)
def test_each_line_has_points_on_both_sides_of_two_faces(example):
    for points in example.points():
        crossings = np.flatnonzero(np.diff([example.segment.contains(p) for p in points]))
        gaps = np.linalg.norm(points[crossings + 1] - points[crossings], axis=1)
        assert gaps / math.dist(points[0], points[-1]) == pytest.approx([2e-6] * 2, rel=1e-3)


def test_verify_passes_and_draws_into_results(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    status, text = verify()
    assert (status, text.count(" ok\n"), capsys.readouterr().err) == (0, 6, "")
    for name in "example_1.png", "example_2.png":
        assert (tmp_path / "results" / name).read_bytes().startswith(b"\x89PNG")


def test_verify_without_matplotlib_says_how_to_get_figures(tmp_path, without_matplotlib):
    status, text = verify("-o", tmp_path / "figures")
    assert (status, text.count(" ok\n")) == (0, 6)
    assert "pip install matplotlib" in text
    assert not (tmp_path / "figures").exists()


@pytest.mark.parametrize(("wrong", "error"), [("auto", 3e-12), ("paper", 3e-8), ("auto", np.nan)])
def test_one_wrong_point_fails(monkeypatch, without_matplotlib, wrong, error):
    right = examples.H_field

    def faulty(tiles, points, method):
        H = right(tiles, points, method)
        H[-1] *= 1 + error if method == wrong else 1
        return H

    monkeypatch.setattr(examples, "H_field", faulty)
    status, text = verify()
    assert status == 1
    assert text.splitlines()[-1] == f"FAILED: example 1 ({wrong}); example 2 ({wrong})"


def test_a_circuit_that_is_off_fails(circuits_solved_once, monkeypatch, without_matplotlib):
    core, pot = circuits_solved_once
    monkeypatch.setattr(circuits, "results", lambda: [core, pot._replace(found=1.02 * pot.found)])
    status, text = verify()
    assert (status, text.splitlines()[-1]) == (1, "FAILED: pot magnet, pull")


@pytest.mark.parametrize(("factor", "expected"), [(1, 0), (1.02, 1)])
def test_data_in_a_checkout_are_found_and_scored(tmp_path, without_matplotlib, factor, expected):
    exact = write_sphere(tmp_path / "documentation/examples_FEM_validation/sphere", factor)
    status, text = verify("--fem", tmp_path)
    assert status == expected
    assert text.count("skipped: no file") == len(fem.CASES) - 1
    score = fem.score(SPHERE, comsol.find_files(tmp_path))
    percent = 100 * (factor - 1) * np.percentile(exact, [50, 95]) / exact.max()
    # Scoring moves the points by 1e-9 of the line, which changes the field by up to 1e-6 %.
    assert [score.median, score.percentile_95] == pytest.approx(percent, abs=2e-6)


@pytest.mark.parametrize("content", [None, "notes.txt", "Validation_prism_normH_x.txt"])
def test_folder_without_a_case_is_an_error(tmp_path, capsys, content):
    folder = tmp_path / "fem"
    if content:
        folder.mkdir()
        (folder / content).write_text("1 2\n")
    assert verify("--fem", folder) == (1, "")
    (line,) = capsys.readouterr().err.splitlines()
    assert str(folder) in line and "git clone" in line


@pytest.mark.parametrize("case", fem.CASES, ids=lambda case: case.name)
def test_comsol_deviates_as_it_does_from_the_exact_field(fem_dir, case):
    score = fem.score(case, comsol.find_files(fem_dir))
    assert score.agrees
    assert (score.median, score.percentile_95) == pytest.approx(case.expected, rel=0.1, abs=5e-4)


@pytest.mark.parametrize("k", [0, 1])
def test_overlay_lies_on_the_computed_curves(fem_dir, k):
    lines = fem.CASES[k].read(comsol.find_files(fem_dir))
    drawn = figures.draw(examples.compare(BOTH[k]), lines).axes[0].lines
    overlays = [line for line in drawn if line.get_marker() == "o"][:3]
    curves = [line for line in drawn if line.get_linestyle() == "-"][:3]
    assert len(overlays) == 3
    for overlay, curve in zip(overlays, curves, strict=True):
        x, tesla = overlay.get_data()
        assert np.median(abs(np.interp(x, *curve.get_data()) - tesla)) < 3e-3
