"""The tile struct, and the way from `Tiles` to structs."""

import copy
from types import SimpleNamespace
from typing import Any, Self

import numpy as np

from magtense_cyl.structs.extras import clone, default_extras, same
from magtense_cyl.structs.fields import FIELDS
from magtense_cyl.structs.meshes import extras_with_meshes
from magtense_cyl.structs.reading import as_tiles
from magtense_cyl.structs.records import TilesLike

_NAMES = list(FIELDS)
_SPLIT = _NAMES.index("color")
_ORDER = (*_NAMES[:_SPLIT], "rot_axis", "ax", *_NAMES[_SPLIT:], "bdryCdts")


class MagTile(SimpleNamespace):
    """One tile under Matlab's field names: `tile = MagTile(); tile.r0 = 0.1`.

    Fields are plain data: nothing is normalised, `rotAngles` are angles for every solid, and
    `M` stays as it is until the tile is iterated. Fields of your own may be added. Assigning a
    tile to a second name does not copy it as Matlab would; `copy()` does.
    """

    __module__ = "magtense_cyl.matlab"  # for pickles
    bdryFun = staticmethod(default_extras()["bdryCdts"].bdryFun)

    def __init__(self, **fields: Any) -> None:
        defaults = {
            name: np.array(field.default) if field.shape else field.default
            for name, field in FIELDS.items()
        }
        vars(self).update(dict.fromkeys(_ORDER) | defaults | default_extras() | fields)

    def copy(self) -> Self:
        """A copy that shares nothing with this tile."""
        return copy.deepcopy(self)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, MagTile) and same(vars(self), vars(other))

    def __ne__(self, other: object) -> bool:
        return not self == other


class StructArray(list[MagTile]):
    """A list of tiles. As in Matlab, a list of one is that tile too: `tiles.M` is `tiles[0].M`."""

    __module__ = "magtense_cyl.matlab"  # for pickles

    def _only(self, name: str) -> MagTile:
        if len(self) != 1 or name.startswith("_"):
            raise AttributeError(f"a list of {len(self)} tiles has no {name!r}; index it first")
        return self[0]

    def __getattr__(self, name: str) -> Any:
        return getattr(self._only(name), name)

    def __setattr__(self, name: str, value: Any) -> None:
        setattr(self._only(name), name, value)


def to_structs(tiles: TilesLike) -> StructArray:
    """One new `MagTile` for each tile, with any extra fields that it came with."""
    tiles = as_tiles(tiles)
    columns = []
    for field in FIELDS.values():
        array = field.values(tiles)
        columns.append([row.copy() for row in array] if field.shape else array.tolist())
    extras = extras_with_meshes(tiles)
    blank = dict.fromkeys(_ORDER)
    structs = StructArray()
    for index, values in enumerate(zip(*columns, strict=True)):
        tile = MagTile.__new__(MagTile)
        fields = vars(tile)
        fields.update(blank)
        fields.update(zip(FIELDS, values, strict=True))
        fields.update(default_extras())
        if index < len(extras):
            fields.update(clone(extras[index]))
        structs.append(tile)
    return structs
