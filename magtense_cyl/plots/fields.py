"""Fields as arrows in space, as images, and as streamlines about a plan of the tiles."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from magtense_cyl.constants import Array
from magtense_cyl.plots import canvas, meshes
from magtense_cyl.tiles import Tiles

_H_LABEL = "|H| (A/m)"
_MOST_NUMBERS = 200


def draw_field(ax: Any, points: ArrayLike, field: ArrayLike, label: str = _H_LABEL) -> None:
    """Draw arrows of one length, coloured by the field's norm, and a colour bar."""
    art3d, had_data = canvas.art3d(ax), ax.has_data()
    where, values = canvas.vectors("the points", points), canvas.vectors("field", field)
    if len(where) != len(values):
        raise ValueError(f"field has {len(values)} vectors, but there are {len(where)} points")
    finite = np.isfinite(where + values).all(axis=1)
    where, values = where[finite], values[finite]
    if not len(where):
        return
    length = _spacing(where) or 0.15 * np.ptp(canvas.data_limits(ax), axis=1).max()
    lines = canvas.arrow_lines(where, length * meshes.unit_vectors(values))
    strength = np.linalg.norm(values, axis=1)
    arrows = art3d.Line3DCollection(
        lines, array=strength, linewidths=1, zorder=2, **_scale(strength)
    )
    ax.add_collection(arrows, autolim=False)
    canvas.include(ax, lines.reshape(-1, 3), had_data)
    ax.figure.colorbar(arrows, ax=ax, label=label, shrink=0.7, pad=0.08)


def draw_components(field: ArrayLike, notes: ArrayLike | None, vmax: float | None) -> None:
    """Open a figure of the components of a (3, a, b) field, or of slices of a (3, a, b, c) one."""
    values = np.asarray(field, float)
    if values.ndim not in (3, 4) or len(values) != 3 or not values.size:
        raise ValueError(f"field must have shape (3, a, b) or (3, a, b, c), not {values.shape}")
    slices = np.moveaxis(values[..., :3], -1, 0) if values.ndim == 4 else values[None]
    if vmax is None:
        vmax = np.abs(slices[np.isfinite(slices)]).max(initial=0) or 1.0
    if not vmax > 0:
        raise ValueError(f"vmax must be positive, not {vmax}")
    figure, panels = canvas.matplotlib("pyplot").subplots(
        len(slices), 3, figsize=(10, 0.6 + 2.7 * len(slices)), squeeze=False, layout="compressed"
    )
    for (k, component), ax in np.ndenumerate(panels):
        image = ax.imshow(
            slices[k, component], cmap="RdBu_r", vmin=-vmax, vmax=vmax, origin="lower"
        )
        ax.set_title(f"{'xyz'[component]} component" + f", z slice {k}" * (values.ndim == 4))
    figure.colorbar(image, ax=panels)
    if notes is not None:
        rows = (np.array2string(row, precision=4) for row in np.atleast_2d(notes))
        figure.supxlabel("\n".join(rows), fontsize="small", family="monospace", parse_math=False)


def draw_plan(ax: Any, tiles: Tiles) -> None:
    """Draw the tiles on 2-D axes as seen from +z, with their numbers and magnetization."""
    mesh = meshes.tessellate(tiles)
    colors = 0.75 + 0.25 * tiles.color[mesh.owners]
    bodies = canvas.matplotlib("collections").PolyCollection(
        mesh.quads[..., :2], facecolors=colors, linewidths=0, antialiased=False
    )
    ax.add_collection(bodies)
    ax.plot(*mesh.outline.T[:2], color="0.3", lw=0.8)
    # Seen from above, a tile's size is the root of its area; each face is met twice.
    a, b, c, d = mesh.quads.swapaxes(0, 1)
    areas = np.abs(np.cross(c - a, d - b)[:, 2]) / 4 * ~mesh.mirrored
    sizes = np.sqrt(np.bincount(mesh.owners, areas, len(tiles)))
    middles, arrows = meshes.magnetization_arrows(tiles, 0.85 * sizes)
    draw_flat_arrows(ax, middles[:, :2], arrows[:, :2], "black")
    if not sizes.any():
        return
    # Of tiles that lie above one another, the top one gives its number.
    centers = meshes.label_points(tiles)
    spots = np.rint(centers[:, :2] / (1e-3 * sizes.max())).tolist()
    shown = {tuple(spots[i]): i for i in np.argsort(centers[:, 2], kind="stable") if sizes[i]}
    if len(shown) <= _MOST_NUMBERS:
        left_of_arrow = meshes.unit_vectors(tiles.M)[:, [1, 0]] * (-1, 1)
        places = centers[:, :2] + 0.2 * sizes[:, None] * left_of_arrow
        for i in shown.values():
            ax.text(*places[i], str(i), ha="center", va="center", fontsize="small", clip_on=True)


def draw_flat_arrows(ax: Any, middles: Array, arrows: Array, color: str) -> None:
    """Draw arrows on 2-D axes, in data units."""
    keep = arrows.any(axis=1)
    if keep.any():
        style = {"angles": "xy", "scale_units": "xy", "scale": 1, "pivot": "middle", "zorder": 4}
        ax.quiver(*middles[keep].T, *arrows[keep].T, color=color, width=0.005, **style)


def plane_grid(field: ArrayLike, X: ArrayLike, Y: ArrayLike) -> tuple[Array, Array, Array]:
    """Return rising x and y, and the field as (y, x, 3), for a grid in either indexing."""
    x, y, values = np.asarray(X, float), np.asarray(Y, float), canvas.vectors("field", field)
    if x.ndim == y.ndim == 1:
        x, y = np.meshgrid(x, y)
    if x.shape != y.shape or x.ndim != 2 or min(x.shape) < 2 or x.size != len(values):
        raise ValueError(
            "X and Y must be a 2-D grid with one point per vector of the field, "
            f"but have shapes {x.shape} and {y.shape} for {len(values)} vectors"
        )
    values = values.reshape(*x.shape, 3)
    if x[0, 0] == x[0, 1]:
        x, y, values = x.T, y.T, values.swapaxes(0, 1)
    columns, rows = np.argsort(x[0]), np.argsort(y[:, 0])
    return x[0, columns], y[rows, 0], values[np.ix_(rows, columns)]


def draw_streamlines(ax: Any, x: Array, y: Array, field: Array) -> None:
    """Draw the in-plane part of the result of `plane_grid`, coloured by the field's norm."""
    strength = np.linalg.norm(field, axis=-1)
    style = {"color": strength, "linewidth": 0.9, "arrowsize": 0.8, **_scale(strength)}
    stream = ax.streamplot(x, y, field[..., 0], field[..., 1], density=1.3, **style)
    ax.figure.colorbar(stream.lines, ax=ax, label=_H_LABEL, shrink=0.8)


def _scale(strength: Array) -> dict[str, Any]:
    """Colours for thin lines: viridis without its yellow end, which vanishes on white."""
    dark_part = canvas.matplotlib("cm").viridis(np.linspace(0, 0.8, 200))
    return {
        "cmap": canvas.matplotlib("colors").ListedColormap(dark_part),
        "norm": color_norm(strength),
    }


def color_norm(strength: Array) -> Any:
    """A colour scale over the data, logarithmic if a linear one would paint most of it alike."""
    colors, values = canvas.matplotlib("colors"), strength[np.isfinite(strength)]
    positive = values[values > 0]
    if not len(positive):
        return colors.Normalize(0, 1)
    high = positive.max()
    if high > 10 * np.median(positive):
        # A null of the field must not stretch the scale down to rounding noise.
        low = max(positive.min(), 1e-3 * np.median(positive))
        return colors.LogNorm(low, high, clip=True)
    return colors.Normalize(values.min() if np.ptp(values) > 1e-12 * high else 0, high)


def _spacing(points: Array) -> float:
    """An arrow length that neither crowds the points nor vanishes; 0 for a single place."""
    from scipy.spatial import KDTree

    extent = np.ptp(points, axis=0).max()
    if not extent:
        return 0.0
    nearest = KDTree(points).query(points[:: 1 + len(points) // 500], k=2)[0][:, 1]
    return float(np.clip(0.85 * np.median(nearest), 0.035 * extent, 0.2 * extent))
