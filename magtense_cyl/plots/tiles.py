"""Tiles on 3-D axes."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from magtense_cyl.physics.solved import Solved
from magtense_cyl.plots import canvas, meshes
from magtense_cyl.structs import TilesLike, as_tiles

_LIGHT = np.array([0.27, -0.45, 0.85])
_ON_TOP = 1000  # matplotlib renumbers collections by depth, but leaves lines alone


def draw_tiles(ax: Any, tiles: TilesLike | Solved, arrows: bool = True) -> None:
    """Draw translucent tiles in their colours, with an arrow along each M if `arrows`.

    Mirror images are paler, a coil is a few of its loops, and a uniform field is left out.
    """
    art3d, had_data = canvas.art3d(ax), ax.has_data()
    if isinstance(tiles, Solved):
        tiles, arrows = tiles.tiles, False  # their M is not the solved one
    tiles = as_tiles(tiles)
    meshes.check_drawable(tiles)
    mesh = meshes.tessellate(tiles)
    # Many layers of faces and edges would add up to black, so each fades with their number.
    ink = min(1.0, (30 / max(len(tiles), 1)) ** (1 / 3))
    if len(mesh.quads):
        a, b, c, d = mesh.quads.swapaxes(0, 1)
        facing = np.abs(meshes.unit_vectors(np.cross(c - a, d - b)) @ _LIGHT)[:, None]
        shaded = 0.65 * tiles.color[mesh.owners] + 0.35 * facing
        colors = np.column_stack([shaded, ink * np.where(mesh.mirrored, 0.1, 0.3)])
        bodies = art3d.Poly3DCollection(mesh.quads, facecolors=colors.clip(0, 1), linewidths=0)
        ax.add_collection(bodies, autolim=False)
        canvas.include(ax, mesh.quads.reshape(-1, 3), had_data)
    if len(mesh.outline):
        ax.plot(*mesh.outline.T, color="0.2", alpha=0.6 * ink, lw=0.7 * ink, zorder=_ON_TOP)
    if arrows:
        draw_magnetization(ax, tiles, width=1.5 * ink)


def draw_magnetization(ax: Any, tiles: TilesLike, width: float = 1.5) -> None:
    """Draw an arrow along the M of each tile and mirror image, sized to the tile."""
    canvas.art3d(ax)
    lines = canvas.arrow_lines(*meshes.magnetization_arrows(as_tiles(tiles)))
    if len(lines):
        # One broken line draws far faster than a collection of thousands.
        path = np.pad(lines, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan).reshape(-1, 3)
        ax.plot(*path.T, color="black", lw=width, zorder=_ON_TOP + 1, label="_magnetization")


def draw_grid(ax: Any, spots: ArrayLike, area: ArrayLike) -> None:
    """Draw the cell lines of the box from the origin to `area`, with `spots` cells per axis."""
    canvas.art3d(ax)
    counts, box = np.asarray(spots, float), np.asarray(area, float)
    if counts.shape != (3,) or not ((counts >= 1) & (counts == np.rint(counts))).all():
        raise ValueError(f"spots must be three whole numbers from 1, not {counts.tolist()}")
    if box.shape != (3,) or not np.isfinite(box).all():
        raise ValueError(f"area must be three finite lengths, not {box.tolist()}")
    lines = []
    for k in range(3):
        ticks = [np.linspace(0, box[j], int(counts[j]) + 1) for j in range(3)]
        ticks[k] = np.array([0, box[k], np.nan])
        grid = np.stack(np.meshgrid(*ticks, indexing="ij"), axis=-1)
        lines.append(np.moveaxis(grid, k, 2).reshape(-1, 3))
    ax.plot(*np.concatenate(lines).T, color="0.4", alpha=0.5, lw=0.5, label="_grid")
