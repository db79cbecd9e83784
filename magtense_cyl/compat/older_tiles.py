"""The `Tiles` of MagTense 1.0.1, whose getters and setters are made from tables."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from magtense_cyl import tiles as today
from magtense_cyl.compat.spellings import renamed
from magtense_cyl.constants import Array
from magtense_cyl.errors import warn
from magtense_cyl.solids import are
from magtense_cyl.solids.ellipsoid import Spheroid
from magtense_cyl.tiles import ATTRIBUTES, assignment, axes, forms
from magtense_cyl.tiles.legacy import for_first_tiles

_OWN_NAMES = "size", "center_pos", "dev_center", "offset", "color", "tile_type", "vertices"
_ALIKE = {name: name for name in _OWN_NAMES}

_GETTERS = _ALIKE | {"rotation": "rot", "rot_axis": "rot", "mur": "mu_r_ea", "M": "M"}
"""What `get_<word>(i)` reads, by word."""

_SETTERS = _ALIKE | {name: name for name in ("grid_pos", "mu_r_ea", "mu_r_oa")}
_SETTERS |= {"remanence": "M_rem", "mag_angle": "mag_angle"}
"""What `set_<word>(values)` and `set_<word>_i(value, i)` write, by word."""

_ROW_SETTERS = {f"set_{word}_i": target for word, target in _SETTERS.items()} | {
    "set_M": "M",
    "set_easy_axis_i": "u_ea",
    "set_oa1_i": "u_oa1",
    "set_oa2_i": "u_oa2",
    "set_mag_type_i": "magnet_type",
    "set_incl_it_i": "incl_it",
}
"""What each `method(value, i)` writes."""


class Tiles(today.Tiles):
    """A `magtense_cyl.Tiles` with the getters and setters of MagTense 1.0.1.

    `Tiles(n)` starts with `M` and the axes at zero. A setter for all tiles takes one value or a
    sequence, which may be short and then sets the first tiles. Those for one take `(value, i)`.
    """

    __module__ = "magtense_cyl.magtense"  # for pickles

    def __init__(self, n: int, *args: Any, **keywords: Any) -> None:
        if args or keywords:
            super().__init__(n, *args, **keywords)
        else:
            self._fill(n, {})

    magnettype = vars(today.Tiles)["magnet_type"]

    def __setattr__(self, name: str, value: Any) -> None:
        super().__setattr__("magnet_type" if name == "magnettype" else name, value)

    @property
    def grid_pos(self) -> Array:
        """Each tile's cell in its `Grid`. It has no effect on fields."""
        cells = vars(self).get("_grid_pos", np.zeros((0, 3)))
        if len(cells) != len(self.M):
            cells = self._grid_pos = np.vstack([cells, np.zeros_like(self.M)])[: len(self.M)]
        return cells

    @grid_pos.setter
    def grid_pos(self, cells: ArrayLike) -> None:
        self.grid_pos[...] = forms.fit("grid_pos", cells, (3,), len(self.M))

    def get_n(self) -> int:
        """The number of tiles."""
        return self.n

    def add_tiles(self, n: int) -> None:
        """Append `n` default tiles."""
        self._add_tiles(n)

    def set_mag_angle_rand(self, seed: int | None = 42) -> None:
        """Give all tiles random axes."""
        self.set_easy_axis(seed=seed)

    def set_rotation_i(self, rotation: ArrayLike, i: int) -> None:
        """Store the angles of tile `i`. A spheroid is left as it is, with a warning."""
        if np.any(are(self.tile_type[forms.select("rot", i, len(self.M))], Spheroid)):
            warn(f"tile {i}: set_rotation_i does not turn a spheroid; use set_rot_axis_i")
        else:
            self.rot = rotation, i

    def set_rot_axis_i(self, ax: ArrayLike, i: int) -> None:
        """Store the angles that turn the local z axis of tile `i` onto the direction `ax`."""
        direction, rows = forms.unpack("ax", (ax, i), (3,), len(self.M))
        usable = np.isfinite(direction).all(axis=-1) & direction.any(axis=-1)
        forms.refuse("ax", ~usable, direction, rows, "must be a finite, nonzero direction")
        self.rot[rows] = axes.spheroid_angles(direction)

    def refinement_prism(self, idx: ArrayLike, mat: ArrayLike) -> None:
        """`refine_prism`."""
        self.refine_prism(idx, mat)

    def refinement_prism_i(self, i: int, mat: ArrayLike = (10, 10, 1)) -> None:
        """`refine_prism` of one tile."""
        self.refine_prism(i, mat)

    def __setstate__(self, state: dict[str, Any]) -> None:
        # 1.0.1 keeps its arrays under their public names.
        stored = {name: f"_{name}" for name in (*ATTRIBUTES, "n", "grid_pos")}
        stored["magnettype"] = "_magnet_type"
        super().__setstate__({stored.get(name, name): value for name, value in state.items()})
        self._grid_pos = np.array(self.grid_pos, np.float64)

    def __str__(self) -> str:
        places = enumerate(zip(self.grid_pos, self.offset, strict=True))
        lines = (f"Tile_{i} in cell {cell} with coordinates {x}.\n" for i, (cell, x) in places)
        return f"{self.n} tiles\n" + "".join(lines)


def _write(tiles: Tiles, target: str, value: Any, index: Any) -> None:
    rows = forms.select(target, index, len(tiles.M))
    if target == "mag_angle":
        assignment.assign_angles(tiles, value, rows)
    elif target == "grid_pos":
        tiles.grid_pos[rows] = forms.unpack(target, (value, rows), (3,), len(tiles.M))[0]
    elif target in ("u_oa1", "u_oa2"):
        setattr(tiles, target, (forms.numbers(target, value).round(axes.DECIMALS), rows))
    else:
        setattr(tiles, target, (value, rows))


def _getter(target: str) -> Callable[..., Any]:
    return lambda self, i: getattr(self, target)[forms.select(target, i, len(self.M))]


def _row_setter(target: str) -> Callable[..., None]:
    @renamed(**{target: "value"}, ea="value", spherical_angles="value")
    def method(self: Tiles, value: Any, i: int) -> None:
        _write(self, target, value, i)

    return method


def _setter(target: str) -> Callable[..., None]:
    @renamed(**{target: "value"}, mag_angles="value")
    def method(self: Tiles, value: Any) -> None:
        shape = (2,) if target == "mag_angle" else getattr(self, target).shape[1:]
        if target == "size" and forms.numbers(target, value).shape == (1,):
            value = np.repeat(value, 3)  # a sphere's radius
        _write(self, target, *for_first_tiles(target, value, shape, len(self.M)))

    return method


for _make, _pattern, _table, _doc in (
    (_getter, "get_{}", _GETTERS, "The live `{}` of tile `i`."),
    (_setter, "set_{}", _SETTERS, "Set `{}` of all tiles, or of the first ones."),
    (_row_setter, "{}", _ROW_SETTERS, "Set `{}` of tile `i`."),
):
    for _word, _target in _table.items():
        _method = _make(_target)
        _method.__name__, _method.__doc__ = _pattern.format(_word), _doc.format(_target)
        _method.__qualname__ = f"Tiles.{_method.__name__}"
        setattr(Tiles, _method.__name__, _method)
