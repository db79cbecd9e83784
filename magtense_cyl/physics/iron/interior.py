"""A smooth field within a block, from its means over the cells."""

import numpy as np

from magtense_cyl.constants import Array, Indices
from magtense_cyl.physics.forces.quadrature import gauss_rule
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
    (i, a), (j, b), (k, c) = (
        _stencil(block, axis, cuts[axis], coordinates[:, axis], degree) for axis in range(3)
    )
    means = means.reshape(*(len(at) - 1 for at in cuts), *means.shape[1:])
    stencil = means[i[:, :, None, None], j[:, None, :, None], k[:, None, None, :]]
    weights = a[:, :, None, None] * b[:, None, :, None] * c[:, None, None, :]
    return np.einsum("mijk,mijkvc->mvc", weights, stencil)


def _stencil(block: Block, axis: int, cuts: Array, x: Array, degree: int) -> tuple[Indices, Array]:
    """The cells about each x, and the weights that give the polynomial with their means."""
    count = min(len(cuts) - 1, degree + 1)
    if count == 1:
        return np.zeros((len(x), 1), np.intp), np.ones((len(x), 1))
    switches = cuts[2:-2] if count == 3 else (cuts[1:-2] + cuts[2:-1]) / 2
    rows = np.searchsorted(switches, x)[:, None] + np.arange(count)
    nodes, weights, _ = gauss_rule(3)
    at = cuts[:-1, None] + (cuts[1:] - cuts[:-1])[:, None] * nodes
    weights = weights * block.density(axis, at)
    weights /= weights.sum(axis=1, keepdims=True)
    arms = (at[rows] - x[:, None, None]) / (cuts[rows[:, -1] + 1] - cuts[rows[:, 0]])[:, None, None]
    moments = (weights[rows, :, None] * arms[..., None] ** np.arange(count)).sum(axis=2)
    return rows, np.linalg.inv(moments)[:, 0]
