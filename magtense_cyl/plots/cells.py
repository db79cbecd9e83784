"""The cells of a solution, coloured by their flux density."""

from typing import Any

import numpy as np

from magtense_cyl.constants import Array
from magtense_cyl.plots import canvas
from magtense_cyl.plots.tiles import draw_tiles
from magtense_cyl.tiles import Tiles

_LABEL = "|B| (T)"


def _colours(strength: Array) -> dict[str, Any]:
    # The field diverges at corners, whose tiny cells would otherwise set the scale.
    top = float(np.quantile(strength, 0.97)) or 1.0
    return {
        "array": strength,
        "norm": canvas.matplotlib("colors").Normalize(0, top),
        "cmap": "turbo",
    }


def draw_section(ax: Any, corners: Array, strength: Array) -> Any:
    """Draw quadrilaterals (k, 4, 2) in (r, z), and their mirror images, in millimetres."""
    if ax is None:
        ax = canvas.matplotlib("pyplot").subplots(figsize=(7.5, 5), layout="compressed")[1]
    both = 1e3 * np.concatenate([corners, corners * (-1, 1)])
    cells = canvas.matplotlib("collections").PolyCollection(
        both, edgecolors="face", linewidths=0.3, **_colours(np.tile(strength, 2))
    )
    ax.add_collection(cells)
    ax.autoscale_view()
    ax.set(xlabel="from the axis (mm)", ylabel="along the axis (mm)", aspect="equal")
    ax.figure.colorbar(
        cells, ax=ax, label=_LABEL, extend="max", orientation="horizontal", aspect=40
    )
    return ax


def draw_surface(ax: Any, corners: Array, strength: Array, others: Tiles) -> Any:
    """Draw quadrilaterals (k, 4, 3) on 3-D axes, among tiles in their own colours."""
    if ax is None:
        figure = canvas.matplotlib("pyplot").figure(figsize=(8, 6.5), layout="constrained")
        ax = figure.add_subplot(projection="3d")
    art3d, had_data = canvas.art3d(ax), ax.has_data()
    if len(corners):
        faces = art3d.Poly3DCollection(
            corners, edgecolors=(0, 0, 0, 0.25), linewidths=0.2, **_colours(strength)
        )
        ax.add_collection(faces, autolim=False)
        canvas.include(ax, corners.reshape(-1, 3), had_data)
        ax.figure.colorbar(faces, ax=ax, label=_LABEL, extend="max", shrink=0.7, pad=0.08)
    draw_tiles(ax, others)
    ax.set(xlabel="x (m)", ylabel="y (m)", zlabel="z (m)")
    canvas.make_equal(ax)
    canvas.space_labels(ax)
    return ax
