import numpy as np
import pytest

import references
from kernel_helpers import relative_error, tile
from magtense_cyl import MU0, B_field, H_field, H_gradient, TileError, field_tensor

pytestmark = pytest.mark.usefixtures("each_instruction_set")


@pytest.mark.parametrize("thinnest", [0.3, 1e-2, 1e-6])
@pytest.mark.slow
def test_any_proportions_at_any_distance(thinnest):
    rng = np.random.default_rng(8)
    for case in range(15):
        size = thinnest ** rng.random(3)
        box = [size, thinnest ** rng.uniform(-0.5, 1, 3), size * 10 ** rng.uniform(-8, 3)][case % 3]
        point = [
            (size + box) / 2 * rng.integers(-3, 4, 3),  # as on a mesh
            size / 2 * rng.integers(-1, 2, 3) + box * rng.normal(size=3),  # across the surface
            (size + box) * rng.normal(size=3),
            rng.normal(size=3) * 10 ** rng.uniform(0, 1.5),
            rng.normal(size=3) * 10 ** rng.uniform(1, 8),
        ][case % 5]
        got = field_tensor(tile(8, size=size), point, obs_size=box)[0]
        assert relative_error(got, references.averaged_tensor(size, box, point)) < 1e-9


def test_is_the_mean_of_the_prisms_field():
    size, box, point = [1, 2, 0.5], np.array([0.5, 0.3, 0.8]), np.array([1.2, -0.4, 0.9])
    x, w = np.polynomial.legendre.leggauss(20)
    nodes = point + box / 2 * np.stack(np.meshgrid(x, x, x, indexing="ij"), axis=-1)
    mean = np.einsum("i,j,k,ijkc", w, w, w, H_field(tile(2, size=size), nodes)) / 8
    np.testing.assert_allclose(H_field(tile(8, size=size), point, obs_size=box), mean, rtol=1e-10)


def test_a_box_with_a_zero_edge_is_the_prisms_own():
    cube = tile(8, size=[2, 2, 2])
    for box in (None, [0.1, 0, 0.1]):
        own = field_tensor(cube, [0, 0, 0], obs_size=box)[0]
        np.testing.assert_allclose(own, -np.eye(3) / 3, atol=1e-14)


def test_flux_density_holds_the_share_of_the_box_inside():
    cube, point, box = tile(8, size=[2, 2, 2]), [0.9, 0, 1], [0.4, 5, 1]
    extra = B_field(cube, point, obs_size=box) / MU0 - H_field(cube, point, obs_size=box)
    np.testing.assert_allclose(extra, 0.75 * 0.4 * 0.5 * cube.M[0], rtol=1e-13)


def test_has_no_gradient():
    with pytest.raises(TileError, match="tile 0: tile_type 8"):
        H_gradient(tile(8, size=[1, 1, 1]), [2, 0, 0])
