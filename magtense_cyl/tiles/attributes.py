"""The table of the arrays that a `Tiles` holds."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray


class Attribute(NamedTuple):
    """One array of a `Tiles`. `shape` is that of a single tile's entry."""

    shape: tuple[int, ...]
    dtype: type[np.float64] | type[np.int32]
    default: float
    doc: str

    def filled(self, n: int, value: Any = None) -> NDArray[Any]:
        """New storage for `n` tiles, holding `value` (broadcast) or else the default."""
        array = np.empty((n, *self.shape), self.dtype, order="F")
        array[...] = self.default if value is None else value
        return array


ATTRIBUTES = {
    "center_pos": Attribute((3,), np.float64, 0, "Centre (r0, theta0, z0) of a curved tile."),
    "dev_center": Attribute((3,), np.float64, 0, "Full extents (dr, dtheta, dz) of a curved tile."),
    "size": Attribute((3,), np.float64, 0, "Edge lengths, radius or semi-axes in m."),
    "vertices": Attribute((3, 4), np.float64, 0, "Corners of a tetrahedron, one per column."),
    "tile_type": Attribute((), np.int32, 1, "The solid: 1 segment, 2 prism, and so on."),
    "offset": Attribute((3,), np.float64, 0, "Origin of the local frame in m."),
    "rot": Attribute((3,), np.float64, 0, "Angles about x, y, z. Assign a spheroid its axis."),
    "M": Attribute((3,), np.float64, 0, "Magnetization in A/m, on the global axes."),
    "u_ea": Attribute((3,), np.float64, 0, "Easy axis, global. Assigning it also resets `M`."),
    "u_oa1": Attribute((3,), np.float64, 0, "First transverse axis. Stored, but not used."),
    "u_oa2": Attribute((3,), np.float64, 0, "Second transverse axis. Stored, but not used."),
    "mu_r_ea": Attribute((), np.float64, 1, "Relative permeability along the easy axis."),
    "mu_r_oa": Attribute((), np.float64, 1, "Relative permeability across the easy axis."),
    "M_rem": Attribute((), np.float64, 0, "Remanence in A/m. Assigning it leaves `M` as it is."),
    "magnet_type": Attribute((), np.int32, 1, "1 hard, 2 soft with a curve, 3 soft and linear."),
    "stfcn_index": Attribute((), np.int32, 1, "Number of a soft tile's curve, from 1."),
    "incl_it": Attribute((), np.int32, 1, "0 keeps `M` fixed during the iteration."),
    "color": Attribute((3,), np.float64, 0, "Red, green and blue, each from 0 to 1."),
    "M_rel": Attribute((), np.float64, 0, "Relative residual that the iteration left."),
    "use_sym": Attribute((), np.int32, 0, "1 adds the tile's seven mirror images."),
    "sym_op": Attribute((3,), np.float64, 1, "Signs of the mirrors in the xy, xz and yz planes."),
}
