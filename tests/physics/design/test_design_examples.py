"""The examples run and draw, and what they print agrees with another route."""

import functools
import re
import runpy
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import magtense_cyl
from magtense_cyl import flux, force_torque

pytestmark = pytest.mark.slow

plt = pytest.importorskip("matplotlib.pyplot")

EXAMPLES = Path(__file__).resolve().parents[3] / "examples"


@pytest.fixture
def example(request, tmp_path, monkeypatch, capsys):
    """Its names and printed numbers. Its maps are coarse, which saves most of the time."""

    def coarse(*arguments, plot_map=magtense_cyl.plot_map, **options):
        return plot_map(*arguments, **options | {"resolution": 30, "lines": 0.2})

    monkeypatch.setattr(magtense_cyl, "plot_map", coarse)
    monkeypatch.chdir(tmp_path)
    names = runpy.run_path(str(EXAMPLES / f"{request.param}.py"), run_name="__main__")
    plt.close("all")
    assert plt.imread(f"{request.param}.png").std() > 0.1
    return names, [float(x) for x in re.findall(r"\d+\.\d+", capsys.readouterr().out)]


of = functools.partial(pytest.mark.parametrize, "example", indirect=True)


@of(["angle_sensor"])
def test_the_angle_error_grows_as_the_square_of_the_offset(example):
    field, *rows = example[1]
    assert field == pytest.approx(300 * (4.5 / np.hypot(4.5, 3) - 2 / np.hypot(2, 3)), abs=1e-3)
    assert rows[1] == 0
    assert rows[5] / rows[3] == pytest.approx(4, 0.03)


@of(["voice_coil"])
def test_the_force_is_the_slope_of_the_linkage(example):
    names, (force, *_) = example
    mover = names["winding"](0.004)
    below, above = (flux(names["MAGNET"], mover.moved((0, 0, z))) for z in (-1e-5, 1e-5))
    assert force == pytest.approx((above - below) / 2e-5, abs=1e-4)


@of(["back_emf"])
def test_the_power_of_the_back_emf_is_that_of_the_torque(example):
    names, (_, peak, _) = example
    rotor = names["ROTOR"].rotated(Rotation.from_rotvec((0, 0, np.pi / 8)))
    winding = names["COIL"].copy()
    winding.M[:, 2] = 1
    torque = force_torque(winding, rotor, (0, 0, 0), 1e-4)[1][2]
    assert peak == pytest.approx(torque * names["SPEED"], abs=3e-3)


@pytest.mark.exhaustive
@of(["field_map"])
def test_the_field_map_has_two_panels(example):
    height, width, _ = plt.imread("field_map.png").shape
    assert width > 2 * height
