"""Sparse LU factors, in an order that suits a mesh in space."""

from collections.abc import Callable
from typing import Any

import numpy as np

from magtense_cyl.constants import Array, Indices
from magtense_cyl.engine.blas import hold_new_blas
from magtense_cyl.physics.iron.faces import AIR
from magtense_cyl.physics.iron.mesh import Mesh

_SMALL = {False: 1500, True: 20_000}  # in space, and with axial symmetry
"""Up to so many unknowns, SuperLU's own order will do. In space it is soon ten times slower."""


def _bisections(mesh: Mesh) -> Indices:
    """For each cell, the sides that it falls on as the mesh is halved again and again, as bits."""
    numbers = [np.meshgrid(*(own.cells for own in cuts), indexing="ij") for cuts in mesh.cuts]
    logical = np.hstack([np.reshape(own, (3, -1)) for own in numbers])
    rounded = np.round(mesh.centre.T / np.ptp(mesh.centre), 6)
    keys = np.vstack([logical, *(np.unique(x, return_inverse=True)[1] for x in rounded)])
    a, b = mesh.cells[mesh.cells[:, 1] != AIR].T
    cells = np.arange(len(mesh.volume))
    code, group = np.zeros_like(cells), np.zeros_like(cells)
    for _ in range(len(cells).bit_length()):
        sizes = np.bincount(group)
        upper = np.array([key > (np.bincount(group, key) / sizes)[group] + 1e-9 for key in keys])
        cut = np.array([np.bincount(group[a], own[a] != own[b], len(sizes)) for own in upper])
        above = np.array([np.bincount(group, own) for own in upper])
        best = np.argmin((cut + 1) / (above * (sizes - above) + 1e-9), axis=0)
        code = 2 * code + upper[best[group], cells]
        group = np.unique(code, return_inverse=True)[1]
        a, b = a[together := code[a] == code[b]], b[together]
    return code


def dissection(mesh: Mesh, extra: Any) -> Indices | None:
    """The rank of each face and then each cell in a nested dissection; None for a small mesh.

    `extra` is a sparse matrix of further couplings.
    """
    if len(mesh.corners) + len(mesh.volume) <= _SMALL[mesh.ring]:
        return None
    of_cell = _bisections(mesh)
    behind, front = mesh.cells.T
    code = np.append(of_cell[behind], of_cell)
    other = np.append(of_cell[np.where(front == AIR, behind, front)], of_cell)
    # An unknown waits until both halves that it joins are done.
    height = np.frexp(code ^ other)[1]
    i, j = extra.nonzero()
    apart = np.frexp(code[i] ^ code[j])[1]
    crossing = (apart > np.maximum(height[i], height[j])) & (code[i] < code[j])
    np.maximum.at(height, i[crossing], apart[crossing])
    return np.argsort(np.lexsort((height, code | ((1 << height) - 1))))


def factorize(matrix: Any, rank: Indices | None) -> Callable[[Array], Array]:
    """The inverse of a nearly symmetric, positive matrix, as a function."""
    from scipy.sparse.linalg import splu

    hold_new_blas()
    # The supernodes are too small for SuperLU's panels to pay.
    settings = dict(diag_pivot_thresh=0, panel_size=1, relax=1, options={"SymmetricMode": True})
    if rank is None:
        return splu(matrix.tocsc(), "MMD_AT_PLUS_A", **settings).solve
    order = np.argsort(rank)
    back, factors = np.argsort(order), splu(matrix[order].tocsc()[:, order], "NATURAL", **settings)
    return lambda right: factors.solve(right[order])[back]
