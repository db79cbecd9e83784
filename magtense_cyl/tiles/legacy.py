"""Spellings of older MagTense releases: setter methods and the argument order of 2.2."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar, cast

from magtense_cyl.tiles import assignment, forms
from magtense_cyl.tiles.attributes import ATTRIBUTES

if TYPE_CHECKING:
    from magtense_cyl.tiles.container import Tiles

Init = TypeVar("Init", bound=Callable[..., None])

SETTERS = {
    "size": "size",
    "offset": "offset",
    "rotation": "rot",
    "remanence": "M_rem",
    "mu_r_ea": "mu_r_ea",
    "mu_r_oa": "mu_r_oa",
    "mag_angle": "mag_angle",
    "easy_axis": "easy_axis",
    "center_pos": "center_pos",
    "dev_center": "dev_center",
    "color": "color",
    "tile_type": "tile_type",
}
"""What `set_<word>(value)` and `set_<word>_i(value, i)` assign, by word."""

ORDER_2_2 = (
    *("center_pos", "dev_center", "size", "vertices", "mu_r_ea", "mu_r_oa", "tile_type"),
    *("offset", "rot", "M_rem", "easy_axis", "color", "magnet_type", "mag_angle"),
)
_SHARED_POSITIONS = 5  # n to vertices stand alike in both orders
_SHAPES = {name: spec.shape for name, spec in ATTRIBUTES.items()}
_SHAPES |= {"easy_axis": (3,), "mag_angle": (2,)}


def _methods(target: str) -> dict[str, Callable[..., None]]:
    def for_all(self: Tiles, value: Any) -> None:
        if target == "mag_angle":
            assignment.assign_angles(self, value)
        else:
            setattr(self, target, value)

    def for_one(self: Tiles, value: Any, i: int) -> None:
        rows = forms.select(target, i, len(self.M))
        if target == "mag_angle":
            assignment.assign_angles(self, value, rows)
        elif target == "easy_axis":
            assignment.assign_direction(self, target, (value, rows), transverse=True)
        else:
            setattr(self, target, (value, rows))

    for_all.__doc__ = f"Set `{target}` of all tiles, as older MagTense releases spell it."
    for_one.__doc__ = f"Set `{target}` of tile `i`, as older MagTense releases spell it."
    return {"": for_all, "_i": for_one}


def add_setters(cls: type) -> None:
    """Give `cls` the methods of `SETTERS`. Today's `set_easy_axis` keeps its meaning."""
    for word, target in SETTERS.items():
        for suffix, method in _methods(target).items():
            name = method.__name__ = f"set_{word}{suffix}"
            method.__qualname__ = f"{cls.__name__}.{name}"
            if not hasattr(cls, name):
                setattr(cls, name, method)


def _fits(given: dict[str, Any], keywords: dict[str, Any], n: int) -> bool:
    """Whether positional arguments, so named, have usable shapes and repeat no keyword."""
    try:
        for name, value in given.items():
            if value is not None:
                forms.unpack(name, value, _SHAPES[name], n)
    except (ValueError, TypeError, IndexError):
        return False
    return not given.keys() & keywords.keys()


def accepting_order_2_2(init: Init) -> Init:
    """Read positional arguments in 2.2's order if they fit that one and not today's."""
    order = init.__code__.co_varnames[2 : init.__code__.co_argcount]

    @functools.wraps(init)
    def wrapper(self: Tiles, *args: Any, **keywords: Any) -> None:
        if _SHARED_POSITIONS < len(args) <= 1 + len(order):
            n, *rest = args
            new, old = (dict(zip(names, rest, strict=False)) for names in (order, ORDER_2_2))
            if not _fits(new, keywords, n) and _fits(old, keywords, n):
                return init(self, n, **old, **keywords)
        return init(self, *args, **keywords)

    return cast(Init, wrapper)
