"""`cylinder_tile`: a cylinder segment from its limits."""

import math

import numpy as np
from numpy.typing import ArrayLike

from magtense_cyl.constants import MU0, ROUNDING, Array, MagnetType
from magtense_cyl.errors import TileError
from magtense_cyl.solids.segment import is_closed
from magtense_cyl.tiles import Tiles, axes, forms, from_arrays

_FULL_TURN = 2 * math.pi


def _finite(name: str, value: ArrayLike, length: int) -> Array:
    numbers = forms.numbers(name, value, 0).astype(np.float64).squeeze()
    if numbers.shape != (length,):
        raise TileError(f"tile 0: {name} takes shape ({length},), not shape {np.shape(value)}")
    if not np.isfinite(numbers).all():
        raise TileError(f"tile 0: {name} must be finite, not {numbers.tolist()}")
    return numbers


def _limits(name: str, value: ArrayLike) -> tuple[float, float]:
    lower, upper = _finite(name, value, 2).tolist()
    if upper < lower:
        raise TileError(
            f"tile 0: {name} = ({lower}, {upper}) has a negative extent; give the lower limit first"
        )
    return lower, upper


def _magnetization(M: ArrayLike | None, polarization: ArrayLike | None, soft: bool) -> Array:
    if M is not None and polarization is None:
        return _finite("M", M, 3)
    if M is None and polarization is not None:
        return _finite("polarization", polarization, 3) / MU0
    if M is None and soft:
        return np.zeros(3)
    raise TileError("tile 0: give exactly one of M (in A/m) and polarization (in tesla)")


def cylinder_tile(
    r: ArrayLike,
    theta: ArrayLike = (0.0, _FULL_TURN),
    z: ArrayLike | None = None,
    M: ArrayLike | None = None,
    *,
    polarization: ArrayLike | None = None,
    offset: ArrayLike = (0.0, 0.0, 0.0),
    rot: ArrayLike = (0.0, 0.0, 0.0),
    mu_r_ea: float = 1.0,
    mu_r_oa: float = 1.0,
    magnet_type: int = MagnetType.HARD,
    color: ArrayLike = (1.0, 0.0, 0.0),
) -> Tiles:
    """One cylinder segment between the limits `r`, `theta` and `z`, in metres and radians.

    Give the magnetization `M` in A/m or the `polarization` mu0 M in tesla. Either is a vector on
    the global axes, which `rot` does not turn. It is also stored as remanence and easy axis, so
    with unit permeabilities the iteration keeps it. A soft tile (`magnet_type` 2 or 3) needs
    neither. Without `theta` the tile is a closed ring.
    """
    if z is None:
        raise TypeError("cylinder_tile() needs z=(lower, upper)")
    (r1, r2), (t1, t2), (z1, z2) = _limits("r", r), _limits("theta", theta), _limits("z", z)
    if r1 < -ROUNDING * r2:
        raise TileError(f"tile 0: r = ({r1}, {r2}) has a negative inner radius")
    r1, span = max(r1, 0.0), t2 - t1
    # Single-precision 2 pi is 3e-8 too large.
    if span > _FULL_TURN * (1 + 1e-7):
        raise TileError(
            f"tile 0: theta = ({t1}, {t2}) spans more than 2 pi; is it in degrees, not radians?"
        )
    # Limits such as (t, t + 2 pi) close the ring, however their difference happens to round.
    if is_closed((t1 + t2) / 2, span):
        span = _FULL_TURN

    soft = magnet_type in (MagnetType.SOFT, MagnetType.SOFT_CONSTANT)
    vector = _magnetization(M, polarization, soft)
    remanence = axes.length(vector)
    u_ea = vector / remanence if remanence else np.array([0.0, 0.0, 1.0])
    u_oa1 = np.cross(u_ea, np.eye(3)[np.argmin(np.abs(u_ea))])
    u_oa1 /= axes.length(u_oa1)
    return from_arrays(
        1,
        center_pos=[(r1 + r2) / 2, (t1 + t2) / 2, (z1 + z2) / 2],
        dev_center=[r2 - r1, span, z2 - z1],
        offset=offset,
        rot=rot,
        M=vector,
        M_rem=remanence,
        u_ea=u_ea,
        u_oa1=u_oa1,
        u_oa2=np.cross(u_ea, u_oa1),
        mu_r_ea=mu_r_ea,
        mu_r_oa=mu_r_oa,
        magnet_type=magnet_type,
        color=color,
    )
