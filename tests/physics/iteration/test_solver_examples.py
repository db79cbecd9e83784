"""The examples of the solvers run, draw their figures and give sensible numbers."""

import runpy
from pathlib import Path

import numpy as np
import pytest

from magtense_cyl import B_field

pytestmark = pytest.mark.slow

plt = pytest.importorskip("matplotlib.pyplot")


@pytest.fixture
def run(tmp_path, monkeypatch):
    def run(name):
        names = runpy.run_path(str(Path(__file__).resolve().parents[3] / "examples" / f"{name}.py"))
        assert plt.imread(f"{name}.png").std() > 0.1
        return names

    monkeypatch.chdir(tmp_path)
    yield run
    plt.close("all")


def test_halbach_ring(run, capsys):
    example = run("halbach_ring")
    endless = 1.3 * np.log(2) * np.sinc(2 / 16)
    assert 0.9 * endless < example["B0"] < endless
    assert "ppm" in capsys.readouterr().out


def test_magnet_with_yoke(run):
    example = run("magnet_with_yoke")
    alone, yoked = (B_field(example[name], example["gap"])[2] for name in ("alone", "circuit"))
    assert yoked < 5 * alone < 0
    assert 1.6 < example["in_yoke"] < 2.07
