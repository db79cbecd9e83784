"""A point's result is the same to the bit, whichever route the other lanes send it along."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from kernel_helpers import segment
from magtense_cyl import field_tensor
from magtense_cyl.tiles import concatenate

pytestmark = pytest.mark.usefixtures("each_instruction_set")


@pytest.mark.parametrize("span", [0.8, 2 * np.pi])
def test_alone_among_near_points_and_among_far_ones(span):
    tiles, rng = segment([1, 0, 0], [0.6, span, 0.4]), np.random.default_rng(0)
    near = rng.uniform([0.6, -0.5, -0.4], [1.4, 0.5, 0.4], (300, 3))
    near[:3] = [0, 0, 0], [0, 0, 0.2], [1e17, 0, 0]
    together = field_tensor(tiles, near)[0]
    assert np.isfinite(together).all()
    diluted = rng.normal(0, 20, (300, 4, 3))
    diluted[:, 0] = near
    assert_array_equal(field_tensor(tiles, diluted)[0, :, 0], together)
    assert_array_equal([field_tensor(tiles, point)[0] for point in near[:20]], together[:20])


def test_among_tiles_of_other_spans():
    parts = [segment([1, 0, 0], [0.6, span, 0.4]) for span in np.linspace(0.1, 3, 30)]
    points = [[1.5, 0.2, 0.1], [0.2, 0.9, 0.6]]
    alone = [field_tensor(part, points)[0] for part in parts]
    assert_array_equal(field_tensor(concatenate(parts), points), alone)
