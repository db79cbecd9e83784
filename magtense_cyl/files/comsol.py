"""Finding and reading the COMSOL line graphs that the MagTense authors publish."""

import os
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from magtense_cyl.constants import Array
from magtense_cyl.files import reading
from magtense_cyl.files.table import Table
from magtense_cyl.files.text import Text

VARIABLE = "MAGTENSE_CYL_FEM"
_IN_CHECKOUT = Path("documentation", "examples_FEM_validation")
HOW_TO_GET = (
    "The data are the MagTense authors' (GPL-3.0) and not part of this package: get them with "
    "`git clone https://github.com/cmt-dtu-energy/MagTense` and use that folder"
)


def find_files(folder: str | os.PathLike[str]) -> dict[str, Path]:
    """Return the data files anywhere below `folder`, by name."""
    root = Path(folder).expanduser()
    if not root.is_dir():
        raise FileNotFoundError(f"there is no folder {root} of COMSOL data. {HOW_TO_GET}")
    if (root / _IN_CHECKOUT).is_dir():
        root /= _IN_CHECKOUT
    # Of several files with one name, the one nearest the top wins.
    paths = sorted(root.rglob("*Validation_*.txt"), key=lambda path: (len(path.parts), path))
    if not paths:
        raise FileNotFoundError(f"{root} holds no files Validation_*.txt. {HOW_TO_GET}")
    return {path.name: path for path in reversed(paths)}


def read_graph(path: Path) -> tuple[Array, Array]:
    """Return the two columns of a line graph: the running coordinate and the value."""
    with reading.naming(path):
        table = Table(Text(reading.read_bytes(path)), lambda name: False)
        if table.width != 2:
            raise ValueError(f"a line graph has two columns, not {table.width}")
        coordinates, values = table.numbers([0, 1]).T
    return coordinates, values


def line_points(through: ArrayLike, axis: int, coordinates: Array) -> Array:
    """Return the points with the given coordinates on the line along `axis` through a point."""
    points = np.tile(np.asarray(through, float), (len(coordinates), 1))
    points[:, axis] = coordinates
    return points
