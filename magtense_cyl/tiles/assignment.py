"""What assigning to an attribute of a `Tiles` does, side effects included."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from magtense_cyl.constants import Array
from magtense_cyl.errors import warn
from magtense_cyl.solids import (
    are,
)
from magtense_cyl.solids.ellipsoid import Spheroid
from magtense_cyl.tiles import axes, forms
from magtense_cyl.tiles.attributes import ATTRIBUTES
from magtense_cyl.tiles.forms import Rows

if TYPE_CHECKING:
    from magtense_cyl.tiles.container import Tiles


def store(tiles: Tiles, name: str, entries: NDArray[Any], rows: Rows | None) -> None:
    """Write `rows` in place, or replace the whole array. There are no side effects."""
    spec = ATTRIBUTES[name]
    if spec.dtype is np.int32:
        forms.require_integers(name, entries, rows)
    old = getattr(tiles, "_" + name)
    if rows is None:
        vars(tiles)["_" + name] = spec.filled(len(old), entries)
    else:
        old[rows] = entries


def _can_adopt(tiles: Tiles, old: NDArray[Any], value: Any) -> bool:
    """Whether the caller's array can take the place of the storage `old`."""
    if type(value) is not np.ndarray or (value.shape, value.dtype) != (old.shape, old.dtype):
        return False
    # Two attributes in one array would overwrite each other, as `M = u_ea` would on a new axis.
    others = (getattr(tiles, "_" + name) for name in ATTRIBUTES)
    shared = any(np.shares_memory(value, array) for array in others if array is not old)
    return value.flags.writeable and all(value.strides) and not shared


def _assign_plain(tiles: Tiles, name: str, value: Any) -> None:
    array = getattr(tiles, "_" + name)
    if name == "size" and isinstance(value, list) and len(value) == 1 and np.isscalar(value[0]):
        value = value * 3  # MagTense takes a sphere's radius as [r]
    if _can_adopt(tiles, array, value):
        vars(tiles)["_" + name] = value  # as in MagTense, later writes to it reach the tiles
    else:
        store(tiles, name, *forms.unpack(name, value, array.shape[1:], len(array)))


def _assign_rot(tiles: Tiles, name: str, value: Any) -> None:
    given, rows = forms.unpack(name, value, (3,), len(tiles.rot))
    where = ... if rows is None else rows
    spheroid = are(tiles.tile_type[where], Spheroid)
    if np.count_nonzero(spheroid):
        given = np.where(spheroid[..., None], axes.spheroid_angles(given), given)
    tiles.rot[where] = given


def _store_axes(tiles: Tiles, new: tuple[Array, ...], rows: Rows | None) -> None:
    where = ... if rows is None else rows
    for array, axis in zip((tiles.u_ea, tiles.u_oa1, tiles.u_oa2), new, strict=False):
        array[where] = axis
    with np.errstate(invalid="ignore"):  # an infinite remanence is reported at the field call
        tiles.M[where] = tiles.M_rem[where][..., None] * new[0]


def assign_direction(tiles: Tiles, name: str, value: Any, *, transverse: bool = False) -> None:
    """Set the easy axis from a vector. With an index, u_oa1 and u_oa2 follow if `transverse`."""
    n = len(tiles.u_ea)
    if not forms.is_indexed(value):
        value = forms.numbers(name, value)
        if value.ndim == 2 and value.shape[1] == 3 and 0 < len(value) < n:
            value, transverse = (value, slice(len(value))), True  # MagTense sets the first tiles
    given, rows = forms.unpack(name, value, (3,), n)
    direction = given.astype(np.float64)
    length = axes.length(direction)
    usable = np.isfinite(length) & (length > 0)
    forms.refuse(name, ~usable, direction, rows, "must be a finite, nonzero direction")
    u_ea = (direction / length[..., None]).round(axes.DECIMALS)
    others = axes.transverse_axes(direction, u_ea) if rows is None or transverse else ()
    _store_axes(tiles, (u_ea, *others), rows)


def assign_angles(tiles: Tiles, value: Any, index: Any = None, seed: Any = 42) -> None:
    """Set all three axes from [polar, azimuth]. None stands for random angles."""
    name, n = "mag_angle", len(tiles.u_ea)
    rows = None if index is None else forms.select(name, index, n)
    if value is None and isinstance(rows, int) and isinstance(seed, int):
        value = axes.random_angles(1, np.random.PCG64(seed).advance(2 * rows))
    elif value is None:
        value = axes.random_angles(n, seed)[... if rows is None else rows]
    angles = forms.fit(name, value, (2,), forms.count_of(rows, n), rows).astype(np.float64)
    forms.refuse(name, ~np.isfinite(angles).all(axis=-1), angles, rows, "must be finite")
    _store_axes(tiles, axes.axes_from_angles(angles), rows)


_MEANT = {name.replace("_", "").lower(): name for name in ATTRIBUTES if len(name) > 1}
_MEANT |= {"easyaxis": "u_ea", "magangle": "set_easy_axis()", "rotangles": "rot", "abc": "size"}


def warn_if_mistaken(name: str) -> None:
    """Warn about a new attribute whose name suggests that it was meant to change the tiles."""
    meant = _MEANT.get(name.replace("_", "").lower())
    if meant:
        warn(f"{name} is not an attribute of Tiles and has no effect; did you mean {meant}?")


def setter(name: str) -> Callable[[Tiles, Any], None]:
    """The function behind `tiles.<name> = value`."""
    special: dict[str, Callable[[Tiles, str, Any], None]]
    special = {"rot": _assign_rot, "u_ea": assign_direction}
    assign = special.get(name, _assign_plain)

    def set_attribute(tiles: Tiles, value: Any) -> None:
        if value is not None:
            assign(tiles, name, value)

    return set_attribute
