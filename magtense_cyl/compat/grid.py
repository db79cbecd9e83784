"""MagTense's `grid_config`: prism magnets in the cells of a box, and points to evaluate at."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from magtense_cyl.constants import MU0, Array, TileType
from magtense_cyl.tiles import Tiles, forms


def three_numbers(name: str, value: ArrayLike) -> Array:
    """`value` as three finite floats."""
    numbers = forms.numbers(name, value).astype(np.float64)
    if numbers.shape != (3,) or not np.isfinite(numbers).all():
        raise ValueError(f"{name} takes three finite numbers, not {value!r:.60}")
    return numbers


def three_counts(name: str, value: ArrayLike, least: int) -> list[int]:
    """`value` as three whole numbers, none below `least`."""
    counts = three_numbers(name, value)
    if np.any((counts < least) | (counts != np.rint(counts))):
        raise ValueError(f"{name} takes three whole numbers from {least}, not {value!r:.60}")
    return [int(count) for count in counts]


def cell_indices(counts: Any) -> Array:
    """The indices of all cells of a grid, one cell per row, the last index fastest."""
    return np.indices(counts, np.float64).reshape(len(counts), -1).T


def _points(area: Array, n_pts: list[int], mode: str) -> Array:
    if mode == "uniform":
        return (cell_indices(n_pts) + 0.5) * area / n_pts
    if mode == "center":
        return cell_indices(n_pts) * (area[0] / 10, math.pi, area[2]) / n_pts
    raise NotImplementedError(f"mode must be 'uniform' or 'center', not {mode!r}")


def _random_cells(spots: list[int], n_tiles: int | None, seed: int | None) -> Array:
    rng, total = np.random.default_rng(seed), math.prod(spots)
    if n_tiles is None:
        n_tiles = 1 + int(rng.integers(total))
    if not 1 <= n_tiles <= total or n_tiles != int(n_tiles):
        raise ValueError(f"n_tiles must be a whole number from 1 to {total}, not {n_tiles}")
    drawn = rng.choice(total, size=int(n_tiles), replace=False)
    return np.column_stack(np.unravel_index(drawn, spots, order="F")).astype(np.float64)


def grid_config(
    spots: ArrayLike,
    area: ArrayLike,
    filled_pos: ArrayLike | None = None,
    n_pts: ArrayLike = (20, 20, 1),
    mode: str = "uniform",
    n_tiles: int | None = None,
    mag_angles: ArrayLike | None = None,
    B_rem: float = 1.2,
    seed: int | None = 42,
) -> tuple[Tiles, Array]:
    """Magnets of remanence `B_rem` (tesla) in a box `area` that is cut into `spots` cells.

    `filled_pos` lists the indices of the occupied cells. Without it, `n_tiles` cells (default: a
    random number) are drawn with `seed`. `mag_angles` are [polar, azimuth] pairs; without them
    the axes are random, always with seed 42.

    Returns the tiles and (m, 3) points. In `mode` "uniform" these are the centres of `n_pts`
    cells over the box. In "center" they are (r, theta, z) triples, not converted to Cartesian.
    """
    counts, box = three_counts("spots", spots, 1), three_numbers("area", area)
    points = _points(box, three_counts("n_pts", n_pts, 0), mode)
    if filled_pos is None:
        cells = _random_cells(counts, n_tiles, seed)
    else:
        cells = np.atleast_2d(forms.numbers("filled_pos", filled_pos))
        if cells.shape[1:] != (3,) or not cells.size:
            raise ValueError(
                f"filled_pos takes three indices for each of one or more cells, "
                f"not shape {np.shape(filled_pos)}"
            )
    size = box / counts
    tiles = Tiles(
        len(cells),
        tile_type=TileType.PRISM,
        size=size,
        offset=(cells + 0.5) * size,
        M_rem=forms.numbers("B_rem", B_rem).astype(np.float64) / MU0,
        mag_angle=mag_angles,
        color=[1, 0, 0],
    )
    return tiles, np.asfortranarray(points)
