"""Warnings about input that has no effect, or not the one that was surely meant."""

import numpy as np

from magtense_cyl.constants import Array, MagnetType
from magtense_cyl.engine.evaluate import evaluate
from magtense_cyl.engine.job import Quantity
from magtense_cyl.engine.sources import Sources
from magtense_cyl.errors import warn
from magtense_cyl.physics.iteration.collocation import collocation_points
from magtense_cyl.physics.iteration.materials import Mask, Materials, iterated
from magtense_cyl.tiles import Tiles
from magtense_cyl.tiles.axes import length
from magtense_cyl.tiles.geometry import mirror_images

MAGNET_MU_R = 2
"""Up to this, a soft tile's unused permeability was probably set for all tiles, for the magnets."""

_MISSED_RISE = 0.05
_ASYMMETRY = 0.05
_PROBED_TILES = 8


def warn_about(culprits: Mask, message: str, *values: Array) -> None:
    """One warning for all the tiles of a mask. The first one's `values` fill the message."""
    if count := np.count_nonzero(culprits):
        first = int(np.argmax(culprits))
        others = f" (and {count - 1} more)" if count > 1 else ""
        warn(f"tile {first}{others}: " + message.format(*(v[first].tolist() for v in values)))


def check_permeabilities(tiles: Tiles) -> None:
    """A soft tile of constant permeability is isotropic."""
    soft = iterated(tiles) & (tiles.magnet_type == MagnetType.SOFT_CONSTANT)
    warn_about(
        soft & (tiles.mu_r_oa > MAGNET_MU_R) & (tiles.mu_r_oa != tiles.mu_r_ea),
        "mu_r_oa {:g} is not used, since magnet_type 3 is isotropic with mu_r_ea {:g}; "
        "magnet_type 1 with M_rem = 0 takes both",
        tiles.mu_r_oa,
        tiles.mu_r_ea,
    )


def check_symmetry(tiles: Tiles, sources: Sources, materials: Materials, workers: int) -> None:
    """Mirror images copy their tile's M, which is only right if they feel the mirrored field."""
    rows = np.flatnonzero((tiles.use_sym != 0) & (materials.steepest > 0))
    if not len(rows):
        return
    rows = rows[:: -(-len(rows) // _PROBED_TILES)]
    images = [mirror_images(tiles, i) for i in rows.tolist()]
    D, f = (np.array([[image[k] for image in each] for each in images]) for k in (0, 1))
    points = (D * collocation_points(tiles, rows)[:, None]).reshape(-1, 3)
    H, _ = evaluate(Quantity.H, sources.with_M(materials.remanence), points, workers)
    folded = f[..., None] * D * H.reshape(D.shape)
    miss = length(np.ptp(folded, axis=1)) * np.minimum(materials.steepest[rows], 1)
    # The second term keeps a field that is zero by symmetry from being judged by its rounding.
    scale = length(H).max() + 1e-12 * np.abs(materials.remanence).max()
    for tile in rows[miss > _ASYMMETRY * scale][:1]:
        warn(
            f"tile {tile}: the field of the magnets, coils and applied fields lacks the symmetry "
            f"of its sym_op {tiles.sym_op[tile].tolist()}, so its mirror images get a wrong M; "
            "correct sym_op, or model the whole body without use_sym"
        )


def check_discarded(tiles: Tiles, materials: Materials, M: Array) -> None:
    """An `M` that neither a remanence nor an earlier iteration explains was set by hand."""
    idle = iterated(tiles) & (tiles.magnet_type == MagnetType.HARD) & (tiles.M_rem == 0)
    idle &= materials.steepest < 1
    if not idle.any():
        return
    before, after = length(tiles.M), length(M)
    lost = idle & (before > np.maximum(3 * materials.steepest * after.max(), 10 * after))
    if after.any():
        # Among other magnets, one is switched off by clearing its remanence.
        lost &= ~(np.abs((tiles.M * tiles.u_ea).sum(axis=1)) > (1 - 1e-8) * before)
    warn_about(
        lost,
        "M {} is discarded, because the iteration starts from M_rem, which is 0; "
        "set M_rem and u_ea, or incl_it = 0 to keep M",
        tiles.M,
    )


def check_tables(materials: Materials, H: Array) -> None:
    """Beyond its table a curve is level, which is only right if the table reaches saturation."""
    for number, curve in materials.curves.items():
        h = np.where(materials.curve_index == number, length(H), 0)
        near_end, end = curve.knots[-2:]
        lower, upper = curve.evaluate(curve.knots[-2:])[0]
        rise = (upper - lower) / (end - near_end) * end * np.log(np.maximum(h / end, 1))
        warn_about(
            rise > _MISSED_RISE * upper,
            f"H = {{:.3g}} A/m is beyond the table of curve {number}, which ends at {end:g} A/m "
            "before it saturates; M is held at the last entry",
            h,
        )
