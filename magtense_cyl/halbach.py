"""MagTense's Halbach cylinder, with its shims and evaluation points."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

import magtense_cyl.structs  # noqa: F401 (lets structs be added to the tiles)
from magtense_cyl.compat.grid import cell_indices, three_counts, three_numbers
from magtense_cyl.constants import MU0, Array, MagnetType, TileType
from magtense_cyl.errors import warn
from magtense_cyl.tiles import Tiles, concatenate, forms, take

__all__ = ["EvaluationPoints", "HalbachCylinder"]

_GAP = 1e-11
"""MagTense keeps its tiles this far apart. The engine has no need to, but scripts keep their
numbers."""

_SHIM_GRIDS = {
    8: (12, 12),
    12: (13, 13),
    16: (12, 14),
    20: (14, 14),
    32: (15, 15),
    52: (16, 16),
    176: (24, 24),
    1148: (50, 50),
}
"""The grids across the bore, by the number of shims that they hold with the default radii."""

_SHIM_STACK_HEIGHT = 0.1


def _count(name: str, value: Any) -> int:
    if not (np.ndim(value) == 0 and value >= 1 and float(value).is_integer()):
        raise ValueError(f"{name} must be a whole number from 1, not {value!r}")
    return int(value)


def _shim_grid(n_segs: int | None, shim_grid: ArrayLike | None) -> list[int]:
    if shim_grid is not None:
        for grid in _SHIM_GRIDS.values():
            if np.array_equal(shim_grid, grid):
                return list(grid)
        raise ValueError(f"shim_grid must be one of {[*_SHIM_GRIDS.values()]}, not {shim_grid}")
    if n_segs not in _SHIM_GRIDS:
        raise KeyError(f"n_segs of the shims must be one of {[*_SHIM_GRIDS]}, not {n_segs}")
    return list(_SHIM_GRIDS[n_segs])


class EvaluationPoints:
    """A grid of `res` points from `c - r` to `c + r`, with y slowest, then x, and z fastest.

    With `line`, the points lie instead on three lines through `c`: along x, then y, then z.
    Given `coords` are kept as they are.
    """

    def __init__(
        self,
        res: ArrayLike = (16, 16, 16),
        r: float = 0.002,
        c: ArrayLike = (0, 0, 0),
        line: bool = False,
        coords: ArrayLike | None = None,
    ) -> None:
        counts, centre = three_counts("res", res, 0), three_numbers("c", c)
        self._res, self._r = res, r
        if coords is not None:
            self._coords = coords
            return
        x, y, z = (np.linspace(m - r, m + r, k) for m, k in zip(centre, counts, strict=True))
        if line:
            points = np.tile(centre, (sum(counts), 1))
            points[np.arange(len(points)), np.repeat([0, 1, 2], counts)] = np.concatenate([x, y, z])
            self._coords = points
        else:
            grid = np.meshgrid(x, y, centre[2:] if counts[2] == 1 else z)
            self._coords = np.reshape(grid, (3, -1)).T

    @property
    def coords(self) -> Any:
        """The points, shape (m, 3)."""
        return self._coords

    @property
    def res(self) -> Any:
        """The number of points along x, y and z."""
        return self._res

    @property
    def r(self) -> float:
        """Half the edge of the grid."""
        return self._r


class HalbachCylinder:
    """A dipole Halbach cylinder about the z axis, whose bore field points along +x.

    It has `n_layers` layers, each `length` high (`l` in MagTense 2.2), of `n_segs` segments
    between the radii `r_bore` and `r_o`. Despite its name, `n_axial` counts radial parts.
    `mag_res` cuts every part further in angle and radius. Tiles are ordered by layer, then angle,
    then radius. `M_rem` (A/m) replaces `B_rem` (tesla), and `easy_axes` gives one vector per tile.
    """

    _first_shim: int | None = None

    def __init__(
        self,
        n_layers: int = 1,
        n_segs: int = 16,
        n_axial: int = 1,
        B_rem: float = 1.22,
        r_bore: float = 0.02,
        length: float = 0.2,
        r_o: float = 0.2,
        mag_res: int = 1,
        M_rem: ArrayLike | None = None,
        easy_axes: ArrayLike | None = None,
        *,
        l: float | None = None,  # noqa: E741
    ) -> None:
        self.n_layers, self.n_segs = _count("n_layers", n_layers), _count("n_segs", n_segs)
        self.n_axial, self.mag_res = _count("n_axial", n_axial), _count("mag_res", mag_res)
        if l is not None and length not in (l, 0.2):
            raise TypeError("l is the older name of length; give one of them")
        length, r_bore, r_o = float(length if l is None else l), float(r_bore), float(r_o)
        if not (0 <= r_bore < r_o - _GAP and length > _GAP):
            raise ValueError(
                f"a Halbach cylinder needs 0 <= r_bore < r_o and length > 0, "
                f"not r_bore={r_bore}, r_o={r_o} and length={length}"
            )
        self.B_rem, self.r_bore = B_rem, r_bore
        self.shim_layers = self.shim_segs = self.n_shim = 0
        self.r_i: float | None = None
        self.mu_r: float = 100
        self._pts_shim: EvaluationPoints | None = None

        slots, rings = self.n_segs * self.mag_res, self.n_axial * self.mag_res
        layer, slot, ring = cell_indices((self.n_layers, slots, rings)).T
        self.n_hard_tiles = len(layer)
        wall, turn, nudge = r_o - r_bore, 2 * math.pi, _GAP * math.pi
        r0 = r_bore + (ring + 0.5) * wall / rings
        theta0 = (slot + 0.5) * turn / slots + nudge
        z0 = (layer + 0.5 - self.n_layers / 2) * length
        bearing = (slot // self.mag_res + 0.5) * turn / self.n_segs + nudge
        azimuth = 2 * np.where(bearing > math.pi, bearing - turn, bearing)
        self.l_azimuth_opt: list[float] = azimuth.tolist()
        if M_rem is None:
            M_rem = forms.numbers("B_rem", B_rem).astype(np.float64) / MU0
        self._struct = Tiles(
            self.n_hard_tiles,
            center_pos=np.column_stack([r0, theta0, z0]),
            dev_center=[(wall - _GAP) / rings, turn / slots - nudge, length - _GAP],
            M_rem=self._per_magnet("M_rem", M_rem),
            mag_angle=np.column_stack([np.full_like(azimuth, math.pi / 2), azimuth]),
            mu_r_ea=1.06,
            mu_r_oa=1.17,
            color=(ring // self.mag_res % 3)[:, None] == np.arange(3),
        )
        if easy_axes is not None:
            self._struct.u_ea = forms.fit("easy_axes", easy_axes, (3,), self.n_hard_tiles)

    @property
    def tiles(self) -> Tiles:
        """The magnets, followed by any shims."""
        return self._struct

    @property
    def remanence(self) -> Array:
        """`M_rem` of the magnets in A/m."""
        return self.tiles.M_rem[: self.n_hard_tiles]

    @property
    def easy_axes(self) -> Array:
        """`u_ea` of the magnets."""
        return self.tiles.u_ea[: self.n_hard_tiles]

    @property
    def pts_shim(self) -> EvaluationPoints | None:
        """The centres of the shims, or None before there are any."""
        return self._pts_shim

    def _per_magnet(self, name: str, value: ArrayLike) -> Array:
        return np.full(self.n_hard_tiles, forms.fit(name, value, (), self.n_hard_tiles), np.float64)

    def _shims(self) -> NDArray[np.intp]:
        return (self._first_shim or self.n_hard_tiles) + np.arange(self.n_shim)

    def reset(self, shim_magnets: bool = True) -> None:
        """Set every `M` to zero and, if `shim_magnets`, switch all shims off."""
        self.tiles.M = [0, 0, 0]
        if shim_magnets:
            self.tiles.incl_it[self._shims()] = 0

    def perturb_config(
        self, B_rem: ArrayLike, azimuth: ArrayLike | None = None, polar: ArrayLike | None = None
    ) -> None:
        """`reset`, then give each magnet its own remanence (tesla) and easy axis.

        The angles default to those of the ideal cylinder.
        """
        remanence = self._per_magnet("B_rem", B_rem) / MU0
        polar = self._per_magnet("polar", math.pi / 2 if polar is None else polar)
        azimuth = self._per_magnet("azimuth", self.l_azimuth_opt if azimuth is None else azimuth)
        magnets = slice(self.n_hard_tiles)
        self.reset()
        self.tiles.M_rem[magnets] = remanence
        self.tiles.set_easy_axis(np.column_stack([polar, azimuth]), magnets)

    def add_shim_magnets(
        self,
        n_layers: int,
        n_segs: int | None = None,
        shim_grid: ArrayLike | None = None,
        mu_r: float | None = None,
        r_i: float = 0.01,
    ) -> None:
        """Put layers of soft prisms, all switched off, between the radius `r_i` and the bore.

        `shim_grid`, or else `n_segs`, selects a grid across the bore. Each cell that fits gets a
        shim: `n_segs` in a layer with the default radii. Earlier shims are replaced.
        """
        n_layers = _count("n_layers", n_layers)
        if n_segs is None and shim_grid is None:
            warn("no shims were added: give n_segs or shim_grid")
            return
        grid = _shim_grid(n_segs, shim_grid)
        layer, i, j = cell_indices((n_layers, *grid)).T
        dx, dy, dz = *(2 * self.r_bore / k for k in grid), _SHIM_STACK_HEIGHT / n_layers
        x, y = (i + 0.5) * dx - self.r_bore, (j + 0.5) * dy - self.r_bore
        radius, diagonal = np.hypot(x, y), math.hypot(dx, dy)
        fits = (r_i + diagonal < radius) & (radius < self.r_bore - diagonal)
        centres = np.column_stack([x, y, (layer + 0.5 - n_layers / 2) * dz])[fits]
        if not len(centres):
            warn(f"no cell of the shim grid {grid} fits between r_i={r_i} and r_bore={self.r_bore}")
        mu_r = self.mu_r if mu_r is None else mu_r
        shims = Tiles(
            len(centres),
            tile_type=TileType.PRISM,
            size=[dx / 2, dy / 2, dz / 2],
            offset=centres,
            mag_angle=[math.pi / 2, 0],
            mu_r_ea=mu_r,
            mu_r_oa=mu_r,
            magnet_type=MagnetType.SOFT,
            color=np.where((layer[fits] % 3)[:, None] == np.arange(3), 0.9, 0.4),
        )
        shims.incl_it = 0

        others = take(self.tiles, np.delete(np.arange(len(self.tiles)), self._shims()))
        self.tiles._become(concatenate([others, shims]))
        self._first_shim, self.n_shim = len(others), len(shims)
        self.shim_layers, self.shim_segs, self.shim_grid = n_layers, len(shims) // n_layers, grid
        self.mu_r, self.r_i = mu_r, r_i
        self._pts_shim = EvaluationPoints([len(shims), 1, 1], self.r_bore, coords=centres)

    def set_shim_matrix(self, shim_mat: ArrayLike) -> None:
        """`reset`, then switch on the shims whose entry in `shim_mat` is 1."""
        flags = forms.numbers("shim_mat", shim_mat).ravel()
        if len(flags) != self.n_shim:
            raise ValueError(f"shim_mat has {len(flags)} entries for {self.n_shim} shims")
        self.reset()
        self.tiles.incl_it[self._shims()[flags == 1]] = 1

    def set_one_shim_magnet(self, idx: int) -> None:
        """Set every `M` to zero and switch shim `idx` on. The others stay as they are."""
        if not -self.n_shim <= idx < self.n_shim:
            raise IndexError(f"there is no shim {idx} among {self.n_shim} shims")
        self.reset(shim_magnets=False)
        self.tiles.incl_it[self._shims()[idx]] = 1
