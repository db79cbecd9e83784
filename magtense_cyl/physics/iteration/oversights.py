"""Warnings about input that has no effect, or not the one that was surely meant."""

import numpy as np

from magtense_cyl.constants import Array, MagnetType
from magtense_cyl.engine.evaluate import evaluate
from magtense_cyl.engine.job import Quantity
from magtense_cyl.engine.sources import Sources
from magtense_cyl.errors import TileError, warn
from magtense_cyl.physics.iteration.collocation import collocation_points
from magtense_cyl.physics.iteration.materials import Mask, Materials, iterated
from magtense_cyl.physics.omissions import MAGNET_MU_R
from magtense_cyl.solids import Cylindrical, are
from magtense_cyl.tiles import Tiles
from magtense_cyl.tiles.axes import UNCHOSEN, axes_from_angles, length, random_angles
from magtense_cyl.tiles.geometry import mirror_images

_MISSED_RISE = 0.05
_ASYMMETRY = 0.05
_PROBED_TILES = 8
_TURNED = 0.01


def warn_about(culprits: Mask, message: str, *values: Array) -> None:
    """One warning for all the tiles of a mask. The first one's `values` fill the message."""
    if count := np.count_nonzero(culprits):
        first = int(np.argmax(culprits))
        others = f" (and {count - 1} more)" if count > 1 else ""
        warn(f"tile {first}{others}: " + message.format(*(v[first].tolist() for v in values)))


def check_uniform(tiles: Tiles) -> None:
    """The iteration has no equations for tiles whose M is not uniform."""
    responds = (tiles.magnet_type != MagnetType.HARD) | (tiles.mu_r_ea != 1) | (tiles.mu_r_oa != 1)
    if (fixed := responds & are(tiles.tile_type, Cylindrical) & (tiles.incl_it != 0)).any():
        raise TileError(
            f"tile {np.argmax(fixed)}: a radially or azimuthally magnetized tile cannot respond to "
            "the field at one point; use `solve`, or set its incl_it to 0 to keep its M"
        )


def check_permeabilities(tiles: Tiles) -> None:
    """Permeabilities that are missing, unused, or along an axis that nobody chose."""
    free, kind, along, across = iterated(tiles), tiles.magnet_type, tiles.mu_r_ea, tiles.mu_r_oa
    hard, soft = kind == MagnetType.HARD, free & (kind == MagnetType.SOFT_CONSTANT)
    warn_about(
        soft & (along == 1) & (across <= MAGNET_MU_R),
        "mu_r_ea is 1, so the tile acts as air; magnet_type 3 takes its permeability from mu_r_ea, "
        "and mu_r= applies to magnet_type 2 only",
    )
    uneven = free & hard & (tiles.M_rem == 0) & (along != across)
    if (uneven := uneven & (np.maximum(along, across) > MAGNET_MU_R)).any():
        random = axes_from_angles(random_angles(max(tiles.n, 4096), 42))[0]
        built = (np.hstack([tiles.u_ea, tiles.u_oa1]) == np.ravel(UNCHOSEN)).all(axis=1)
        warn_about(
            uneven & (built | np.isin(tiles.u_ea @ (1, 1j, 0), random @ (1, 1j, 0))),
            "mu_r_ea {:g} holds only along u_ea, which was never assigned, and "
            "mu_r_oa {:g} across it; for iron, set magnet_type=3",
            along,
            across,
        )
    warn_about(
        soft & (across > MAGNET_MU_R) & (across != along),
        "mu_r_oa {:g} is not used, since magnet_type 3 is isotropic with mu_r_ea {:g}; "
        "magnet_type 1 with M_rem = 0 takes both",
        across,
        along,
    )


def check_turned(tiles: Tiles, last: Array | None = None) -> None:
    """A magnet's `M` that is further from its axis than any field explains was turned by hand.

    That is, unless the `last` iteration left it so, and the axis has been turned since.
    """
    rows = iterated(tiles) & (tiles.magnet_type == MagnetType.HARD) & (tiles.M_rem != 0)
    rows &= length(tiles.M) > _TURNED * np.abs(tiles.M_rem)
    if last is not None and len(last) == tiles.n:
        rows &= (last != tiles.M).any(axis=1)
    if not rows.any():
        return
    with np.errstate(all="ignore"):
        M, strongest = tiles.M / tiles.M_rem[:, None], length(tiles.M).max()
        # An iteration would have changed the length too.
        H = np.where(np.abs(length(M) - 1) < 1e-8, 0, 2 * strongest / np.abs(tiles.M_rem))
        # The permeability may have been lowered since.
        across = np.maximum(np.abs(tiles.mu_r_oa - 1), 0.1)

        def leaves(axis: Array) -> Mask:
            axis = axis / length(axis)[:, None]
            aside = length(np.cross(M, axis)) > _TURNED * length(M) + across * H
            back = (M * axis).sum(axis=1) < np.minimum(1 - np.abs(tiles.mu_r_ea - 1) * H, 0)
            return np.asarray(aside | back)

        if (rows := rows & leaves(tiles.u_ea)).any():
            # Writing into u_ea leaves M, rightly unused, on the normal of the other two axes.
            former = np.cross(tiles.u_oa1, tiles.u_oa2)
            moved = length(np.cross(former, tiles.u_ea)) > _TURNED * length(former)
            rows &= ~moved | (leaves(former) & leaves(-former))
    warn_about(
        rows,
        "M {} is turned back to u_ea {}, the direction of the remanence; to turn a magnet, "
        "assign u_ea, or set incl_it = 0 to keep M",
        tiles.M,
        tiles.u_ea,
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
