"""The field of a cylinder segment from Coulomb's law, as a reference for the kernels.

    H(p) = 1/(4 pi) * integral over the six faces of (M . n) (p - x) / |p - x|^3 dA

Both directions of each face are integrated numerically. No antiderivative enters, and no code of
the engine, so a fault in the kernels cannot recur here.
"""

import math
from dataclasses import dataclass

import numpy as np

from magtense_cyl.constants import Array

Range = tuple[float, float]

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(14)


@dataclass(frozen=True)
class Segment:
    """A hollow segment about the vertical axis through `offset`, of up to a quarter turn."""

    r: Range
    theta: Range
    z: Range
    offset: tuple[float, float, float]
    M: tuple[float, float, float]

    def __post_init__(self) -> None:
        if self.r[0] <= 0 or self.theta[1] - self.theta[0] > math.pi / 2:
            raise ValueError("the rule holds for hollow segments of up to a quarter turn")

    def seen_from(self, point: Array) -> tuple[float, float, Array]:
        """Return the point's radius and azimuth, and the limits of r, theta, z less its own."""
        x, y, z = point - self.offset
        rho, phi = math.hypot(x, y), math.atan2(y, x)
        phi += math.tau * round((sum(self.theta) / 2 - phi) / math.tau)
        return rho, phi, np.array([self.r, self.theta, self.z]) - [[rho], [phi], [z]]

    def contains(self, point: Array) -> bool:
        """Whether the point lies inside."""
        low, high = self.seen_from(point)[2].T
        return bool((low < 0).all() and (high > 0).all())

    def field(self, points: Array) -> Array:
        """Return H at points (m, 3), which may be very near the surface but not on it."""
        return np.array([self._field_at(point) for point in points])

    def _field_at(self, point: Array) -> Array:
        # All is measured from the point, on its own radial, azimuthal and vertical axes, so that
        # p - x keeps its digits however near a face is.
        rho, phi, limits = self.seen_from(point)
        cos, sin = math.cos(phi), math.sin(phi)
        to_global = np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])
        M = np.array(self.M) @ to_global
        total = np.zeros(3)
        for normal in range(3):
            low, high = (_face(rho, limits, normal, level, M) for level in limits[normal])
            total += high - low
        return to_global @ total / (4 * math.pi)


def _separation(rho: float, dr: Array, dtheta: Array, dz: Array) -> tuple[Array, Array, Array]:
    """p - x, for the source x that lies (dr, dtheta, dz) from p in cylindrical coordinates."""
    r = rho + dr
    return 2 * r * np.sin(dtheta / 2) ** 2 - dr, -r * np.sin(dtheta), -dz


def _face(rho: float, limits: Array, normal: int, level: float, M: Array) -> Array:
    """Integrate over the face where coordinate `normal` is `level`, with n along its rise."""
    nearest = np.clip(0, *limits.T)
    nearest[normal] = level
    distance = math.hypot(*_separation(rho, *nearest))
    if not distance:
        raise ValueError("a point lies on the surface, where Coulomb's integral is singular")
    scales = distance, min(distance / (rho + max(limits[0, 1], 0)), 0.5), distance
    first, second = (k for k in range(3) if k != normal)
    (u, du), (v, dv) = (_rule(limits[k], nearest[k], scales[k]) for k in (first, second))
    where = {normal: np.array(level), first: u[:, None], second: v}
    dr, dtheta, dz = where[0], where[1], where[2]

    if normal == 0:
        charge = (M[0] * np.cos(dtheta) + M[1] * np.sin(dtheta)) * (rho + dr)
    elif normal == 1:
        charge = M[1] * np.cos(dtheta) - M[0] * np.sin(dtheta)
    else:
        charge = M[2] * (rho + dr)
    x, y, z = _separation(rho, dr, dtheta, dz)
    square = x * x + y * y + z * z
    weight = charge * du[:, None] * dv / (square * np.sqrt(square))
    return np.array([(weight * part).sum() for part in (x, y, z)])


def _rule(limits: Array, peak: float, width: float) -> tuple[Array, Array]:
    """Gauss panels in t, with x = peak + width sinh(t), for an integrand with such a peak."""
    start, end = np.arcsinh((limits - peak) / width).tolist()
    panels = math.ceil(end - start)
    step = (end - start) / panels
    t = start + step * (np.arange(panels)[:, None] + (_NODES + 1) / 2)
    return (peak + width * np.sinh(t)).ravel(), (step / 2 * width * _WEIGHTS * np.cosh(t)).ravel()
