"""The iterative solver for the faces of the skin, and its preconditioner."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from magtense_cyl.constants import Array
from magtense_cyl.engine.faces import Potentials

MOST_STEPS = 300
_CANDIDATES, _PARTNERS = 10, 2


def inverse_root(P: Potentials, centres: Array, areas: Array) -> Any:
    """A sparse triangular L for which L P L^T is close to the identity.

    Each row takes out of a face's potential what that of a few larger neighbours foretells. So
    the two sides of a narrow gap or a thin sheet, which P can hardly tell apart, are separated.
    """
    from scipy.sparse import csr_array
    from scipy.spatial import KDTree

    n = len(areas)
    own = np.arange(n)[:, None]
    near = KDTree(centres).query(centres, min(_CANDIDATES, n))[1].reshape(n, -1)
    rank = np.argsort(np.argsort(-areas, kind="stable"))
    likeness = (rank[near] < rank[own]) * P.entries(own, near) / np.sqrt(P.entries(near, near))
    best = np.argsort(-likeness, axis=1)[:, :_PARTNERS]
    rows = np.hstack([own, near[own, best]])
    real = np.hstack([own >= 0, likeness[own, best] > 0])
    local = P.entries(rows[:, :, None], rows[:, None]) * (real[:, :, None] & real[:, None])
    # The margin keeps rounding from making a pair of twins singular.
    local += np.eye(rows.shape[1]) * np.where(real, 1e-6 * P.entries(rows, rows), 1)[:, None]
    first = np.linalg.inv(local)[:, 0]
    values = first / np.sqrt(np.abs(first[:, :1]))
    return csr_array((values[real], rows[real], np.append(0, real.sum(axis=1).cumsum())), (n, n))


def gmres(product: Callable[[Array], Array], b: Array, tolerance: float) -> tuple[Array, bool]:
    """x for which |product(x) - b| <= tolerance, and whether that was reached.

    A step of scipy's GMRES costs more than the whole product of a problem with axial symmetry.
    """
    residual = math.sqrt(b @ b)
    if residual <= tolerance:
        return np.zeros_like(b), True
    limit = min(MOST_STEPS, len(b))
    basis, R = np.empty((limit + 1, len(b))), np.zeros((limit, limit))
    basis[0], right = b / residual, [residual]
    turns: list[tuple[float, float]] = []
    for k in range(limit):
        w, known = product(basis[k]), basis[: k + 1]
        first = known @ w
        w = w - first @ known
        second = known @ w
        w -= second @ known
        column, length = (first + second).tolist(), math.sqrt(w @ w)
        for j, (cos, sin) in enumerate(turns):
            upper, lower = column[j : j + 2]
            column[j : j + 2] = cos * upper + sin * lower, cos * lower - sin * upper
        pivot = math.hypot(column[k], length)
        turns.append((column[k] / pivot, length / pivot))
        R[: k + 1, k] = *column[:k], pivot
        right[k:] = turns[k][0] * right[k], -turns[k][1] * right[k]
        if abs(right[-1]) <= tolerance or not length:
            break
        basis[k + 1] = w / length
    size = len(turns)
    return np.linalg.solve(R[:size, :size], right[:size]) @ basis[:size], abs(
        right[-1]
    ) <= tolerance
