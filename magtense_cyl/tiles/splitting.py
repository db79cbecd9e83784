"""Cutting tiles into equal parts."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from magtense_cyl.constants import TileType
from magtense_cyl.errors import TileError
from magtense_cyl.geometry import rotation_matrices
from magtense_cyl.tiles import Tiles, concatenate, forms, take
from magtense_cyl.tiles.axes import Floats

Counts = NDArray[np.int64]

PRISMS = (TileType.PRISM, TileType.AVERAGED_PRISM)
CIRC_PIECES = (TileType.CIRC_PIECE, TileType.INVERTED_CIRC_PIECE)
_ROUNDING = 8 * np.finfo(float).eps


def as_counts(name: str, counts: Any, n: int) -> Counts:
    """One triple of counts, or one per tile, as an (n, 3) array."""
    given = forms.fit(name, counts, (3,), n).astype(np.float64)
    usable = (given >= 1) & (given < 2**31) & (given == np.rint(given))
    forms.refuse(name, ~usable.all(axis=-1), given, None, "must be whole numbers from 1")
    return np.broadcast_to(given, (n, 3)).astype(np.int64)


def possible_counts(tiles: Tiles, counts: Counts) -> Counts:
    """`counts`, with 1 for each direction in which a tile's parts are not of its own type."""
    along_all = np.isin(tiles.tile_type, (TileType.SEGMENT, *PRISMS))
    along_z = along_all | np.isin(tiles.tile_type, CIRC_PIECES)
    return np.where(np.column_stack([along_all, along_all, along_z]), counts, 1)


def split(tiles: Tiles, counts: Counts) -> Tiles:
    """Each tile replaced by its children, the first count slowest. Counts must be possible."""
    sizes = counts.prod(axis=1)
    parent = np.repeat(np.arange(len(counts)), sizes)
    number = np.arange(len(parent)) - (np.cumsum(sizes) - sizes)[parent]
    counts = counts[parent]
    _, nb, nc = counts.T
    cell = np.column_stack([number // (nb * nc), number // nc % nb, number % nc])

    children = take(tiles, parent)
    prism = np.isin(children.tile_type, PRISMS)
    rows = prism & (sizes[parent] > 1)
    children.size[rows] /= counts[rows]
    local = (cell[rows] + (1 - counts[rows]) / 2) * children.size[rows]
    children.offset[rows] += np.einsum("iab,ib->ia", rotation_matrices(children.rot[rows]), local)
    rows = ~prism & (sizes[parent] > 1)
    children.center_pos[rows], children.dev_center[rows] = _polar_cells(
        children.center_pos[rows], children.dev_center[rows], cell[rows], counts[rows]
    )
    return children


def _polar_cells(
    center: Floats, extent: Floats, cell: Counts, counts: Counts
) -> tuple[Floats, Floats]:
    step = extent / counts
    middle = center + (cell + (1 - counts) / 2) * step
    # Radii are counted from the inner one. Counted from the middle, the parent's rounding would
    # give the small first child of a solid cylinder a hole or a negative inner radius.
    inner = center[:, 0] - extent[:, 0] / 2
    inner[np.abs(inner) <= _ROUNDING * center[:, 0]] = 0
    middle[:, 0] = inner + (cell[:, 0] + 0.5) * step[:, 0]
    return np.where(counts > 1, middle, center), step


def split_prisms(tiles: Tiles, idx: Any, mat: Any) -> Tiles:
    """The result of `Tiles.refine_prism`, which leaves `tiles` as they are."""
    counts = as_counts("mat", mat, 1)
    listed = forms.numbers("idx", list(idx) if np.iterable(idx) else [idx]).ravel()
    if listed.dtype == bool:
        listed = np.ravel(forms.select("idx", listed, len(tiles.M)))
    if not np.all(listed == np.rint(listed)):
        raise TileError(f"idx takes whole numbers, not {idx!r:.60}")
    # Parents are cut together until an index may mean a child made by an earlier one.
    batch: dict[int, None] = {}
    for index in map(int, listed):
        if batch and (index in batch or not 0 <= index < len(tiles.M)):
            tiles, batch = _append_children(tiles, list(batch), counts), {}
        batch[int(forms.select("idx", index, len(tiles.M)))] = None
    return _append_children(tiles, list(batch), counts)


def _append_children(tiles: Tiles, rows: list[int], counts: Counts) -> Tiles:
    parents = take(tiles, rows)
    kind = parents.tile_type
    reason = "must be 2, a prism, for refine_prism (refine() also cuts segments)"
    forms.refuse("tile_type", ~np.isin(kind, PRISMS), kind, np.array(rows), reason)
    children = split(parents, counts.repeat(len(rows), axis=0))
    n = len(tiles.M)
    places = n + np.arange(len(children)).reshape(len(rows), counts.prod())
    order = np.concatenate([np.arange(n), places[:, :-1].ravel()])
    order[rows] = places[:, -1]
    return take(concatenate([tiles, children]), order)
