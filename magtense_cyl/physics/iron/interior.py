"""A smooth field within a block, from its means over the cells."""

import numpy as np

from magtense_cyl.constants import Array
from magtense_cyl.engine.cells import kernels
from magtense_cyl.solids.blocks import Ball, Block


def interpolated(
    block: Block, cuts: list[Array], means: Array, coordinates: Array, degree: int = 2
) -> Array:
    """Vectors (m, k, 3), from their means (cells, k, 3), by polynomials along each coordinate."""
    if isinstance(block, Ball):
        # At the centre, a harmonic field has its mean over the innermost shell.
        shell = means.reshape(len(cuts[0]) - 1, len(cuts[1]) - 1, -1, *means.shape[1:])[0]
        volumes = np.outer(np.diff(cuts[1]), -np.diff(np.cos(cuts[2])))
        centre = np.einsum("jk,jkvc->vc", volumes / volumes.sum(), shell)
        centre *= (0, 0, 1) if len(shell) == 1 else 1  # ring cells hold (radial, 0, axial)
        means = np.concatenate([np.broadcast_to(centre, (volumes.size, *centre.shape)), means])
        cuts = [np.insert(cuts[0], 1, 1e-6 * cuts[0][1]), *cuts[1:]]
    flat = means.reshape(len(means), -1)
    values = kernels().recover(degree, block.powers, *cuts, flat, coordinates)
    return values.reshape(-1, *means.shape[1:])
