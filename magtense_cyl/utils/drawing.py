"""The plots of `magtense.utils`."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from magtense_cyl.compat import older_calls
from magtense_cyl.compat.grid import Grid
from magtense_cyl.compat.spellings import or_else, renamed
from magtense_cyl.constants import TileType
from magtense_cyl.plots import canvas, fields, meshes, scene
from magtense_cyl.plots.tiles import draw_grid, draw_tiles
from magtense_cyl.structs import TilesLike, as_tiles
from magtense_cyl.tiles import from_arrays


@or_else(older_calls.create_plot, older_calls.is_plot_of_1_0)
def create_plot(
    tiles: TilesLike | None = None,
    eval_pts: ArrayLike | None = None,
    field: ArrayLike | None = None,
    spots: ArrayLike | None = None,
    area: ArrayLike | None = None,
    show: bool = True,
) -> None:
    """Open a 3-D figure of the tiles, the field H at `eval_pts`, and the grid of `grid_config`.

    Points without a field are drawn as dots. `[None]` means the same as None. The wheel zooms;
    a double click shows all again.
    """
    given = tiles, eval_pts, field, spots, area
    tiles, eval_pts, field, spots, area = map(older_calls.unless_nothing, given)
    scene.create_plot(tiles, eval_pts, field, spots, area, show)


def _plot_solid(ax: Any, kind: TileType, color: Any, **attributes: ArrayLike) -> None:
    rgb = canvas.matplotlib("colors").to_rgb(color)
    draw_tiles(ax, from_arrays(1, tile_type=kind, color=rgb, **attributes))


def plot_cube(
    axes: Any, size: ArrayLike, offset: ArrayLike, rotation: ArrayLike, M: ArrayLike, color: Any
) -> None:
    """Draw a prism with the edge lengths `size`, and an arrow along M, on 3-D axes."""
    _plot_solid(axes, TileType.PRISM, color, size=size, offset=offset, rot=rotation, M=M)


def plot_sphere(ax: Any, r: float, offset: ArrayLike, M: ArrayLike, color: Any) -> None:
    """Draw a sphere of radius `r`, and an arrow along M, on 3-D axes."""
    _plot_solid(ax, TileType.SPHERE, color, size=[r] * 3, offset=offset, M=M)


def plot_spheroid(
    ax: Any, size: ArrayLike, offset: ArrayLike, rotation: ArrayLike, M: ArrayLike, color: Any
) -> None:
    """Draw a spheroid with the semi-axes `size`. `rotation` holds angles, as `Tiles.rot` reads."""
    _plot_solid(ax, TileType.SPHEROID, color, size=size, offset=offset, rot=rotation, M=M)


def plot_cone(
    ax: Any, size: ArrayLike, offset: ArrayLike, rotation: ArrayLike, M: ArrayLike, color: Any
) -> None:
    """Draw a cone of `size` (radius, 0, height) with its base at `offset`, and an arrow along M."""
    _plot_solid(ax, TileType.CONE, color, size=size, offset=offset, rot=rotation, M=M)


def plot_tetrahedron(axes: Any, vertices: ArrayLike, M: ArrayLike, color: Any) -> None:
    """Draw the tetrahedron with the global corners `vertices`, (3, 4), on 3-D axes."""
    _plot_solid(axes, TileType.TETRAHEDRON, color, vertices=vertices, M=M)


def plot_cylindrical(
    axes: Any,
    center_pos: ArrayLike,
    dev_center: ArrayLike,
    offset: ArrayLike,
    rotation: ArrayLike,
    M: ArrayLike,
    color: Any,
) -> None:
    """Draw a cylinder segment, and an arrow along M, on 3-D axes."""
    shape = {"center_pos": center_pos, "dev_center": dev_center}
    _plot_solid(axes, TileType.SEGMENT, color, offset=offset, rot=rotation, M=M, **shape)


def plot_circpiece(
    axes: Any,
    center_pos: ArrayLike,
    dev_center: ArrayLike,
    offset: ArrayLike,
    rotation: ArrayLike,
    M: ArrayLike,
    color: Any,
    inv: bool = False,
) -> None:
    """Draw a circ piece, or with `inv` an inverted one, and an arrow along M, on 3-D axes."""
    kind = TileType.INVERTED_CIRC_PIECE if inv else TileType.CIRC_PIECE
    shape = {"center_pos": center_pos, "dev_center": dev_center}
    _plot_solid(axes, kind, color, offset=offset, rot=rotation, M=M, **shape)


@renamed(points="pts", H="field")
def plot_field(axes: Any, pts: ArrayLike, field: ArrayLike) -> None:
    """Draw the field H as arrows of one length, coloured by its norm, on 3-D axes."""
    fields.draw_field(axes, pts, field)


@renamed(grid="spots")
def plot_grid(ax: Any, spots: ArrayLike | Grid, area: ArrayLike | None = None) -> None:
    """Draw the cell lines of a `grid_config` layout, or of a `Grid`, on 3-D axes."""
    if isinstance(spots, Grid):
        area, spots = spots.area, spots.places
    if area is None:
        raise TypeError("plot_grid takes spots and area, or a Grid")
    draw_grid(ax, spots, area)


def zoom_factory(
    ax: Any,
    data_xlim: ArrayLike,
    data_ylim: ArrayLike,
    data_zlim: ArrayLike,
    data_lim_range: float,
    scale: float = 0.1,
) -> tuple[Callable[[Any], None], Callable[[Any], None]]:
    """Let the wheel zoom 3-D axes by `scale` a step, and a double click show all the data again.

    That view is the cube of side `data_lim_range` about the middle of the three data limits.
    Return the callbacks for the wheel and for the click.
    """
    center = np.array(
        [np.mean(np.asarray(lim, float)) for lim in (data_xlim, data_ylim, data_zlim)]
    )
    return canvas.connect_zoom(ax, center, data_lim_range, scale)


def plot_magfield(
    field: ArrayLike, magnet: ArrayLike | None = None, vmax: float | None = None, show: bool = True
) -> None:
    """Show the components of a (3, a, b) field, or of the first three slices of a (3, a, b, c) one.

    Colours run from -vmax to vmax, by default the largest value. The rows of `magnet` are
    written below.
    """
    fields.draw_components(field, magnet, vmax)
    if show:
        canvas.matplotlib("pyplot").show()


def plot_Halbach(
    tiles: TilesLike,
    field: ArrayLike | None = None,
    X: ArrayLike | None = None,
    Y: ArrayLike | None = None,
    center_field: ArrayLike | None = None,
    lim: tuple[float, float] | None = None,
    show: bool = True,
) -> None:
    """Show the tiles from +z, with arrows along M and, for up to 200 tiles, their numbers.

    `field`, (m, 3), gives streamlines on the evenly spaced grid X, Y, and `center_field` an arrow
    at the origin. Both axes span `lim`, by default all that is drawn.
    """
    tiles = as_tiles(tiles)
    meshes.check_drawable(tiles)
    grid = None
    if field is not None:
        if X is None or Y is None:
            raise ValueError("field needs X and Y, the grid on which it was computed")
        grid = fields.plane_grid(field, X, Y)
    center = None if center_field is None else np.asarray(center_field, float).ravel()
    if center is not None and len(center) not in (2, 3):
        raise ValueError(f"center_field must be one vector, not {len(center)} numbers")
    pyplot = canvas.matplotlib("pyplot")
    _, ax = pyplot.subplots(figsize=(7.5, 6.5), layout="constrained")
    fields.draw_plan(ax, tiles)
    if grid is not None:
        fields.draw_streamlines(ax, *grid)
    ax.set(xlabel="x (m)", ylabel="y (m)", aspect="equal")
    if lim is not None:
        ax.set(xlim=lim, ylim=lim)
    if center is not None:
        arrow = 0.12 * np.ptp(ax.get_xlim()) * meshes.unit_vectors(center[None])[:, :2]
        fields.draw_flat_arrows(ax, np.zeros((1, 2)), arrow, "C3")
        shown = np.where(np.abs(center) < 1e-9 * np.abs(center).max(), 0, center)
        ax.set_title(f"Field at the centre: ({', '.join(f'{value:.4g}' for value in shown)})")
    if show:
        pyplot.show()
