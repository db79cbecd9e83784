"""`halbach_ring`: a segmented multipole ring."""

import math
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from magtense_cyl.constants import MU0
from magtense_cyl.tiles import Tiles, from_arrays


def halbach_ring(
    r_inner: float,
    r_outer: float,
    height: float,
    n_segments: int = 16,
    order: int = 1,
    B_rem: float = 1.2,
    *,
    mu_r_ea: float = 1.0,
    mu_r_oa: float = 1.0,
    angle: float = 0.0,
    offset: ArrayLike = (0.0, 0.0, 0.0),
) -> Tiles:
    """A Halbach ring of equal, touching segments about the z axis, centred on `offset`.

    Segment k is centred on the angle phi = 2 pi k / n_segments and magnetized along
    (order + 1) phi. `M` is set, so with unit permeabilities there is no need to iterate.

    Args:
        r_inner: Radius of the bore in metres.
        r_outer: Outer radius in metres.
        height: Full length along z in metres.
        n_segments: The number of segments.
        order: Pole pairs: 1 for a uniform bore field along +x, 2 for a quadrupole, and so on.
            A negative order puts the field outside the ring.
        B_rem: Remanence in tesla.
        mu_r_ea: Relative permeability along the easy axis.
        mu_r_oa: Relative permeability across it.
        angle: Turns the ring and its field about its axis, in radians.
        offset: The centre of the ring.
    """
    numbers = {"r_inner": r_inner, "r_outer": r_outer, "height": height, "B_rem": B_rem}
    numbers |= {"mu_r_ea": mu_r_ea, "mu_r_oa": mu_r_oa, "angle": angle}
    for name, value in numbers.items():
        if not (isinstance(value, Real) and math.isfinite(value)):
            raise ValueError(f"{name} must be a finite number, not {value!r}")
    if not 0 <= r_inner < r_outer:
        raise ValueError(f"a ring needs 0 <= r_inner < r_outer, not {r_inner} and {r_outer}")
    for name in ("height", "mu_r_ea", "mu_r_oa"):
        if numbers[name] <= 0:
            raise ValueError(f"{name} must be positive, not {numbers[name]}")
    if not _is_whole(n_segments) or n_segments < 1:
        raise ValueError(f"n_segments must be a whole number from 1, not {n_segments!r}")
    if not _is_whole(order):
        raise ValueError(f"order must be a whole number of pole pairs, not {order!r}")

    n = int(n_segments)
    phi = np.arange(n) * math.tau / n
    direction = (order + 1) * phi + angle
    cos, sin, zero = np.cos(direction), np.sin(direction), np.zeros(n)
    u_ea = np.column_stack([cos, sin, zero])
    return from_arrays(
        n,
        center_pos=np.column_stack([zero + (r_inner + r_outer) / 2, phi + angle, zero]),
        dev_center=[r_outer - r_inner, math.tau / n, height],
        offset=offset,
        M=B_rem / MU0 * u_ea,
        M_rem=B_rem / MU0,
        u_ea=u_ea,
        u_oa1=np.column_stack([-sin, cos, zero]),
        u_oa2=[0, 0, 1],
        mu_r_ea=mu_r_ea,
        mu_r_oa=mu_r_oa,
        color=[1, 0, 0],
    )


def _is_whole(value: Any) -> bool:
    return isinstance(value, Real) and float(value).is_integer()
