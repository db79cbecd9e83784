"""Between a solid's frame and the global one."""

import numpy as np
from numpy.typing import ArrayLike

from magtense_cyl.constants import Array


def rotation_matrices(rot: ArrayLike) -> Array:
    """Return Rx Ry Rz, local to global, as (..., 3, 3) for angles of shape (..., 3)."""
    angles = np.moveaxis(np.asarray(rot, float), -1, 0)
    (cx, cy, cz), (sx, sy, sz) = np.cos(angles), np.sin(angles)
    rows = [
        [cy * cz, -cy * sz, sy],
        [cx * sz + sx * sy * cz, cx * cz - sx * sy * sz, -sx * cy],
        [sx * sz - cx * sy * cz, sx * cz + cx * sy * sz, cx * cy],
    ]
    return np.ascontiguousarray(np.moveaxis(np.array(rows), (0, 1), (-2, -1)))
