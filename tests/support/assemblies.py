"""Large assemblies, and points among them, that are hard for fast summation."""

import numpy as np

from magtense_cyl import halbach_ring, refine
from magtense_cyl.tiles import from_arrays


def prisms(centres, size, rng, **attributes):
    n = len(centres)
    attributes = {"rot": rng.uniform(-3, 3, (n, 3)), "M": rng.normal(size=(n, 3))} | attributes
    return from_arrays(n, tile_type=2, size=size, offset=centres, **attributes)


def directions(m, rng):
    vectors = rng.normal(size=(m, 3))
    return vectors / np.linalg.norm(vectors, axis=1)[:, None]


def torus(n, m, rng):
    """Cubes in three layers, and points just inside them."""
    around = round((0.1 * n) ** 0.5)
    along, pitch = round(n / 3 / around), 0.6 * np.pi / around

    def place(u, v, a):
        r = 1 + a * np.cos(v)
        return np.stack([r * np.cos(u), r * np.sin(u), a * np.sin(v)], axis=-1).reshape(-1, 3)

    i, j, k = np.indices((along, around, 3)).reshape(3, -1)
    u, v = 2 * np.pi * i / along, 2 * np.pi * j / around
    centres = place(u, v, 0.3 + k * pitch)
    axes = place(u, v + np.cos(3 * u), 1) - place(u, v, 0)
    magnets = {"M": 1e6 * axes, "u_ea": axes, "M_rem": 1e6, "mu_r_ea": 1.05, "mu_r_oa": 1.15}
    tiles = prisms(centres, [0.4 * pitch] * 3, rng, **magnets)
    return tiles, place(*rng.uniform(0, 2 * np.pi, (2, m)), 0.3 - pitch)


def block(n, m, rng):
    """One magnet cut into cells, whose fields nearly cancel, and points in and round it."""
    whole = from_arrays(1, tile_type=2, size=[1, 1, 1], M=[0, 0, 1])
    return refine(whole, round(n ** (1 / 3))), rng.uniform(-0.7, 0.7, (m, 3))


def clustered(n, m, rng):
    def cloud(count):
        scale = 0.1 ** rng.integers(0, 5, count)
        return scale[:, None] * (3 + rng.normal(size=(count, 3))), scale

    centres, scale = cloud(n)
    return prisms(centres, np.outer(scale, [0.03, 0.05, 0.02]), rng), cloud(m)[0]


def flat(n, m, rng):
    """A film magnetized through its thickness, which gives next to no field."""
    side = round(n**0.5)
    whole = from_arrays(1, tile_type=2, size=[1, 1, 1e-4], M=[0, 0, 1])
    return refine(whole, (side, side, 1)), rng.uniform(-0.4, 0.4, (m, 3)) * (1, 1, 0) + (0, 0, 0.01)


def thread(n, m, rng):
    """Points in line with the tiles, where expansions converge most slowly."""
    line = np.outer(np.arange(n), [0, 0, 1.0])
    tiles = prisms(line, [0.01, 0.01, 0.02], rng, M=[0, 0, 1], rot=[0, 0, 0])
    return tiles, np.outer(rng.integers(0, n, m) + rng.uniform(0.45, 0.55, m), [0, 0, 1])


def beyond_a_thread(n, m, rng):
    return thread(n, m, rng)[0], np.outer(n * rng.uniform(1.3, 2, m), [0, 0, 1])


def sizes(n, m, rng):
    edges = 0.5 * rng.permutation(np.arange(1.0, n + 1))[:, None] ** -rng.uniform(0.6, 0.9, (n, 3))
    return prisms(rng.random((n, 3)), edges, rng), rng.random((m, 3))


def mirrored(n, m, rng):
    tiles = prisms(rng.random((n // 6, 3)), [0.03, 0.02, 0.04], rng)
    tiles.use_sym, tiles.sym_op = rng.random(tiles.n) < 0.8, rng.choice([-1, 1], (tiles.n, 3))
    return tiles, rng.uniform(-1, 1, (m, 3))


def halbach(n, m, rng):
    """Outside a long ring, where its field is weak."""
    ring = refine(halbach_ring(0.5, 1, 12, 32), (1, 1, n // 32))
    angle, r = rng.uniform(0, 7, m), rng.uniform(1.3, 2, m)
    return ring, np.column_stack([r * np.cos(angle), r * np.sin(angle), rng.uniform(-1, 1, m)])


def distant(n, m, rng):
    """Far from a ring, whose low moments vanish."""
    ring = refine(halbach_ring(0.5, 1, 0.5, 32, order=6), (2, 1, n // 64))
    return ring, 4 * directions(m, rng)


HARD = [torus, block, clustered, flat, thread, beyond_a_thread, sizes, mirrored, halbach, distant]
