"""Measures how far iron of uniformly magnetized cells is from the real thing.

Inside iron H is next to nothing. The iteration makes it so at one point of each cell, and the
field that is left elsewhere in the cell is flux that leaks. The energy of that field, over the
energy with which the iron is held in the field of all else, follows the error of the result.
"""

import numpy as np

from magtense_cyl.constants import Array, Indices
from magtense_cyl.engine.evaluate import evaluate
from magtense_cyl.engine.job import Quantity
from magtense_cyl.engine.sources import Sources
from magtense_cyl.errors import AccuracyWarning, warn
from magtense_cyl.physics.iteration.materials import Mask
from magtense_cyl.tiles import Tiles, geometry
from magtense_cyl.tiles.axes import length
from magtense_cyl.tiles.families import families

_SAMPLES = 384
_ERROR_PER_ENERGY = 2.4
"""Fitted to C-cores and cubes of linear iron."""
_TOLERATED = 0.035
_SHIELDED = 3


def check_leakage(tiles: Tiles, solved: Sources, H: Array, iron: Mask, workers: int) -> None:
    """Warn if the iron's cells are too coarse. H is the field that each tile feels."""
    if iron.any() and (error := likely_error(tiles, solved, H, iron, workers)) > _TOLERATED:
        size = f"roughly {100 * float(f'{error:.1g}'):.0f} %" if error < 0.3 else "30 % or more"
        warn(
            f"the iron's mesh is too coarse: flux leaks from its cells, and fields and forces near "
            f"it may be off by {size}; `solve` meshes whole parts, and bounds the error",
            AccuracyWarning,
        )


def likely_error(tiles: Tiles, solved: Sources, H: Array, iron: Mask, workers: int) -> float:
    """The relative error of the field near the iron, roughly."""
    volumes = np.where(iron, geometry.volumes(tiles), 0)
    strength = length(solved.M) * (volumes > 0)
    if not (unit := strength.max()):
        return 0.0
    # Stratified, and denser where the flux is.
    rng, density = np.random.default_rng(0), strength / unit + strength[iron].mean() / unit
    shares = np.cumsum(volumes * density)
    cells = np.searchsorted(
        shares, (np.arange(_SAMPLES) + rng.random(_SAMPLES)) / _SAMPLES * shares[-1]
    )
    centroids = geometry.centroids(tiles)
    middle = volumes @ np.where(tiles.use_sym[:, None], 0, centroids) / volumes.sum()
    points = np.vstack([centroids[cells] + _inner_points(tiles, cells, rng), middle])
    given, own = (evaluate(Quantity.H, solved.take(g), points, workers)[0] for g in (~iron, iron))
    given, total, M, felt = (
        given / unit,
        (given + own) / unit,
        solved.M[cells] / unit,
        H[cells] / unit,
    )

    # Saturated or feeble iron would respond little to the field that it misses.
    response = length(M) / np.maximum(length(M) + 3 * length(felt), 1e-300)
    stray = (response * length(total[:-1] - felt) ** 2 / density[cells]).sum()
    held = abs(((M * given[:-1]).sum(axis=1) / density[cells]).sum())
    error = _ERROR_PER_ENERGY * stray / max(held, 1e-300)
    # In a shield the leak counts against what little is left.
    outside, left = length(given[-1]), length(total[-1])
    shields = outside > max(_SHIELDED * left, 0.1 * length(given).mean())
    if shields and not evaluate(Quantity.M, solved.take(iron), points[-1:], workers)[0].any():
        error *= outside / max(left, 1e-16 * outside)
    return float(error)


def _inner_points(tiles: Tiles, cells: Indices, rng: np.random.Generator) -> Array:
    """A point a little below the surface of each of the cells, from its centroid."""
    points, chosen = np.zeros((len(cells), 3)), np.zeros(tiles.n, bool)
    chosen[cells] = True
    for family in families(tiles, chosen):
        patches = [face(*rng.uniform(0.2, 0.8, (2, 16))) for face in family.faces()]
        surface, normals = (np.concatenate(part) for part in zip(*patches, strict=True))
        surface, areas = surface - family.centre, length(normals)
        depth = abs((surface * normals).sum()) / (4 * areas.sum())  # 3/4 of volume over area
        samples = np.flatnonzero(np.isin(cells, family.rows))
        spots = rng.choice(len(areas), len(samples), p=areas / areas.sum())
        local = surface[spots] - depth * normals[spots] / areas[spots, None]
        members = np.searchsorted(family.rows, cells[samples])
        maps = family.frames[members] @ family.stretches[family.stretch[members]]
        points[samples] = np.einsum("nij,nj->ni", maps, local)
    return points
