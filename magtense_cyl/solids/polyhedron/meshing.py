"""A polyhedron as tetrahedra, made by Netgen."""

import importlib.util
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from magtense_cyl.constants import Array, Indices
from magtense_cyl.errors import AccuracyWarning, TileError, import_extra, warn
from magtense_cyl.solids.polyhedron.closing import components
from magtense_cyl.solids.polyhedron.surface import Surface
from magtense_cyl.solids.polyhedron.triangles import cone_volumes

_MOST_FOLDS = 600
"""A surface with more edges than this stands for a curved one, and need not be kept exactly."""
_MOST_CELLS = 2e6
_SECONDS = 600


def tetrahedra(surface: Surface, cell: float) -> tuple[Array, Indices]:
    """See `Polyhedron.tetrahedra`."""
    volume, centre = surface.measure
    if not (cell > 0 and 8 * volume <= _MOST_CELLS * cell**3):
        raise ValueError(f"cells of {cell:.3g} m are too small for a body of {volume:.3g} m³")
    size = float(np.ptp(surface.vertices, axis=0).max())
    key = "tetrahedra", min(cell, size)
    if key not in surface.derived:
        if importlib.util.find_spec("netgen") is None:
            import_extra("netgen", "mesh")
        unit = Surface((surface.vertices - centre) / size, surface.faces)
        nodes, elements = _best_mesh(unit, key[1] / size)
        surface.derived[key] = centre + size * nodes, elements
    nodes, elements = surface.derived[key]
    return nodes.copy(), elements.copy()


def _best_mesh(surface: Surface, cell: float) -> tuple[Array, Indices]:
    few = np.count_nonzero(surface.folds > 1e-5) <= _MOST_FOLDS
    for exact in (few, not few):
        if (mesh := _run_netgen(surface, cell, exact)) is None:
            continue
        nodes, elements = mesh
        volumes = cone_volumes(nodes[elements[:, 1:]] - nodes[elements[:, :1]])
        elements = np.where(volumes[:, None] < 0, elements[:, [1, 0, 2, 3]], elements)
        change = abs(volumes).sum() / surface.measure[0] - 1
        if abs(change) > (1e-5 if exact else 0.1) or not volumes.all():
            continue
        if abs(change) > 1e-3:
            warn(
                f"the cells of a curved polyhedron change its volume by {change:+.2%}, and its "
                "field by about as much; smaller cells follow it more closely",
                AccuracyWarning,
            )
        return nodes, elements
    raise TileError(
        "Netgen cannot fill this polyhedron with tetrahedra; remove very thin parts and slivers "
        "from its surface, or try another cell size"
    )


def _run_netgen(surface: Surface, cell: float, exact: bool) -> tuple[Array, Indices] | None:
    shells = components(len(surface.faces), *surface.edges[:, 2:].T)
    volumes = np.bincount(shells, cone_volumes(surface.triangles))
    real = surface.normals.any(axis=1)
    with tempfile.TemporaryDirectory() as name:
        folder, script = Path(name), Path(__file__).with_name("netgen_script.py")
        np.savez(
            folder / "surface.npz", vertices=surface.vertices, faces=surface.faces[real],
            normals=surface.normals[real], shells=shells[real], volumes=volumes, cell=cell,
            exact=exact,
        )  # fmt: skip
        try:
            command = [sys.executable, "-P", str(script), name]
            subprocess.run(command, cwd=name, capture_output=True, timeout=_SECONDS, check=True)
        except subprocess.SubprocessError:
            return None
        with np.load(folder / "tetrahedra.npz") as made:
            used, elements = np.unique(made["elements"], return_inverse=True)
            return made["nodes"][used], elements.reshape(-1, 4).astype(np.intp)
