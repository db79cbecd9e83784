"""Groups bodies that are one shape, stretched and turned, so that work on it is done once."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from magtense_cyl.constants import Array, Indices
from magtense_cyl.solids import Body, Dimensions, rotation_matrices
from magtense_cyl.solids.patches import Face
from magtense_cyl.tiles.container import Tiles
from magtense_cyl.tiles.geometry import by_solid


class Family(NamedTuple):
    """Point p of the shape is, in a tile, at its centroid + frame @ stretch @ (p - centre)."""

    solid: Body
    shape: Dimensions
    centre: Array
    stretches: Array
    """The different ones, (k, 3, 3)."""
    rows: Indices
    """The tiles. This and the rest have an entry for each."""
    stretch: Indices
    frames: Array

    def faces(self) -> list[Face]:
        """Those of the shape."""
        return self.solid.faces(self.shape)


def families(tiles: Tiles, among: NDArray[np.bool_]) -> Iterator[Family]:
    """Those of the bodies within a mask."""
    for solid, rows, d in by_solid(tiles, among):
        if not isinstance(solid, Body):
            continue
        d, places = solid.unplaced(d)
        frames = rotation_matrices(tiles.rot[rows])
        if places[:, 0].any():
            frames = frames @ rotation_matrices(np.outer(places[:, 0], (0, 0, 1)))
        first, kind = _distinct(d)
        shapes, stretches = solid.stretched(_take(d, first))
        first, family = _distinct(shapes)
        centres = solid.measure(_take(shapes, first))[1]
        for i, centre, kinds, members in zip(
            first, centres, _groups(family), _groups(family[kind]), strict=True
        ):
            stretch = np.searchsorted(kinds, kind[members])
            placing = rows[members], stretch, frames[members]
            yield Family(solid, _take(shapes, i), centre, stretches[kinds], *placing)


def _take(d: Dimensions, rows: Any) -> Dimensions:
    return Dimensions._make(None if values is None else values[rows] for values in d)


def _groups(labels: Indices) -> list[Indices]:
    """For each label from 0, where it occurs."""
    return np.split(np.argsort(labels, kind="stable"), np.cumsum(np.bincount(labels))[:-1])


def _distinct(arrays: Sequence[NDArray[Any]]) -> tuple[Indices, Indices]:
    """One row of each different kind, and the kind of every row. Objects go by identity."""
    n = len(arrays[0])
    tables = [np.array([*map(id, a)]) if a.dtype == object else a for a in arrays if a is not None]
    columns = [c for table in tables for c in table.reshape(n, -1).T if (c != c[0]).any()]
    order = np.lexsort(columns) if columns else np.arange(n)
    new, kind = np.arange(n) == 0, np.empty(n, np.intp)
    for column in columns:
        new[1:] |= np.diff(column[order]) != 0
    kind[order] = np.cumsum(new) - 1
    return order[new], kind
