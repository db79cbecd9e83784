"""Material axes and spheroid angles, for one tile or for an array of them."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from magtense_cyl.constants import Array

Axes = tuple[Array, Array, Array]

DECIMALS = 9
"""MagTense rounds its axes to this many decimals, and its results depend on that."""

UNCHOSEN = (0.0, 0.0, 1.0), (0.0, -1.0, 0.0)
"""u_ea and u_oa1 of a tile that is built without M. Assigning u_ea never gives this pair."""


def _vectors(x: Any, y: Any, z: Any) -> Array:
    vectors = np.empty((*x.shape, 3))
    vectors[..., 0], vectors[..., 1], vectors[..., 2] = x, y, z
    return vectors


def length(vectors: Array) -> Array:
    """The norms of vectors (..., 3), free of overflow and underflow."""
    return np.hypot.reduce(vectors, axis=-1)


def transverse_axes(direction: Array, u_ea: Array) -> tuple[Array, Array]:
    """MagTense's u_oa1 and u_oa2, not of unit length, for the `u_ea` made from `direction`."""
    along_x = (direction[..., 1] == 0) & (direction[..., 2] == 0)
    u_oa1 = np.cross(u_ea, _vectors(~along_x, along_x, 0)).round(DECIMALS)
    return u_oa1, np.cross(u_ea, u_oa1).round(DECIMALS)


def axes_from_angles(angles: Array) -> Axes:
    """MagTense's (u_ea, u_oa1, u_oa2) for [polar, azimuth] of shape (2,) or (n, 2)."""
    (sin_p, sin_a), (cos_p, cos_a) = np.sin(angles).T, np.cos(angles).T
    x, y = sin_p * cos_a, sin_p * sin_a
    return (
        _vectors(x, y, cos_p).round(DECIMALS),
        _vectors(y, -x, 0),
        _vectors(x * cos_p, y * cos_p, -sin_p * sin_p),
    )


def random_angles(n: int, seed: Any) -> Array:
    """MagTense's random [polar, azimuth] for `n` tiles. They are not uniform on the sphere."""
    return np.random.default_rng(seed).random((n, 2)) * (np.pi, 2 * np.pi)


def spheroid_angles(direction: ArrayLike) -> Array:
    """The `rot` angles that turn local z onto directions (..., 3). Zero gives no rotation."""
    # Adding zero turns -0.0 into 0.0, whose arctangent would otherwise be a half turn.
    x, y, z = np.moveaxis(np.asarray(direction, np.float64) + 0.0, -1, 0)
    return _vectors(-np.arctan2(y, z), np.arctan2(x, np.hypot(y, z)), 0) + 0.0
