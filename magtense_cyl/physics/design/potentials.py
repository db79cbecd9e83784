"""`scalar_potential` and `vector_potential`."""

import numpy as np
from numpy.typing import ArrayLike

from magtense_cyl.constants import Array
from magtense_cyl.engine.arrays import as_points
from magtense_cyl.engine.potentials import copies_of, potentials
from magtense_cyl.engine.schedule import worker_count
from magtense_cyl.errors import EdgeWarning, TileError, warn
from magtense_cyl.physics.design.inputs import checked, holding_blas, unfolded
from magtense_cyl.solids import Applied, Winding
from magtense_cyl.structs import TilesLike
from magtense_cyl.tiles import geometry


@holding_blas
def scalar_potential(tiles: TilesLike, points: ArrayLike, *, workers: int | None = None) -> Array:
    """The magnetic scalar potential φ in A, with H = -grad φ and zero at infinity.

    It is continuous, and finite on edges too. A `TileError` names a tile that has none: a coil
    that carries a current, a uniform field, or an averaged prism (type 8).

    Args:
        tiles: A `Tiles`, or Matlab-style structs.
        points: In metres, of shape (..., 3). The result has the shape (...).
        workers: Threads, as for `H_field`.
    """
    return _both(tiles, points, workers, "scalar")[..., 0].copy()[()]


@holding_blas
def vector_potential(tiles: TilesLike, points: ArrayLike, *, workers: int | None = None) -> Array:
    """The vector potential A in T m, of shape (..., 3), with B = curl A and zero at infinity.

    It is mu0/4π times the integral of the currents, bound or free, over their distance. So
    div A = 0, unless a coil is an open arc. On a wire without thickness it diverges: the value
    there is finite, with an `EdgeWarning`. A uniform field or an averaged prism (type 8) is a
    `TileError`. Arguments are as for `scalar_potential`.
    """
    return _both(tiles, points, workers, "vector")[..., 1:].copy()


def _both(given: TilesLike, points: ArrayLike, workers: int | None, kind: str) -> Array:
    workers, tiles = worker_count(workers), checked(given, "tiles")
    for solid, rows, _ in geometry.by_solid(tiles, tiles.M.any(axis=1)):
        if isinstance(solid, Applied):
            reason = "it would not vanish at infinity. Leave it out, and add " + (
                "-H . x" if kind == "scalar" else "cross(B, x) / 2"
            )
        elif isinstance(solid, Winding) and kind == "scalar":
            reason = "its H circles the current. Use vector_potential"
        elif solid.plain:
            reason = f"its field is a mean over a box. Use type {solid.plain.value}"
        else:
            continue
        raise TileError(
            f"tile {rows[0]}: tile_type {solid.tile_type.value}, the {solid.name}, has no {kind} "
            f"potential: {reason}"
        )
    places, leading = as_points(points)
    values, on_wire = potentials(
        copies_of(unfolded(tiles)), places, workers, kind == "scalar", kind == "vector"
    )
    if count := np.count_nonzero(on_wire):
        warn(
            f"{count} of {len(places)} points lie on a wire without thickness, where its potential "
            "diverges; the finite value there is a convention",
            EdgeWarning,
        )
    return values.reshape(*leading, 4)
