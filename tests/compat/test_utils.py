import itertools

import matplotlib.pyplot as plt
import numpy as np
import pytest

from magtense_cyl import utils
from magtense_cyl.constants import MU0

HEADER = "% header\n" * 8


def write_graph(path, coordinates, values):
    path.parent.mkdir(parents=True, exist_ok=True)
    np.savetxt(path, np.column_stack([coordinates, values]), header=HEADER.strip(), comments="")


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def test_tetra_mesh_order():
    nodes, elements, centroids = utils.create_tetra_mesh([2, 1, 0.5], 1.0)
    expected = itertools.product([-1, 0, 1], [-0.5, 0.5], [-0.25, 0.25])
    np.testing.assert_array_equal(nodes, list(expected))
    first = [[1, 5, 7, 8], [1, 5, 6, 8], [1, 3, 7, 8], [1, 3, 4, 8], [1, 2, 6, 8], [1, 2, 4, 8]]
    np.testing.assert_array_equal(elements, np.concatenate([first, np.add(first, 4)]))
    np.testing.assert_array_equal(centroids[0], [-0.25, 0, -0.125])


def test_tetrahedra_fill_the_box_once():
    nodes, elements, _ = utils.create_tetra_mesh([1, 0.7, 0.5], 0.3)
    np.testing.assert_allclose(utils.tetra_volumes(nodes, elements), [0.35 / 144] * 144)
    corners = nodes[elements - 1]
    inverse = np.linalg.inv(corners[:, 1:] - corners[:, :1])
    points = np.random.default_rng(0).uniform(-0.5, 0.5, (50, 3)) * [1, 0.7, 0.5]
    weights = (points - corners[:, :1]) @ inverse
    assert (((weights > 0).all(axis=2) & (weights.sum(axis=2) < 1)).sum(axis=0) == 1).all()


def test_bad_meshes_are_refused():
    with pytest.raises(ValueError, match="h_max"):
        utils.create_tetra_mesh([1, 1, 1], 0)
    with pytest.raises(ValueError, match="three positive lengths"):
        utils.create_tetra_mesh([1, -1, 1], 1)
    with pytest.raises(ValueError, match="from 1 to 4, but hold 0"):
        utils.tetra_volumes(np.eye(4, 3), [[0, 1, 2, 3]])


def test_micromagnetic_plots_say_what_they_are():
    with pytest.raises(NotImplementedError, match="plot_M_thin_film: micromagnetics"):
        utils.plot_M_thin_film([1, 0, 0])
    assert not hasattr(utils, "plot_nothing")


def test_load_comsol_builds_the_line(tmp_path):
    write_graph(tmp_path / "a_y.txt", [1, 2], [10, 20])
    through = np.array([7.0, 8, 9])
    points, values = utils.load_COMSOL("a_y.txt", through, tmp_path, (5, 0.5, 5), "A/m")
    assert (points.tolist(), values.tolist()) == ([[7, 0.5, 9], [7, 1.5, 9]], [10, 20])
    points, values = utils.load_COMSOL("a_y.txt", through, str(tmp_path), (0, 1, 0), "T", [4, 6])
    assert (points[:, 1].tolist(), values.tolist()) == ([3, 5], [10 * MU0, 20 * MU0])
    assert through.tolist() == [7, 8, 9]


@pytest.mark.parametrize(
    ("name", "text", "unit", "message"),
    [
        ("a.txt", "1 2\n", "T", "x, y or z"),
        ("a_x.txt", "1 2\n", "mT", "unit must be"),
        ("a_x.txt", "1 2 3\n", "T", "two columns"),
        ("a_x.txt", "1 2\n3\n", "T", "line 10"),
    ],
)
def test_load_comsol_names_the_fault(tmp_path, name, text, unit, message):
    (tmp_path / name).write_text(HEADER + text)
    with pytest.raises(ValueError, match=message):
        utils.load_COMSOL(name, (0, 0, 0), tmp_path, (0, 0, 0), unit)


@pytest.mark.parametrize("from_environment", [False, True])
def test_validation_plots_both_fields_in_tesla(tmp_path, monkeypatch, from_environment):
    # A unit sphere, magnetized along x: a third of M inside, a dipole outside.
    exact = {"x": [1 / 3, 2 / 24], "y": [1 / 3, 1 / 24], "z": [1 / 3, 1 / 24]}
    for axis, tesla in exact.items():
        path = tmp_path / "deep" / f"py_Validation_sphere_normH_{axis}.txt"
        write_graph(path, [10.5, 12], np.divide(tesla, MU0))
    sphere = utils.Tiles(1, tile_type=6, size=[1, 1, 1], easy_axis=[1, 0, 0])
    sphere.M_rem = 1 / MU0
    monkeypatch.setenv("MAGTENSE_CYL_FEM", str(tmp_path if from_environment else "elsewhere"))
    folder = None if from_environment else tmp_path
    utils.validation("sphere", sphere, [0, 0, 0], [10] * 3, True, True, data_dir=folder, show=False)
    panels = plt.gcf().axes
    assert len(panels) == 6
    for ax, tesla in zip(panels, exact.values(), strict=False):
        np.testing.assert_allclose([line.get_data() for line in ax.lines], [[[0.5, 2], tesla]] * 2)
    assert not sphere.M.any()
    with pytest.raises(FileNotFoundError, match=r"no file Validation_prism_normH_x\.txt"):
        utils.validation("prism", sphere, [0, 0, 0], data_dir=tmp_path)


def test_validation_says_how_to_get_the_data(monkeypatch):
    monkeypatch.delenv("MAGTENSE_CYL_FEM", raising=False)
    with pytest.raises(FileNotFoundError, match=r"MAGTENSE_CYL_FEM.*git clone"):
        utils.validation("prism", utils.Tiles(1), [0, 0, 0])


def test_validation_of_the_published_prism(fem_dir):
    center, axis = [0.5, 0.4, 0.1], [0.35355339, 0.61237244, 0.70710678]
    shape = {"size": [0.6, 0.1, 0.3], "rot": [np.pi / 2, -np.pi / 3, np.pi / 4], "offset": center}
    prism = utils.Tiles(1, tile_type=2, M_rem=1.2 / MU0, easy_axis=axis, **shape)
    utils.validation("prism", prism, center, data_dir=fem_dir, show=False)
    for ax in plt.gcf().axes:
        comsol, computed = (line.get_ydata() for line in ax.lines)
        assert np.median(abs(comsol - computed)) < 1e-3 * computed.max()
