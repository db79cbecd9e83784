"""Tiles, checked and packed for the kernels."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from magtense_cyl.constants import TileType
from magtense_cyl.engine import extension
from magtense_cyl.engine.faults import checked_arrays, tile_error
from magtense_cyl.structs import as_tiles


@dataclass(frozen=True, slots=True)
class Sources:
    """A snapshot of tiles: later changes to them do not reach it."""

    table: NDArray[np.float64]
    """One record of fortran/driver/records.f90 a row."""
    M: NDArray[np.float64]
    cost: int
    """Roughly how many times a segment's time the dearest tile takes."""

    @classmethod
    def from_tiles(cls, tiles: Any) -> "Sources":
        """Raises TileError, naming the first bad tile and its attribute."""
        tiles = as_tiles(tiles)
        kernels = extension.kernels
        arrays = checked_arrays(tiles)
        table, M = np.empty((tiles.n, kernels.record_length)), np.empty((tiles.n, 3))
        if tiles.n == 0:
            return cls(table, M, 1)
        fault, culprit = kernels.module.pack_tiles(*arrays, table.T, M.T)
        if fault:
            raise tile_error(tiles, culprit, fault)
        cost = 8 if np.count_nonzero(tiles.use_sym) else 1
        if np.count_nonzero(tiles.tile_type >= TileType.AVERAGED_PRISM.value):
            dear = (tiles.tile_type == TileType.AVERAGED_PRISM) | (tiles.tile_type == TileType.COIL)
            cost *= 32 if dear.any() else 1
        return cls(table, M, cost)

    @property
    def n(self) -> int:
        """The number of tiles."""
        return len(self.table)

    def take(self, indices: Any) -> "Sources":
        """The tiles that an index array, mask or slice selects."""
        return Sources(self.table[indices], self.M[indices], self.cost)

    def with_M(self, M: ArrayLike) -> "Sources":
        """The same solids with another magnetization, of shape (n, 3)."""
        return replace(self, M=np.ascontiguousarray(M, dtype=float).reshape(self.n, 3))
