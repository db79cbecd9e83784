"""Axes, limits, arrows and zooming: what the plots have in common."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from magtense_cyl.constants import Array
from magtense_cyl.errors import import_extra
from magtense_cyl.plots.meshes import unit_vectors


def matplotlib(name: str) -> Any:
    """Import a module of matplotlib, such as "pyplot", or say how to install it."""
    return import_extra(f"matplotlib.{name}", "plot")


def art3d(ax: Any) -> Any:
    """Return matplotlib's 3-D artists, having checked that `ax` can take them."""
    if getattr(ax, "name", None) != "3d":
        raise TypeError(
            f'this needs 3-D axes, as from figure.add_subplot(projection="3d"), not {ax!r:.60}'
        )
    return import_extra("mpl_toolkits.mplot3d.art3d", "plot")


def vectors(name: str, value: ArrayLike) -> Array:
    """Read an array of shape (..., 3) as (m, 3)."""
    array = np.asarray(value, float)
    if array.size and array.shape[-1:] != (3,):
        raise ValueError(f"{name} must have shape (..., 3), not {array.shape}")
    return array.reshape(-1, 3)


def include(ax: Any, points: Array, had_data: bool) -> None:
    """Widen the limits of 3-D axes to show `points`."""
    points = points[np.isfinite(points).all(axis=1)]
    if len(points):
        ax.auto_scale_xyz(*np.array([points.min(axis=0), points.max(axis=0)]).T, had_data)


def limits(ax: Any) -> Array:
    """Return the limits of 3-D axes as (3, 2)."""
    return np.array([ax.get_xlim(), ax.get_ylim(), ax.get_zlim()])


def data_limits(ax: Any) -> Array:
    """Return the extent of what 3-D axes show, as (3, 2)."""
    box = np.array([ax.xy_dataLim.intervalx, ax.xy_dataLim.intervaly, ax.zz_dataLim.intervalx])
    return box if ax.has_data() and np.isfinite(box).all() else limits(ax)


def set_view(ax: Any, center: Array, width: ArrayLike) -> None:
    """Show the box of the given width, one for all axes or one each, about `center`."""
    half = np.asarray(width) / 2
    x, y, z = zip(center - half, center + half, strict=True)
    ax.set(xlim=x, ylim=y, zlim=z)


def make_equal(ax: Any) -> None:
    """Show all the data in a cube, so that shapes and angles are true."""
    box = data_limits(ax)
    set_view(ax, box.mean(axis=1), 1.05 * np.ptp(box, axis=1).max() or 1.0)
    ax.set_box_aspect((1, 1, 1), zoom=0.92)


def space_labels(ax: Any) -> None:
    """Keep long tick labels, such as millimetres written in metres, clear of each other."""
    ax.locator_params(nbins=5, steps=[1, 2, 5, 10])
    ax.tick_params(labelsize="small")
    ax.tick_params(axis="z", pad=6)
    ax.xaxis.labelpad = ax.yaxis.labelpad = 8
    ax.zaxis.labelpad = 12


def arrow_lines(middles: Array, arrows: Array) -> Array:
    """Return each arrow as one line, (m, 9, 3), with four barbs so that it reads from any side."""
    away = np.eye(3)[np.abs(arrows).argmin(axis=1)]
    first = unit_vectors(np.cross(arrows, away))
    across = 0.09 * np.linalg.norm(arrows, axis=1, keepdims=True) * first
    other = 0.09 * np.cross(arrows, first)
    tip, neck = middles + arrows / 2, middles + arrows / 5
    path = [middles - arrows / 2]
    for barb in across, other, -across, -other:
        path += [tip, neck + barb]
    return np.stack(path, axis=1)


def connect_zoom(
    ax: Any, center: Array, width: float, scale: float
) -> tuple[Callable[[Any], None], Callable[[Any], None]]:
    """Zoom by `scale` per step of the wheel; a double click shows the cube about `center`."""
    if not 0 < scale < 1:
        raise ValueError(f"scale must lie between 0 and 1, not {scale}")

    def on_scroll(event: Any) -> None:
        if event.inaxes is ax:
            box, factor = limits(ax), (1 - scale) ** (1 if event.button == "up" else -1)
            set_view(ax, box.mean(axis=1), factor * (box[:, 1] - box[:, 0]))
            ax.figure.canvas.draw_idle()

    def on_click(event: Any) -> None:
        if event.inaxes is ax and event.dblclick:
            set_view(ax, center, width)
            ax.figure.canvas.draw_idle()

    ax.figure.canvas.mpl_connect("scroll_event", on_scroll)
    ax.figure.canvas.mpl_connect("button_press_event", on_click)
    return on_scroll, on_click
