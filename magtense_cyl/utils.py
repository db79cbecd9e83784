"""The magnetostatic part of `magtense.utils`: plots, COMSOL comparisons and tetrahedral meshes.

The plots need matplotlib. They return None and never change their arguments.
"""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from magtense_cyl.compat.tetra_mesh import create_tetra_mesh, tetra_volumes
from magtense_cyl.constants import MU0, Array, TileType
from magtense_cyl.files import comsol
from magtense_cyl.magstatics import Tiles, get_rotmat, run_simulation
from magtense_cyl.plots import canvas, fields, meshes, profiles
from magtense_cyl.plots.scene import create_plot
from magtense_cyl.plots.tiles import draw_grid, draw_tiles
from magtense_cyl.structs import TilesLike, as_tiles
from magtense_cyl.tiles import from_arrays

__all__ = [
    "Tiles",
    "create_plot",
    "create_tetra_mesh",
    "get_rotmat",
    "load_COMSOL",
    "plot_Halbach",
    "plot_circpiece",
    "plot_cube",
    "plot_cylindrical",
    "plot_field",
    "plot_grid",
    "plot_magfield",
    "plot_sphere",
    "plot_spheroid",
    "plot_tetrahedron",
    "run_simulation",
    "tetra_volumes",
    "validation",
    "zoom_factory",
]

_MICROMAGNETIC = "plot_M_avg_seq", "plot_M_thin_film"
_STEMS = {
    "cylinder": "Validation_cylinder_example_2",
    "sphere": "py_Validation_sphere",
    "spheroid": "py_Validation_spheroid_prolate",
    "spheroid_prolate": "py_Validation_spheroid_prolate",
    "spheroid_oblate": "py_Validation_spheroid_oblate",
}


def __getattr__(name: str) -> Any:
    if name in _MICROMAGNETIC:
        # `from ... import` would replace the message of an AttributeError with its own.
        raise ImportError(f"{name} belongs to micromagnetics, which magtense_cyl does not cover")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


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


def plot_field(axes: Any, pts: ArrayLike, field: ArrayLike) -> None:
    """Draw the field H as arrows of one length, coloured by its norm, on 3-D axes."""
    fields.draw_field(axes, pts, field)


def plot_grid(ax: Any, spots: ArrayLike, area: ArrayLike) -> None:
    """Draw the cell lines of a `grid_config` layout on 3-D axes."""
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


def load_COMSOL(
    fname: str | os.PathLike[str],
    eval_offset: ArrayLike,
    COMSOL_eval_path: str | os.PathLike[str],
    model_offset: ArrayLike,
    unit: str,
    pts_special: ArrayLike | None = None,
) -> tuple[Array, Array]:
    """Read a COMSOL line graph. Return the points, (m, 3), and the values.

    The line runs through `eval_offset` along the axis that ends the file's name. Its coordinate
    is the first column, or `pts_special`, minus that entry of `model_offset`. With `unit="T"`
    the values are multiplied by mu0.
    """
    path = Path(COMSOL_eval_path, fname)
    if not path.stem.endswith(("x", "y", "z")):
        raise ValueError(f"the name {path.name} must end in the line's axis: x, y or z")
    if unit not in ("A/m", "T"):
        raise ValueError(f'unit must be "A/m" or "T", not {unit!r}')
    through, shift = np.asarray(eval_offset, float).ravel(), np.asarray(model_offset, float).ravel()
    if through.shape != (3,) or shift.shape != (3,):
        raise ValueError("the line's offset and model_offset must each be three numbers")
    axis = "xyz".index(path.stem[-1])
    coordinates, values = comsol.read_graph(path)
    if pts_special is not None:
        coordinates = np.asarray(pts_special, float).ravel()
        if len(coordinates) != len(values):
            raise ValueError(
                f"pts_special has {len(coordinates)} numbers, but {path.name} {len(values)} rows"
            )
    points = comsol.line_points(through, axis, coordinates - shift[axis])
    return points, values * MU0 if unit == "T" else values


def validation(
    shape: str,
    tile: TilesLike,
    offset: ArrayLike,
    model_offset: ArrayLike = (0, 0, 0),
    plot_COMSOL: bool = True,
    plot_error: bool = False,
    unit: str = "A/m",
    data_dir: str | os.PathLike[str] | None = None,
    show: bool = True,
) -> None:
    """Plot mu0 |H| of `tile` against COMSOL's, along the three lines through `offset`.

    The files `Validation_<shape>_normH_<axis>.txt` are looked for anywhere below `data_dir`, by
    default the folder in the environment variable MAGTENSE_CYL_FEM. `unit="T"` converts files
    that hold A/m; those of the sphere and the spheroids are always converted.
    """
    folder = data_dir or os.environ.get(comsol.VARIABLE)
    if not folder:
        raise FileNotFoundError(
            f"validation needs COMSOL data: pass data_dir, or set {comsol.VARIABLE}. "
            + comsol.HOW_TO_GET
        )
    files = comsol.find_files(folder)
    stems = _STEMS.get(shape, ""), f"Validation_{shape}"
    stem = next((stem for stem in stems if f"{stem}_normH_x.txt" in files), stems[0] or stems[1])
    tiles, lines = as_tiles(tile).copy(), []
    for axis, letter in enumerate("xyz"):
        name = f"{stem}_normH_{letter}.txt"
        if name not in files:
            raise FileNotFoundError(f"there is no file {name} for shape {shape!r} below {folder}")
        scale = "T" if stem.startswith("py_") else unit
        points, values = load_COMSOL(name, offset, files[name].parent, model_offset, scale)
        H = run_simulation(tiles, points)[1]
        lines.append((points[:, axis], MU0 * np.linalg.norm(H, axis=1), values))
    profiles.draw_profiles(shape, lines, bool(plot_COMSOL), bool(plot_error))
    if show:
        canvas.matplotlib("pyplot").show()
