"""Cutting tiles into equal parts."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from magtense_cyl.constants import Indices
from magtense_cyl.errors import TileError
from magtense_cyl.solids import are, rotation_matrices
from magtense_cyl.solids.prism import Prism
from magtense_cyl.tiles import forms, geometry

if TYPE_CHECKING:
    from magtense_cyl.tiles.container import Tiles


def as_counts(name: str, counts: Any, n: int) -> Indices:
    """One triple of counts, or one per tile, as an (n, 3) array."""
    given = forms.fit(name, counts, (3,), n).astype(np.float64)
    usable = (given >= 1) & (given < 2**31) & (given == np.rint(given))
    forms.refuse(name, ~usable.all(axis=-1), given, None, "must be whole numbers from 1")
    return np.broadcast_to(given, (n, 3)).astype(np.intp)


def possible_counts(tiles: Tiles, counts: Indices) -> Indices:
    """`counts`, with 1 for each direction in which a tile's parts are not of its own type."""
    return np.where(geometry.ask(tiles, lambda solid, _: list(map(bool, solid.cuts)), 3), counts, 1)


def split(tiles: Tiles, counts: Indices) -> Tiles:
    """Each tile replaced by its children, the first count slowest. Counts must be possible."""
    sizes = counts.prod(axis=1)
    parent = np.repeat(np.arange(len(counts)), sizes)
    number = np.arange(len(parent)) - (np.cumsum(sizes) - sizes)[parent]
    counts = counts[parent]
    _, nb, nc = counts.T
    cell = np.column_stack([number // (nb * nc), number // nc % nb, number % nc])

    children = tiles._take(parent)
    for solid, rows, d in geometry.by_solid(children, sizes[parent] > 1):
        parts, shift = solid.split(d, cell[rows], counts[rows])
        geometry.reshape(children, rows, parts)
        frames = rotation_matrices(children.rot[rows])
        children.offset[rows] += np.einsum("iab,ib->ia", frames, shift)
    return children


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


def _append_children(tiles: Tiles, rows: list[int], counts: Indices) -> Tiles:
    parents = tiles._take(rows)
    kind = parents.tile_type
    reason = "must be 2, a prism, for refine_prism (refine() also cuts segments)"
    forms.refuse("tile_type", ~are(kind, Prism), kind, np.array(rows), reason)
    children = split(parents, counts.repeat(len(rows), axis=0))
    n = len(tiles.M)
    places = n + np.arange(len(children)).reshape(len(rows), counts.prod())
    order = np.concatenate([np.arange(n), places[:, :-1].ravel()])
    order[rows] = places[:, -1]
    return (tiles + children)._take(order)
