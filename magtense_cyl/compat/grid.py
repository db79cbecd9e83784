"""Prism magnets in the cells of a box, and points to evaluate at: `grid_config`, and 1.0.1's."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from magtense_cyl.compat import older_tiles
from magtense_cyl.constants import MU0, Array, TileType
from magtense_cyl.errors import warn
from magtense_cyl.tiles import Tiles, axes, forms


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


def _listed_cells(name: str, given: ArrayLike) -> Array:
    cells = np.atleast_2d(forms.numbers(name, given))
    if cells.shape[1:] != (3,) or not cells.size:
        raise ValueError(
            f"{name} takes three indices for each of one or more cells, not shape {np.shape(given)}"
        )
    return cells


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
        cells = _listed_cells("filled_pos", filled_pos)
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


class Grid:
    """The box from the origin to `area`, cut into `places` cells of the size `size_tile`.

    `grid` is 1 for each cell that `get_tiles` has filled.
    """

    __module__ = "magtense_cyl.magtense"  # for pickles

    def __init__(self, places: ArrayLike, area: ArrayLike) -> None:
        self.places = np.array(three_counts("places", places, 1))
        self.area = three_numbers("area", area)
        self.size_tile = self.area / self.places
        self.grid = np.zeros(self.places)

    def set_eval_points(self, n_points: ArrayLike, mode: str) -> Array:
        """Return the points of `grid_config`, or none for the mode "costumized"."""
        if mode == "costumized":
            return np.empty((0, 3))
        return np.asfortranarray(_points(self.area, three_counts("n_points", n_points, 0), mode))

    def get_tiles(
        self, grid_positions: ArrayLike | None = (), n_tiles: int | None = None
    ) -> older_tiles.Tiles | None:
        """A prism without remanence in each of the cells [i, j, k]; None if there is no cell.

        Without positions, `n_tiles` cells (default: a random number) are drawn with seed 42.
        """
        if grid_positions is None or not forms.numbers("grid_positions", grid_positions).size:
            cells = self._drawn_cells(n_tiles)
        else:
            cells = _listed_cells("grid_positions", grid_positions)
        if not len(cells):
            return None
        inside = ((cells >= 0) & (cells < self.places)).all(axis=1)
        reason = f"must be one of the {self.places.tolist()} cells, counted from 0"
        forms.refuse("its position", ~inside, cells, None, reason)
        self.grid[tuple(cells.astype(np.intp).T)] = 1
        centres = (cells + 0.5) * self.size_tile
        tiles = older_tiles.Tiles(len(cells))
        tiles.tile_type, tiles.size, tiles.grid_pos = TileType.PRISM, self.size_tile, cells
        tiles.offset = centres.round(axes.DECIMALS)
        if (np.abs(tiles.offset - centres) > 1e-3 * np.abs(self.size_tile)).any():
            warn("a Grid rounds offsets to 1 nm, which moves tiles this small; use grid_config")
        return tiles

    def clear_grid(self) -> None:
        """Mark every cell as empty."""
        self.grid[...] = 0

    def _drawn_cells(self, n_tiles: int | None) -> Array:
        rng, total = np.random.default_rng(42), int(self.places.prod())
        if n_tiles is None:
            n_tiles = int(rng.integers(total))
        if not 0 <= n_tiles <= total or n_tiles != int(n_tiles):
            raise ValueError(f"n_tiles must be a whole number from 0 to {total}, not {n_tiles}")
        cells: dict[tuple[int, ...], None] = {}
        while len(cells) < n_tiles:
            cells[tuple(int(rng.integers(count)) for count in self.places)] = None
        return np.array(list(cells), np.float64)


def _filled_angles(given: Sequence[Any] | Array | None, n: int) -> Array:
    """One [polar, azimuth] per tile, drawn where none is given."""
    entries = [None] * n if given is None or not len(given) else list(given)
    gaps = [i for i, entry in enumerate(entries) if entry is None or not np.size(entry)]
    for i, angles in zip(gaps, axes.random_angles(len(gaps), 42), strict=True):
        entries[i] = angles
    return forms.fit("mag_angles", entries, (2,), n)


def setup(
    places: ArrayLike,
    area: ArrayLike,
    n_tiles: int | None = 0,
    filled_positions: ArrayLike | None = None,
    mag_angles: Sequence[Any] | Array | None = (),
    eval_points: ArrayLike = (20, 20, 1),
    eval_mode: str = "uniform",
    B_rem: float = 1.2,
) -> tuple[older_tiles.Tiles | None, Array, Grid]:
    """`(tiles, points, grid)`: magnets of remanence `B_rem` (tesla) in a `Grid(places, area)`.

    They fill `filled_positions`, or else `n_tiles` random cells; with neither, `tiles` is None.
    `mag_angles` has one [polar, azimuth] per tile. Entries that are [] or None are random, as
    all are if the list is empty.
    """
    grid = Grid(places, area)
    points = grid.set_eval_points(eval_points, eval_mode)
    tiles = grid.get_tiles(filled_positions, n_tiles if filled_positions is None else None)
    if tiles is not None:
        tiles.M_rem = forms.numbers("B_rem", B_rem).astype(np.float64) / MU0
        tiles.color = [1, 0, 0]
        tiles.set_easy_axis(_filled_angles(mag_angles, tiles.n))
    return tiles, points, grid
