import re
import runpy
from pathlib import Path

import numpy as np
import pytest

from force_references import MU0, coaxial_force
from magtense_cyl import force_torque

pytestmark = pytest.mark.slow

plt = pytest.importorskip("matplotlib.pyplot")

EXAMPLES = Path(__file__).resolve().parents[3] / "examples"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs an example and checks its figure. Returns its names and the numbers that it printed."""

    def run_example(name):
        names = runpy.run_path(str(EXAMPLES / f"{name}.py"), run_name="__main__")
        assert plt.imread(tmp_path / f"{name}.png").std() > 0.05
        return names, [float(x) for x in re.findall(r"-?\d+\.\d+", capsys.readouterr().out)]

    monkeypatch.chdir(tmp_path)
    yield run_example
    plt.close("all")


def test_the_ring_bearing_obeys_earnshaw(run):
    _, (radial, axial) = run("ring_bearing")
    M, shift = 1.3 / MU0, 1e-6
    rotor, stator = (0.01, 0.015, shift - 0.003, shift + 0.003), (0.016, 0.021, -0.003, 0.003)
    assert axial == pytest.approx(-coaxial_force(rotor, stator, M, M) / shift / 1e3, abs=1e-3)
    assert radial == pytest.approx(-axial / 2, abs=1e-3)


def test_the_coupling_pulls_out_at_half_a_pole_pitch(run):
    names, (torque, angle) = run("magnetic_coupling")
    inner, outer = names["rotor"](names["INNER"], np.pi / 8), names["rotor"](names["OUTER"])
    assert angle == 22.5
    assert torque == pytest.approx(force_torque(outer, inner, rtol=1e-4)[1][2], abs=1e-3)
