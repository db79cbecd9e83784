"""`harmonics`: the Fourier series of the radial field on a circle about the z axis."""

import math
from collections.abc import Callable
from numbers import Integral as Whole

import numpy as np

from magtense_cyl.constants import MU0, Array, Indices
from magtense_cyl.engine.evaluate import Quantity, evaluate
from magtense_cyl.engine.potentials import copies_of
from magtense_cyl.engine.schedule import worker_count
from magtense_cyl.errors import EdgeWarning, warn
from magtense_cyl.physics.design.cells import Family, Integral, integrate
from magtense_cyl.physics.design.currents import along_currents
from magtense_cyl.physics.design.inputs import RTOL, applied_H, holding_blas, number, unfolded
from magtense_cyl.physics.design.rules import CONSTANT, FIRST
from magtense_cyl.physics.design.solutions import free_sources, over_matter, settled
from magtense_cyl.physics.fields import B_field, accept, warn_if_unmagnetized
from magtense_cyl.physics.forces.control import checked_rtol
from magtense_cyl.physics.forces.edges import Complex, norm
from magtense_cyl.physics.solved import Solved
from magtense_cyl.structs import TilesLike
from magtense_cyl.tiles import Tiles

_COUNTS = (67, 101, 151, 227, 347, 521, 787, 1181, 1777, 2657, 4001, 6007)
"""Primes, so that no ring's harmonics fold onto the same orders twice."""


@holding_blas
def harmonics(
    tiles: TilesLike | Solved,
    radius: float,
    z: float | None = 0,
    n: int = 15,
    *,
    rtol: float | None = None,
    workers: int | None = None,
) -> Complex:
    """B_k + i A_k for k = 1..n, where B_r = Σ B_k sin kθ + A_k cos kθ on a circle about z.

    Order k is at index k - 1. So a uniform field gives B_y + i B_x at index 0. The mean of B_r,
    which a field that changes along z has, is not part of the series. The circle may pass through
    tiles. An `AccuracyWarning` gives the estimated error if the tolerance is not reached.

    Args:
        tiles: The sources, of any type, or a `Solution`.
        radius: Of the circle, in metres.
        z: Its height, which gives tesla. None integrates along the whole axis, which gives T m;
            a uniform field across the axis is then a `ValueError`, and an averaged prism counts
            as a prism.
        n: The highest order.
        rtol: The error allowed in each, relative to the norm of all, or to a thousandth of the
            field if that is more; by default 1e-10, or a quarter of a `Solution`'s own. Clear of
            tiles the result is right to rounding.
        workers: Threads, as for `H_field`.
    """
    rtol, workers = checked_rtol(rtol), worker_count(workers)
    if not (radius := number(radius, "radius")) > 0:
        raise ValueError(f"radius must be positive, not {radius}")
    if isinstance(n, bool) or not isinstance(n, Whole) or n < 1:
        raise ValueError(f"n must be a whole number from 1, not {n!r}")
    orders = np.arange(1, int(n) + 1)
    z = None if z is None else number(z, "z")
    if isinstance(tiles, Solved):
        return _of_solution(tiles, radius, z, orders, rtol, workers)
    rtol, (tiles, sources) = rtol or RTOL, accept(tiles)
    if z is None:
        result = _along_axis(unfolded(tiles), radius, orders, rtol)
    else:
        warn_if_unmagnetized(tiles)
        on_edge = []

        def field(points: Array) -> Array:
            B, count = evaluate(Quantity.B, sources, points, workers)
            on_edge.append(count / len(points))
            return MU0 * B

        result = _on_circle(field, radius, z, orders, rtol)
        if on_edge[0] * _COUNTS[0] > 2:
            warn(
                "the circle runs along an edge of a tile, where its field diverges; the finite "
                "value there is a convention",
                EdgeWarning,
            )
    result.report("harmonics", "T m" if z is None else "T", rtol)
    return np.zeros(len(orders), complex) + result.value


def _radial(
    field: Callable[[Array], Array], radius: float, z: Array | float, angles: Array
) -> tuple[Array, Array]:
    """B_r and |B|."""
    cos, sin, z = np.broadcast_arrays(np.cos(angles), np.sin(angles), z)
    points = np.stack([radius * cos, radius * sin, z], axis=-1)
    B = field(points.reshape(-1, 3)).reshape(points.shape)
    return B[..., 0] * cos + B[..., 1] * sin, norm(B)


def _on_circle(
    field: Callable[[Array], Array], radius: float, z: float, orders: Indices, rtol: float
) -> Integral:
    """By equal steps, which converge fastest, or adaptively if the field is not smooth."""
    last = None
    for count in [count for count in _COUNTS if count > 2 * len(orders)][:9]:
        radial, size = _radial(field, radius, z, math.tau / count * np.arange(count, dtype=float))
        series = 2j / count * np.fft.rfft(radial)[orders]
        if last is not None:
            error = float(np.abs(series - last).max())
            if error <= max(1e-3 * rtol, 1e-14) * size.mean():
                return Integral(series, error, error)
        last = series
    parts = 4 + len(orders) // 2

    def integrand(patch: Indices, u: Array, *_: Array) -> tuple[Complex, Array]:
        angles = math.tau / parts * (patch[:, None, None, None] + u)
        radial, size = _radial(field, radius, z, angles)
        return 2j / parts * radial[..., None] * np.exp(
            -1j * angles[..., None] * orders
        ), size / parts

    return integrate([Family(integrand, np.tile([FIRST, CONSTANT, CONSTANT], (parts, 1)))], rtol)


def _along_axis(tiles: Tiles, radius: float, orders: Indices, rtol: float) -> Integral:
    """The field integrated along z is the plane field of the axial currents.

    One at r exp(i t) adds -mu0/(2 pi radius) q^k exp(-i k t) for each ampere metre, where q is
    r/radius or its inverse, whichever is below 1.
    """
    if applied_H(tiles)[:2].any():
        raise ValueError(
            "z=None integrates along the whole axis, where a uniform field across it has no "
            "finite integral; leave that tile out"
        )
    factor = -MU0 / (math.tau * radius)

    def weigh(points: Array, elements: Array) -> tuple[Complex, Array]:
        place = (points[..., 0] - 1j * points[..., 1]) / radius
        place /= np.maximum(place.real**2 + place.imag**2, 1)
        powers = np.repeat(place[..., None], len(orders), axis=-1)
        powers[..., 0] *= factor * elements[..., 2]
        return powers.cumprod(axis=-1), -factor * norm(elements) * np.abs(place)

    return integrate(along_currents(copies_of(tiles), weigh), rtol)


def _of_solution(
    solution: Solved,
    radius: float,
    z: float | None,
    orders: Indices,
    rtol: float | None,
    workers: int,
) -> Complex:
    def on_circle(view: Solved, order: int) -> tuple[Complex, float]:
        count = 2 * len(orders) + 2 * order**2 + 1
        angles = math.tau / count * np.arange(count, dtype=float)
        radial, size = _radial(lambda p: B_field(view, p, workers=workers), radius, z or 0, angles)
        return 2j / count * np.fft.rfft(radial)[orders], size.mean()

    def weigh(points: Array, moments: Array) -> Complex:
        """M . curl of the weight that `_along_axis` gives to axial currents."""
        w = (points[:, :1] + 1j * points[:, 1:2]) / radius
        m, inside = moments[:, 1:2] + 1j * moments[:, :1], np.abs(w) < 1
        place = w.conj() / np.maximum(np.abs(w) ** 2, 1)
        slope = np.where(inside, m, -m.conj() * place**2)
        return MU0 / (math.tau * radius**2) * orders * slope * place ** (orders - 1)

    if z is not None:
        return settled(solution, on_circle, rtol, "the harmonics")
    known = _along_axis(unfolded(free_sources(solution)), radius, orders, RTOL).value
    return settled(solution, over_matter(solution, weigh, known, workers), rtol, "the harmonics")
