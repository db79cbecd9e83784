"""Closed forms for the force tests. They share no code with the package."""

import itertools

import mpmath as mp
import numpy as np

from kernel_helpers import tile

MU0 = 4e-7 * np.pi


def prism(size, offset=(0, 0, 0), M=(0, 0, 1e6), **attributes):
    return tile(2, size=size, offset=offset, M=M, **attributes)


def ring(inner, outer, height, offset=(0, 0, 0), M=(0, 0, 1e6), arc=(0, 2 * np.pi), **attributes):
    center = [(inner + outer) / 2, (arc[0] + arc[1]) / 2, 0]
    extent = [outer - inner, arc[1] - arc[0], height]
    return tile(1, center_pos=center, dev_center=extent, offset=offset, M=M, **attributes)


def error(got, expected):
    return np.linalg.norm(np.subtract(got, expected)) / np.linalg.norm(expected)


def cuboid_force(target_size, source_size, offset, M_target=1e6, M_source=1e6):
    """On a cuboid at `offset` from another, both magnetized along z (Akoun and Yonnet, 1984)."""
    with mp.workdps(90):
        total = mp.zeros(3, 1)
        for signs in itertools.product((1, -1), repeat=6):
            # The nudge, outwards, takes the limit where faces touch or edges line up.
            u, v, w = (
                mp.mpf(offset[k]) * (1 + mp.mpf("1e-35"))
                + (signs[k] * mp.mpf(target_size[k]) - signs[k + 3] * mp.mpf(source_size[k])) / 2
                + mp.mpf("1e-40")
                for k in range(3)
            )
            r = mp.sqrt(u * u + v * v + w * w)
            lu, lv, angle = mp.log(r - u), mp.log(r - v), mp.atan(u * v / (r * w))
            total += int(np.prod(signs)) * mp.matrix(
                [
                    (v * v - w * w) / 2 * lu + u * v * lv + v * w * angle + r * u / 2,
                    (u * u - w * w) / 2 * lv + u * v * lu + u * w * angle + r * v / 2,
                    -u * w * lu - v * w * lv + u * v * angle - r * w,
                ]
            )
        return np.array([float(x) for x in total]) * MU0 * M_target * M_source / (4 * np.pi)


def coaxial_force(target, source, M_target=1e6, M_source=1e6):
    """The axial force between axially magnetized rings (inner, outer, bottom, top).

    Each wall is a current sheet. The force between two sheets is a sum, over their ends, of
    the integral of Neumann's formula along the axis, which leaves one integral over the angle.
    """

    def sheets(a, b, z):
        def integrand(phi):
            return mp.cos(phi) * mp.asinh(
                z / mp.sqrt((a - b) ** 2 + 4 * a * b * mp.sin(phi / 2) ** 2)
            )

        return a * b * mp.quad(integrand, [0, 1e-6, 1e-3, 0.1, mp.pi]) if a * b * z else 0

    with mp.workdps(20):
        total = sum(
            (-1) ** (i + j + k + m)
            * sheets(mp.mpf(target[i]), mp.mpf(source[j]), mp.mpf(target[2 + k]) - source[2 + m])
            for i, j, k, m in itertools.product((0, 1), repeat=4)
        )
    return -MU0 * M_target * M_source * float(total)


def dipole_load(m_target, m_source, r):
    """Force and torque on a dipole at r from another."""
    distance = np.linalg.norm(r)
    e, a, b = np.divide(r, distance), np.asarray(m_target), np.asarray(m_source)
    F = 3 * (a @ e * b + b @ e * a + (a @ b - 5 * (a @ e) * (b @ e)) * e) / distance**4
    T = np.cross(a, 3 * (b @ e) * e - b) / distance**3
    return MU0 / (4 * np.pi) * F, MU0 / (4 * np.pi) * T


def random_solid(kind, rng, **attributes):
    """A solid of this type that fits in the unit ball, turned and magnetized at random."""
    shapes = {
        1: {"center_pos": [0.5, rng.uniform(-3, 3), 0.1], "dev_center": [0.4, 2.5, 0.6]},
        3: {"center_pos": [0.7, 2.3, -0.1], "dev_center": [0.2, 1.2, 0.6]},
        4: {"center_pos": [0.5, -0.8, 0.1], "dev_center": [0.2, 1.3, 0.6]},
        5: {"vertices": rng.uniform(-0.55, 0.55, (3, 4))},
        7: {"size": [0.4, 0.4, 0.9]},
    }
    shape = shapes.get(kind, {"size": rng.uniform(0.3, 0.9, 3)})
    placed = {"rot": rng.uniform(-3, 3, 3), "M": 1e6 * rng.normal(size=3), **attributes}
    return tile(kind, **shape, **placed)
