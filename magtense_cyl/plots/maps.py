"""A field over a plane, with its lines and the outlines of the tiles."""

import math
import warnings
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from magtense_cyl.constants import Array
from magtense_cyl.engine.evaluate import run_locally
from magtense_cyl.engine.job import ON_EDGE, Job, Quantity
from magtense_cyl.engine.sources import Sources
from magtense_cyl.errors import EdgeWarning
from magtense_cyl.physics.design.inputs import geometry_of, number
from magtense_cyl.physics.fields import B_field
from magtense_cyl.physics.solved import Solved
from magtense_cyl.plots import canvas, meshes
from magtense_cyl.plots.sections import Plane, pieces, section
from magtense_cyl.structs import TilesLike
from magtense_cyl.tiles import Tiles

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PLANES = {a + b: ("xyz".index(a), "xyz".index(b)) for a in "xyz" for b in "xyz" if a != b}
_MARGIN = 0.3  # of the tiles' longer side
_LEAST_ASPECT = 0.4
_ARROWS_ACROSS = 20
_LEAST_FOR_LINES = 20  # points along each side
_STRONGEST = 2000
_OUTLIERS = 0.003  # the share of the points that may lie beyond each end of the colour scale
_MOST_DECADES = 3
_LIGHT, _DARK = (1, 1, 1, 0.8), (0.1, 0.2, 0.2, 0.75)
_LINE_COLORS = (0, (1, 1, 1, 0.25)), (0.15, _LIGHT), (0.7, _LIGHT), (0.72, _DARK), (1, _DARK)
"""Faint where the field is weakest, and dark where the map is bright."""


def plot_map(
    tiles: TilesLike | Solved,
    plane: str = "xz",
    at: float | None = None,
    extent: ArrayLike | None = None,
    *,
    resolution: int = 240,
    lines: float = 1,
    limits: tuple[float, float] | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw |B| over a plane, with field lines and the outlines in which it cuts the tiles.

    It returns the matplotlib axes. Their coordinates are in the unit that their labels give:
    millimetres for a map from 2 mm to 2 m wide. The lines follow the part of B that lies in the
    plane, and their spacing says nothing of its strength. If the plane cuts no tile, a dashed
    outline shows the section through the nearest.

    Args:
        tiles: The sources, of any type, or a `Solution`, whose error is not checked here.
        plane: The axes that run across and up the picture, such as "xz" or "xy".
        at: The third coordinate in metres. By default it is 0 if the tiles lie on both sides of
            that, or else their middle.
        extent: (left, right, bottom, top) in metres; by default the tiles and a margin.
        resolution: The points along the longer side.
        lines: The density of the field lines; 0 draws none.
        limits: The ends of a linear colour scale, in tesla. By default the scale leaves out the
            peaks at edges, and is logarithmic if the field spans decades.
        ax: Axes to draw on, instead of a new figure.
    """
    if not isinstance(plane, str) or plane not in _PLANES:
        raise ValueError(f"plane must be one of {', '.join(_PLANES)}, not {plane!r}")
    if not isinstance(resolution, Integral) or resolution < 2:
        raise ValueError(f"resolution must be a whole number from 2, not {resolution!r}")
    if (lines := number(float(lines) if isinstance(lines, bool) else lines, "lines")) < 0:
        raise ValueError(f"lines must not be negative, not {lines}")
    scale = None if limits is None else _ranges(limits, "limits", "(low, high) in tesla", 1)[0]
    pyplot = canvas.matplotlib("pyplot") if ax is None else None
    parts = geometry_of(tiles, "tiles")
    axes, box = _PLANES[plane], _bounds(parts)
    low, high = box[3 - sum(axes)]
    at = (0 if low < 0 < high else (low + high) / 2) if at is None else number(at, "at")
    if extent is not None:
        window = _ranges(extent, "extent", "(left, right, bottom, top) in metres", 2)
    elif size := np.ptp(box[list(axes)], axis=1).max():
        shortfall = np.maximum(_LEAST_ASPECT * size - np.ptp(box[list(axes)], axis=1), 0)
        window = box[list(axes)] + np.outer(_MARGIN * size + shortfall / 2, (-1, 1))
    else:
        raise ValueError("the tiles have no size to fit the map to: give an extent")
    sides = np.ptp(window, axis=1)
    counts = np.maximum(np.rint(resolution * sides / sides.max()).astype(int), 2)
    across, up = (np.linspace(*ends, count) for ends, count in zip(window, counts, strict=True))
    cut = Plane(axes, at)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", EdgeWarning)
        B = B_field(
            tiles._unchecked() if isinstance(tiles, Solved) else parts, cut.points(across, up)
        )
    if pyplot:
        height = float(np.clip(5.4 * sides[1] / sides[0] + 0.8, 2.5, 7))
        ax = pyplot.figure(figsize=(7, height), layout="compressed").add_subplot()
    assert ax is not None
    draw_map(ax, parts, cut, (across, up), B, "B", "T", lines, scale)
    return ax


def _ranges(given: ArrayLike, name: str, form: str, count: int) -> Array:
    try:
        ranges = np.asarray(given, float).reshape(count, 2)
    except (TypeError, ValueError):
        ranges = np.zeros((count, 2))
    if not (np.isfinite(ranges).all() and (ranges[:, 0] < ranges[:, 1]).all()):
        raise ValueError(f"{name} must be {form}, finite and rising, not {given!r:.80}")
    return ranges


def _bounds(tiles: Tiles) -> Array:
    """The box (3, 2) that holds the tiles."""
    mesh = meshes.tessellate(tiles)
    points = np.concatenate([mesh.quads.reshape(-1, 3), mesh.outline])
    if not len(points):
        return np.zeros((3, 2))
    box = np.column_stack([np.nanmin(points, axis=0), np.nanmax(points, axis=0)])
    return np.where(np.abs(box) < 1e-12 * np.ptp(box), 0, box)


def on_edges(tiles: Tiles, points: Array, field: Array) -> NDArray[np.bool_]:
    """Which of the points (m, 3) with the strongest field lie on an edge.

    None count if most do, as along the axis where slices meet and their peaks cancel.
    """
    rows = np.argsort(np.linalg.norm(field, axis=1))[-_STRONGEST:]
    sources, found = Sources.from_tiles(tiles), np.zeros(len(points), bool)
    job = Job(Quantity.H, sources.with_M(np.ones((sources.n, 3))), np.zeros(sources.n))
    flags = run_locally(job, np.asarray(points[rows], float), None, np.empty((len(rows), 3)))
    found[rows] = flags & ON_EDGE
    return found & (found.mean() <= 0.5)


def _unit(size: float, unit: str, least: float) -> tuple[float, str]:
    """The factor and the name of the largest multiple of a unit in which `size` is `least`."""
    for factor, prefix in (1.0, ""), (1e3, "m"), (1e6, "µ"):
        if size * factor >= least or not size:
            return factor, prefix + unit
    return 1e9, "n" + unit


def _color_range(strength: Array) -> tuple[float, float, bool]:
    """The ends of the colour scale, and whether it is logarithmic."""
    shares = _OUTLIERS, 0.5, 1 - _OUTLIERS
    low, median, high = (
        np.quantile(strength, shares, method="nearest") if strength.size else (0,) * 3
    )
    if high > 8 * median > 0:
        return max(low, min(high / 10**_MOST_DECADES, median / 3)), high, True
    return (low if 0.3 * high < low < (1 - 1e-12) * high else 0), high or 1, False


def draw_map(
    ax: Any,
    tiles: Tiles,
    plane: Plane,
    grid: tuple[Array, Array],
    field: Array,
    name: str,
    unit: str,
    lines: float = 1,
    limits: Array | None = None,
) -> None:
    """Draw a field (up, across, 3), given on a grid of rising coordinates (across, up)."""
    width = max(np.ptp(ticks) for ticks in grid)
    per_metre, length = _unit(width, "m", 2)
    across, up = (per_metre * ticks for ticks in grid)
    strength = np.linalg.norm(field, axis=-1)
    edge = on_edges(tiles, plane.points(*grid).reshape(-1, 3), field.reshape(-1, 3))
    low, high, logarithmic = (
        _color_range(strength.ravel()[~edge]) if limits is None else (*limits, False)
    )
    factor, unit = _unit(high, unit, 0.2) if unit == "T" else (1, unit)
    if unit == "A/m" and high >= 1e4:
        factor, unit = 1e-3, "kA/m"
    colors = canvas.matplotlib("colors")
    norm = (colors.LogNorm if logarithmic else colors.Normalize)(factor * low, factor * high)
    shown = factor * (np.maximum(strength, low / 2) if logarithmic else strength)
    image = ax.pcolormesh(across, up, shown, norm=norm, cmap="viridis", rasterized=True)
    beyond = int(strength.min() < low) + 2 * int(strength.max() > high)
    extend = ("neither", "min", "max", "both")[beyond]
    bar = ax.figure.colorbar(image, ax=ax, label=f"|{name}| ({unit})", extend=extend)
    if logarithmic:
        ticker = canvas.matplotlib("ticker")
        bar.locator = ticker.LogLocator(subs=(1,) if high > 3000 * low else (1, 2, 5))
        bar.formatter = ticker.FormatStrFormatter("%g")
        bar.minorticks_off()

    if lines:
        _draw_directions(ax, across, up, field, plane.axes, lines, np.asarray(norm(shown)))
    title = f"{'xyz'[plane.normal]} = {per_metre * plane.level:.6g} {length}"
    if (dashed := _draw_outlines(ax, tiles, plane, per_metre)) is not None:
        title += f"; dashed: the tiles at {per_metre * dashed:.6g} {length}"
    labels = [f"{'xyz'[k]} ({length})" for k in plane.axes]
    ax.set(xlabel=labels[0], ylabel=labels[1], xlim=across[[0, -1]], ylim=up[[0, -1]], title=title)
    if 0.1 < np.ptp(across) / np.ptp(up) < 10:
        ax.set_aspect("equal")


def _draw_directions(
    ax: Any,
    across: Array,
    up: Array,
    field: Array,
    axes: tuple[int, int],
    density: float,
    shade: Array,
) -> None:
    """Field lines on an even, fine grid, or else arrows. `shade` is the map's, from 0 to 1."""
    directions = meshes.unit_vectors(field)[..., list(axes)]
    directions[np.linalg.norm(directions, axis=-1) < 1e-6] = 0  # B is square to the plane
    if not directions.any():
        return
    grid = across, up
    if all(len(t) >= _LEAST_FOR_LINES and np.ptp(np.diff(t)) < 1e-3 * (t[1] - t[0]) for t in grid):
        sides, colors = np.array([np.ptp(t) for t in grid]), canvas.matplotlib("colors")
        ax.streamplot(
            *(np.linspace(t[0], t[-1], len(t)) for t in grid),
            *np.moveaxis(directions, -1, 0),
            density=tuple(np.maximum(1.2 * density * sides / sides.max(), 0.1)),
            color=shade.clip(0, 1),
            cmap=colors.LinearSegmentedColormap.from_list("lines", _LINE_COLORS),
            norm=colors.Normalize(0, 1),
            linewidth=0.6,
            arrowsize=0.7,
            minlength=0.2,
        )
        return
    steps = [math.ceil(len(t) / _ARROWS_ACROSS) for t in grid]
    columns, rows = (slice(step // 2, None, step) for step in steps)
    ax.quiver(
        across[columns],
        up[rows],
        *np.moveaxis(directions[rows, columns], -1, 0),
        color="white",
        edgecolor="0.2",
        linewidth=0.3,
        pivot="middle",
        scale=1.5 * _ARROWS_ACROSS,
    )


def _draw_outlines(ax: Any, tiles: Tiles, plane: Plane, per_metre: float) -> float | None:
    """If the plane cuts nothing, draw one through the nearest tile, and return its level."""
    cut, level = section(tiles, plane), None
    if not (len(cut.lines) or len(cut.wires)):
        levels = pieces(tiles)[1][:, plane.normal]
        if not len(levels):
            return None
        level = float(levels[np.abs(levels - plane.level).argmin()])
        cut = section(tiles, plane._replace(level=level))
    style: dict[str, Any] = {"color": "black", "zorder": 3, "scalex": False, "scaley": False}
    halo = canvas.matplotlib("patheffects").withStroke(linewidth=2, foreground=(1, 1, 1, 0.6))
    style["path_effects"] = [halo]  # or they would be lost where the map is dark
    path = per_metre * cut.path()
    ax.plot(*path.T, lw=1, ls="-" if level is None else "--", label="_outlines", **style)
    ax.plot(*per_metre * cut.wires.T, "o", ms=3, label="_wires", **style)
    return level
