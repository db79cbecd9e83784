"""`Tile`, the view of one tile that `tiles[i]` returns."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from magtense_cyl.tiles import assignment, forms
from magtense_cyl.tiles.attributes import ATTRIBUTES

if TYPE_CHECKING:
    from magtense_cyl.tiles import Tiles


class Tile:
    """Row `index` of every array of `parent`.

    Reading an attribute gives a view. Writing one stores the value as it is: an axis is not
    normalised, `M` does not follow, and a spheroid's `rot` is taken as angles.
    """

    _parent: Tiles
    _index: int

    def __init__(self, parent: Tiles, index: int) -> None:
        vars(self).update(_parent=parent, _index=index)

    def __getattr__(self, name: str) -> Any:
        if name in ATTRIBUTES:
            return getattr(self._parent, name)[self._index]
        # Copying and numpy probe for private names, which must not be answered by the parent.
        if name.startswith("_"):
            raise AttributeError(f"'Tile' object has no attribute {name!r}")
        return getattr(self._parent, name)

    def __setattr__(self, name: str, value: Any) -> None:
        if name not in ATTRIBUTES:
            raise AttributeError(
                f"tile {self._index}: {name} is not an attribute of a tile; "
                f"those are {', '.join(ATTRIBUTES)}"
            )
        row = int(self._index)
        entry = forms.fit(name, value, ATTRIBUTES[name].shape, 1, row)
        assignment.store(self._parent, name, entry, row)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *ATTRIBUTES]

    def __repr__(self) -> str:
        return f"<Tile {self._index}: type {self.tile_type}, offset {self.offset.tolist()}>"
