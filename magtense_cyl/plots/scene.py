"""One 3-D figure of tiles and their field."""

import numpy as np
from numpy.typing import ArrayLike

from magtense_cyl.plots import canvas, fields
from magtense_cyl.plots.tiles import draw_grid, draw_tiles
from magtense_cyl.structs import TilesLike


def create_plot(
    tiles: TilesLike | None = None,
    eval_pts: ArrayLike | None = None,
    field: ArrayLike | None = None,
    spots: ArrayLike | None = None,
    area: ArrayLike | None = None,
    show: bool = True,
) -> None:
    """Open a 3-D figure of tiles, of arrows or else dots at `eval_pts`, and of a grid's cells."""
    if field is not None and eval_pts is None:
        raise ValueError("field needs eval_pts, the points where it was computed")
    if (spots is None) != (area is None):
        raise ValueError("the grid needs both spots and area")
    pyplot = canvas.matplotlib("pyplot")
    figure = pyplot.figure(figsize=(8, 6.5), layout="constrained")
    try:
        ax = figure.add_subplot(projection="3d", xlabel="x (m)", ylabel="y (m)", zlabel="z (m)")
        ax.computed_zorder = False  # or the tiles could hide the field in their bore
        if tiles is not None:
            draw_tiles(ax, tiles)
        if spots is not None and area is not None:
            draw_grid(ax, spots, area)
        if eval_pts is not None and field is not None:
            fields.draw_field(ax, eval_pts, field)
        elif eval_pts is not None:
            ax.plot(*canvas.vectors("eval_pts", eval_pts).T, ".", markersize=2)
    except BaseException:
        pyplot.close(figure)
        raise
    canvas.make_equal(ax)
    canvas.space_labels(ax)
    box = canvas.limits(ax)
    canvas.connect_zoom(ax, box.mean(axis=1), np.ptp(box[0]), 0.1)
    if show:
        pyplot.show()
