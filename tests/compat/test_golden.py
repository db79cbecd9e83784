"""Replay of results recorded from MagTense 3.0.1."""

import json
from pathlib import Path

import numpy as np
import pytest

from magtense_cyl import magstatics
from magtense_cyl.halbach import HalbachCylinder

CASES = {
    f"{path.stem}-{case['name']}": case
    for path in sorted((Path(__file__).parents[1] / "data" / "golden").glob("*.json"))
    for case in json.loads(path.read_text())
}
each_case = pytest.mark.parametrize("case", CASES.values(), ids=CASES)

# MagTense's iteration uses easy axes rounded to nine decimals without renormalising them.
ITERATED_TOLERANCE = 1e-8


def build(case):
    call, arguments = case["create"]["call"], case["create"]["kwargs"]
    halbach = points = None
    if call == "HalbachCylinder":
        halbach = HalbachCylinder(**arguments)
        tiles = halbach.tiles
    elif call == "grid_config":
        tiles, points = magstatics.grid_config(**arguments)
    else:
        tiles = magstatics.Tiles(**arguments)
    for step in case["steps"]:
        if step["op"] == "set":
            value, index = step["value"], step["index"]
            setattr(tiles, step["name"], value if index is None else (value, index))
        elif step["op"] == "set_item":
            setattr(tiles[step["index"]], step["name"], step["value"])
        else:
            target = {"call": tiles, "call_halbach": halbach}[step["op"]]
            getattr(target, step["name"])(*step["args"])
    return tiles, points


def assert_matches(name, got, expected, tolerance):
    expected = np.array(expected)
    assert got.shape == expected.shape, name
    assert np.abs(got - expected).max() <= tolerance * np.abs(expected).max(), name


def test_all_cases_are_present():
    assert len(CASES) == 132


@each_case
@pytest.mark.slow
def test_attributes(case):
    tiles, points = build(case)
    assert tiles.n == case["n"]
    for name, expected in case["attributes"].items():
        assert_matches(name, getattr(tiles, name), expected, case["tol"]["attributes"])
    if case["grid_points"] is not None:
        assert_matches("points", points, case["grid_points"], case["tol"]["attributes"])


@each_case
@pytest.mark.slow
def test_results(case):
    tiles, _ = build(case)
    points, obs_size, iterate = case["points"], case["obs_size"], case["iterate"]
    if "non_unit_axes" in case["conventions"]:
        # MagTense scales the transverse susceptibility by the squared length of its axes.
        scale = np.where(tiles.magnet_type == 1, (tiles.u_oa1**2).sum(axis=1), 1)
        tiles.mu_r_oa = 1 + (tiles.mu_r_oa - 1) * scale
    floor = 0 if iterate is None else ITERATED_TOLERANCE

    if obs_size is not None:
        _, H = magstatics.run_simulation(tiles, points, obs_size=obs_size, **iterate)
    else:
        if iterate is not None:
            magstatics.iterate_magnetization(tiles, **iterate)
        H = magstatics.get_H_field(tiles, points)
    assert_matches("M", tiles.M, case["M"], max(case["tol"]["M"], floor))
    assert_matches("H", H, case["H"], max(case["tol"]["H"], floor))

    N = magstatics.get_demag_tensor(tiles, points, obs_size)
    if case["N"] is not None:
        assert_matches("N", N, case["N"], case["tol"]["N"])
    assert_matches("H from N", magstatics.get_H_field(tiles, points, N), H, 1e-12)
