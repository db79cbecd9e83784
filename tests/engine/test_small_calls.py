"""Small calls take a compiled short cut, which must differ from the long way only in its time."""

import sys

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from kernel_helpers import tile
from magtense_cyl import B_field, EdgeWarning, H_field, TileError, UnmagnetizedWarning
from magtense_cyl.engine.evaluate import small_field
from magtense_cyl.magstatics import get_H_field
from magtense_cyl.solids import SOLIDS
from magtense_cyl.tiles import concatenate, from_arrays

POINTS = np.random.default_rng(0).normal(0, 0.5, (6, 3))


def prism(**attributes):
    return tile(2, **{"size": (1, 2, 3), **attributes})


def the_long_way(field, tiles, points):
    return field(tiles, points, out=np.empty(np.shape(points)))


@pytest.mark.usefixtures("each_instruction_set")
@pytest.mark.parametrize("field", [H_field, B_field])
def test_every_solid_gives_the_same_bits(field):
    pose = {"M": (1, 2, 3), "offset": (0.1, 0, 0.2), "rot": (1, 2, 3)}
    samples = [from_arrays(1, tile_type=k, **{**pose, **s.sample}) for k, s in SOLIDS.items()]
    mixed = concatenate([prism(use_sym=1, sym_op=(1, -1, 1), offset=(2, 2, 2)), *samples[:7]])
    assert small_field(mixed, POINTS, False) is not None
    for tiles in [*samples, mixed]:
        assert_array_equal(field(tiles, POINTS), the_long_way(field, tiles, POINTS))


@pytest.mark.parametrize(
    "points",
    [
        *([0.1, 0.2, 2.0], (1, 2, 3), [POINTS[0], POINTS[1]], POINTS[::2], POINTS[:, ::-1]),
        *(POINTS.reshape(2, 3, 3), np.asfortranarray(POINTS), POINTS.astype(">f8")),
        *(POINTS.astype("f4"), np.array([[3, 2, 1]], "u1")),
    ],
)
def test_points_in_the_usual_forms_take_the_short_cut(points):
    H = small_field(prism(), points, False)
    assert_array_equal(H, the_long_way(H_field, prism(), points), strict=True)


def test_magtenses_call_keeps_its_order():
    assert get_H_field(prism(), POINTS).flags.f_contiguous
    assert_array_equal(get_H_field(prism(), POINTS), H_field(prism(), POINTS))


@pytest.mark.parametrize(
    ("points", "message"),
    [
        ([0, np.nan, 0], "not finite"),
        (np.array([[0, 0, np.inf]]), "not finite"),
        ([0, 1j, 0], "complex"),
        ([[0, 0, 1], [0, 1]], "real numbers"),
        (POINTS.T, "transpose"),
        (np.array(1.0), "shape"),
    ],
)
def test_bad_points_are_refused(points, message):
    with pytest.raises(ValueError, match=message):
        H_field(prism(), points)


def test_changes_in_place_are_seen_and_checked():
    tiles = prism()
    before = H_field(tiles, POINTS)
    tiles.M[0] *= 2
    assert_array_equal(H_field(tiles, POINTS), 2 * before)
    tiles.size[0, 1] = -1
    with pytest.raises(TileError, match="tile 0: size"):
        H_field(tiles, POINTS)
    tiles.n = 2
    with pytest.raises(TileError, match="n = 2 tiles"):
        H_field(tiles, POINTS)


def test_warnings_are_kept():
    with pytest.warns(EdgeWarning):
        H_field(prism(), [0.5, 1, 0])
    with pytest.warns(UnmagnetizedWarning):
        H_field(prism(M=(0, 0, 0), M_rem=1e6), POINTS)


def test_no_reference_is_kept_or_lost():
    tiles, edge, wrong = prism(), np.array([0.5, 1, 0]), np.zeros(4)
    held = tiles.size, POINTS, edge, wrong
    before = [sys.getrefcount(item) for item in held]
    results = [small_field(tiles, item, False) for item in held[1:]]
    assert results[1:] == [None, None]
    assert [sys.getrefcount(item) for item in held] == before
