"""Spellings of older MagTense releases: setter methods and the argument order of 2.2."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar, cast

import numpy as np

from magtense_cyl.tiles import assignment, axes, forms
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


def for_first_tiles(name: str, value: Any, shape: forms.Shape, n: int) -> tuple[Any, Any]:
    """The entries and rows of a setter of 1.0.1, where a short sequence sets the first tiles."""
    given = forms.numbers(name, value)
    if given.ndim == len(shape) + 1 and len(given) < n:
        return forms.fit(name, given, shape, len(given)), np.arange(len(given))
    return forms.fit(name, given, shape, n), np.arange(n)


def _assign_vectors(tiles: Tiles, vectors: Any) -> None:
    """1.0.1's `set_easy_axis`, whose u_oa1 is the horizontal unit vector."""
    vectors, rows = for_first_tiles("easy_axis", vectors, (3,), len(tiles.M))
    assignment.assign_direction(tiles, "easy_axis", (vectors, rows))
    across = np.cross(np.broadcast_to(vectors, (len(rows), 3)), [0.0, 0.0, 1.0])
    across[~across.any(axis=1), 1] = -1
    tiles.u_oa1[rows] = (across / axes.length(across)[:, None]).round(axes.DECIMALS)
    tiles.u_oa2[rows] = np.cross(tiles.u_ea[rows], tiles.u_oa1[rows]).round(axes.DECIMALS)


def _accepting_vectors(set_angles: Callable[..., None]) -> Callable[..., None]:
    @functools.wraps(set_angles)
    def set_easy_axis(self: Tiles, *args: Any, **keywords: Any) -> None:
        if len(args) + len(keywords) == 1:
            value = args[0] if args else keywords.get("easy_axis", keywords.get("val"))
            shape = () if value is None else forms.numbers("mag_angle", value).shape
            if "easy_axis" in keywords or shape[-1:] == (3,):
                return _assign_vectors(self, value)
        return set_angles(self, *args, **keywords)

    return set_easy_axis


def add_setters(cls: Any) -> None:
    """Give `cls` the methods of `SETTERS`, and let its `set_easy_axis` take 1.0.1's vectors."""
    cls.set_easy_axis = _accepting_vectors(cls.set_easy_axis)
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
