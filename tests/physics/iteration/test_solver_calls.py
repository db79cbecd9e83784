"""What `iterate_magnetization` accepts, refuses and changes."""

import _thread

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from magtense_cyl import (
    ConvergenceWarning,
    Curve,
    MagtenseWarning,
    TileError,
    Tiles,
    iterate_magnetization,
    refine,
)
from magtense_cyl.magstatics import run_simulation
from magtense_cyl.physics.iteration.interaction import Interaction
from magtense_cyl.structs import to_structs
from magtense_cyl.tiles import ATTRIBUTES
from solver_cases import in_field, magnet, prism, soft, sphere


@pytest.fixture
def tiles():
    """Hard, curved and linear tiles, which must be unchanged after the test."""
    tiles = magnet([0, 0, 1]) + prism(magnet_type=2) + prism(offset=[1, 0, 0], **soft(50))
    tiles.M, tiles.M_rel = [1, 2, 3], 0.5
    before = tiles.copy()
    yield tiles
    for name in "M", "M_rel":
        assert_array_equal(getattr(tiles, name), getattr(before, name))


def test_only_M_and_M_rel_change_and_they_are_new_arrays():
    tiles = magnet([0, 0, 1]) + prism(magnet_type=2)
    before, old_M = tiles.copy(), tiles.M
    assert iterate_magnetization(tiles) is tiles
    assert tiles.M[1].any()
    assert tiles.M.flags.f_contiguous
    assert_array_equal(old_M, before.M)
    for name in ATTRIBUTES.keys() - {"M", "M_rel"}:
        assert_array_equal(getattr(tiles, name), getattr(before, name))


def test_structs_are_converted_and_left_alone(tiles):
    structs = to_structs(tiles)
    assert_array_equal(iterate_magnetization(structs).M, iterate_magnetization(tiles.copy()).M)
    assert_array_equal(structs[0].M, [1, 2, 3])


def test_no_tiles():
    assert iterate_magnetization(Tiles(0)).M.shape == (0, 3)


@pytest.mark.parametrize(
    ("index", "name", "value"),
    [
        *((0, name, bad) for name in ("mu_r_ea", "mu_r_oa") for bad in (np.nan, np.inf, 0, -2)),
        *((2, "mu_r_ea", bad) for bad in (np.nan, np.inf, 0)),
        *((1, "magnet_type", bad) for bad in (0, 4, -1)),
        (0, "M_rem", np.nan),
        (0, "u_ea", [0, 0, 0]),
        (0, "u_ea", [np.nan, 0, 1]),
        (2, "size", [1, -1, 1]),
    ],
)
def test_bad_material_names_tile_and_attribute(tiles, index, name, value):
    getattr(tiles, name)[index] = value
    with pytest.raises(TileError, match=f"tile {index}: {name} "):
        iterate_magnetization(tiles)


def test_attributes_that_a_tile_does_not_use_are_not_checked(tiles):
    odd = tiles + prism(offset=[5, 0, 0], incl_it=0, magnet_type=9, mu_r_ea=np.nan)
    odd.M_rem[1:], odd.u_ea[1:], odd.stfcn_index[[0, 2, 3]] = np.nan, np.nan, 7
    assert_array_equal(iterate_magnetization(odd).M[:3], iterate_magnetization(tiles.copy()).M)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("max_error", bad) for bad in (0, -1e-5, np.nan, "1e-5", None)),
        *(("max_it", bad) for bad in (-1, 2.5, np.nan, np.inf)),
        *(("mu_r", bad) for bad in (1, 0.5, np.nan, np.inf, "20")),
        ("T", np.nan),
        ("workers", 0),
        ("memory", 0),
    ],
)
def test_bad_setting_is_named(tiles, name, value):
    with pytest.raises(ValueError, match=f"^{name} must"):
        iterate_magnetization(tiles, **{name: value})


@pytest.mark.parametrize(
    ("curves", "error", "message"),
    [
        ([], TileError, "tile 1: stfcn_index 1 names no curve"),
        ([None], TypeError, "curve 1 must be a Curve, a path, or arrays"),
        (4000, TypeError, "curve 1 must be"),
        ({1: "steel.csv"}, TypeError, "curve 1 must be"),
        (np.arange(10.0).reshape(5, 2), TypeError, "curve 1 must be"),
        ([([0, 1, 2], [0, 50, 40])], ValueError, "curve 1: the curve is not monotone"),
        (([0, 100, 1e4], [0, 1, 1.8]), ValueError, "Curve.from_BH"),
        (Curve([1], [[5], [4]], T=[10, 20]), ValueError, "curve 1: T = 300 K is outside"),
        ("no-such-curve.csv", FileNotFoundError, "no-such-curve"),
    ],
)
def test_bad_curves(tiles, curves, error, message):
    with pytest.raises(error, match=message):
        iterate_magnetization(tiles, curves=curves)


def test_curves_as_objects_arrays_and_files(tmp_path):
    path = tmp_path / "steel.csv"
    path.write_text("0;200;400\n0;0;0\n1000000;8000000;4000000\n")
    H, M = [0, 1e6], [0, 6e6]
    warm = (H, [[0, 8e6], [0, 4e6]], [200, 400])
    for curve in Curve(H, M), (H, M), np.array([H, M]), warm, path, str(path):
        for curves in curve, [curve]:
            tiles = in_field(sphere(magnet_type=2), [0, 0, 1e3])
            assert_allclose(iterate_magnetization(tiles, curves=curves).M[0], [0, 0, 2e3])


def test_overflow_is_an_error_and_not_a_result(tiles):
    tiles.mu_r_ea[2] = tiles.mu_r_oa[2] = tiles.M_rem[0] = 1e300
    with pytest.raises(ValueError, match="overflows"):
        iterate_magnetization(tiles)


def test_a_warning_turned_into_an_error_changes_nothing(tiles):
    with pytest.raises(ConvergenceWarning):
        iterate_magnetization(tiles, max_it=0)


@pytest.mark.parametrize("memory", [None, 1])
def test_ctrl_c_midway_changes_nothing(tiles, memory, monkeypatch, ctrl_c):
    field, calls = Interaction.field, []

    def interrupting(*args):
        calls.append(args)
        if len(calls) == 3:
            _thread.interrupt_main()
        return field(*args)

    monkeypatch.setattr(Interaction, "field", interrupting)
    with pytest.raises(KeyboardInterrupt):
        iterate_magnetization(tiles, memory=memory)
    assert len(calls) == 3


def test_progress_bar_only_on_request(capsys):
    tiles = magnet([0, 0, 1]) + refine(prism(magnet_type=2), 2)
    iterate_magnetization(tiles)
    assert capsys.readouterr() == ("", "")
    iterate_magnetization(tiles, progress=True)
    shown = capsys.readouterr()
    assert shown.out == ""
    assert "iterations" in shown.err
    assert "residual" in shown.err


@pytest.mark.parametrize("box", [np.array, lambda value: np.array([[value]])])
def test_settings_may_be_arrays_of_one_number(box):
    settings = {"max_error": 1e-9, "max_it": 50, "T": 300.0, "mu_r": 100}
    tiles = magnet([0, 0, 1]) + prism(magnet_type=2)
    expected = iterate_magnetization(tiles.copy(), **settings).M
    iterate_magnetization(tiles, **{name: box(value) for name, value in settings.items()})
    assert_array_equal(tiles.M, expected)


def test_run_simulation_keeps_to_the_memory_budget(monkeypatch):
    stored, original = [], Interaction.__init__

    def spy(self, *args):
        original(self, *args)
        stored.append(self.matrix is not None)

    monkeypatch.setattr(Interaction, "__init__", spy)
    tiles = magnet([0, 0, 1]) + refine(prism(**soft(50)), 2)
    H, lean = (run_simulation(tiles, [3, 2, 1], 1e-10, memory=m)[1] for m in (None, 5000))
    assert stored == [True, False]
    assert_allclose(lean, H, rtol=1e-8)


def mirrored_iron(sym_op):
    iron = refine(prism(offset=[1, 1, 1], **soft(50)), 3)
    iron.use_sym, iron.sym_op = 1, sym_op
    return iron


@pytest.mark.parametrize("axis", range(3))
def test_an_applied_field_must_share_the_symmetry_of_mirrored_iron(axis):
    along = np.eye(3)[axis]
    fitting = (1 - 2 * along)[::-1]
    for sym_op in fitting, -fitting, np.roll(fitting, 1), np.ones(3):
        tiles = mirrored_iron(sym_op)
        tiles.add_uniform_field(1e3 * along)
        if sym_op is fitting:
            assert (iterate_magnetization(tiles).M[:-1, axis] > 0).all()
        else:
            with pytest.warns(MagtenseWarning, match="tile 0: .* lacks the symmetry"):
                iterate_magnetization(tiles)


def test_a_magnet_must_share_the_symmetry_of_mirrored_iron():
    cube = Tiles(1, tile_type=2, size=[0.5] * 3, M_rem=1e6, easy_axis=[0, 0, 1])
    tiles = cube + mirrored_iron([-1, 1, 1])
    tiles.add_uniform_field([1, 0, 0])  # too weak to matter
    iterate_magnetization(tiles)
    tiles.offset[0, 2] = 0.3
    with pytest.warns(MagtenseWarning, match="lacks the symmetry"):
        iterate_magnetization(tiles)
