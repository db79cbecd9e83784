"""Tiles, checked and packed for the kernels."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from magtense_cyl.engine import extension
from magtense_cyl.engine.faults import checked_arrays, tile_error
from magtense_cyl.engine.polyhedra import Polyhedra
from magtense_cyl.tiles import Tiles


@dataclass(slots=True)
class Sources:
    """A snapshot of tiles: later changes to them do not reach it."""

    table: NDArray[np.float64]
    """One record of fortran/driver/records.f90 a row."""
    M: NDArray[np.float64]
    cost: int
    """Roughly how many times a segment's time the dearest tile takes."""
    maybe_idle: bool = True
    """False if every tile is known to be magnetized, and no flat coil has a length."""
    polyhedra: Polyhedra | None = None
    """Their rows of `table` are empty tiles, to whose field `Job.run` adds theirs."""

    @classmethod
    def from_tiles(cls, tiles: Tiles) -> "Sources":
        """Raises TileError, naming the first bad tile and its attribute."""
        kernels = extension.kernels
        arrays = checked_arrays(tiles)
        table, M = np.empty((tiles.n, kernels.record_length)), np.empty((tiles.n, 3))
        if tiles.n == 0:
            return cls(table, M, 1)
        idle, cost, fault, culprit = kernels.module.pack_tiles(*arrays, table.T, M.T)
        polyhedra = Polyhedra.among(tiles) if fault else None  # the kernels know no such type
        if polyhedra is not None:
            arrays = polyhedra.stand_ins(arrays)
            idle, cost, fault, culprit = kernels.module.pack_tiles(*arrays, table.T, M.T)
            cost = max(cost, polyhedra.sign(table))
        if fault:
            raise tile_error(tiles, culprit, fault)
        return cls(table, M, cost, idle > 0, polyhedra)

    @property
    def n(self) -> int:
        """The number of tiles."""
        return len(self.table)

    def take(self, indices: Any) -> "Sources":
        """The tiles that an index array, mask or slice selects."""
        polyhedra = None if self.polyhedra is None else self.polyhedra.take(indices)
        return Sources(self.table[indices], self.M[indices], self.cost, True, polyhedra)

    def with_M(self, M: ArrayLike) -> "Sources":
        """The same solids with another magnetization, of shape (n, 3)."""
        M = np.ascontiguousarray(M, dtype=float).reshape(-1, 3)
        return Sources(self.table, M, self.cost, True, self.polyhedra)
