"""The iterative solver for the faces of the skin."""

import math

import numpy as np

from magtense_cyl.constants import Array
from magtense_cyl.engine.cells import Operator, kernels

MOST_STEPS = 300


def gmres(product: Operator, b: Array, tolerance: float) -> tuple[Array, bool]:
    """x for which |product(x) - b| <= tolerance, and whether that was reached.

    A step of scipy's GMRES costs more than the whole product of a problem with axial symmetry.
    """
    residual = math.sqrt(b @ b)
    if residual <= tolerance:
        return np.zeros_like(b), True
    size, step = min(MOST_STEPS, len(b)) + 1, kernels().gmres_step
    basis, R, notes = np.empty((size, len(b))), np.empty((size, size)), np.empty((4, size))
    residuals, weights = notes[:2]
    basis[0], residuals[0] = b / residual, residual
    for k in range(1, size):
        step(k, product(basis[k - 1]), basis, R, notes)
        if not abs(residuals[k]) > tolerance:
            break
    return weights[:k] @ basis[:k], bool(abs(residuals[k]) <= tolerance)
