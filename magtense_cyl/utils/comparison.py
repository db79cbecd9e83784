"""Comparisons with COMSOL's line graphs."""

import os
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from magtense_cyl.constants import MU0, Array
from magtense_cyl.files import comsol
from magtense_cyl.magstatics import run_simulation
from magtense_cyl.plots import canvas, profiles
from magtense_cyl.structs import TilesLike, as_tiles

_STEMS = {
    "cylinder": "Validation_cylinder_example_2",
    "sphere": "py_Validation_sphere",
    "spheroid": "py_Validation_spheroid_prolate",
    "spheroid_prolate": "py_Validation_spheroid_prolate",
    "spheroid_oblate": "py_Validation_spheroid_oblate",
}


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
