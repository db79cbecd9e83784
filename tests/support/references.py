"""High-precision fields of extruded solids, sharing no code with the kernels.

The tensor is the plain integral round the outline in 60-digit arithmetic, where its
cancellations cost nothing. The gradient is a central difference of it.
"""

import functools
import itertools

import mpmath as mp
import numpy as np
from mpmath.calculus.quadrature import GaussLegendre

DIGITS = 60


@functools.cache
def _rule():
    return GaussLegendre(mp.mp).calc_nodes(4, 220)  # 24 nodes


def _panels(distance, start, end):
    """Bisect until each panel is no longer than the distance to its nearest singularity."""
    middle = (start + end) / 2
    if end - start <= distance(middle):
        return [(middle, (end - start) / 2)]
    return _panels(distance, start, middle) + _panels(distance, middle, end)


def _curve(point, z1, z2, where, start, end, distance):
    """`where(s)` gives a point of the outline and the outward normal times the speed."""
    a, b = z1 - point[2], z2 - point[2]
    total = [0] * 5
    for middle, half in _panels(distance, start, end):
        for node, weight in _rule():
            x, y, nx, ny = where(middle + half * node)
            dx, dy = point[0] - x, point[1] - y
            q = dx * dx + dy * dy
            ia, ib = 1 / mp.sqrt(q + a * a), 1 / mp.sqrt(q + b * b)
            f, g = weight * half * (b * ib - a * ia) / q, weight * half * (ib - ia)
            terms = (nx * dx * f, ny * dy * f, ny * dx * f, nx * g, ny * g)
            total = [t + term for t, term in zip(total, terms, strict=True)]
    return np.array(total)


def _arc(point, z1, z2, radius, t1, t2, outward):
    gap = max(z1 - point[2], point[2] - z2, 0)

    def where(t):
        c, s = mp.cos_sin(t)
        return radius * c, radius * s, outward * radius * c, outward * radius * s

    def distance(t):
        x, y, _, _ = where(t)
        return mp.log(1 + mp.norm([point[0] - x, point[1] - y, gap]) / radius)

    return _curve(point, z1, z2, where, t1, t2, lambda t: min(distance(t), 1))


def _side(point, z1, z2, start, end):
    """The solid lies to the left on the way from start to end."""
    ux, uy = end[0] - start[0], end[1] - start[1]
    gap = max(z1 - point[2], point[2] - z2, 0)

    def where(s):
        return start[0] + s * ux, start[1] + s * uy, uy, -ux

    def distance(s):
        x, y, _, _ = where(s)
        return mp.norm([point[0] - x, point[1] - y, gap]) / mp.hypot(ux, uy)

    return _curve(point, z1, z2, where, mp.mpf(0), mp.mpf(1), distance)


def _limits(center_pos, dev_center):
    pairs = zip(map(mp.mpf, center_pos), map(mp.mpf, dev_center), strict=True)
    return [(centre - extent / 2, centre + extent / 2) for centre, extent in pairs]


def _on(radius, angle):
    return radius * mp.cos(angle), radius * mp.sin(angle)


def _segment(center_pos, dev_center, point):
    (r1, r2), (t1, t2), (z1, z2) = _limits(center_pos, dev_center)
    closed = dev_center[1] == 2 * np.pi
    if closed:
        t2 = t1 + 2 * mp.pi
    total = _arc(point, z1, z2, r2, t1, t2, 1)
    if r1 > 0:
        total += _arc(point, z1, z2, r1, t1, t2, -1)
    if not closed:
        total += _side(point, z1, z2, _on(r1, t1), _on(r2, t1))
        total += _side(point, z1, z2, _on(r2, t2), _on(r1, t2))
    rho, angle = mp.hypot(*point[:2]), (mp.atan2(point[1], point[0]) - t1) % (2 * mp.pi)
    return total, (r1 < rho or r1 == 0) and rho < r2 and angle < t2 - t1 and z1 < point[2] < z2


def _circ_piece(center_pos, dev_center, inverted, point):
    (_, radius), (t1, t2), (z1, z2) = _limits(center_pos, dev_center)
    first, second = _on(radius, t1), _on(radius, t2)
    corners = sorted([(first[0], second[1]), (second[0], first[1])], key=lambda c: mp.hypot(*c))
    corner, outward = corners[inverted], -1 if inverted else 1
    total = _arc(point, z1, z2, radius, t1, t2, outward)
    total += outward * (_side(point, z1, z2, second, corner) + _side(point, z1, z2, corner, first))
    in_box = all((point[i] - first[i]) * (point[i] - second[i]) < 0 for i in (0, 1))
    return total, in_box and (mp.hypot(*point[:2]) > radius) == inverted and z1 < point[2] < z2


def _prism(size, point):
    a, b, c = (mp.mpf(length) / 2 for length in size)
    corners = [(a, b), (-a, b), (-a, -b), (a, -b), (a, b)]
    total = sum(_side(point, -c, c, *ends) for ends in itertools.pairwise(corners))
    return total, abs(point[0]) < a and abs(point[1]) < b and abs(point[2]) < c


def _tensor(tiles, point):
    kind = tiles.tile_type[0]
    if kind == 2:
        total, inside = _prism(tiles.size[0], point)
    elif kind == 1:
        total, inside = _segment(tiles.center_pos[0], tiles.dev_center[0], point)
    else:
        total, inside = _circ_piece(
            tiles.center_pos[0], tiles.dev_center[0], bool(kind == 4), point
        )
    xx, yy, xy, xz, yz = total / (4 * mp.pi)
    return np.array([[xx, xy, xz], [xy, yy, yz], [xz, yz, -int(inside) - xx - yy]])


def tensor(tiles, point):
    """K of one unmoved segment, prism or circ piece, off its surface."""
    with mp.workdps(DIGITS):
        return _tensor(tiles, [mp.mpf(x) for x in point]).astype(float)


def gradient(tiles, point, step):
    """dH_i/dx_j of the same, with `step` far below the distance to the surface."""
    with mp.workdps(DIGITS):
        point, step = np.array([mp.mpf(x) for x in point]), mp.mpf(step)
        columns = [
            (_tensor(tiles, point + step * axis) - _tensor(tiles, point - step * axis))
            @ tiles.M[0]
            / (2 * step)
            for axis in np.eye(3)
        ]
        return np.array(columns).T.astype(float)


def averaged_tensor(size, box, point):
    """The box mean of a prism's K: Newell's sum over corners, in 150-digit arithmetic."""

    def asinh(x, *across):
        return mp.asinh(x / mp.hypot(*across)) if any(across) else 0

    def atan(y, x):
        return mp.atan(y / x) if x else 0

    def f(x, y, z):
        r = mp.norm([x, y, z])
        return (
            y / 2 * (z * z - x * x) * asinh(y, x, z)
            + z / 2 * (y * y - x * x) * asinh(z, x, y)
            - x * y * z * atan(y * z, x * r)
            + (2 * x * x - y * y - z * z) * r / 6
        )

    def g(x, y, z):
        r = mp.norm([x, y, z])
        return (
            x * y * z * asinh(z, x, y)
            + y / 6 * (3 * z * z - y * y) * asinh(x, y, z)
            + x / 6 * (3 * z * z - x * x) * asinh(y, x, z)
            - z**3 / 6 * atan(x * y, z * r)
            - z * y * y / 2 * atan(x * z, y * r)
            - z * x * x / 2 * atan(y * z, x * r)
            - x * y * r / 3
        )

    with mp.workdps(150):
        axes = [
            [
                (mp.mpf(x) + i * mp.mpf(a) / 2 + j * mp.mpf(b) / 2, i * j)
                for i in (1, -1)
                for j in (1, -1)
            ]
            for x, a, b in zip(point, size, box, strict=True)
        ]
        total = 0
        for (x, i), (y, j), (z, k) in itertools.product(*axes):
            xy, xz, yz = g(x, y, z), g(x, z, y), g(y, z, x)
            rows = [[f(x, y, z), xy, xz], [xy, f(y, z, x), yz], [xz, yz, f(z, x, y)]]
            total = total + i * j * k * np.array(rows)
        return (total / (4 * mp.pi * mp.fprod(box))).astype(float)
