"""The force from the Maxwell stress."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from magtense_cyl.constants import Array
from magtense_cyl.matlab.arguments import check_count, numbers, one, structs
from magtense_cyl.physics.forces import stress
from magtense_cyl.physics.forces.cubature import Sheet
from magtense_cyl.structs import TilesLike, as_tiles
from magtense_cyl.structs.messages import field_names
from magtense_cyl.structs.records import Record

_BOX, _CONE = 1, 3
_RIM_MISMATCH = 1e-3
"""How far, relative to its radius, a cone's mantle may miss the caps: rounding, not a hole."""


def _field(surf: Record, name: str, *shape: int) -> Array:
    if name not in surf:
        raise ValueError(f"surf has no field {name!r}")
    value = numbers(f"surf.{name}", surf[name], shape)
    if not np.isfinite(value).all():
        raise ValueError(f"surf.{name} must be finite, not {value.tolist()}")
    return value


def _limits(surf: Record, name: str) -> Array:
    limits = _field(surf, name, 2)
    if limits[0] >= limits[1]:
        raise ValueError(f"surf.{name} must hold a lower and a higher limit, not {limits.tolist()}")
    return limits


def _cone_radii(surf: Record, z: Array) -> Array:
    radii = _field(surf, "x", 2)
    if radii.min() < 0 or not radii.any():
        raise ValueError(f"surf.x must hold the radii of the cone's caps, not {radii.tolist()}")
    mantle = (z - _field(surf, "z0")) * math.tan(_field(surf, "cone_angle"))
    if min(np.abs(sign * mantle - radii).max() for sign in (1, -1)) > _RIM_MISMATCH * radii.max():
        raise ValueError(
            f"the cone is not closed: its caps have the radii surf.x = {radii.tolist()}, but its "
            f"mantle (surf.z - surf.z0) tan(surf.cone_angle) has {mantle.tolist()}"
        )
    return radii


def _faces(surf: Record) -> list[Sheet]:
    coord, z = _field(surf, "coord"), _limits(surf, "z")
    if coord == _BOX:
        return stress.box(*np.column_stack([_limits(surf, "x"), _limits(surf, "y"), z]))
    if coord == _CONE:
        bottom, top = _cone_radii(surf, z)
    else:
        bottom = top = math.hypot(_field(surf, "x", 2)[1], _field(surf, "y", 2)[1])
        if not top:
            raise ValueError("the cylinder's radius, hypot(surf.x(2), surf.y(2)), is zero")
    return stress.cone((bottom, z[0]), (top, z[1]))


def getMagForce_mex(
    tiles: TilesLike, nTiles: Any = None, surf: Any = None
) -> tuple[Array, NDArray[np.int32], NDArray[np.int32]]:
    """`(F, ier, neval)`: the force in N, (3,), on whatever a closed surface in air encloses.

    `surf.coord` selects the surface:

    1. A box with the limits `x`, `y` and `z`.
    2. (Or any other number.) A cylinder about the z axis, between the limits `z`, of radius
       hypot(x[1], y[1]).
    3. A cone about the z axis with caps of radii `x` at the heights `z`. Its mantle, of radius
       (z - z0) tan(cone_angle), must meet them.

    Components whose entry in `surf.retVec` is not 0 are returned as 0. The tolerance is 1e-8, as
    for `force_torque`. `ier` and `neval` are (18, 2), with row 3 f + c for component c on face f
    and a column each for the outer and the inner integral. `ier` is 1 if the tolerance was not
    reached, and `neval` counts the evaluations.
    """
    if surf is None:
        if nTiles is None or np.asarray(nTiles).dtype.kind in "iuf":
            raise TypeError("getMagForce_mex needs surf, the struct that describes the surface")
        nTiles, surf = None, nTiles
    tiles, found = as_tiles(tiles), structs("surf", surf)
    check_count("nTiles", nTiles, len(tiles), "tiles")
    one("surf", found)
    faces = _faces(found[0])
    wanted = _field(found[0], "retVec", 3) == 0 if "retVec" in found[0] else np.ones(3, bool)
    with field_names():
        result = stress.maxwell_force(tiles, faces)
    neval = np.zeros((6, 3, 2), np.int32)
    neval[: len(faces), wanted] = result.counts[:, None]
    ier = ((neval > 0) & (not result.converged)).astype(np.int32)
    return np.where(wanted, result.F, 0.0), ier.reshape(18, 2), neval.reshape(18, 2)
