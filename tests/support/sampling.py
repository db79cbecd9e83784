"""Random extruded solids, and points chosen to reach every regime of their kernels."""

import numpy as np

from kernel_helpers import cartesian, segment, tile

KINDS = ["segment", "pie", "wide", "ring", "rod", "prism", "circ", "inverted"]


def random_solid(rng, kind, thinnest):
    """Extents are log-uniform from `thinnest` to about 1; heights also up to its inverse."""
    small = thinnest ** rng.random(3)
    height = thinnest ** rng.uniform(-1, 1)
    if kind == "prism":
        return tile(2, size=[*small[:2], height])
    z0, theta0 = rng.uniform(-1, 1) * height, rng.uniform(-8, 8)
    if kind in ("circ", "inverted"):
        span = small[1] * np.pi / 2
        theta0 = rng.integers(-4, 5) * np.pi / 2 + rng.uniform(span / 2, np.pi / 2 - span / 2)
        sizes = {"center_pos": [0.75, theta0, z0], "dev_center": [0.5, span, height]}
        return tile(3 if kind == "circ" else 4, **sizes)
    width = 1.0 if kind in ("pie", "rod") else small[0]
    span = {"wide": 2 * np.pi - 3 * small[1], "ring": 2 * np.pi, "rod": 2 * np.pi}.get(kind)
    return segment([1 - width / 2, theta0, z0], [width, span or 3 * small[1], height])


def random_point(rng, solid):
    """Each coordinate is in its range, next to a limit or well beyond; or the point is far."""
    polar = solid.tile_type[0] != 2
    centre = solid.center_pos[0] if polar else np.zeros(3)
    extent = (solid.dev_center if polar else solid.size)[0]
    u = [
        [
            rng.uniform(-0.5, 0.5),
            rng.choice([-0.5, 0.5]) + rng.choice([-1, 1]) * 10 ** rng.uniform(-9, 0),
            rng.choice([-0.5, 0.5]) + rng.choice([-1, 1]) * 10 ** rng.uniform(-2, 0.5),
            rng.normal() * 10 ** rng.uniform(0, 1.5),
        ][rng.integers(4)]
        for _ in range(3)
    ]
    point = centre + extent * u
    if solid.tile_type[0] in (3, 4):
        point[0] = 1 + (u[0] - 0.5) * extent[1] / 2
    if polar:
        point[0] *= 10 ** rng.uniform(-10, 0) if rng.random() < 0.08 else 1
        point = cartesian(*point)
    if rng.random() < 0.35:
        reach = 10 ** (rng.uniform(0, 4) if rng.random() < 0.8 else rng.uniform(4, 9))
        point += rng.normal(size=3) * extent.min() * reach * [1, 1, rng.choice([1, 1e-3])]
    return point


def rounding_cost(field, solid, point):
    """The relative change of field(solid, point) when the input moves by one rounding step."""
    exact, total = field(solid, point), 0.0
    reach = np.abs(point).max() if solid.tile_type[0] == 2 else np.hypot(*point[:2]) + 1
    steps = np.spacing([reach, reach, abs(point[2]) + abs(solid.center_pos[0, 2])])
    if solid.tile_type[0] == 2:
        steps = np.spacing(np.abs(point))
    for step in np.diag(steps):
        total += np.linalg.norm(field(solid, point + 16 * step) - exact) / 16
    return total / np.linalg.norm(exact)
