"""Plots on pyplot's current axes, as Matlab draws on its own."""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import numpy as np

from magtense_cyl.constants import Array
from magtense_cyl.matlab import surfaces
from magtense_cyl.matlab.arguments import number, numbers
from magtense_cyl.matlab.tiles import getMagTileType, getRotationMatrices
from magtense_cyl.plots import canvas
from magtense_cyl.plots.tiles import draw_magnetization, draw_tiles
from magtense_cyl.structs import TilesLike, as_tiles
from magtense_cyl.structs.messages import field_names
from magtense_cyl.tiles import Tiles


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


def _as_solid(tile: TilesLike, name: str) -> Tiles:
    tile = as_tiles(tile).copy()
    tile.tile_type[:] = getMagTileType(name)
    return tile


def plotCylPiece(tile: TilesLike) -> Any:
    """Draw a tile as a cylinder segment."""
    return plotTiles(_as_solid(tile, "cylinder"))


def cube_plot(tile: TilesLike, order: Any = (1, 2, 3)) -> Any:
    """Draw a tile as a prism. `order` must be [1, 2, 3], the order of rotations of the field."""
    if numbers("order", order, (3,)).tolist() != [1, 2, 3]:
        raise ValueError("order must be [1, 2, 3]; any other would not show where the tile is")
    return plotTiles(_as_solid(tile, "prism"))


def plotCircPiece(tile: TilesLike) -> Any:
    """Draw a tile as a circ piece."""
    return plotTiles(_as_solid(tile, "circpiece"))


def plotCircPieceInv(tile: TilesLike) -> Any:
    """Draw a tile as an inverted circ piece."""
    return plotTiles(_as_solid(tile, "circpieceinv"))


def plotTetrahedron(tile: TilesLike) -> Any:
    """Draw a tile as a tetrahedron."""
    return plotTiles(_as_solid(tile, "tetrahedron"))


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


def _patch(quads: Array, color: Any, **style: Any) -> Any:
    ax = _axes_3d()
    had_data = ax.has_data()
    patch = canvas.art3d(ax).Poly3DCollection(quads, facecolor=color, linewidth=0)
    patch.set(**style)
    if len(quads):
        ax.add_collection(patch, autolim=False)
        canvas.include(ax, quads.reshape(-1, 3), had_data)
        canvas.make_equal(ax)
    return patch


def _face_plotter(solid: str) -> Callable[[TilesLike], SimpleNamespace]:
    def plot(tile: TilesLike) -> SimpleNamespace:
        tile = _as_solid(tile, solid)
        faces = surfaces.named_faces(tile).items()
        return SimpleNamespace(**{name: _patch(q, tile.color[0], alpha=0.4) for name, q in faces})

    return staticmethod(plot)


class MagTenseTilesPlot:
    """The plots of the same names, `plotCone`, and helpers.

    `plotCylPiece`, `plotCircPiece`, `plotCircPieceInv`, `plotTetrahedron` and `plotCone` return
    the patch of each face as `P1`, `P2`, ...; a cone has its base first.
    """

    plotTiles = staticmethod(plotTiles)
    plotFieldArrows = staticmethod(plotFieldArrows)
    cube_plot = staticmethod(cube_plot)
    getRotationMatrices = staticmethod(getRotationMatrices)
    rotateVertices = staticmethod(surfaces.rotateVertices)
    plotCylPiece = _face_plotter("cylinder")
    plotCircPiece = _face_plotter("circpiece")
    plotCircPieceInv = _face_plotter("circpieceinv")
    plotTetrahedron = _face_plotter("tetrahedron")
    plotCone = _face_plotter("cone")

    @staticmethod
    def mArrow3(p1: Any, p2: Any, rot: Any, order: Any, *pairs: Any, **options: Any) -> Any:
        """The patch of an arrow from `p1` to `p2`, turned about `p1` as by `rotateVertices`.

        Options, as keywords or as pairs of name and value, are `color`, the radii `stemWidth` and
        `tipWidth`, and properties of the patch.
        """
        if len(pairs) % 2:
            raise ValueError("options come in pairs of a name and a value")
        given = *zip(pairs[::2], pairs[1::2], strict=True), *options.items()
        style = {name.lower().replace("facealpha", "alpha"): value for name, value in given}
        widths = style.pop("stemwidth", None), style.pop("tipwidth", None)
        return _patch(surfaces.arrow(p1, p2, rot, order, *widths), style.pop("color", "k"), **style)
