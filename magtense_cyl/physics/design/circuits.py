"""Coils in series, carrying one ampere."""

import math

import numpy as np

from magtense_cyl.constants import Array
from magtense_cyl.engine.potentials import Copies, copies_of
from magtense_cyl.errors import TileError, warn
from magtense_cyl.physics.design.inputs import unfolded
from magtense_cyl.solids import Winding, are
from magtense_cyl.tiles import Tiles, geometry


def in_series(given: Tiles, role: str) -> Tiles:
    """A copy of checked coils, each with one ampere in its sense of winding."""
    tiles = given.copy()
    if not tiles.n:
        raise ValueError(f"{role} holds no coil")
    for solid, rows, _ in geometry.by_solid(tiles, ~are(tiles.tile_type, Winding)):
        raise TileError(
            f"{role}: tile {rows[0]}: tile_type {solid.tile_type.value}, the {solid.name}, is not "
            "a coil"
        )
    signs = np.sign(tiles.M[:, 2])
    signs *= signs[np.argmax(signs != 0)]
    tiles.M[:] = np.outer(np.where(signs < 0, -1, 1), (0, 0, 1))
    return tiles


def circuit(tiles: Tiles, role: str, origin: Array | None = None) -> tuple[list[Copies], Array]:
    """Checked coils in series, measured from `origin` or else from the first, and that point."""
    coils = copies_of(unfolded(in_series(tiles, role)))
    if origin is None:
        origin = coils[0].origins[0] if coils else np.zeros(3)
    coils = [copies.moved(-origin) for copies in coils]
    if _is_open(coils):
        warn(
            f"{role} is not a closed circuit: its arcs do not join up, so the result is only their "
            "share, without that of the leads"
        )
    return coils, origin


def _is_open(coils: list[Copies]) -> bool:
    """Whether there is a place where fewer turns leave than arrive."""
    ends, turns = [], []
    for sheets, frames, origins, strengths in coils:
        for ring, density in zip(sheets.rings, sheets.ring_densities, strict=True):
            r0, z0, r1, z1, start, span, _ = ring.tolist()
            for angle, sign in ((start, -1), (start + span, 1)) if span < math.tau else ():
                middle = (r0 + r1) * math.cos(angle), (r0 + r1) * math.sin(angle), z0 + z1
                ends.append(origins + frames @ middle / 2)
                turns.append(sign * density[2, 2, 2] * strengths[:, 2])
    if not ends:
        return False
    places, arriving = np.concatenate(ends), np.concatenate(turns)
    near = 1e-6 * max(copies.sheets.radius for copies in coils)
    return any(
        abs(arriving[np.abs(places - place).max(axis=1) < near].sum()) > 1e-9 * abs(arriving).max()
        for place in places
    )


def dimension(coils: list[Copies]) -> int:
    """1 for wires, 2 for sheets and 3 for thick coils; of a mixture, the most."""
    rings = np.concatenate([copies.sheets.rings for copies in coils])
    return 1 + int((rings[:, :2] != rings[:, 2:4]).sum(axis=1).max())


def share_an_axis(coils: list[Copies]) -> bool:
    """Whether all are closed, and turn about one line."""
    axes = np.concatenate([copies.frames[..., 2] for copies in coils])
    origins = np.concatenate([copies.origins for copies in coils])
    size = min(copies.sheets.radius for copies in coils)
    # The error is of the first order in these, and for mirror images they are mere rounding.
    askew = np.cross(np.concatenate([axes, (origins - origins[0]) / size]), axes[0])
    closed = all((copies.sheets.rings[:, 5] >= math.tau).all() for copies in coils)
    return closed and bool(np.abs(askew).max() < 1e-14)
