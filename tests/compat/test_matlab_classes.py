"""The Python side of today's Matlab interface."""

import pickle

import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose

from magtense_cyl import MagtenseWarning
from magtense_cyl import matlab as ml
from magtense_cyl.constants import MU0


def test_objects_are_changed_through_copies():
    ball = ml.DefaultMagTile(abc=[1, 0, 0], mu_r_ea=4, mu_r_oa=4).setMagTileType("Sphere")
    applied = ball.setMagTileType("uniformfield")
    applied.M = [0, 0, 2]
    result = ml.IterateMagnetization([ball.setMagnetType("Soft_const_mur"), applied])
    assert_allclose(result[0].M, [0, 0, 3], atol=1e-9)
    assert (ball.getMagTileType(), ball.magnetType, applied.inclIter) == ("Sphere", 1, 0)
    assert type(result[0]) is type(ml.struct([ball])[0]) is ml.MagTile
    assert pickle.loads(pickle.dumps(ball)).getMagTileType() == "Sphere"
    parts = ml.refineTiles(ball.setMagTileType("Prism"), {"nx": 2, "ny": 1, "nz": 1})
    assert [part.getMagTileType() for part in parts] == ["Prism"] * 2
    with pytest.raises(AttributeError, match="read-only"):
        ball.tileType = 2
    with pytest.warns(MagtenseWarning, match="tileType is unchanged"):
        assert ball.setMagTileType("cube") == ball


def test_flat_points_and_boxes():
    ball = {"tileType": 6, "abc": [1, 0, 0], "M": [0, 0, 3]}
    P = np.array([[0, 0, 0.5], [0, 0, 2], [2, 0, 0], [0, 0.1, 0]])
    for pts in P.ravel("F"), P.ravel("F")[:, None], P.reshape(2, 2, 3, order="F"):
        assert_allclose(ml.getHFromTiles_mex(ball, pts, 1, 4)[:, 2], [-1, 0.25, -0.125, -1])
    cube = {"tileType": 8, "abc": [1, 1, 1], "M": [81, 0, 0]}
    assert_allclose(ml.getHFromTiles_mex(cube, [0, 0, 0], 1, 1, [3] * 3), [[-1, 0, 0]], atol=1e-11)
    with pytest.raises(ValueError, match="obs_size must be 4 x 3"):
        ml.getHFromTiles_mex(cube, P, 1, 4, [3, 3, 3])


def test_relative_integral_error_extrapolates_and_skips_nan():
    error = ml.calculate_relative_integral_error([0, 1, 3], [1, 1, 1], [2, 1.5, 1], [2, np.nan, 1])
    assert error == pytest.approx(100 * 2.5 / 3)


@pytest.mark.slow
def test_plots_return_their_patches():
    tile, plot = ml.DefaultMagTile(r0=1, dr=2, dtheta=1, theta0=0.7, dz=4), ml.MagTenseTilesPlot
    counts = [len(vars(f(tile))) for f in (plot.plotCylPiece, plot.plotCircPiece)]
    assert [*counts, len(vars(plot.plotCircPieceInv(tile)))] == [6, 5, 5]
    arrow = plot.mArrow3([0, 0, 0], [50, 0, 0], [0, 0, np.pi / 2], [3], "color", "r", FaceAlpha=0.5)
    assert arrow.get_alpha() == 0.5 and arrow.axes.get_ylim()[1] >= 50
    plt.gcf().canvas.draw()
    plt.close("all")


@pytest.mark.slow
def test_solved_iron_ball_beside_a_distant_magnet():
    # The magnet's field at the ball is nearly uniform, so the ball is an induced dipole.
    magnet = {"tileType": 6, "abc": [1, 0, 0], "Mrem": 1e6, "u_ea": [0, 0, 1]}
    ball = {"tileType": 6, "abc": [1, 0, 0], "offset": [0, 0, 40], "magnetType": 2}
    line = {"H": np.linspace(0, 1e3, 5), "M": np.linspace(0, 3e3, 5)}
    result = ml.solveTiles([magnet, ball], [0, 0, 40], [], line, [], [2])
    H = 2e6 / (3 * 40**3)
    assert_allclose(result.H, [[0, 0, H / 2]], atol=0.015 * H)
    force = -MU0 * (4 * np.pi / 3) * 1.5 * H * 3 * H / 40
    assert_allclose(result.F, [0, 0, force], atol=0.02 * -force)
    with pytest.raises(ValueError, match="parts must count the tiles from 1 to 2"):
        ml.solveTiles([magnet, ball], [], parts=[0])
