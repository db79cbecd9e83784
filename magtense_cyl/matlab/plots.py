"""Plots on pyplot's current axes, as Matlab draws on its own."""

from typing import Any

import numpy as np

from magtense_cyl.matlab.arguments import number, numbers
from magtense_cyl.plots import canvas
from magtense_cyl.plots.tiles import draw_magnetization, draw_tiles
from magtense_cyl.structs import TilesLike, as_tiles
from magtense_cyl.structs.messages import field_names


def _axes_3d() -> Any:
    """The current axes if 3-D, else new ones in their place or, if in use, in a new figure."""
    pyplot = canvas.matplotlib("pyplot")
    figure = pyplot.gcf()
    ax = figure.gca() if figure.axes else None
    if ax is not None and ax.name == "3d":
        return ax
    if ax is None:
        ax = figure.add_subplot(projection="3d")
    elif ax.has_data() or ax.get_subplotspec() is None:
        ax = pyplot.figure().add_subplot(projection="3d")
    else:
        place = ax.get_subplotspec()
        ax.remove()
        ax = figure.add_subplot(place, projection="3d")
    ax.set(xlabel="x (m)", ylabel="y (m)", zlabel="z (m)")
    return ax


def plotTiles(tiles: TilesLike, arrows: Any = False) -> Any:
    """Draw tiles in their colours, with arrows along `M` if asked, and return the 3-D axes."""
    tiles, ax = as_tiles(tiles), _axes_3d()
    with field_names():
        draw_tiles(ax, tiles, arrows=number("arrows", arrows, 0) != 0)
    canvas.make_equal(ax)
    return ax


def plotFieldArrows(tiles: TilesLike) -> Any:
    """Draw only the arrows along `M`, and return the 3-D axes."""
    ax = _axes_3d()
    draw_magnetization(ax, tiles)
    return ax


def _plot_as(tile: TilesLike, kind: int) -> Any:
    tile = as_tiles(tile).copy()
    tile.tile_type[:] = kind
    return plotTiles(tile)


def plotCylPiece(tile: TilesLike) -> Any:
    """Draw a tile as a cylinder segment."""
    return _plot_as(tile, 1)


def cube_plot(tile: TilesLike, order: Any = (1, 2, 3)) -> Any:
    """Draw a tile as a prism. `order` must be [1, 2, 3], the order of rotations of the field."""
    if numbers("order", order, (3,)).tolist() != [1, 2, 3]:
        raise ValueError("order must be [1, 2, 3]; any other would not show where the tile is")
    return _plot_as(tile, 2)


def plotCircPiece(tile: TilesLike) -> Any:
    """Draw a tile as a circ piece."""
    return _plot_as(tile, 3)


def plotCircPieceInv(tile: TilesLike) -> Any:
    """Draw a tile as an inverted circ piece."""
    return _plot_as(tile, 4)


def plotTetrahedron(tile: TilesLike) -> Any:
    """Draw a tile as a tetrahedron."""
    return _plot_as(tile, 5)


def getFigure(cascade: Any = None, w: Any = None, h: Any = None) -> tuple[Any, Any]:
    """`(fig, ax)`: a new figure of `w` x `h` pixels with 2-D axes. `cascade` is unused.

    `plotTiles` replaces the axes by 3-D ones while they are empty.
    """
    inches = number("w", w, 560) / 100, number("h", h, 520) / 100
    return canvas.matplotlib("pyplot").subplots(figsize=inches, dpi=100, layout="constrained")


def surf_and_con(X: Any, Y: Any, Z: Any, ax: Any = None) -> tuple[Any, Any, Any, Any]:
    """`(colorbar, mesh, contours, ax)`: a colour map of Z with labelled contours."""
    x, y, z = (np.squeeze(numbers(*named)) for named in zip("XYZ", (X, Y, Z), strict=True))
    if ax is None:
        ax = getFigure()[1]
    mesh = ax.pcolormesh(x, y, z, shading="gouraud")
    contours = ax.contour(x, y, z, colors="black", linewidths=0.6)
    ax.clabel(contours, fontsize="small")
    return ax.figure.colorbar(mesh, ax=ax), mesh, contours, ax
