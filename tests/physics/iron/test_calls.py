"""How `solve`, `iron` and a `Solution` are called, and what they refuse."""

import _thread
import pickle
import pickletools

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.transform import Rotation

from iron_cases import (
    CASES,
    MM,
    arctan_curve,
    box,
    errors,
    in_field,
    magnet,
    ring,
    sphere,
    tiles_of,
)
from magtense_cyl import (
    MU0,
    AccuracyWarning,
    B_field,
    Curve,
    EdgeWarning,
    H_field,
    MagtenseWarning,
    TileError,
    coil,
    field_tensor,
    force_torque,
    iron,
    iterate_magnetization,
    load_tiles,
    save_tiles,
    solve,
)
from magtense_cyl.engine import faces
from magtense_cyl.physics.iron import newton
from magtense_cyl.solids import SOLIDS, Matter
from magtense_cyl.tiles import ATTRIBUTES, from_arrays, geometry

POT = tiles_of(CASES["pot_magnet_linear"])
GAP = np.array([(0, 0, 0.5 * MM), (5 * MM, 0, 0.5 * MM)])
CUBE = in_field(iron(box((0, 0, 0), (1, 1, 1)), 100), (0, 0, 1e3))


@pytest.fixture(scope="module")
def pot():
    return solve(POT, points=GAP)


def test_the_tiles_stay_as_they_were():
    tiles = POT.copy()
    solution = solve(tiles, 5e-2)
    for name in ATTRIBUTES:
        assert_array_equal(getattr(tiles, name), getattr(POT, name))
    before = B_field(solution, GAP)
    tiles.offset[:] = solution.tiles.offset[:] = 1
    assert_array_equal(B_field(solution, GAP), before)


def test_the_fields_of_the_parts_add_up(pot):
    points = MM * np.array([(0, 0, 0.5), (8, 1, 2), (3, 3, -2), (30, 0, 5)])
    unchecked = pot._unchecked()
    for call in H_field, B_field:
        parts = call(unchecked[[0, 1]], points) + call(unchecked[2:], points)
        whole = call(unchecked, points)
        assert_allclose(parts, whole, atol=1e-9 * np.abs(whole).max())


def test_results_follow_the_shape_of_the_points(pot):
    out = np.empty((2, 1, 3))
    assert B_field(pot, GAP[:, None], out=out) is out
    assert_array_equal(out[:, 0], B_field(pot, GAP))
    assert B_field(pot, np.empty((0, 3))).shape == (0, 3)


def test_on_a_face_the_field_is_the_mean_of_both_sides(pot):
    below, on, above = H_field(pot._unchecked(), [(5 * MM, 0, z) for z in (-1e-8, 0, 1e-8)])
    assert errors(on, (below + above) / 2) < 1e-3 < errors(below, above)


def test_points_that_the_mesh_cannot_serve_are_counted(pot):
    with pytest.warns(
        AccuracyWarning, match=r"at 1 of 3 points .* reaches .* at \(0.018, 0, 0.003"
    ):
        B_field(pot, [*GAP, (18.001 * MM, 0, 3.001 * MM)])


def test_action_equals_reaction_and_the_pivot_moves_the_torque(pot):
    force, torque = force_torque(pot[3], pot, pivot=(1, 0, 0))
    assert_allclose(force_torque(pot[:3], pot[3])[0], -force, atol=1e-12)
    assert_allclose(torque, np.cross((-1, 0, 0), force), atol=1e-12)


def test_a_force_call_refines_for_a_tighter_tolerance(pot):
    assert errors(force_torque(pot[3], pot, rtol=1e-4)[0], (0, 0, -115.741)) < 1.5e-4


def test_a_pickle_names_public_classes_and_gives_the_same_numbers():
    solution = solve(tiles_of(CASES["pot_magnet_saturating"]), 5e-2)[[0, 3]]
    data = pickle.dumps(solution)
    back = pickle.loads(data)
    texts = [text for _, text, _ in pickletools.genops(data) if isinstance(text, str)]
    assert {text for text in texts if text.startswith("magtense_cyl")} == {"magtense_cyl"}
    assert repr(back) == repr(solution)
    assert "tiles [0, 3] of 4" in repr(back)
    assert_array_equal(B_field(back, GAP), B_field(solution, GAP))
    assert_array_equal(force_torque(back[1], back), force_torque(solution[1], solution))


@pytest.mark.slow
def test_the_result_does_not_depend_on_the_workers(monkeypatch):
    monkeypatch.setattr(faces, "_PAIRS", 2**10)
    one, three = (H_field(solve(CUBE, 5e-2, workers=k), (2, 0, 0), workers=k) for k in (1, 3))
    assert_array_equal(one, three)


def test_each_instruction_set_gives_the_capacitance_of_a_cube(each_instruction_set):
    t = np.linspace(0, 1, 11)
    ticks = t**3 / (t**3 + (1 - t) ** 3)
    u, v = (np.stack([a[:-1], a[1:], a[1:], a[:-1]], -1) for a in (ticks, ticks))
    x, y = np.broadcast_arrays(u[:, None], np.roll(v, 1, axis=-1)[None])
    sides = [np.roll(np.stack([x, y, 0 * x + z], -1), k, -1) for z in (0, 1) for k in range(3)]
    P = faces.Faces(np.reshape(sides, (-1, 4, 3)), False).potentials(1e-5)
    charge = np.linalg.solve([P(unit) for unit in np.eye(P.count)], np.ones(P.count))
    assert_allclose(P(charge), 1, rtol=1e-12)
    assert charge.sum() / (4 * np.pi) == pytest.approx(0.6606785, rel=2e-4)


def test_progress_is_shown_only_on_request(capsys):
    solve(POT, 0.1)
    assert capsys.readouterr() == ("", "")
    solve(POT, 0.1, progress=True)
    assert "cells" in capsys.readouterr().err


def test_ctrl_c_ends_the_call(monkeypatch, ctrl_c):
    settle, calls = newton.settle, []

    def interrupting(*arguments):
        calls.append(None)
        _thread.interrupt_main()
        return settle(*arguments)

    monkeypatch.setattr(newton, "settle", interrupting)
    with pytest.raises(KeyboardInterrupt):
        solve(POT)
    assert len(calls) == 1


def test_points_on_the_edge_of_a_part_or_a_source_are_reported(pot):
    on_magnet, on_plate = (10 * MM, 0, 0), (0, 18 * MM, MM)
    with pytest.warns(EdgeWarning, match="1 of 3 points"):
        B_field(pot, [on_magnet, *GAP])
    with pytest.warns(AccuracyWarning), pytest.warns(EdgeWarning, match="1 of 1 points"):
        H_field(pot[3], on_plate)
    with pytest.warns(EdgeWarning):
        B_field(solve(magnet(ring((0, 10 * MM), (-MM, 0)), (0, 0, 1e6), 1)), on_magnet)


def test_too_little_memory_gives_the_figure_reached_or_an_error():
    with pytest.warns(AccuracyWarning, match="within memory = .* the estimated error is") as caught:
        solution = solve(POT, 1e-5, memory=2e7)
    assert f"{solution.error:.2g}" in str(caught[0].message)
    assert 1e-5 < solution.error < 1e-2
    with pytest.raises(MemoryError, match="the coarsest mesh"):
        solve(POT, memory=1e4)


def test_equations_that_do_not_converge_are_reported(monkeypatch):
    monkeypatch.setattr(newton, "_MOST_STEPS", 1)
    with pytest.warns(AccuracyWarning, match="did not converge"):
        assert solve(tiles_of(CASES["pot_magnet_saturating"]), memory=2e7).error == np.inf


@pytest.mark.parametrize(
    "solid", [s for s in SOLIDS.values() if isinstance(s, Matter)], ids=lambda s: s.name
)
def test_blocks_fill_their_solid_or_the_tile_is_named(solid):
    tile = from_arrays(1, tile_type=solid.tile_type, **solid.sample)
    if "circ piece" in solid.name:
        with pytest.raises(TileError, match=f"tile 2: solve cannot mesh .*{solid.name}"):
            solve(CUBE.moved((9, 0, 0)) + iron(tile, 10))
        return
    if solid.name == "polyhedron":
        pytest.importorskip("netgen")
    shares, volume = (np.arange(20) + 0.5) / 20, 0
    for block in solid.blocks(geometry.dimensions(tile, 0)):
        grid = block.grid(shares, shares, shares)
        slopes = [np.gradient(grid, axis=k, edge_order=2) for k in range(3)]
        volume += np.abs(np.linalg.det(np.stack(slopes, -1))).sum()
        found = block.coordinates(grid.reshape(-1, 3))
        assert_allclose(block.points(*found.T), grid.reshape(-1, 3), atol=1e-12)
        assert block.depths(found).min() > 0
    assert volume == pytest.approx(geometry.volumes(tile)[0], rel=0.03)


@pytest.mark.parametrize(
    "other",
    [
        box((0.5, 0.5, 0.999), (2, 2, 2)),
        box((-2, 0.4, 0.4), (3, 0.41, 0.41)).rotated(Rotation.from_euler("z", 0.1)),
        sphere((0.5, 0.5, 1.29), 0.3),
        ring((0.5, 0.6), (0.2, 0.3)),
    ],
)
def test_overlapping_parts_are_named(other):
    with pytest.raises(ValueError, match="tile 0 overlaps tile 2"):
        solve(CUBE + iron(other, 10))


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda s: solve(POT, 0), ValueError, "rtol must be"),
        (lambda s: solve(POT, GAP), ValueError, "rtol must be"),
        (lambda s: solve(POT, points=[1, 2]), ValueError, "points must have shape"),
        (lambda s: solve(POT, memory=-1), ValueError, "memory must be"),
        (lambda s: solve(POT, T="hot"), ValueError, "T must be"),
        (lambda s: s[4], IndexError, "no tile 4"),
        (lambda s: force_torque(POT[[3]], s), TypeError, r"such as solution\[\[0\]\]"),
        (lambda s: force_torque(s[3], POT), TypeError, "parts of one solution"),
        (lambda s: field_tensor(s, GAP), ValueError, "has no tensor"),
        (lambda s: iterate_magnetization(s), TypeError, "not Solution"),
        (lambda s: iron(POT), TypeError, "exactly one of"),
        (lambda s: iron(POT, 1), ValueError, "above 1"),
        (lambda s: iron(POT, arctan_curve(100, 1e6)), ValueError, "a curve goes in curve="),
        (
            lambda s: iron(POT + coil((1, 2), (0, 1), 1), 10),
            TileError,
            "tile 4: a .* cannot be iron",
        ),
    ],
)
def test_bad_input_is_named(pot, call, error, message):
    with pytest.raises(error, match=message):
        call(pot)


def test_a_table_that_ends_too_soon_is_reported():
    ball = iron(sphere((0, 0, 0), 1), curve=Curve([0, 100, 200], [0, 1e5, 2e5]))
    with pytest.warns(MagtenseWarning, match="tile 0: H = .* is beyond the table"):
        solve(in_field(ball, (0, 0, 1e6)))


@pytest.mark.parametrize("ending", [".json", ".mat", ".csv"])
def test_iron_carries_its_own_curve_through_files_and_into_both_solvers(ending, tmp_path):
    soft, hard = (
        iron(sphere((0, 0, z), 1), curve=arctan_curve(1e3, Ms)) for z, Ms in ((0, 1e5), (1e3, 3e5))
    )
    save_tiles(tmp_path / f"steel{ending}", in_field(soft + hard, (0, 0, 1e7)))
    tiles = load_tiles(tmp_path / f"steel{ending}")
    solution, centres = solve(tiles), tiles.offset[:2]
    M = B_field(solution, centres) / MU0 - H_field(solution, centres)
    assert_allclose(M[:, 2], [1e5, 3e5], rtol=1e-3)
    assert_allclose(iterate_magnetization(tiles).M[:2, 2], [1e5, 3e5], rtol=1e-3)
    assert not iron(soft, 10)._extras


def test_a_magnet_that_cannot_be_meshed_is_still_a_source():
    piece = from_arrays(1, tile_type=3, center_pos=(1, 0.8, 0.7), dev_center=(0, 1.2, 0.4))
    piece = magnet(piece, (0, 0, 1e6), 1)
    ball = sphere((0.7, 0.7, 1.1), 0.01)
    H = H_field(piece, ball.offset[0])
    solution = solve(piece + iron(ball, 1e4), 3e-2)
    assert errors(B_field(solution, ball.offset[0]), 3 * MU0 * H) < 3e-2


@pytest.mark.slow
def test_plots_colour_the_cells_by_their_flux_density(pot):
    plt = pytest.importorskip("matplotlib.pyplot")
    ball_and_far_cube = iron(sphere((0, 0, 0), 1) + box((9, 9, 9), (10, 10, 10)), 100)
    section, surface = pot[3].plot(), solve(in_field(ball_and_far_cube, (1e3, 0, 0)), 0.1)[0].plot()
    plate, skin = (np.asarray(axes.collections[0].get_array()) for axes in (section, surface))
    # The reference has 1.81 T in the middle of the plate, near where that is largest.
    assert np.quantile(plate, 0.9) == pytest.approx(1.81, rel=0.1)
    assert section.dataLim.intervaly == pytest.approx((1, 3))
    assert surface.name == "3d"
    assert_allclose(skin, 3 * 100 / 102 * 1e3 * MU0, rtol=0.1)  # uniform, in a ball
    plt.close("all")


def test_arcs_drive_iron_only_if_their_current_returns():
    rod, point = iron(ring((0, 1), (-1, 1)), 1e4), (0, 0, 1.5)
    arcs = [coil((2, 3), (0, 1), 10, theta=limits) for limits in ((0, 2), (2, 2 * np.pi))]
    whole, parts = (
        H_field(solve(rod + c, points=point), point) for c in (coil((2, 3), (0, 1), 10), arcs)
    )
    assert errors(parts, whole) < 1e-2
    with pytest.warns(MagtenseWarning, match="tile 1 is an arc whose current does not return"):
        solve(iron(box((0, 0, 0), (1, 1, 1)), 3) + arcs[0], 0.2)
