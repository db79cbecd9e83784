"""Two magnetic circuits, solved and compared with converged finite elements.

The references are good to 1e-4; docs/reference/iron.md gives their method.
"""

import time
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from magtense_cyl.api.iron import iron, solve
from magtense_cyl.constants import Array
from magtense_cyl.physics.fields import B_field
from magtense_cyl.physics.forces.loads import force_torque
from magtense_cyl.solids.prism import Prism
from magtense_cyl.tiles import Tiles
from magtense_cyl.tiles.builders.cylinder import cylinder_tile

RTOL = 1e-2

_MM = 1e-3
_REMANENCE = 1034507.13  # 1.3 T
_RECOIL = 1.05


class Result(NamedTuple):
    """One value along z, as it was found and as the finite elements have it."""

    name: str
    unit: str
    found: float
    expected: float
    seconds: float

    @property
    def deviation(self) -> float:
        """The relative one."""
        return abs(self.found / self.expected - 1)


def _c_core() -> Tiles:
    """Of 10 mm square section, with a block magnet and a gap of 2 mm about the origin."""
    heights = np.array([(-10, 10), (10, 20), (-20, -10), (1, 10), (-10, -1)])
    lengths = np.array([(-35, -25), (-35, 5), (-35, 5), (-5, 5), (-5, 5)])
    limits: Array = _MM * np.stack([lengths, np.tile((-5, 5), (5, 1)), heights], axis=1)
    parts = Tiles(
        5,
        tile_type=Prism.tile_type,
        size=np.ptp(limits, axis=2),
        offset=limits.mean(axis=2),
        M_rem=_REMANENCE,
        easy_axis=(0, 0, 1),
        mu_r_ea=_RECOIL,
        mu_r_oa=_RECOIL,
    )
    return parts[:1] + iron(parts[1:], 1000)


def _pot_magnet() -> Tiles:
    """A disc in a cup, and last a plate that faces them across 1 mm."""
    limits = ((0, 10), (-5, 0)), ((0, 14), (-7, -5)), ((12, 14), (-5, 0)), ((0, 18), (1, 3))
    magnet, *steel = (
        cylinder_tile(r, z=z, M=(0, 0, _REMANENCE), mu_r_ea=_RECOIL, mu_r_oa=_RECOIL)
        for r, z in _MM * np.array(limits)
    )
    return magnet + iron(steel, 1000)


def results() -> Iterator[Result]:
    """The C-core's gap field, and the pot magnet's pull."""
    start, gap = time.perf_counter(), np.zeros(3)
    field = B_field(solve(_c_core(), RTOL, gap), gap)[2]
    yield Result("C-core, gap field", "T", field, -0.320218, time.perf_counter() - start)
    start = time.perf_counter()
    pot = solve(_pot_magnet(), RTOL)
    force = force_torque(pot[3], pot)[0][2]
    yield Result("pot magnet, pull", "N", force, -115.741, time.perf_counter() - start)
