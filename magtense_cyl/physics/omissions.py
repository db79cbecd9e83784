"""Warnings, at a field or force call, about tiles that do not give the field that was meant."""

import numpy as np
from numpy.typing import NDArray

from magtense_cyl.constants import MagnetType
from magtense_cyl.errors import UnmagnetizedWarning, warn
from magtense_cyl.solids import Matter, are
from magtense_cyl.solids.planar_coil import PlanarCoil
from magtense_cyl.tiles import Tiles

MAGNET_MU_R = 2
"""No magnet is more permeable than this."""


def warn_if_lengthened(tiles: Tiles) -> None:
    """Warn of a flat coil that was given a length."""
    flat = are(tiles.tile_type, PlanarCoil)
    if np.count_nonzero(flat) and np.count_nonzero(flat := flat & (tiles.size[:, 2] != 0)):
        first = np.argmax(flat)
        warn(
            f"tile {first}: size[2] = {tiles.size[first, 2]:g} is not used, since tile_type "
            f"{tiles.tile_type[first]} is 100 turns in one plane; `coil` builds one with a length"
        )


def warn_if_unmagnetized(tiles: Tiles) -> None:
    """Warn of magnets and iron that have no `M` yet, and as `warn_if_lengthened` does."""
    warn_if_lengthened(tiles)
    if tiles.M[:, 2].all():
        return
    idle = ~tiles.M.any(axis=1)
    if not np.count_nonzero(idle):
        return
    idle &= (tiles.incl_it != 0) & are(tiles.tile_type, Matter)
    hard = tiles.magnet_type == MagnetType.HARD
    magnet = hard & (tiles.M_rem != 0)
    _report(
        idle & magnet,
        "have a remanence but M = 0, so they give no field: "
        "iterate the magnetization first, or set M",
    )
    # The iteration leaves a residual above 0 in iron to which it gives no M.
    permeable = ~hard | (np.maximum(tiles.mu_r_ea, tiles.mu_r_oa) > MAGNET_MU_R)
    _report(
        idle & permeable & ~magnet & (tiles.M_rel == 0),
        "are iron with M = 0, so they act as air: "
        "use `solve`, or `iterate_magnetization` on all the tiles together, first",
    )


def _report(culprits: NDArray[np.bool_], message: str) -> None:
    if count := np.count_nonzero(culprits):
        which = f"{count} of {len(culprits)} tiles (the first is tile {np.argmax(culprits)})"
        warn(f"{which} {message}", UnmagnetizedWarning)
