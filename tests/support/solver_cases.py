"""Assemblies for the solver's tests, and a check of its result that does not use it."""

import numpy as np

from magtense_cyl import MU0, Curve, H_field, Tiles, cylinder_tile, halbach_ring, refine
from magtense_cyl.physics.curves import SplineCurve, saturating_table
from magtense_cyl.solids import rotation_matrices
from magtense_cyl.tiles import from_arrays

MS = 2.1 / MU0


def in_field(tiles, H):
    tiles = tiles.copy()
    tiles.add_uniform_field(H)
    return tiles


def soft(mu_r):
    return {"magnet_type": 3, "mu_r_ea": mu_r, "mu_r_oa": mu_r}


def prism(size=(1, 1, 1), **attributes):
    return from_arrays(1, tile_type=2, size=size, **attributes)


def sphere(**attributes):
    return Tiles(1, tile_type=6, size=[0.3] * 3, **attributes)


def magnet(offset):
    return prism([0.6] * 3, offset=offset, M_rem=1e6, u_ea=[0.6, 0, 0.8], mu_r_ea=1.05, mu_r_oa=1.2)


def spline(mu_r):
    return SplineCurve(*saturating_table(mu_r))


def random_curve(rng):
    """MagTense's curve, a sharp knee, or a steel whose permeability rises before it falls."""
    mu_r, kind = 10 ** rng.uniform(2, 5), rng.integers(3)
    if kind == 0:
        return spline(mu_r)
    if kind == 1:
        return Curve([MS / mu_r / 2, MS / mu_r, 1e7], [MS / 2, MS, MS])
    x = np.geomspace(0.01, 2 * mu_r, 40)
    return Curve(x * MS / mu_r, MS * (0.1 * x + x * x) / (1 + x + x * x))


def uneven_mesh(rng, **material):
    """A prism, ring or segment whose parts are each cut differently."""
    if rng.random() < 0.4:
        coarse = refine(prism(rng.uniform(0.2, 0.6, 3), rot=rng.normal(size=3), **material), 2)
    else:
        r, theta = (rng.uniform(0, 0.45), 0.5), (0, min(rng.uniform(1, 9), 2 * np.pi))
        coarse = refine(cylinder_tile(r, theta, (-0.3, 0.3), **material), (1, 4, 2))
    return refine(coarse, rng.integers(1, 4, (8, 3)))


def random_assembly(seed):
    """Iron with a curve, often beside magnets and linear iron, in a weak to saturating field."""
    rng = np.random.default_rng(seed)
    tiles = uneven_mesh(rng, magnet_type=2)
    if rng.random() < 0.6:
        tiles += magnet([0.1, 0, 0.85])
    if rng.random() < 0.3:
        tiles += halbach_ring(0.6, 0.8, 0.4, 8, mu_r_ea=1.05, mu_r_oa=1.17)
    if rng.random() < 0.3:
        tiles += refine(prism([0.4] * 3, offset=[0, 0, -0.8], **soft(1e4)), 2)
    return in_field(tiles, 10 ** rng.uniform(3.5, 6.3) * rng.normal(size=3)), random_curve(rng)


def mismatch(tiles, M, curve=None):
    """The largest |M - M(H)| over the largest |M|, for prisms and segments, from the field call."""
    tiles, bodies = tiles.copy(), np.flatnonzero(tiles.incl_it)
    tiles.M = M
    r, theta, z = tiles.center_pos.T
    local = np.column_stack([r * np.cos(theta), r * np.sin(theta), z])
    points = tiles.offset + (rotation_matrices(tiles.rot) @ local[..., None])[..., 0]
    worst = 0
    for i, H in zip(bodies, H_field(tiles, points[bodies]), strict=True):
        tile, h = tiles[i], np.linalg.norm(H)
        if tile.magnet_type == 1:
            along = (H @ tile.u_ea) * tile.u_ea
            law = tile.M_rem * tile.u_ea + (tile.mu_r_ea - 1) * along
            law += (tile.mu_r_oa - 1) * (H - along)
        else:
            law = curve(h) * H / h if tile.magnet_type == 2 else (tile.mu_r_ea - 1) * H
        worst = max(worst, np.linalg.norm(law - M[i]))
    return worst / np.linalg.norm(M[bodies], axis=1).max()
