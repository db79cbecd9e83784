"""The applied field."""

from typing import ClassVar

import numpy as np

from magtense_cyl.constants import Array, TileType
from magtense_cyl.solids.protocol import Applied, Bodiless, Dimensions


class UniformField(Bodiless, Applied):
    """H = `M` everywhere."""

    tile_type, name = TileType.UNIFORM_FIELD, "uniform field"
    sample: ClassVar = {}
    faults: ClassVar = {9: "use_sym is set, but a uniform field has no mirror images"}

    def radius(self, d: Dimensions, centre: Array) -> Array:
        return np.zeros(len(centre))
