"""`refine`: a finer mesh of the same bodies."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from magtense_cyl.engine.arrays import check_memory
from magtense_cyl.structs import TilesLike, as_tiles
from magtense_cyl.tiles import ATTRIBUTES, Tiles, splitting

_NUMBERS_PER_TILE = sum(int(np.prod(spec.shape)) for spec in ATTRIBUTES.values())


def refine(tiles: TilesLike, counts: ArrayLike) -> Tiles:
    """Cut tiles into equal parts that fill the same space and keep every other property.

    `counts` is one triple, or one per tile, or a single number for all three directions. It
    counts along (r, theta, z) in a segment and along the local (x, y, z) in a prism. A circ piece
    is cut along z only, and every other solid stays whole.

    Returns a new `Tiles` in which each tile is replaced by its children, the first count slowest.
    """
    whole = as_tiles(tiles)
    given: Any = [counts] * 3 if np.isscalar(counts) else counts
    cuts = splitting.possible_counts(whole, splitting.as_counts("counts", given, len(whole.M)))
    total = int(cuts.prod(axis=1, dtype=np.float64).sum())
    check_memory((total, _NUMBERS_PER_TILE), f"a mesh of {total} tiles")
    return splitting.split(whole, cuts)
