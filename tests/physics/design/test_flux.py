import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from design_cases import MIRRORED, MM, SEGMENT, applied, every_source, gauss, prism, sample
from magtense_cyl import MU0, AccuracyWarning, B_field, TileError, cylinder_tile, flux
from magtense_cyl.solids import SOLIDS
from magtense_cyl.tiles import from_arrays

SQUARE = np.array([(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)], float)


def hundred_loops(radius, **pose):
    return from_arrays(1, tile_type=101, size=(radius, radius, 0), **pose)


def through_rectangle(tiles, corner, first, second, order=12):
    nodes, weights = gauss(order)
    points = corner + nodes[:, None, None] * first + nodes[:, None] * second
    return weights @ (B_field(tiles, points) @ np.cross(first, second)) @ weights


def test_reference_value_through_a_polygon_of_many_sides():
    """The polygon has the circle's area, and differs from it by the fourth power of its sides."""
    angles = np.arange(1000) * np.pi / 500
    circle = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
    corners = Rotation.from_rotvec((0, np.pi / 6, 0)).apply(8 * circle / np.sinc(1 / 500) ** 0.5)
    assert flux(SEGMENT, (corners + np.array([12, 8, 14])) * MM) == pytest.approx(
        9.268740731e-6, abs=5e-16
    )


@every_source
def test_it_is_the_integral_of_B(solid):
    tiles = sample(solid, **MIRRORED) + applied((1e-3, 2e-3, 3e-3))
    corner, first, second = np.array([(0.1, 0, 0.2), (0.3, 0.1, 0), (0, 0.3, 0.2)])
    corners = corner + SQUARE[:, :2] @ [first, second]
    expected = through_rectangle(tiles, corner, first, second)
    assert flux(tiles, corners) == pytest.approx(expected, 1e-11, 0)
    assert flux(tiles, corners[::-1].tolist()) == pytest.approx(-expected, 1e-11, 0)


def test_a_polygon_that_cuts_a_magnet():
    cube, x, y = prism((1, 1, 1), (1, 2, 3)), *np.eye(3)[:2]
    corner = np.array([0.2, -0.1, 0.1])
    inside = through_rectangle(cube, corner, 0.3 * x, 0.3 * y, 20)
    outside = through_rectangle(cube, corner + 0.3 * x, 0.47 * x, 0.3 * y, 20)
    corners = corner + SQUARE * (0.77, 0.3, 0)
    assert flux(cube, corners) == pytest.approx(inside + outside, 1e-9, 0)


def test_what_leaves_the_faces_of_a_magnet_sums_to_zero():
    cube, top = prism((1, 1, 1), (1, 2, 3)), SQUARE - (0.5, 0.5, -0.5)
    turns = Rotation.create_group("O")
    fluxes = [flux(cube, turn.apply(top)) for turn in turns]
    assert abs(sum(fluxes)) < 1e-10 * max(fluxes)
    assert max(fluxes) == pytest.approx(flux(cube, top), 1e-12)


def test_round_a_sphere():
    ball = sample(SOLIDS[6], size=(1, 0, 0), M=(0, 0, 1 / MU0))
    for radius, share in (0.5, 0.25), (1, 1), (4, 0.25):
        assert flux(ball, hundred_loops(radius)) == pytest.approx(200 * np.pi / 3 * share, 1e-12)


def test_a_closed_polygon_may_repeat_its_first_corner():
    corners = SQUARE * 0.02 + (0, 0, 0.01)
    assert flux(SEGMENT, corners[[0, 1, 2, 3, 0]]) == pytest.approx(flux(SEGMENT, corners), 1e-13)


def test_a_uniform_field():
    assert flux(applied((0, 0, 2 / MU0)), 3 * SQUARE + 1e6) == pytest.approx(18, 1e-14)
    loops = hundred_loops(1, rot=(np.pi / 3, 0, 0), offset=(5, 6, 7))
    assert flux(applied((0, 0, 1 / MU0)), loops) == pytest.approx(50 * np.pi, 1e-13)


def test_a_flux_that_symmetry_forbids_is_zero_without_a_warning():
    rod = cylinder_tile(r=(0, 1), z=(-1, 1), polarization=(0, 0, 1))
    assert abs(flux(rod, 2 * SQUARE[:, [0, 2, 1]])) < 1e-14
    assert flux(rod[:0], SQUARE) == 0


def test_falling_short_warns():
    with pytest.warns(AccuracyWarning, match="flux did not reach rtol = 1e-18"):
        flux(SEGMENT, SQUARE, rtol=1e-18)


@pytest.mark.parametrize(
    ("through", "error", "message"),
    [
        (SQUARE[:2], ValueError, r"k from 3, not \(2, 3\)"),
        (SQUARE[:, :2], ValueError, r"through must have shape"),
        ([[0, 0, 0], [1, 0, 0], [0, np.inf, 0]], ValueError, r"through\[2\] .* not finite"),
        (SEGMENT, TileError, "through: tile 0: .* is not a coil"),
        (SEGMENT[:0], ValueError, "through holds no coil"),
        ("loop", TypeError, "through: "),
    ],
)
def test_bad_paths(through, error, message):
    with pytest.raises(error, match=message):
        flux(SEGMENT, through)
