"""The fields of a tile struct, where `Tiles` keeps each, and misspellings of their names."""

import difflib
import functools
import string
from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from magtense_cyl.errors import TileError
from magtense_cyl.tiles import Tiles


@dataclass(frozen=True)
class Field:
    """One field of a tile struct."""

    attribute: str
    """The attribute of `Tiles` that holds it."""
    default: Any
    shape: tuple[int, ...] = ()
    column: int | None = None
    """Its column of the attribute, or None if it is the whole row."""
    integer: bool = False

    def values(self, tiles: Tiles) -> NDArray[Any]:
        """This field of every tile, as a view with one row per tile."""
        array = getattr(tiles, self.attribute)
        return array if self.column is None else array[:, self.column]


_ZEROS = (0.0, 0.0, 0.0)

FIELDS = {
    "r0": Field("center_pos", 0.0, column=0),
    "theta0": Field("center_pos", 0.0, column=1),
    "z0": Field("center_pos", 0.0, column=2),
    "dr": Field("dev_center", 0.0, column=0),
    "dtheta": Field("dev_center", 0.0, column=1),
    "dz": Field("dev_center", 0.0, column=2),
    "u_ea": Field("u_ea", (1.0, 0.0, 0.0), (3,)),
    "u_oa1": Field("u_oa1", (0.0, 1.0, 0.0), (3,)),
    "u_oa2": Field("u_oa2", (0.0, 0.0, 1.0), (3,)),
    "Mrem": Field("M_rem", 0.0),
    "mu_r_ea": Field("mu_r_ea", 1.0),
    "mu_r_oa": Field("mu_r_oa", 1.0),
    "M": Field("M", _ZEROS, (3,)),
    "tileType": Field("tile_type", 1, integer=True),
    "offset": Field("offset", _ZEROS, (3,)),
    "rotAngles": Field("rot", _ZEROS, (3,)),
    "abc": Field("size", _ZEROS, (3,)),
    "magnetType": Field("magnet_type", 1, integer=True),
    "stfcnIndex": Field("stfcn_index", 1, integer=True),
    "inclIter": Field("incl_it", 1, integer=True),
    "color": Field("color", (1.0, 0.0, 0.0), (3,)),
    "useSymm": Field("use_sym", 0, integer=True),
    "symmOps": Field("sym_op", (1.0, 1.0, 1.0), (3,)),
    "Mrel": Field("M_rel", 0.0),
    "vertices": Field("vertices", ((0.0, 0.0, 0.0, 0.0),) * 3, (3, 4)),
}
"""The 25 fields that describe a tile, in the order of `getDefaultMagTile`."""


def _bare(name: str) -> str:
    return name.replace("_", "").lower()


def fields_of(attribute: str) -> list[str]:
    """The struct fields that make up an attribute of `Tiles`."""
    return [name for name, field in FIELDS.items() if field.attribute == attribute]


_SPELLINGS = (
    {_bare(field.attribute): ", ".join(fields_of(field.attribute)) for field in FIELDS.values()}
    | {_bare(name): name for name in (*FIELDS, "rot_axis", "bdryCdts")}
    | {"easyaxis": "u_ea"}
)


def _likeness(typed: str, right: str) -> float:
    """How surely `typed` is a slip for `right`, from 0 to 1.

    Names that people choose on purpose score 0: another first letter (Brem), another
    number (theta1, offset2) or a word added (rotAnglesDeg).
    """
    if len(right) < 4 or typed[:1] != right[0]:
        return 0.0
    if abs(len(typed) - len(right)) > (1 if len(right) < 8 else 2):
        return 0.0
    if typed[-1].isdigit() and typed.rstrip(string.digits) == right.rstrip(string.digits):
        return 0.0
    if sorted(typed) == sorted(right):
        return 1.0
    return difflib.SequenceMatcher(None, typed, right).ratio()


@functools.lru_cache(maxsize=1024)
def intended_field(name: str) -> str | None:
    """The field that `name` is a near miss of; None for a right name or an unrelated one."""
    if name in FIELDS or name in ("rot_axis", "bdryCdts"):
        return None
    typed = _bare(name)
    if typed in _SPELLINGS:
        return _SPELLINGS[typed]
    # "size" is only a second name, and too short to claim its neighbours (sizes, sized).
    score, right = max((_likeness(typed, right), right) for right in _SPELLINGS if right != "size")
    return _SPELLINGS[right] if score >= 0.8 else None


def check_field_name(name: str, where: str) -> None:
    """Refuse a near miss of a field name, which would otherwise be ignored as an extra field."""
    if right := intended_field(name):
        raise TileError(
            f"{where}: unknown field {name!r}; did you mean {right}? "
            "(If the field is your own, give it a name less like that one.)"
        )
