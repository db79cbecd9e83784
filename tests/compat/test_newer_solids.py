"""Solids that are newer than MagTense 3.0.1, through its spellings."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose

from magtense_cyl import TileError, utils
from magtense_cyl import matlab as ml
from magtense_cyl.magstatics import Tiles, get_demag_tensor, get_H_field, get_rotmat

POINTS = np.array([[0.9, 0.4, 1.1], [0.2, -0.1, 0.5]])
H_BY_QUADRATURE = np.array(
    [[0.5064051255, 0.0735480784, 0.1508238842], [-0.4582301131, -0.5571535830, -1.1079482171]]
)


def test_a_turned_cone_has_its_tensor_in_the_local_frame():
    rot, offset = [0.3, -0.8, 2], [1, 2, 3]
    R = get_rotmat(rot)
    cone = Tiles(1, tile_type=9, size=[1, 0, 2], rot=rot, offset=offset)
    cone.M, points = R @ [1, 2, 3], POINTS @ R.T + offset
    N = get_demag_tensor(cone, points)
    assert_allclose(N[0] @ [1, 2, 3], H_BY_QUADRATURE, atol=1e-10, rtol=0)
    assert_allclose(get_H_field(cone, points, N) @ R, H_BY_QUADRATURE, atol=1e-10, rtol=0)


def test_a_cone_in_matlabs_words():
    cone = ml.DefaultMagTile(abc=[1, 0, 2]).setMagTileType("Cone")
    N = ml.getNFromTile_mex(ml.struct(cone), POINTS.ravel("F"), 2)
    assert_allclose(N @ [1, 2, 3], H_BY_QUADRATURE, atol=1e-10, rtol=0)
    assert_allclose(ml.MagTenseTilesUtil.getCenter(cone), [[0, 0, 0.5]])


def test_a_cone_is_drawn_with_an_arrow_at_its_centroid():
    ax = plt.figure().add_subplot(projection="3d")
    utils.plot_cone(ax, [1, 0, 2], [5, 0, 0], [0, np.pi / 2, 0], [0, 0, 1], "r")
    x, _, z = ax.lines[-1].get_data_3d()
    assert_allclose([x[0], np.nanmin(z) + np.nanmax(z)], [5.5, 0], atol=1e-12)
    plt.close("all")


@pytest.mark.parametrize("kind", [201, 202])
def test_coils_and_radial_magnets_have_no_tensor_in_magtenses_form(kind):
    tiles = Tiles(1, tile_type=kind, center_pos=[2, 0, 0], dev_center=[1, 1, 1], size=[1, 0, 0])
    with pytest.raises(TileError, match="use field_tensor"):
        get_demag_tensor(tiles, POINTS)
    with pytest.raises(TileError, match="use field_tensor"):
        get_H_field(tiles, POINTS, np.zeros((1, 2, 3, 3)))
