"""Every solid's sample, and the bodies of the reference values for design quantities."""

import numpy as np
import pytest

from magtense_cyl import cylinder_tile
from magtense_cyl.solids import SOLIDS, Applied, Winding
from magtense_cyl.tiles import from_arrays

MM = 1e-3
POSE = {"offset": (0.3, -0.2, 0.5), "rot": (0.4, -1.1, 2.3)}
MIRRORED = {"offset": (1.6, 1.7, 1.9), "rot": POSE["rot"], "use_sym": 1, "sym_op": (1, -1, -1)}

SEGMENT = cylinder_tile(
    r=(10 * MM, 20 * MM), theta=(0, np.pi / 3), z=(-5 * MM, 5 * MM), polarization=(0.6, -0.3, 1)
)


def over(keep):
    chosen = [s for s in SOLIDS.values() if not (isinstance(s, Applied) or s.plain) and keep(s)]
    return pytest.mark.parametrize("solid", chosen, ids=lambda solid: solid.name)


every_source = over(lambda solid: True)
every_magnet = over(lambda solid: not isinstance(solid, Winding))


def exhaustive(*values):
    return pytest.param(*values, marks=pytest.mark.exhaustive)


def sample(solid, **attributes):
    return from_arrays(
        1, tile_type=solid.tile_type, **{"M": (1, 2, 3), **solid.sample, **attributes}
    )


def prism(size, M=(0, 0, 0), **attributes):
    return from_arrays(1, tile_type=2, size=size, M=M, **attributes)


def applied(H):
    return from_arrays(1, tile_type=102, M=H)


def gauss(order):
    nodes, weights = np.polynomial.legendre.leggauss(order)
    return (nodes + 1) / 2, weights / 2
