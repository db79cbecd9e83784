"""One figure of a field, in the form that suits how its points lie."""

from typing import Any

import numpy as np

from magtense_cyl.constants import Array
from magtense_cyl.plots import canvas, fields, maps
from magtense_cyl.plots.sections import Plane
from magtense_cyl.plots.tiles import draw_tiles
from magtense_cyl.tiles import Tiles

_ARROWS_IN_SPACE = 400


def overview(tiles: Tiles, points: Array, field: Array, name: str, unit: str) -> Any:
    """A figure: components along a line, a map of a plane grid, or else arrows among the tiles.

    It belongs to no window, so it needs no display.
    """
    figure = canvas.matplotlib("figure").Figure(figsize=(7.5, 6), dpi=130, layout="constrained")
    points, field = points.reshape(-1, 3), field.reshape(-1, 3)
    # On an edge the value is a convention, and would set the scale.
    true = np.where(maps.on_edges(tiles, points, field)[:, None], np.nan, field)
    ticks = [np.unique(coordinate) for coordinate in points.T]
    varying = [k for k in range(3) if len(ticks[k]) > 1]
    if varying and _on_a_line(points):
        _draw_line(figure.add_subplot(), points, true, name, unit)
    elif len(varying) == 2 and (image := _as_image(points, field, ticks, varying)) is not None:
        figure.set_layout_engine("compressed")  # the colour bar is then as tall as the map
        plane = Plane((varying[0], varying[1]), points[0, 3 - sum(varying)])
        grid = ticks[varying[0]], ticks[varying[1]]
        maps.draw_map(figure.add_subplot(), tiles, plane, grid, image, name, unit)
    else:
        ax = figure.add_subplot(projection="3d", xlabel="x (m)", ylabel="y (m)", zlabel="z (m)")
        ax.computed_zorder = False  # or the tiles could hide the arrows in a bore
        draw_tiles(ax, tiles)
        # Every k-th point of a grid would make stripes.
        shown = np.random.default_rng(0).permutation(len(points))[:_ARROWS_IN_SPACE]
        fields.draw_field(ax, points[shown], true[shown], f"|{name}| ({unit})")
        canvas.make_equal(ax)
        canvas.space_labels(ax)
        if len(shown) < len(points):
            ax.set_title(f"{len(shown)} of {len(points):,} points")
    return figure


def _on_a_line(points: Array) -> bool:
    spread = np.linalg.svd(points - points.mean(axis=0), compute_uv=False)
    return bool(spread[1] <= 1e-4 * spread[0])


def _draw_line(ax: Any, points: Array, field: Array, name: str, unit: str) -> None:
    axis = int(np.ptp(points, axis=0).argmax())
    order = np.argsort(points[:, axis])
    along, field = points[order, axis], field[order]
    marker = "." if len(along) <= 50 else ""
    ax.plot(along, np.linalg.norm(field, axis=1), color="0.75", lw=4, label=f"|{name}|")
    for letter, component, style in zip("xyz", field.T, ("-", "--", ":"), strict=True):
        ax.plot(along, component, marker + style, label=f"${name}_{letter}$")
    start, end = (", ".join(f"{x:.4g}" for x in points[k]) for k in order[[0, -1]])
    ax.set(xlabel=f"{'xyz'[axis]} (m)", ylabel=f"{name} ({unit})", title=f"({start}) to ({end}) m")
    ax.grid(alpha=0.3)
    ax.figure.legend(loc="outside lower center", ncols=4, frameon=False)


def _as_image(points: Array, field: Array, ticks: list[Array], axes: list[int]) -> Array | None:
    """The field by row and column, if the points fill a grid on these two axes."""
    across, up = axes
    if len(ticks[across]) * len(ticks[up]) != len(points):
        return None
    image = np.full((len(ticks[up]), len(ticks[across]), 3), np.nan)
    image[tuple(np.searchsorted(ticks[k], points[:, k]) for k in (up, across))] = field
    return None if np.isnan(image).any() else image
