"""`magtense_cyl.matlab` against closed forms."""

from types import SimpleNamespace

import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.io import loadmat, savemat
from scipy.optimize import brentq
from scipy.spatial.transform import Rotation

import magtense_cyl as mc
from magtense_cyl import magstatics
from magtense_cyl import matlab as ml
from magtense_cyl.matlab import MagTile

POINTS = np.array([[0.1, 0.2, 0.05], [3, -1, 2.5], [0, 0, 4], [-2, 2, 0.5]])
COUNTS = dict(nr=2, ntheta=3, nx=3, ny=2, nz=2)


def sphere(**fields):
    return MagTile(tileType=6, abc=[1, 0, 0], **fields)


def segment(**fields):
    return MagTile(**dict(r0=1.5, theta0=0.7, dr=1, dtheta=0.9, dz=1, M=[1, 2, 3]) | fields)


def applied(Hz):
    return {"tileType": 102, "M": [0, 0, Hz]}


def sphere_field(points, M):
    r = np.linalg.norm(points, axis=-1, keepdims=True)
    dipole = (3 * points * (points @ M)[..., None] / r**2 - M) / (3 * r**3)
    return np.where(r < 1, -np.divide(M, 3), dipole)


def straight_curve(*slopes):
    H = np.linspace(0, 1e6, 5)
    return {"T": 200 + 100 * np.arange(len(slopes)), "H": H[:, None], "M": np.outer(slopes, H)}


def test_type_numbers():
    names = "cylinder prism circpiece circpieceinv tetrahedron sphere spheroid planarcoil"
    assert [ml.getMagTileType(name) for name in names.split()] == [1, 2, 3, 4, 5, 6, 7, 101]
    assert [ml.getMagnetType(name) for name in ("hard", "soft", "soft_const_mur")] == [1, 2, 3]
    with pytest.raises(ValueError, match="unknown tile type 'cube'; the names are cylinder, pri"):
        ml.getMagTileType("cube")


def test_field_of_a_sphere_with_and_without_counts():
    tile = sphere(M=[1, 2, 3])
    for counts in (), ([], []), (1, 4), (np.int32(1), [[4.0]]):
        H = ml.getHFromTiles_mex(tile, POINTS, *counts)
        assert_allclose(H, sphere_field(POINTS, [1, 2, 3]), rtol=1e-12)
    assert ml.getHFromTiles_mex(tile, [3, 0, 0]).shape == (1, 3)
    assert ml.getHFromTiles_mex(tile, []).shape == (0, 3)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda t: ml.getHFromTiles_mex(t, POINTS, 2), "nTiles is 2, but the number of tiles is 1"),
        (lambda t: ml.getHFromTiles_mex(t, POINTS, 1, 3), "nPts is 3, but .* is 4"),
        (lambda t: ml.getHFromTiles_mex(t, POINTS, 1.5), "nTiles must be a whole number"),
        (lambda t: ml.getHFromTiles_mex(t, POINTS.T), "pts must be nPts x 3"),
        (lambda t: ml.getNFromTile_mex(t, POINTS, 5), "nPts is 5"),
        (lambda t: ml.getNFromTile_mex([t, t], POINTS), "tile must be one struct, not 2"),
        (lambda t: ml.getHMagTense(t, [1, 2], [1, 2], [1]), "same shape"),
        (lambda t: ml.IterateMagnetization_mex(t, 0), "nTiles is 0"),
        (lambda t: ml.IterateMagnetization_mex(t, 1, straight_curve(1), 2), "nStateFunctions is 2"),
        (lambda t: ml.IterateMagnetization(t, [], [], -1), "max_err must be"),
        (lambda t: ml.IterateMagnetization(t, [], [], 1e-6, 2.5), "nIte must be"),
        (lambda t: ml.refineTiles(t, {"nr": 1, "nTheta": 2, "nz": 1}), "res.ntheta is missing"),
        (lambda t: ml.refineTiles(t, COUNTS | {"nr": 0}), "res.nr must be a whole number from 1"),
        (lambda t: ml.getHFromTiles_mex([t, segment(dz=-1)], POINTS), r"tile 1: .*dtheta, dz\)"),
        (lambda t: ml.getSpheroidRotAngles({"rot_axis": "x"}), "rot_axis must be"),
        (lambda t: ml.getSpheroidRotAngles({"ax": [0, 0, 0]}), "nonzero direction"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(ValueError, match=message):
        call(segment())


@pytest.mark.parametrize("shape", [(), (5,), (1, 5), (5, 1), (2, 3), (3, 1, 2), (2, 3, 4)])
def test_grids_are_squeezed(shape):
    grid = np.random.default_rng(1).uniform(-2, 2, (*shape, 3))
    H, Hnorm = ml.getHMagTense(sphere(M=[1, 2, 3]), *np.moveaxis(grid, -1, 0))
    expected = sphere_field(grid.squeeze(), [1, 2, 3])
    assert (H.shape, Hnorm.shape) == (expected.shape, expected.shape[:-1])
    assert H.dtype == Hnorm.dtype == np.float64
    assert_allclose(H, expected, rtol=1e-11)
    assert_allclose(Hnorm, np.linalg.norm(expected, axis=-1), rtol=1e-12)


def test_tensor_is_local_and_gives_flux_inside_a_segment():
    tile = segment(rotAngles=[0.3, -0.5, 0.9])
    R = Rotation.from_euler("XYZ", tile.rotAngles).as_matrix()
    points = np.array([R @ [1.1, 1, 0.1], [3, 3, 3]])
    N = ml.getNFromTile_mex(tile, points, 2)
    assert_allclose(np.trace(N, axis1=1, axis2=2), [2, 0], atol=1e-12)
    assert_allclose(R @ N @ R.T @ tile.M, mc.B_field(tile, points) / mc.MU0, rtol=1e-11)


def test_a_coil_has_no_tensor():
    with pytest.warns(mc.MagtenseWarning, match="zeros for a coil"):
        N = ml.getNFromTile_mex({"tileType": 101, "abc": [1, 2, 0], "M": [1, 1, 1]}, POINTS)
    np.testing.assert_array_equal(N, np.zeros((4, 3, 3)), strict=True)


def test_regular_tetrahedron_has_a_third_at_its_centre():
    corners = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]]).T
    H = ml.getHTetrahedron_Matlab(np.zeros((3, 2)), corners, [[3], [6], [9]])
    assert_allclose(H, [[-1, -1], [-2, -2], [-3, -3]], rtol=1e-12)


def test_iteration_returns_new_tiles_and_ends_the_warning():
    tile = sphere(Mrem=1e6, mu_r_ea=1.3, color="b", name="ball")
    before = tile.copy()
    with pytest.warns(mc.UnmagnetizedWarning):
        assert not ml.getHFromTiles_mex(tile, POINTS).any()
    result = ml.IterateMagnetization(tile, [], [], 1e-12, 100.0)
    assert tile == before
    assert_allclose(result.M, [1e6 / 1.1, 0, 0], atol=1e-5)
    assert (result[0].name, result.color.tolist()) == ("ball", [0, 0, 1])
    assert_allclose(ml.getHFromTiles_mex(result, POINTS), sphere_field(POINTS, result.M), atol=1e-6)


def test_a_tiles_object_is_not_changed_either():
    tiles = ml.as_tiles(sphere(Mrem=5))
    assert ml.IterateMagnetization_mex(tiles, 1, [], 0, 300, 1e-9, 9, 1.0).M.tolist() == [5, 0, 0]
    assert not tiles.M.any()


@pytest.mark.parametrize("options", [None, {}, {"simplify_cells": True}, {"squeeze_me": True}])
def test_stfcn_index_chooses_the_state_function(options, tmp_path):
    states = [ml.getDefaultMagStatStateFunction(), straight_curve(9), straight_curve(3, 3)]
    if options is not None:
        savemat(tmp_path / "states.mat", {"s": np.array(states, object)})
        states = loadmat(tmp_path / "states.mat", **options)["s"]
    for index, chi in (2, 9), (3, 3):
        tiles = [sphere(magnetType=2, stfcnIndex=index), applied(1e4)]
        result = ml.IterateMagnetization_mex(tiles, 2, states, 3, 300, 1e-12)
        assert_allclose(result[0].M, [0, 0, 1e4 * chi / (1 + chi / 3)], atol=1e-6)


def test_only_the_first_temperature_is_used():
    tiles, state = [sphere(magnetType=2), applied(1e4)], straight_curve(3, 9)
    with pytest.warns(mc.MagtenseWarning, match="only the first row"):
        warm = ml.IterateMagnetization(tiles, state, 300, 1e-12)
    assert warm == ml.IterateMagnetization(tiles, state, 200, 1e-12)
    assert_allclose(warm[0].M[2], 1.5e4)


@pytest.mark.parametrize(
    ("state", "message"),
    [
        ({"H": [0, 1]}, r"stateFunction\(1\): has no field M"),
        ({"H": [0, 1, 2], "M": [0, 1]}, "M must be nT x 3"),
        (straight_curve(1) | {"nH": 4}, "nH is 4"),
        (straight_curve(1) | {"nT": 3}, "nT is 3"),
        ({"H": [0, 2, 1], "M": [0, 1, 2]}, r"stateFunction\(1\): "),
    ],
)
def test_bad_state_functions(state, message):
    with pytest.raises(ValueError, match=message):
        ml.IterateMagnetization(sphere(magnetType=2), state)


def test_a_missing_state_function_names_the_tile():
    with pytest.raises(mc.TileError, match="tile 1: stfcnIndex is 2"):
        ml.IterateMagnetization([applied(1), sphere(magnetType=2, stfcnIndex=2)])


@pytest.mark.parametrize("Hz", [1e2, 5e5, 1e7])
def test_default_steel_follows_its_formula_and_warns_when_used(Hz):
    def law(H):
        return min(2900 * H / (1 + 2900 * H / (1.001 * 1.73e6)), 1.73e6)

    inner = brentq(lambda H: H + law(H) / 3 - Hz, 0, Hz)
    for state in [], ml.getStateFunctionSoftIron():
        with pytest.warns(mc.MagtenseWarning, match="tile 1 uses the default steel"):
            result = ml.IterateMagnetization([applied(Hz), sphere(magnetType=2)], state)
        assert_allclose(result[1].M[2], law(inner), rtol=1e-4)


def test_default_steel_is_silent_when_unused():
    frozen = sphere(magnetType=2, inclIter=0, M=[1, 2, 3], offset=[9, 0, 0])
    result = ml.IterateMagnetization([frozen, sphere(magnetType=3, mu_r_ea=4)])
    assert_allclose(result[1].M, 1.5 * sphere_field(np.array([-9, 0, 0]), frozen.M), rtol=1e-6)


def test_state_function_tables():
    steel = ml.getStateFunctionSoftIron("unused")
    assert (steel.nT, steel.nH, steel.M.shape) == (3, 158, (3, 158))
    assert (steel.H[-1], steel.M[0, -1]) == (3e6, 1.73e6)
    assert_allclose(steel.M[0, 1] / steel.H[1], 2900, rtol=3e-3)
    state, Ms = ml.MakeMH_Fe_const_mur(50, 1.5), 1.5 / mc.MU0
    H = np.r_[0, (2 * Ms) ** (np.arange(1, 100) / 99)]
    assert (state.nT, state.nH, state.T.tolist()) == (3, 100, [200, 300, 400])
    assert_allclose([state.H, *state.M], [H, *[np.minimum(49 * H, Ms)] * 3], rtol=1e-7)


def test_refined_tiles_fill_their_parents_in_matlabs_order():
    prism = MagTile(tileType=2, abc=[3, 2, 1], rotAngles=[0.3, 0.2, 1], M=[3, 1, 2], part="yoke")
    parents = [segment(Mrem=7), sphere(M=[1, 0, 0]), prism, segment(tileType=3)]
    before = ml.copyStruct(parents)
    children = ml.refineTiles(parents, SimpleNamespace(**COUNTS))
    assert parents == before
    assert [child.tileType for child in children] == [1] * 12 + [6] + [2] * 12 + [3] * 2
    cells = [(r, t, z) for r in (1.25, 1.75) for t in (0.4, 0.7, 1) for z in (-0.25, 0.25)]
    assert_allclose([(c.r0, c.theta0, c.z0) for c in children[:12]], cells)
    assert (children[11].Mrem, children[13].part, children[24].part) == (7, "yoke", "yoke")
    assert_allclose(mc.H_field(children, POINTS), mc.H_field(parents, POINTS), rtol=1e-10)


def test_rotation_matrices():
    expected = [Rotation.from_rotvec(v).as_matrix() for v in np.diag([0.3, -0.5, 0.9])]
    assert_allclose(ml.getRotationMatrices([0.3, -0.5, 0.9]), expected, atol=1e-15)


@pytest.mark.parametrize(("abc", "odd"), [([1, 1, 2], 2), ([2, 1, 1], 0), ([1, 2, 1], 1)])
def test_spheroid_angles_turn_z_onto_the_axis(abc, odd):
    angles, ax = ml.getSpheroidRotAngles(MagTile(abc=abc, ax=[-2, 1, 2]))
    assert_allclose(Rotation.from_euler("XYZ", angles).apply([0, 0, 3]), [-2, 1, 2])
    assert ax.tolist() == [2, 1, 2]
    angles, ax = ml.getSpheroidRotAngles(MagTile(abc=abc, rot_axis="c", ax=[0.4, 1.1, -0.6]))
    v = Rotation.from_euler("ZYZ", [1.1, 0.4, -0.6]).as_matrix()[:, odd]
    assert_allclose(Rotation.from_euler("XYZ", angles).apply([0, 0, 1]), v)
    assert_allclose(ax, [v[2], v[1], -v[0]])


def test_volumes_and_centres():
    tiles = [{"tileType": 2, "abc": [1, 2, 3], "offset": [4, 5, 6]}, sphere()]
    assert_allclose(ml.MagTenseTilesUtil.getVolume(tiles), [6, 4 * np.pi / 3])
    assert_allclose(ml.MagTenseTilesUtil.getCenter(tiles), [[4, 5, 6], [0, 0, 0]])


@pytest.mark.parametrize(
    "call",
    [
        lambda t: mc.H_field(t, POINTS),
        lambda t: mc.B_field(t, POINTS),
        lambda t: mc.H_gradient(t, POINTS),
        lambda t: mc.field_tensor(t, POINTS),
        lambda t: mc.refine(t, 2).center_pos,
        lambda t: mc.iterate_magnetization(t).M,
        lambda t: magstatics.get_H_field(t, POINTS),
        lambda t: magstatics.get_demag_tensor(t, POINTS),
        lambda t: magstatics.run_simulation(t, POINTS)[1],
    ],
)
def test_the_whole_package_takes_structs(call):
    tiles = mc.Tiles(1, [1.5, 0.7, 0], [1, 0.9, 1], M_rem=5, easy_axis=[1, 0, 0])
    struct = segment(Mrem=5, M=[5, 0, 0])
    assert_allclose(call([vars(struct)]), call(tiles), rtol=1e-14)
    assert struct == segment(Mrem=5, M=[5, 0, 0])


@pytest.fixture
def figures():
    yield
    plt.close("all")


def test_plots_go_on_the_current_axes(figures):
    figure, _ = ml.getFigure()
    ax = ml.plotTiles(MagTile(tileType=2, abc=[2, 2, 2], offset=[10, 0, 0], M=[0, 0, 1]))
    assert figure.axes == [ax]
    assert_allclose(ax.xy_dataLim.intervalx, [9, 11])
    assert "_magnetization" not in [line.get_label() for line in ax.lines]
    assert ml.plotTiles(sphere(M=[1, 0, 0]), True) is ax
    assert "_magnetization" in [line.get_label() for line in ax.lines]
    assert_allclose(ax.xy_dataLim.intervalx, [-1, 11])
    assert ml.cube_plot({"abc": [30, 1, 1]}, [1, 2, 3]) is ax
    assert_allclose(ax.xy_dataLim.intervalx, [-15, 15])


def test_a_colour_map_is_not_drawn_over(figures):
    X, Y = np.meshgrid([0, 1, 2], [0, 1])
    _, mesh, _, ax = ml.surf_and_con(X, Y, X + Y)
    assert mesh.get_clim() == (0, 3)
    assert ml.plotTiles(sphere()).figure is not ax.figure
