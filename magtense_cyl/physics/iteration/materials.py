"""The material laws M(H), read from the tiles and checked."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from magtense_cyl.constants import Array, MagnetType
from magtense_cyl.engine.cells import kernels
from magtense_cyl.errors import TileError, warn
from magtense_cyl.physics import carried
from magtense_cyl.physics.curves import Cubics, Curve
from magtense_cyl.solids import Body, are
from magtense_cyl.tiles import Tiles
from magtense_cyl.tiles.axes import length

Mask = NDArray[np.bool_]

_ROUNDED_AXIS = 1e-3
"""An easy axis this close to unit length is taken as a rounded unit vector."""


def iterated(tiles: Tiles) -> Mask:
    """Which tiles take their M from a material law."""
    return (tiles.incl_it != 0) & are(tiles.tile_type, Body)


def times(matrices: Array, vectors: Array) -> Array:
    """Each 3 x 3 matrix applied to its vector."""
    return kernels().apply_each(matrices, vectors)


def damped(X: Array, factor: Array | float) -> Array:
    """(I + factor X)^-1: how a demagnetizing factor reduces the response of each tile."""
    return np.asarray(np.linalg.inv(np.eye(3) + factor * X), np.float64)


@dataclass(frozen=True)
class Materials:
    """M = remanence + susceptibility H, or else a curve along H, for each of n tiles."""

    remanence: Array
    susceptibility: Array
    """(n, 3, 3); zero for tiles with a curve."""
    steepest: Array
    """The largest susceptibility, in size, that each tile can have."""
    curve_index: NDArray[Any]
    """The key in `curves`, or 0 for a linear law."""
    curves: dict[int, Cubics]

    @classmethod
    def from_tiles(cls, tiles: Tiles, curves: Sequence[Curve], T: float) -> Self:
        """The laws of all tiles. That of a frozen tile, coil or applied field is its present M."""
        free, kind = iterated(tiles), tiles.magnet_type
        hard, curved, constant = (free & (kind == value) for value in MagnetType)
        known = "must be 1 (hard), 2 (soft, with a curve) or 3 (soft, constant permeability)"
        _refuse(tiles, "magnet_type", free & ~(hard | curved | constant), known)
        for name, users in (("mu_r_ea", hard | constant), ("mu_r_oa", hard)):
            mu = getattr(tiles, name)
            valid = np.isfinite(mu) & (mu > 0)
            _refuse(tiles, name, users & ~valid, "must be a finite permeability above 0")
        _refuse(tiles, "M_rem", hard & ~np.isfinite(tiles.M_rem), "is not finite")

        along = np.where(hard | constant, tiles.mu_r_ea - 1, 0)
        across = np.where(hard, tiles.mu_r_oa - 1, along)
        M_rem = np.where(hard, tiles.M_rem, 0)
        stored, unit = _easy_axes(tiles, (M_rem != 0) | (along != across))
        susceptibility = (along - across)[:, None, None] * unit[:, :, None] * unit[:, None, :]
        susceptibility += across[:, None, None] * np.eye(3)
        steepest = np.maximum(np.abs(along), np.abs(across))

        index = np.where(curved, tiles.stfcn_index, 0)
        own, brought = carried.found(tiles)
        missing = curved & (own == 0) & ((index < 1) | (index > len(curves)))
        reason = f"names no curve; curves count from 1, and their number is {len(curves)}"
        _refuse(tiles, "stfcn_index", missing, reason)
        index, curves = np.where(curved & (own > 0), len(curves) + own, index), [*curves, *brought]
        cubics = {}
        for number in set(index[curved].tolist()):
            try:
                cubics[number] = law = curves[number - 1].cubics(T)
            except ValueError as error:
                raise ValueError(f"curve {number}: {error}") from None
            steepest[index == number] = (law.coefficients[1:].sum(0) / np.diff(law.knots)).max()
        remanence = np.where(free[:, None], M_rem[:, None] * stored, tiles.M)
        return cls(remanence, susceptibility, steepest, index, cubics)

    def take(self, rows: Any) -> Self:
        """The laws of the tiles that an index array or slice selects."""
        rows = np.arange(len(self.steepest))[rows]
        index, linear = self.curve_index[rows], (self.remanence, self.susceptibility, self.steepest)
        curves = {number: law for number, law in self.curves.items() if number in index}
        remanence, susceptibility, steepest = (column.take(rows, 0) for column in linear)
        return type(self)(remanence, susceptibility, steepest, index, curves)

    def magnetization(self, H: Array) -> Array:
        """M of each tile in the total field H."""
        M = times(self.susceptibility, H)
        M += self.remanence
        for number, curve in self.curves.items():
            kernels().magnetization(*curve, number, self.curve_index, H, M)
        return M

    def tangent(self, H: Array, M: Array, symmetric: bool = False) -> Array:
        """The matrices dM/dH for a Newton step from the iterate (H, M); see `curves.f90`."""
        X = self.susceptibility.copy()
        for number, curve in self.curves.items():
            kernels().tangent(*curve, number, self.curve_index, symmetric, H, M, X)
        return X

    def line_search(
        self,
        weights: Array,
        start: tuple[Array, Array],
        step: tuple[Array, Array],
        halvings: int = 10,
    ) -> float:
        """The fraction of a step in (H, M) where the energy is least, unless all of it will do."""
        (H, M), (dH, dM) = start, step
        weighted = weights[:, None] * dH

        def slope(t: float) -> float:
            return float(np.vdot(weighted, self.magnetization(H + t * dH) - M - t * dM))

        # There is an energy only as far as the equations are symmetric, so it may start out uphill.
        first = slope(0)
        if not (first < 0 and slope(1) > -0.3 * first):
            return 1.0
        t = 0.5
        for halving in range(2, 2 + halvings):
            t += 0.5**halving * (-1 if slope(t) > 0 else 1)
        return t


def _refuse(tiles: Tiles, name: str, bad: Mask, reason: str) -> None:
    if bad.any():
        first = int(np.argmax(bad))
        raise TileError(f"tile {first}: {name} {getattr(tiles, name)[first].tolist()} {reason}")


def _easy_axes(tiles: Tiles, needed: Mask) -> tuple[Array, Array]:
    """The direction of the remanence, rounded as it was stored, and the exact unit vector."""
    axes = np.where(needed[:, None], tiles.u_ea, (0.0, 0.0, 1.0))
    size = length(axes)
    _refuse(tiles, "u_ea", ~(np.isfinite(size) & (size > 0)), "must be a finite, nonzero direction")
    unit, scaled = axes / size[:, None], np.abs(size - 1) > _ROUNDED_AXIS
    if scaled.any():
        first = np.argmax(scaled)
        warn(
            f"tile {first}: u_ea {axes[first].tolist()} is not a unit vector; only its direction "
            "is used, whereas MagTense would scale the remanence by its length"
        )
    return np.where(scaled[:, None], unit, axes), unit
