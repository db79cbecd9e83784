import numpy as np
import pytest
from numpy.testing import assert_allclose

from design_cases import MIRRORED, POSE, applied, exhaustive, over, prism, sample
from magtense_cyl import B_field, EdgeWarning, coil, cylinder_tile, plot_map
from magtense_cyl.physics.fields import magnetization_at
from magtense_cyl.plots.meshes import tessellate
from magtense_cyl.plots.overview import overview
from magtense_cyl.plots.sections import Plane, section
from magtense_cyl.solids import SOLIDS, Matter

plt = pytest.importorskip("matplotlib.pyplot")

RING = cylinder_tile(r=(0.01, 0.02), z=(-0.005, 0.005), polarization=(0, 0, 1.2))
XZ, XY = (0, 2), (0, 1)


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


def length(tiles, axes, level):
    return np.linalg.norm(np.diff(section(tiles, Plane(axes, level)).lines, axis=1), axis=2).sum()


def outline(ax):
    (line,) = (line for line in ax.lines if line.get_label() == "_outlines")
    points = line.get_xydata()
    return points[~np.isnan(points[:, 0])]


def test_a_ring_is_cut_in_two_rectangles():
    ax = plot_map(RING, resolution=40, lines=0.3)
    assert (ax.get_xlabel(), ax.get_ylabel(), ax.get_title()) == ("x (mm)", "z (mm)", "y = 0 mm")
    assert_allclose(np.unique(outline(ax)[:, 0].round(6)), [-20, -10, 10, 20])
    assert length(RING, XZ, 0) == pytest.approx(0.08)
    assert ax.patches, "the field lines have arrows"


def test_the_colours_are_the_field():
    ax = plot_map(RING, "zy", 0.001, (0, 0.04, 0, 0.02), resolution=8, limits=(0, 0.1))
    points = Plane((2, 1), 0.001).points(np.linspace(0, 0.04, 8), np.linspace(0, 0.02, 4))
    image = ax.collections[0]
    assert_allclose(image.get_array(), 1e3 * np.linalg.norm(B_field(RING, points), axis=-1))
    assert (image.get_clim(), image.colorbar.ax.get_ylabel()) == ((0, 100), "|B| (mT)")


@pytest.mark.parametrize(
    ("axes", "level", "expected"),
    [
        (XY, 0, 0.06 * np.pi),
        (XY, 0.005, 0.06 * np.pi),
        (XY, 0.006, 0),
        (XZ, 0.012, 0.02 + 4 * 0.016),
    ],
    ids=["across", "on a face", "above", "beside the bore"],
)
def test_sections_of_a_ring(axes, level, expected):
    assert length(RING, axes, level) == pytest.approx(expected, 2e-4)


@over(lambda solid: isinstance(solid, Matter))
@pytest.mark.parametrize("pose", [POSE, exhaustive(MIRRORED)], ids=["turned", "mirrored"])
def test_outlines_part_matter_from_air(solid, pose):
    tiles = sample(solid, **pose)
    plane = Plane(XZ, tiles.centroid[0, 1] * (-1 if pose is MIRRORED else 1))
    start, end = section(tiles, plane).lines.swapaxes(0, 1)
    # A point is inside if a ray from it crosses the outline an odd number of times.
    x, z = np.random.default_rng(0).uniform(start.min(axis=0), start.max(axis=0), (600, 2)).T
    share = (z[:, None] - start[:, 1]) / (end - start)[:, 1]
    crossed = (share > 0) & (share < 1) & (start[:, 0] + share * (end - start)[:, 0] > x[:, None])
    inside = magnetization_at(tiles, np.column_stack([x, 0 * x + plane.level, z])).any(axis=1)
    assert inside.any()
    assert np.count_nonzero(inside != crossed.sum(axis=1) % 2) <= 1


def test_wires_are_dots_or_circles():
    coil = sample(SOLIDS[101])
    wires = section(coil, Plane(XZ, 0)).wires
    assert_allclose(np.sort(np.abs(wires[:, 0])), np.repeat(np.linspace(0.3, 0.6, 100), 2))
    assert length(coil, XY, 0) == pytest.approx(90 * np.pi, 1e-4)


def test_thin_coils_are_drawn_from_their_conductors():
    arc = coil(r=(2, 2), z=(1, 1), theta=(0, 4), current=1)
    x, y, z = tessellate(arc).outline[:-1].T
    assert_allclose([np.hypot(x, y) - 2, z - 1], 0, atol=1e-14)
    assert_allclose(np.unwrap(np.arctan2(y, x))[[0, -1]], [0, 4], atol=1e-14)
    assert_allclose(section(arc, Plane(XZ, 1)).wires, [(-(3**0.5), 1), (3**0.5, 1)], 1e-3)
    assert length(coil(r=(2, 2), z=(0, 3), current=1), XZ, 0) == pytest.approx(6)
    assert length(coil(r=(1, 2), z=(0, 0), current=1), XY, 0) == pytest.approx(6 * np.pi, 1e-4)


def test_a_plane_that_misses_shows_the_nearest_section():
    ax = plot_map(RING, "xy", 0.008, resolution=10)
    assert ax.get_title() == "z = 8 mm; dashed: the tiles at 0 mm"
    assert_allclose(np.unique(np.hypot(*outline(ax).T).round(6)), [10, 20])


@pytest.mark.parametrize(("size", "unit"), [(1e-5, "µm"), (0.3, "mm"), (5, "m")])
def test_the_unit_and_the_plane_suit_the_tiles(size, unit):
    ax = plt.figure().add_subplot()
    cube = prism((size,) * 3, (0, 0, 1), offset=(0, 3 * size, 0))
    assert plot_map(cube, resolution=4, ax=ax) is ax
    assert ax.get_xlabel() == f"x ({unit})"
    assert ax.get_title().startswith(("y = 30 ", "y = 900 ", "y = 15 "))


def test_points_on_edges_do_not_set_the_scale_of_the_command():
    points = Plane(XZ, 0).points(np.linspace(-0.03, 0.03, 13), np.linspace(-0.01, 0.01, 5))
    with pytest.warns(EdgeWarning):
        B = B_field(RING, points)
    assert np.abs(B).max() > 3
    ax = overview(RING, points, B, "B", "T").axes[0]
    assert 0.5 < ax.collections[0].get_clim()[1] < 1.2
    assert_allclose(np.unique(outline(ax)[:, 0].round(6)), [-20, -10, 10, 20])
    ax = overview(RING, points[1], B[1], "B", "T").axes[0]
    assert np.abs(ax.get_ylim()).max() < 1.2


def test_a_line_along_an_edge_is_still_drawn():
    points = np.outer(np.linspace(-0.4, 0.4, 5), (0, 0, 1))
    quarter = cylinder_tile(r=(0, 1), theta=(0, np.pi / 2), z=(-1, 1), M=(0, 0, 1))
    ax = overview(quarter, points, np.ones((5, 3)), "H", "A/m").axes[0]
    assert_allclose(ax.lines[1].get_ydata(), 1)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"plane": "rz"}, "plane must be one of"),
        ({"at": "top"}, "at must be one finite number"),
        ({"extent": (0, 1, 1, 0)}, r"extent must be \(left, right"),
        ({"extent": (0, 1)}, r"extent must be \(left, right"),
        ({"resolution": 1}, "resolution must be"),
        ({"limits": (1, 0)}, "limits must be"),
        ({"lines": -1}, "lines must not be negative"),
        ({}, "give an extent"),
    ],
)
def test_bad_arguments_open_no_figure(arguments, message):
    with pytest.raises(ValueError, match=message):
        plot_map(applied((1, 0, 0)), **arguments)
    assert not plt.get_fignums()
