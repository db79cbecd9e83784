"""Arguments, results and errors of the field calls."""

import tracemalloc

import numpy as np
import pytest

from kernel_helpers import segment, tile
from magtense_cyl import (
    MU0,
    B_field,
    H_field,
    H_gradient,
    TileError,
    Tiles,
    UnmagnetizedWarning,
    __version__,
    field_tensor,
    iterate_magnetization,
    refine,
)
from magtense_cyl.cli import main
from magtense_cyl.engine import extension

POINTS = np.random.default_rng(0).normal(size=(4, 5, 3))


@pytest.fixture
def pair():
    return segment([1.5, 0.3, 0], [1, 1, 1]) + segment([1.5, 2.0, 0], [1, 1, 1])


@pytest.mark.parametrize("leading", [(), (0,), (20,), (4, 5), (2, 0, 3)])
def test_shapes(pair, leading):
    points = np.resize(POINTS, (*leading, 3))
    assert H_field(pair, points).shape == B_field(pair, points).shape == (*leading, 3)
    assert H_gradient(pair, points).shape == (*leading, 3, 3)
    assert field_tensor(pair, points).shape == (2, *leading, 3, 3)


def test_the_field_is_the_tensor_times_M(pair):
    expected = np.einsum("nabij,nj->abi", field_tensor(pair, POINTS), pair.M)
    np.testing.assert_allclose(H_field(pair, POINTS), expected, atol=1e-14)


@pytest.mark.parametrize(
    "convert",
    [
        np.ndarray.tolist,
        np.asfortranarray,
        np.int16,
        np.float32,
        np.longdouble,
        lambda p: p.astype(">f8"),
    ],
)
def test_points_of_any_real_type(pair, convert):
    points = np.array([[3.0, 1, 2], [0, -4, 1]])
    np.testing.assert_array_equal(H_field(pair, convert(points)), H_field(pair, points))


def test_the_gradient_is_symmetric_and_traceless(pair):
    pair.rot = [0.3, 0.4, 0.5]
    gradient = H_gradient(pair, POINTS)
    np.testing.assert_array_equal(gradient, gradient.swapaxes(-1, -2))
    assert np.abs(np.trace(gradient, axis1=-2, axis2=-1)).max() < 1e-15 * np.abs(gradient).max()


def test_a_uniform_field():
    applied = tile(102, M=[1e3, -2e3, 5.0])
    points = [[0, 0, 0], [1e30, 0, 1]]
    np.testing.assert_array_equal(H_field(applied, points), [applied.M[0]] * 2)
    np.testing.assert_array_equal(B_field(applied, points), [MU0 * applied.M[0]] * 2)
    np.testing.assert_array_equal(H_gradient(applied, points), 0)


@pytest.mark.parametrize(
    "empty",
    [
        Tiles(0),
        segment([1, 0, 0], [0, 1, 1]),
        segment([1, 0, 0], [1, 0, 1]),
        segment([1, 0, 1], [1, 1, -1e-16]),
        tile(2, size=[1, 0, 1]),
        tile(4, center_pos=[1, 0.5, 0], dev_center=[1, 0, 1]),
    ],
)
@pytest.mark.parametrize("method", ["auto", "paper"])
def test_no_volume_gives_no_field(empty, method):
    np.testing.assert_array_equal(B_field(empty, [[1, 0, 0], [0, 0, 0]], method), 0)


def test_rounding_in_the_input_is_forgiven():
    rod = segment([0.15, 0, 0], [0.3, 2 * np.pi, 1])
    rounded = segment([0.15, 0, 0], [0.1 + 0.2, np.float32(2 * np.pi), 1])
    np.testing.assert_allclose(H_field(rounded, POINTS), H_field(rod, POINTS), atol=1e-14)


@pytest.mark.parametrize("bad", [np.nan, np.inf])
@pytest.mark.parametrize(
    "name", ["center_pos", "dev_center", "size", "vertices", "offset", "rot", "M"]
)
def test_a_value_that_is_not_finite_is_named(pair, name, bad):
    getattr(pair, name)[1, 2] = bad
    with pytest.raises(TileError, match=f"tile 1: {name} .* is not finite"):
        H_field(pair, POINTS)


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        (segment([1, 0, 0], [1, 1, -1]), "dev_center .* negative extent"),
        (segment([1, 0, 0], [2.001, 1, 1]), "center_pos .* negative inner radius"),
        (segment([1, 0, 0], [1, 45, 1]), r"dev_center .* more than 2 pi.*degrees\?"),
        (tile(2, size=[1, -1, 1]), "size .* negative"),
        (tile(3, center_pos=[1.5, 0.2, 0], dev_center=[1, 1, 1]), "center_pos .* one quadrant"),
        (tile(99), "tile_type 99 is unknown"),
        (tile(2, size=[1, 1, 1], use_sym=1, sym_op=[1, 0, 1]), "sym_op"),
        (tile(102, use_sym=1), "use_sym"),
    ],
)
def test_a_bad_tile_is_named(pair, bad, message):
    with pytest.raises(TileError, match=f"tile 2: {message}"):
        field_tensor(pair + bad, POINTS)


@pytest.mark.parametrize("call", [H_field, H_gradient, lambda tile, _: iterate_magnetization(tile)])
def test_a_bad_struct_is_named_in_its_own_words(call):
    with pytest.raises(TileError, match=r"tile 0: size \(abc\)"):
        call({"tileType": 2, "abc": [1, -1, 1]}, POINTS)


def test_structs_can_be_added_to_tiles(pair):
    cube = {"tileType": 2, "abc": [1, 1, 1]}
    assert (pair + cube).tile_type.tolist() == [1, 1, 2]
    assert (cube + pair).tile_type.tolist() == [2, 1, 1]


@pytest.mark.parametrize("n", [0, 1, 3])
def test_a_tile_count_that_differs_from_the_arrays_is_named(pair, n):
    pair.n = n
    with pytest.raises(TileError, match=f"n = {n}"):
        H_field(pair, POINTS)


@pytest.mark.parametrize("shape", [(2,), (3, 2), (6,), (2, 4)])
def test_storage_of_the_wrong_shape_is_named(pair, shape):
    pair._M = np.ones(shape)
    with pytest.raises(TileError, match="M has shape"):
        H_field(pair, POINTS)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"points": [1, 2]}, r"shape \(..., 3\)"),
        ({"points": np.ones((3, 7))}, "transpose"),
        ({"points": [[1, 2, 3], [1, 2]]}, "points must be real numbers"),
        ({"points": [1j, 2, 3]}, "complex"),
        ({"points": [[1, 2, 3], [1, np.nan, 3]]}, r"points\[1\] .* not finite"),
        ({"method": "fast"}, "method must be"),
        ({"workers": 0}, "workers must be"),
        ({"workers": 1.5}, "workers must be"),
        ({"obs_size": np.ones((2, 3))}, "obs_size must have shape"),
        ({"obs_size": [1, -1, 1]}, "obs_size.* negative"),
        ({"out": np.empty((20, 3))}, "out must be float64 of shape"),
        ({"out": np.empty((4, 5, 3), order="F")}, "C-contiguous"),
        ({"out": POINTS}, "overlap"),
    ],
)
def test_a_bad_argument_is_named(pair, arguments, message):
    with pytest.raises(ValueError, match=message):
        H_field(pair, **{"points": POINTS, **arguments})


@pytest.mark.slow
def test_a_tensor_too_large_for_memory_is_refused_with_its_size(pair):
    with pytest.raises(MemoryError, match=r"72,000\.0 GB"):
        field_tensor(refine(pair, (50, 100, 100)), np.zeros((10**6, 3)))


def test_a_field_call_never_builds_the_tensor(pair):
    tiles, points = refine(pair, (5, 10, 10)), np.resize(POINTS, (500, 3)) + 9
    tracemalloc.start()
    H_field(tiles, points)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < tiles.n * len(points) * 8


def test_a_remanence_without_magnetization_gets_a_warning_at_the_callers_line(pair):
    pair.M[1], pair.M_rem[1] = 0, 1e6
    with pytest.warns(UnmagnetizedWarning, match="1 of 2 tiles .* tile 1") as caught:
        H_field(pair, POINTS)
    assert caught[0].filename == __file__


def test_an_instruction_set_that_cannot_run_is_refused():
    with pytest.raises(ImportError, match=r"offers only (baseline|avx)"):
        extension.Kernels("neon")


def test_info(capsys, monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "3")
    assert main(["info"]) == 0
    text = " ".join(capsys.readouterr().out.split())
    for item in (__version__, "gfortran", extension.kernels.instruction_set, "workers 3"):
        assert item in text
