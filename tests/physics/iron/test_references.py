"""`solve` against finite elements, and its error estimate against far finer meshes."""

import warnings

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from circuits import round_circuit, square_circuit
from iron_cases import CASES, MM, errors, forces_of, probes_of, tiles_of
from magtense_cyl import AccuracyWarning, B_field, force_torque, iron, polygon_tile, solve
from magtense_cyl.physics.fields import magnetization_at
from magtense_cyl.physics.iron import symmetry

TURN, SHIFT = Rotation.from_rotvec([0.3, -0.8, 0.5]), np.array([0.1, 0.2, -0.3])
IN_SPACE = [name for name in CASES if "core" in name or "transverse" in name]


def check(name, rtol, tiles=None, posed=False):
    """Any warning fails the test, so the solver has to reach `rtol` as well as claim it."""
    case = CASES[name]
    tiles, (points, B, leeway) = tiles or tiles_of(case), probes_of(case)
    turn = TURN if posed else Rotation.identity()
    if posed:
        tiles, points = tiles.rotated(turn).moved(SHIFT), turn.apply(points) + SHIFT
    solution = solve(tiles, rtol, points)
    unsure = np.array([probe["uncertainty"] for probe in case["probes"]])
    assert solution.error <= rtol
    assert (errors(B_field(solution, points), turn.apply(B)) < leeway * rtol + unsure).all()
    for parts, F in forces_of(case):
        assert errors(force_torque(solution[parts], solution)[0], turn.apply(F)) < rtol
    return solution


def marks(name, rtol):
    if name in IN_SPACE and (rtol < 1e-2 or name != "c_core_mu1000"):
        return pytest.mark.exhaustive
    return pytest.mark.slow if rtol < 1e-2 else ()


@pytest.mark.parametrize(
    ("name", "rtol"),
    [pytest.param(name, rtol, marks=marks(name, rtol)) for name in CASES for rtol in (1e-2, 2e-3)],
)
def test_references(name, rtol):
    assert ("ring cells" in repr(check(name, rtol))) == (name not in IN_SPACE)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["c_core_mu1e5", "pot_magnet_linear", "ball", "plunger_linear"])
def test_references_in_another_pose(name):
    assert ("ring cells" in repr(check(name, 1e-2, posed=True))) == (name not in IN_SPACE)


@pytest.mark.parametrize(
    ("name", "rtol"),
    [
        pytest.param("disc_on_sheet_contact", 2e-2, marks=pytest.mark.slow),
        pytest.param("can_shield_transverse", 3e-2, marks=pytest.mark.slow),
        *(
            pytest.param(name, 1e-2, marks=pytest.mark.exhaustive)
            for name in ("ball", "pot_magnet_linear", "plunger_saturating")
        ),
    ],
)
def test_round_parts_without_their_symmetry(name, rtol, monkeypatch):
    monkeypatch.setattr(symmetry, "coaxial", lambda *_: False)
    assert "ring" not in repr(check(name, rtol, posed=True))


@pytest.mark.slow
def test_c_core_of_polygons():
    outline = MM * np.array([(-35, 10), (-5, 10), (-5, 1), (5, 1), (5, 20), (-35, 20)])
    halves = [polygon_tile(outline * (1, up), (-5 * MM, 5 * MM), (0, 0, 0)) for up in (1, -1)]
    yoke = iron(halves, 1000).rotated(Rotation.from_euler("x", np.pi / 2))
    check("c_core_mu1000", 1e-2, tiles_of(CASES["c_core_mu1000"])[[0]] + yoke)


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in CASES if name not in IN_SPACE])
def test_default_points_serve_the_probes(name):
    points, B, leeway = probes_of(CASES[name])
    solution = solve(tiles_of(CASES[name]))
    assert (errors(B_field(solution, points), B) < 1.5e-2 * leeway).all()


@pytest.mark.slow
def test_points_in_iron_by_an_edge_are_right_or_reported():
    tiles = tiles_of(CASES["pot_magnet_linear"])
    steps = np.random.default_rng(0).uniform(0, 0.1, (60, 3)) * (-1, 0, 1)
    points = MM * np.vstack([(17.964, 0, 1.017), steps + np.array((18, 0, 1))])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", AccuracyWarning)
        expected = B_field(solve(tiles, 2e-3, points, memory=1e8), points)
    solution = solve(tiles)
    for point, B in zip(points, expected, strict=True):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            error = errors(B_field(solution, point), B)
        assert caught or error < 4.5e-2


@pytest.mark.parametrize("point", [(-4.765, 2.791, -8.394), (-26.107, 0.34, 11.342)])
@pytest.mark.slow
def test_a_sharp_field_that_all_meshes_smooth_alike_is_reported(point):
    # By these inner corners the default meshes agree to 4 %, yet a far finer one differs by 11 %.
    with pytest.warns(AccuracyWarning, match="too coarse"):
        B_field(solve(tiles_of(CASES["c_core_mu1000"])), MM * np.array(point))


@pytest.mark.parametrize(("seed", "point"), [(11, (0.711, 0, -5.637)), (27, (7.202, 0, 4.364))])
@pytest.mark.slow
def test_a_point_that_converges_slowly_is_right_or_reported(seed, point):
    tiles, point = round_circuit(seed)[0], MM * np.array(point)
    expected, solution = B_field(solve(tiles, 2e-3, point), point), solve(tiles)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        error = errors(B_field(solution, point), expected)
    assert caught or error < 1.5e-2


def results(tiles, points, part, rtol, memory=None):
    solution = solve(tiles, rtol, points, memory=memory)
    return B_field(solution, points), force_torque(solution[part], solution)[0], solution


@pytest.mark.parametrize(
    ("circuit", "seed", "tolerances", "finest"),
    [
        *(
            pytest.param(round_circuit, k, [1e-2], 1e-3, marks=pytest.mark.slow)
            for k in (1, 10, 19)
        ),
        *(
            pytest.param(round_circuit, k, [1e-2, 2e-3], 3e-4, marks=pytest.mark.exhaustive)
            for k in range(40)
        ),
        *(
            pytest.param(square_circuit, k, [1e-2], 3e-3, marks=pytest.mark.exhaustive)
            for k in range(6)
        ),
    ],
)
def test_the_estimate_is_honest_on_random_circuits(circuit, seed, tolerances, finest):
    tiles, points, part = circuit(seed)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", AccuracyWarning)
        B, F, fine = results(tiles, points, part, finest, memory=6e9)
    assert fine.error < tolerances[-1] / 2
    steel = tiles[tiles.magnet_type != 1]
    steel.M[:] = 1
    leeway = np.where(magnetization_at(steel, points).any(axis=1), 3, 1)
    for rtol in tolerances:
        found = results(tiles, points, part, rtol)
        assert (errors(found[0], B) < 1.5 * rtol * leeway).all()
        assert errors(found[1], F) < 1.5 * rtol
