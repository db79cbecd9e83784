"""`cylinder_tile` and `coil`: a cylinder segment or a winding from its limits."""

import math
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from magtense_cyl.constants import MU0, ROUNDING, Array, MagnetType
from magtense_cyl.errors import TileError
from magtense_cyl.solids.coil import Coil
from magtense_cyl.solids.segment import CylindricalSegment, Segment, is_closed
from magtense_cyl.tiles import Tiles, forms, from_arrays
from magtense_cyl.tiles.axes import UNCHOSEN, length

_FULL_TURN = 2 * math.pi


def _finite(name: str, value: ArrayLike, count: int) -> Array:
    numbers = forms.numbers(name, value, 0).astype(np.float64).squeeze()
    if numbers.shape != (count,):
        raise TileError(f"tile 0: {name} takes shape ({count},), not shape {np.shape(value)}")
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


def _sector(r: ArrayLike, theta: ArrayLike, z: ArrayLike) -> tuple[list[float], list[float]]:
    """`center_pos` and `dev_center`."""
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
    return [(r1 + r2) / 2, (t1 + t2) / 2, (z1 + z2) / 2], [r2 - r1, span, z2 - z1]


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
    axes: Literal["cartesian", "cylindrical"] = "cartesian",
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

    With `axes="cylindrical"` the vector holds the (radial, azimuthal, axial) parts about the tile's
    own axis, so it turns with the angle and with `rot`: (1.2, 0, 0) tesla is a radial magnet. Its
    `field_tensor` takes those three parts to the global H, and is not symmetric. It keeps its `M`
    in `iterate_magnetization`; a permeability other than 1 needs `solve`.
    """
    if z is None:
        raise TypeError("cylinder_tile() needs z=(lower, upper)")
    if axes not in ("cartesian", "cylindrical"):
        raise ValueError(f"axes must be 'cartesian' or 'cylindrical', not {axes!r:.60}")
    center_pos, dev_center = _sector(r, theta, z)
    soft = magnet_type in (MagnetType.SOFT, MagnetType.SOFT_CONSTANT)
    if soft and axes == "cylindrical":
        raise TileError("tile 0: a soft tile has no axes of its own; leave out axes='cylindrical'")
    vector = _magnetization(M, polarization, soft)
    remanence = length(vector)
    u_ea, u_oa1 = np.array(UNCHOSEN)
    if remanence:
        u_ea = vector / remanence
        u_oa1 = np.cross(u_ea, np.eye(3)[np.argmin(np.abs(u_ea))])
        u_oa1 /= length(u_oa1)
    return from_arrays(
        1,
        tile_type=(Segment if axes == "cartesian" else CylindricalSegment).tile_type,
        center_pos=center_pos,
        dev_center=dev_center,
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


def _number(name: str, value: float) -> float:
    number = forms.numbers(name, value, 0)
    if number.size != 1 or not np.isfinite(number).all():
        raise TileError(f"tile 0: {name} takes one finite number, not {value!r:.60}")
    return float(number.item())


def coil(
    r: ArrayLike,
    z: ArrayLike,
    current: float,
    turns: float = 1,
    theta: ArrayLike | None = None,
    offset: ArrayLike = (0.0, 0.0, 0.0),
    rot: ArrayLike = (0.0, 0.0, 0.0),
    *,
    color: ArrayLike = (0.72, 0.45, 0.2),
) -> Tiles:
    """A coil whose turns fill the rectangle between the limits `r` and `z` evenly, in metres.

    Each turn carries `current` amperes, anticlockwise about the local z axis. Equal limits, or
    one number, give a thin solenoid, a flat coil or a loop. The field is right inside the winding.
    It diverges only on a loop and on the rim of a thin coil, which count as edges.

    With the limits `theta`, in radians, the coil is an arc without leads. Its field and the force
    on it are that arc's terms in the laws of Biot-Savart and Lorentz, so they add up over a
    circuit, but the forces between two arcs alone need not be opposite.

    The tile keeps the current in `M[2]`, and the turns in `size[0]`.
    """
    r, z = (
        np.repeat(limits, 2) if limits.size == 1 else limits
        for limits in (forms.numbers("r", r, 0), forms.numbers("z", z, 0))
    )
    center_pos, dev_center = _sector(r, (0.0, _FULL_TURN) if theta is None else theta, z)
    if center_pos[0] == 0:
        raise TileError("tile 0: r = (0, 0) leaves the coil no radius")
    if _number("turns", turns) <= 0:
        raise TileError(
            f"tile 0: turns must be positive, not {turns}; the sign of current gives the sense"
        )
    return from_arrays(
        1,
        tile_type=Coil.tile_type,
        center_pos=center_pos,
        dev_center=dev_center,
        size=[_number("turns", turns), 0, 0],
        offset=offset,
        rot=rot,
        M=[0, 0, _number("current", current)],
        incl_it=0,
        color=color,
    )
