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
from magtense_cyl.solids.polyhedron.fitting import fitted, volumes
from magtense_cyl.solids.polyhedron.surface import Surface
from magtense_cyl.solids.polyhedron.triangles import cone_volumes

_MOST_FOLDS = 600
"""A surface with more edges than this stands for a curved one, and need not be kept exactly."""
_MISPLACED = 0.06
"""The share of the volume that may lie between such a surface and the faces of a mesh."""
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
        nodes, elements, gap = _best_mesh(unit, key[1] / size)
        surface.derived[key] = centre + size * nodes, elements, size * gap
    nodes, elements, gap = surface.derived[key]
    if gap > 1e-5 * size:
        warn(
            f"a polyhedron of {len(surface.faces)} faces was meshed with fewer, which keep its "
            f"volume but stray up to {gap:.1g} m from its surface, so the field close to that is "
            f"less accurate; a surface of at most {_MOST_FOLDS} folded edges is kept exactly",
            AccuracyWarning,
        )
    return nodes.copy(), elements.copy()


def _best_mesh(surface: Surface, cell: float) -> tuple[Array, Indices, float]:
    """Nodes, elements, and how far they stray from the surface."""
    few = int(np.count_nonzero(surface.folds > 1e-5)) <= _MOST_FOLDS
    for exact in (few, not few):
        size = cell
        for _ in range(1 if exact else 4):
            if (mesh := _run_netgen(surface, size, exact)) is None:
                break
            nodes, elements = mesh
            elements = np.where(volumes(*mesh)[:, None] < 0, elements[:, [1, 0, 2, 3]], elements)
            gap = misplaced = 0.0
            if not exact:
                nodes, gap, misplaced = fitted(surface, nodes, elements)
            cells = volumes(nodes, elements)
            change = abs(cells.sum() / surface.measure[0] - 1)
            if cells.min() > 0 and change < (1e-5 if exact else 2e-3) and misplaced < _MISPLACED:
                return nodes, elements, gap
            # The gaps go as the square of the size.
            size = min(size, float(np.cbrt(8 * cells.mean())))
            size *= 0.8 * np.sqrt(_MISPLACED / max(misplaced, _MISPLACED))
    raise TileError(
        "Netgen cannot fill this polyhedron with tetrahedra; remove very thin parts and slivers "
        "from its surface"
    )


def _run_netgen(surface: Surface, cell: float, exact: bool) -> tuple[Array, Indices] | None:
    shells = components(len(surface.faces), *surface.edges[:, 2:].T)
    enclosed = np.bincount(shells, cone_volumes(surface.triangles))
    real = surface.normals.any(axis=1)
    with tempfile.TemporaryDirectory() as name:
        folder, script = Path(name), Path(__file__).with_name("netgen_script.py")
        np.savez(
            folder / "surface.npz", vertices=surface.vertices, faces=surface.faces[real],
            normals=surface.normals[real], shells=shells[real], volumes=enclosed, cell=cell,
            exact=exact,
        )  # fmt: skip
        try:
            command = [sys.executable, "-P", str(script), name]
            subprocess.run(command, cwd=name, capture_output=True, timeout=_SECONDS, check=True)
        except subprocess.SubprocessError:
            return None
        with np.load(folder / "tetrahedra.npz") as made:
            if not made["elements"].size:
                return None
            used, elements = np.unique(made["elements"], return_inverse=True)
            return made["nodes"][used], elements.reshape(-1, 4).astype(np.intp)
