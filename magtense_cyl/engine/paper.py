"""The tensor of a cylinder segment by the published method (docs/internals/method.md)."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from magtense_cyl.engine.extension import load

RTOL = 1e-8
"""A result counts only if its estimated error is within this share of its Frobenius norm."""


def local_tensor(
    center_pos: ArrayLike, dev_center: ArrayLike, points: ArrayLike
) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
    """The paper's N / (4 pi) for one valid segment of non-zero volume, at points (m, 3).

    Points and tensors are in the segment's own frame. The tensor is K + I inside and K outside.
    Returns the tensors (m, 3, 3) and a mask (m,) of those that are right to `RTOL`. The others
    are finite but meaningless: the point is on the surface, the paper excludes it, a quadrature
    failed, or the terms cancel too far.

    Calls from several threads take turns, because the extension holds the GIL.
    """
    points = np.asarray(points, dtype=np.float64)
    if len(points) == 0:
        return np.empty((0, 3, 3)), np.empty(0, dtype=np.bool_)
    tensor, error = load("_paper").tensor(center_pos, dev_center, points)
    # The engine subtracts I inside, so K has to be as accurate as K + I.
    size = np.minimum(
        np.linalg.norm(tensor, axis=(1, 2)), np.linalg.norm(tensor - np.eye(3), axis=(1, 2))
    )
    return tensor, error <= RTOL * size
