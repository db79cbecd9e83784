"""`coil`, and the cylindrical axes of `cylinder_tile`."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from magtense_cyl import H_field, TileError, coil, cylinder_tile


@pytest.mark.parametrize(
    ("r", "z", "Hz"),
    [
        (2, 0, 1 / 4),
        ((2, 2), (0, 0), 1 / 4),
        (2, (-1.5, 1.5), 1 / 5),
        ((1, 3), 0, np.log(3) / 4),
        ((1, 3), (-4, 4), (np.arcsinh(3 / 4) - np.arcsinh(1 / 4)) / 4),
    ],
)
def test_the_field_at_the_centre(r, z, Hz):
    assert_allclose(H_field(coil(r, z, -3, 5), [0, 0, 0]), [0, 0, -15 * Hz], atol=1e-14)


def test_the_current_turns_with_the_coil():
    tiles = coil(2, 0, 4, offset=(1, 2, 3), rot=(0, np.pi / 2, 0))
    assert_allclose(H_field(tiles, [1, 2, 3]), [1, 0, 0], atol=1e-15)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"r": (2, 1)}, "r = .* negative extent"),
        ({"r": (-1, 1)}, "negative inner radius"),
        ({"r": 0}, "no radius"),
        ({"z": (0, np.nan)}, "z must be finite"),
        ({"theta": (0, 90)}, "degrees"),
        ({"current": [1, 2]}, "current takes one finite number"),
        ({"current": np.inf}, "current takes one finite number"),
        ({"turns": -3}, "turns must be positive"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(TileError, match=message):
        coil(**{"r": (1, 2), "z": (0, 1), "current": 1, **change})


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [("M", (1, 0, 0), "is not a coil's current"), ("size", (0, 0, 0), "number of turns")],
)
def test_a_spoilt_coil_is_named(name, value, message):
    tiles = coil(1, 0, 1)
    getattr(tiles, name)[0] = value
    with pytest.raises(TileError, match=f"tile 0: {name} .*{message}"):
        H_field(tiles, [0, 0, 0])


def test_axes_are_checked():
    with pytest.raises(ValueError, match="axes must be 'cartesian' or 'cylindrical'"):
        cylinder_tile((1, 2), z=(0, 1), M=(1, 0, 0), axes="radial")
    with pytest.raises(TileError, match="a soft tile has no axes"):
        cylinder_tile((1, 2), z=(0, 1), magnet_type=3, axes="cylindrical")
