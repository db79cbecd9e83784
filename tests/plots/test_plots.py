import copy
import math
import subprocess
import sys

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.backend_bases import MouseEvent
from matplotlib.colors import LogNorm
from scipy.spatial.transform import Rotation

from magtense_cyl import utils
from magtense_cyl.errors import TileError
from magtense_cyl.plots import canvas, fields, meshes
from magtense_cyl.plots.tiles import draw_tiles
from magtense_cyl.tiles import ATTRIBUTES, from_arrays, geometry

ARC = {"center_pos": (2, 0.7, 0.4), "dev_center": (1, 0.9, 0.6)}
PLACE = {"offset": (0.3, -2, 5), "rot": (0.4, -1.1, 2.3)}
CORNERS = np.array([[2.5, 3, 1], [2, 1, 4], [1.5, 4, 3], [4.5, 5, 2]]).T
SOLID_TYPES = [1, 2, 3, 4, 5, 6, 7, 8, 10]
M = np.array([1e5, -2e5, 3e5])


def solids(kinds, **changes):
    shape = ARC | PLACE | {"size": (3, 1, 1), "vertices": CORNERS, "M": M}
    return from_arrays(len(kinds), tile_type=kinds, **shape | changes)


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@pytest.fixture
def ax():
    return plt.figure(figsize=(2, 2)).add_subplot(projection="3d")


def vertices(line):
    points = np.transpose(line.get_data_3d())
    return points[np.isfinite(points).all(axis=1)]


def arrows(ax):
    """Tails and tips of the magnetization arrows."""
    (line,) = (line for line in ax.lines if line.get_label() == "_magnetization")
    return vertices(line).reshape(-1, 9, 3)[:, :2].swapaxes(0, 1)


@pytest.mark.parametrize("kind", SOLID_TYPES)
def test_mesh_encloses_the_placed_solid(kind):
    tiles = solids([kind])
    a, b, c, d = (meshes.tessellate(tiles).quads - geometry.centroids(tiles)).swapaxes(0, 1)
    triangles = np.concatenate([np.stack([a, b, c], 1), np.stack([a, c, d], 1)])
    cones = np.linalg.det(triangles) / 6
    assert cones.sum() == pytest.approx(geometry.volumes(tiles)[0], rel=0.02)
    np.testing.assert_allclose(cones @ triangles.sum(axis=1) / 4 / cones.sum(), 0, atol=0.01)


def test_tiles_that_share_a_shape_keep_their_own_places():
    rng = np.random.default_rng(0)
    center = np.column_stack([np.full(20, 2), rng.normal(size=(20, 2))])
    tiles = solids([1] * 20, center_pos=center, offset=rng.normal(size=(20, 3)))
    tiles.rot[:] = rng.normal(size=(20, 3))
    mesh = meshes.tessellate(tiles)
    for i, (_, theta0, z0) in enumerate(center):
        points = mesh.quads[mesh.owners == i].reshape(-1, 3) - tiles.offset[i]
        x, y, z = Rotation.from_euler("XYZ", tiles.rot[i]).inv().apply(points).T
        polar = np.array([np.hypot(x, y) - 2, np.angle((x + 1j * y) / np.exp(1j * theta0)), z - z0])
        np.testing.assert_allclose(2 * polar.max(axis=1), ARC["dev_center"])
        np.testing.assert_allclose(-2 * polar.min(axis=1), ARC["dev_center"])


@pytest.mark.parametrize(
    ("kind", "function", "arguments"),
    [
        (1, "plot_cylindrical", (*ARC.values(), *PLACE.values())),
        (2, "plot_cube", ((3, 1, 1), *PLACE.values())),
        (3, "plot_circpiece", (*ARC.values(), *PLACE.values())),
        (4, "plot_circpiece", (*ARC.values(), *PLACE.values())),
        (5, "plot_tetrahedron", (CORNERS,)),
        (6, "plot_sphere", (3, PLACE["offset"])),
        (7, "plot_spheroid", ((3, 1, 1), *PLACE.values())),
    ],
)
def test_each_solid_has_its_function(ax, kind, function, arguments):
    given = [np.array(value, float) for value in (*arguments, M)]
    for array in given:
        array.flags.writeable = False
    assert getattr(utils, function)(ax, *given, "red", *[True] * (kind == 4)) is None
    unplaced = {5: {"offset": (0, 0, 0), "rot": (0, 0, 0)}, 6: {"rot": (0, 0, 0)}}
    outline = meshes.tessellate(solids([kind], **unplaced.get(kind, {}))).outline
    np.testing.assert_array_equal(np.transpose(ax.lines[0].get_data_3d()), outline)
    (tail,), (tip,) = arrows(ax)
    np.testing.assert_allclose((tip - tail) / np.linalg.norm(tip - tail), M / np.linalg.norm(M))


@pytest.mark.slow
def test_create_plot_shows_everything_true_to_scale_and_changes_nothing(capsys):
    tiles = solids([*SOLID_TYPES, 101, 102])
    points = np.random.default_rng(1).uniform(-9, 9, (30, 3))
    field = points * 1e-3
    before = copy.deepcopy((tiles, points, field))
    assert utils.create_plot(tiles, points, field, [2, 3, 1], [1, 1, 20], show=False) is None
    plt.gcf().canvas.draw()
    ax = plt.gcf().axes[0]
    box = canvas.limits(ax)
    np.testing.assert_allclose(np.ptp(box, axis=1), np.ptp(box[0]))
    np.testing.assert_allclose(ax.get_box_aspect(), ax.get_box_aspect()[0])
    shown = np.concatenate([points, *map(vertices, ax.lines), [(1, 1, 20)]])
    assert ((box[:, 0] <= shown) & (shown <= box[:, 1])).all()
    assert len(arrows(ax)[0]) == len(tiles) - 1
    for name in ATTRIBUTES:
        np.testing.assert_array_equal(getattr(tiles, name), getattr(before[0], name))
    np.testing.assert_array_equal((points, field), before[1:])
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize("scale", [1e-9, 1e3])
def test_view_fits_tiles_of_any_size(scale):
    utils.create_plot(
        from_arrays(1, tile_type=2, size=[scale] * 3, offset=[5 * scale] * 3), show=False
    )
    np.testing.assert_allclose(canvas.limits(plt.gca()) / scale, [[4.5, 5.5]] * 3, atol=0.05)


@pytest.mark.parametrize("tiles", [None, from_arrays(0), from_arrays(2), solids([102])])
def test_nothing_to_draw_gives_empty_axes(tiles):
    utils.create_plot(tiles, np.empty((0, 3)), np.empty((0, 3)), show=False)
    assert not plt.gca().has_data()
    assert np.isfinite(canvas.limits(plt.gca())).all()


def test_show_is_the_default(monkeypatch):
    calls = []
    monkeypatch.setattr(plt, "show", lambda: calls.append(1))
    utils.create_plot(show=False)
    utils.create_plot(eval_pts=[1, 2, 3])
    assert calls == [1]
    np.testing.assert_array_equal(vertices(plt.gca().lines[0]), [[1, 2, 3]])


def test_structs_are_drawn_and_arrows_are_optional(ax):
    draw_tiles(ax, {"tileType": 2, "abc": [2, 4, 6], "M": M}, arrows=False)
    (outline,) = ax.lines
    np.testing.assert_allclose(np.abs(vertices(outline)), np.broadcast_to([1, 2, 3], (48, 3)))


def test_mirror_images_carry_their_magnetization(ax):
    draw_tiles(ax, solids([2], use_sym=1, sym_op=(-1, 1, 1)))
    tails, tips = arrows(ax)
    signs = np.sign(tails + tips) * np.sign(PLACE["offset"])
    assert len(np.unique(signs, axis=0)) == 8
    np.testing.assert_array_equal(np.sign(tips - tails), signs[:, 2:] * signs * np.sign(M))
    assert len(np.unique(np.sign(vertices(ax.lines[0])), axis=0)) == 8


def test_coil_is_drawn_about_its_turned_axis(ax):
    draw_tiles(ax, solids([101], size=(1, 2, 0), rot=(0, math.pi / 2, 0), M=(-3, -3, -3)))
    x, y, z = (vertices(ax.lines[0]) - PLACE["offset"]).T
    np.testing.assert_allclose(x, 0, atol=1e-14)
    assert (np.hypot(y, z).min(), np.hypot(y, z).max()) == pytest.approx((1, 2))
    tails, tips = arrows(ax)
    np.testing.assert_allclose(tips - tails, [[-1.4, 0, 0]], atol=1e-14)


def test_thousands_of_tiles_are_a_few_artists(ax):
    draw_tiles(ax, solids([2] * 2000, offset=np.random.default_rng(2).random((2000, 3))))
    assert (len(ax.collections), len(ax.lines)) == (1, 2)


@pytest.mark.parametrize("scale", [1e-6, 1e6])
def test_field_colours_span_the_data(ax, scale):
    field = scale * np.array([[3, 4, 0], [0, 0, 2], [np.nan, 0, 0], [0, 7, 0]])
    utils.plot_field(ax, np.arange(12).reshape(4, 3), field)
    (drawn,) = ax.collections
    np.testing.assert_allclose(drawn.get_array(), scale * np.array([5, 2, 7]))
    assert drawn.get_clim() == pytest.approx((2 * scale, 7 * scale), abs=0)
    assert drawn.colorbar is not None


@pytest.mark.parametrize(
    ("strengths", "logarithmic"), [([0, 0], False), ([5], False), ([0, 1, 2, 3, 1e4], True)]
)
@pytest.mark.slow
def test_awkward_fields_can_be_rendered(ax, strengths, logarithmic):
    points = np.outer(np.arange(len(strengths)), (1, 0, 0))
    utils.plot_field(ax, points, np.outer(strengths, (0, 0, 1)))
    ax.figure.canvas.draw()
    assert isinstance(ax.collections[0].norm, LogNorm) == logarithmic
    assert ax.collections[0].norm.vmax >= max(strengths)


def test_grid_lines_run_along_every_cell_edge(ax):
    utils.plot_grid(ax, [2, 3, 1], [4, 3, 5])
    starts, ends = vertices(ax.lines[0]).reshape(-1, 2, 3).swapaxes(0, 1)
    np.testing.assert_array_equal((ends - starts).sum(axis=0), [4 * 8, 3 * 6, 5 * 12])
    assert set(starts[:, 0]) == {0, 2, 4}


def test_wheel_zooms_and_double_click_restores(ax):
    ax.set(xlim=(0, 2), ylim=(1, 3), zlim=(2, 4))
    callbacks = utils.zoom_factory(ax, (0, 2), (1, 3), (2, 4), 2, scale=0.5)
    assert [callable(callback) for callback in callbacks] == [True, True]

    def send(name, **details):
        ax.figure.canvas.callbacks.process(
            name, MouseEvent(name, ax.figure.canvas, 100, 100, **details)
        )
        return canvas.limits(ax) - [[1], [2], [3]]

    np.testing.assert_allclose(send("scroll_event", button="up"), [[-0.5, 0.5]] * 3)
    np.testing.assert_allclose(send("button_press_event", button=1), [[-0.5, 0.5]] * 3)
    np.testing.assert_allclose(send("button_press_event", button=1, dblclick=True), [[-1, 1]] * 3)
    np.testing.assert_allclose(send("scroll_event", button="down"), [[-2, 2]] * 3)


@pytest.mark.parametrize(("depth", "rows"), [((), 1), ((2,), 2), ((5,), 3)])
@pytest.mark.slow
def test_magfield_shows_components_and_slices(depth, rows):
    field = np.random.default_rng(3).normal(size=(3, 4, 5, *depth)) * 1e5
    utils.plot_magfield(field, magnet=[[1, 2], [3, 4]], show=False)
    images = [image for ax in plt.gcf().axes for image in ax.images]
    expected = [field[c, ..., k] if depth else field[c] for k in range(rows) for c in range(3)]
    np.testing.assert_array_equal([image.get_array() for image in images], expected)
    assert {image.get_clim() for image in images} == {
        (-np.abs(expected).max(), np.abs(expected).max())
    }
    assert plt.gcf().get_supxlabel() == "[1 2]\n[3 4]"


def test_magfield_takes_a_colour_range():
    utils.plot_magfield(np.zeros((3, 2, 2)), None, 0.3, show=False)
    assert plt.gcf().axes[0].images[0].get_clim() == (-0.3, 0.3)


@pytest.mark.parametrize("indexing", ["xy", "ij"])
def test_streamline_grid_takes_any_orientation(indexing):
    X, Y = np.meshgrid([2, 1, 0], [5, 6, 7, 8], indexing=indexing)
    x, y, field = fields.plane_grid(np.stack([X, Y, 0 * X], -1).reshape(-1, 3), X, Y)
    assert (x.tolist(), y.tolist()) == ([0, 1, 2], [5, 6, 7, 8])
    np.testing.assert_array_equal(np.moveaxis(field, -1, 0)[:2], np.meshgrid(x, y))


@pytest.mark.slow
def test_halbach_plan_numbers_the_top_layer_where_it_is():
    offsets = np.array([[2, 0, 0], [0, 2, 0], [0, 2, -1]])
    rod = {"center_pos": (0.25, 0, 0), "dev_center": (0.5, math.tau, 1)}
    rods = from_arrays(3, offset=offsets, M=(0, 1e6, 0), **rod)
    X, Y = np.meshgrid(np.linspace(-3, 3, 5), np.linspace(-3, 3, 4))
    utils.plot_Halbach(rods, np.tile([1.0, 0, 0], (20, 1)), X, Y, [1, 0, 0], (-4, 4), show=False)
    ax = plt.gcf().axes[0]
    assert ax.get_xlim() == ax.get_ylim() == (-4, 4)
    assert sorted(text.get_text() for text in ax.texts) == ["0", "1"]
    for text in ax.texts:
        assert math.dist(text.get_position(), offsets[int(text.get_text()), :2]) < 0.5
    magnetization, center = (item for item in ax.collections if hasattr(item, "U"))
    np.testing.assert_allclose(magnetization.XY, offsets[:, :2], atol=1e-15)
    assert (magnetization.U == 0).all() and (magnetization.V > 0).all()
    assert center.U > 0 and center.V == 0


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: utils.create_plot(solids([2, 99])), TileError, "tile 1: tile_type 99 is unknown"),
        (lambda: utils.create_plot(solids([2], size=(1, np.nan, 1))), TileError, "tile 0: size"),
        (lambda: utils.create_plot(solids([2], color=(255, 0, 0))), TileError, "tile 0: color"),
        (lambda: utils.create_plot(field=np.ones((2, 3))), ValueError, "needs eval_pts"),
        (lambda: utils.create_plot(None, np.ones((3, 3)), np.ones((2, 3))), ValueError, "3 points"),
        (lambda: utils.create_plot(None, np.ones((3, 2))), ValueError, "eval_pts must have shape"),
        (lambda: utils.create_plot(spots=[1, 1, 1]), ValueError, "both spots and area"),
        (lambda: utils.create_plot(spots=[1, 0, 1], area=[1, 1, 1]), ValueError, "whole numbers"),
        (lambda: utils.plot_field(None, [0, 0, 0], [1, 0, 0]), TypeError, "3-D axes"),
        (lambda: utils.plot_magfield(np.ones((4, 4))), ValueError, r"\(3, a, b\)"),
        (lambda: utils.plot_Halbach(solids([1]), np.ones((4, 3))), ValueError, "needs X and Y"),
        (lambda: utils.plot_Halbach(solids([1]), [M], [0, 1], [0, 1]), ValueError, "one point per"),
    ],
)
def test_bad_input_is_named_and_leaves_no_figure(call, error, message):
    with pytest.raises(error, match=message):
        call()
    assert plt.get_fignums() == []


@pytest.mark.slow
def test_matplotlib_is_needed_only_to_draw():
    script = (
        "import sys; sys.modules['matplotlib'] = None\n"
        "from magtense_cyl.utils import Tiles, create_plot, get_rotmat, run_simulation\n"
        "create_plot(Tiles(1))"
    )
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert "pip install matplotlib" in result.stderr.splitlines()[-1]
