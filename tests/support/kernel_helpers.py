"""Shared by the tests of the tuned kernels."""

import numpy as np

from magtense_cyl.tiles import from_arrays


def tile(tile_type, **attributes):
    """One tile with M = (1, 2, 3) unless given, stored without any conversion."""
    attributes = {"M": [1.0, 2.0, 3.0], "tile_type": tile_type, **attributes}
    return from_arrays(1, **{name: np.array([value]) for name, value in attributes.items()})


def segment(center_pos, dev_center, **attributes):
    return tile(1, center_pos=center_pos, dev_center=dev_center, **attributes)


def relative_error(got, expected, axes=(-2, -1)):
    """In the Frobenius norm over `axes`."""
    scale = np.abs(expected).max(axis=axes, keepdims=True)
    difference, expected = (got - expected) / scale, expected / scale
    return np.sqrt((difference**2).sum(axis=axes) / (expected**2).sum(axis=axes))


def cartesian(rho, phi, z):
    return np.stack(np.broadcast_arrays(rho * np.cos(phi), rho * np.sin(phi), z), axis=-1)
