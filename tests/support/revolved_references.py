"""High-precision fields of coils, cylindrically magnetized segments and cones.

Plain antiderivatives are integrated over the angle in 90-digit arithmetic, where their
cancellations cost nothing, and the gradient is a difference. The radial magnet is taken as its
surface currents and the cone as all its faces, neither of which the kernels do.

Run as a script, this writes tests/data/revolved_fields.json, which is slow.
"""

import functools
import itertools
import json
from pathlib import Path

import mpmath as mp
import numpy as np
from mpmath.calculus.quadrature import GaussLegendre

from kernel_helpers import cartesian, tile
from sampling import random_point, random_solid

DATA = Path(__file__).parents[1] / "data" / "revolved_fields.json"
KINDS = ["thick", "solenoid", "flat", "loop", "radial", "azimuthal", "cone", "tube"]
_SPANS = ["segment", "ring", "pie", "wide", "rod"]


@functools.cache
def _rule():
    return GaussLegendre(mp.mp).calc_nodes(4, 300)  # 24 nodes


def _round(point, start, end, gap, meridian):
    """Integrate meridian(p, w, cos, sin), a vector along e, f and z, over the source's angle."""
    x, y, _ = point
    rho, phi = mp.sqrt(x * x + y * y), mp.atan2(y, x)
    offsets, step = [0, 1, 2, mp.pi], gap / (rho + gap) / 2
    while step < 0.7:
        offsets.append(step)
        step *= 2
    knots = {phi + 2 * mp.pi * k + s * t for k in range(-3, 4) for s in (-1, 1) for t in offsets}
    knots = sorted({start, end} | {t for t in knots if start < t < end})
    total = [0, 0, 0]
    for a, b in itertools.pairwise(knots):
        if b - a < 1e-70:
            continue
        for node, weight in _rule():
            s, c = mp.sin(t := (a + b) / 2 + (b - a) / 2 * node), mp.cos(t)
            e, f, z = meridian(x * c + y * s, y * c - x * s, c, s)
            parts = (c * e - s * f, s * e + c * f, z)
            total = [v + weight * (b - a) / 2 * part for v, part in zip(total, parts, strict=True)]
    return np.array(total) / (4 * mp.pi)


def _corners(r, z, p, w, level):
    """The sign, r, u, v and R at the limits; a side of no length has only one."""
    ends = [[(1, a)] if a == b else [(-1 / (b - a), a), (1 / (b - a), b)] for a, b in (r, z)]
    for (one, radius), (other, height) in itertools.product(*ends):
        u, v = radius - p, height - level
        yield one * other, radius, u, v, mp.sqrt(u * u + v * v + w * w)


def _sheet(u, v, w, R):
    """The antiderivatives over u and v of the field of a unit charge, along u, w and v."""
    along_w = mp.atan(u * v / (w * R)) if w else 0
    return mp.log((R + v) / (R - v)) / 2, along_w, mp.log((R + u) / (R - u)) / 2


def _coil(point, r, theta, z):
    """The field of one ampere."""

    def meridian(p, w, c, s):
        e = axial = 0
        for sign, radius, u, v, R in _corners(r, z, p, w, point[2]):
            if r[0] < r[1] and z[0] < z[1]:
                across, angle, along = _sheet(u, v, w, R)
                terms = R + p * along, v * along - p * across - w * angle
            elif z[0] < z[1]:
                terms = radius / R, radius * u * v / ((u * u + w * w) * R)
            elif r[0] < r[1]:
                along = mp.log((R + u) / (R - u)) / 2
                terms = v * (1 - p * u / (v * v + w * w)) / R, along - radius / R
            else:
                terms = -radius * v / R**3, radius * u / R**3
            e, axial = e + sign * terms[0], axial + sign * terms[1]
        return e, 0, axial

    rho = mp.sqrt(point[0] ** 2 + point[1] ** 2)
    across, up = max(r[0] - rho, rho - r[1]), max(z[0] - point[2], point[2] - z[1])
    return _round(point, *theta, abs(max(across, up)), meridian)


def _end(point, r, angle, z):
    """The field of a unit charge density on the section at an angle."""
    c, s = mp.cos(angle), mp.sin(angle)
    p, w = point[0] * c + point[1] * s, point[1] * c - point[0] * s
    terms = [
        sign * np.array(_sheet(u, v, w, R)) for sign, _, u, v, R in _corners(r, z, p, w, point[2])
    ]
    e, f, axial = sum(terms) * (r[1] - r[0]) * (z[1] - z[0]) / (4 * mp.pi)
    return np.array([c * e - s * f, s * e + c * f, axial])


def _radial(point, r, theta, z, closed):
    B = (r[1] - r[0]) * (_coil(point, r, theta, z[:1] * 2) - _coil(point, r, theta, z[1:] * 2))
    if not closed:
        ends = _end(point, r, theta[1], z) - _end(point, r, theta[0], z)
        B += np.array([-ends[1], ends[0], 0])
    rho = mp.sqrt(point[0] ** 2 + point[1] ** 2)
    angle = (mp.atan2(point[1], point[0]) - theta[0]) % (2 * mp.pi)
    inside = r[0] < rho < r[1] and z[0] < point[2] < z[1] and angle < theta[1] - theta[0]
    return B - np.array([point[0] / rho, point[1] / rho, 0]) if inside else B


def _cone(point, radius, height, M):
    def fan(p, w, drop, normal):
        """The line from (0, drop) to (radius, 0), with the density normal * r."""
        length = mp.sqrt(radius**2 + drop**2)
        a, b, z = radius / length, drop / length, point[2] - drop
        foot, v = a * p - b * z, b * p + a * z
        along = across = 0
        for sign, u in (-1, -foot), (1, length - foot):
            R = mp.sqrt(u * u + v * v + w * w)
            along += sign * ((foot + u) / R - mp.log((R + u) / (R - u)) / 2)
            across += sign * (foot * u / (v * v + w * w) - 1) / R
        return (
            normal
            * a
            * np.array([a * along + b * v * across, w * across, a * v * across - b * along])
        )

    def meridian(p, w, c, s):
        normal = (height * (c * M[0] + s * M[1]) + radius * M[2]) / slant
        return fan(p, w, height, normal) + fan(p, w, 0, -M[2])

    slant, rho = mp.sqrt(radius**2 + height**2), mp.sqrt(point[0] ** 2 + point[1] ** 2)
    over = abs((rho - radius) * height + point[2] * radius) / slant
    gap = min(max(over, -point[2], point[2] - height), max(abs(point[2]), rho - radius))
    return _round(point, 0 * mp.pi, 2 * mp.pi, gap, meridian)


def _field(solid, point):
    M = [mp.mpf(value) for value in solid.M[0].tolist()]
    if solid.tile_type[0] == 9:
        return _cone(point, mp.mpf(solid.size[0, 0].item()), mp.mpf(solid.size[0, 2].item()), M)
    limits = zip(solid.center_pos[0].tolist(), solid.dev_center[0].tolist(), strict=True)
    r, theta, z = ([mp.mpf(at) + s * mp.mpf(side) / 2 for s in (-1, 1)] for at, side in limits)
    if closed := solid.dev_center[0, 1] == 2 * np.pi:
        theta = [0 * mp.pi, 2 * mp.pi]
    if solid.tile_type[0] == 201:
        return M[2] * solid.size[0, 0].item() * _coil(point, r, theta, z)
    H = M[1] * (_end(point, r, theta[1], z) - _end(point, r, theta[0], z))
    return H + M[0] * _radial(point, r, theta, z, closed) if M[0] else H


def field_and_gradient(solid, point):
    """Those of one tile at the origin, at a point off its faces. A segment has no axial M."""
    with mp.workdps(90):
        step = mp.mpf(1e-30 * max(1, np.abs(point).max()))
        # Off the axis, and off the planes in which the antiderivatives are 0/0.
        point = np.array([mp.mpf(float(x)) + step * k for k, x in enumerate(point, 2)])
        H = _field(solid, point)
        steps = [
            (_field(solid, point + step * unit) - H) / step for unit in np.eye(3, dtype=object)
        ]
        return H.astype(float), np.array(steps).T.astype(float)


def _cone_case(rng, thinnest):
    height = thinnest ** rng.uniform(-1, 1)
    along = [rng.random(), 10 ** rng.uniform(-8, 0), 1 - 10 ** rng.uniform(-8, 0)][rng.integers(3)]
    r, z = [(along, height * (1 - along)), (along, 0), (0, height * rng.uniform(-2, 3))][
        rng.choice(3, p=[0.65, 0.2, 0.15])
    ]
    reach = (
        10
        ** [rng.uniform(-9, 0), rng.uniform(-2, 1), rng.uniform(0, 4), rng.uniform(4, 9)][
            rng.choice(4, p=[0.35, 0.3, 0.25, 0.1])
        ]
    )
    shift = rng.normal(size=3) * min(1, height) * reach * ([1, 1, 1] if r else [0, 0, 1])
    return tile(9, size=[1, 0, height]), cartesian(r, rng.uniform(0, 7), z) + shift


def _tube_case(rng, index):
    """Long or thin, closed or slit, where the field outside the material all but vanishes."""
    width, height = [(1e-4, 4), (0.25, 2000), (1e-3, 60)][index % 3]
    span = [2 * np.pi, 6.2, 3][index // 3 % 3]
    beyond = rng.choice([-1, 1]) * 10 ** rng.uniform(-8, 0)
    point = cartesian(1 + beyond, rng.uniform(0, 7), height * rng.uniform(-0.55, 0.55))
    shape = {"center_pos": [1 - width / 2, 1, 0], "dev_center": [width, span, height]}
    if index % 2:
        return tile(202, **shape, M=[1, 0, 0]), point
    return tile(201, **shape, size=[3, 0, 0], M=[0, 0, 0.5]), point


def random_case(kind, index):
    """A tile whose sides are down to 1e-4 of each other, and a hard point."""
    rng, thinnest = np.random.default_rng([KINDS.index(kind), index]), [0.1, 1e-2, 1e-4][index % 3]
    if kind == "cone":
        return _cone_case(rng, thinnest)
    if kind == "tube":
        return _tube_case(rng, index)
    spans = ["segment", "pie", "wide"] if kind == "azimuthal" else _SPANS
    shape = random_solid(rng, spans[index // 3 % len(spans)], thinnest)
    point, centre, sides = random_point(rng, shape), shape.center_pos[0], shape.dev_center[0]
    if index % 11 == 10 and sides[0] < 1:
        point[:2] = 0
    if kind in ("radial", "azimuthal"):
        M = [kind == "radial", kind == "azimuthal", 0.0]
        return tile(202, center_pos=centre, dev_center=sides, M=M), point
    lost = sides * [kind in ("solenoid", "loop"), 0, kind in ("flat", "loop")]
    sizes = {"center_pos": centre + lost / 2, "dev_center": sides - lost, "size": [3, 0, 0]}
    return tile(201, **sizes, M=[0, 0, 0.5]), point


def recorded(kind, index):
    """A row of the data file."""
    solid, point = random_case(kind, index)
    names = "tile_type", "center_pos", "dev_center", "size", "M"
    H, gradient = field_and_gradient(solid, point)
    return {
        "tile": {name: getattr(solid, name)[0].tolist() for name in names},
        "point": point.tolist(),
        "H": H.tolist(),
        "gradient": gradient.tolist(),
    }


if __name__ == "__main__":
    counts = {**dict.fromkeys(KINDS, 120), "tube": 36}
    rows = {kind: [recorded(kind, k) for k in range(count)] for kind, count in counts.items()}
    DATA.write_text(json.dumps(rows))
