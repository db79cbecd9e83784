"""`Tile`, the view of one tile that `tiles[i]` returns."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from magtense_cyl.tiles import assignment, forms
from magtense_cyl.tiles.attributes import ATTRIBUTES

if TYPE_CHECKING:
    from scipy.spatial.transform import Rotation

    from magtense_cyl.tiles.container import Tiles


class Tile:
    """Row `index` of every array of `parent`.

    Reading an attribute gives a view. Writing one stores the value as it is: an axis is not
    normalised, `M` does not follow, and a spheroid's `rot` is taken as angles.
    """

    __module__ = "magtense_cyl.magstatics"  # for pickles

    _parent: Tiles
    _index: int

    def __init__(self, parent: Tiles, index: int) -> None:
        vars(self).update(_parent=parent, _index=index)

    def __getattr__(self, name: str) -> Any:
        # Copying and numpy probe for private names, which must not be answered by the parent.
        if name.startswith("_") and name[1:] not in ATTRIBUTES:
            raise AttributeError(f"'Tile' object has no attribute {name!r}")
        if name in ("volume", "centroid") and name not in vars(self._parent):
            return getattr(self.copy(), name)[0]
        value = getattr(self._parent, name)
        return value[self._index] if isinstance(value, np.ndarray) else value

    def __setattr__(self, name: str, value: Any) -> None:
        row = int(self._index)
        if name in ATTRIBUTES:
            if value is not None:
                entry = forms.fit(name, value, ATTRIBUTES[name].shape, 1, row)
                assignment.store(self._parent, name, entry, row)
        elif isinstance(array := getattr(self._parent, name, None), np.ndarray) and (
            array.flags.writeable
        ):
            array[row] = value  # an array that the user attached to the parent
        else:
            raise AttributeError(
                f"tile {row}: {name} is not an attribute of a tile; "
                f"those are {', '.join(ATTRIBUTES)}"
            )

    def copy(self) -> Tiles:
        """This tile alone, as a new `Tiles`."""
        return self._parent._take(self._index)

    def moved(self, shift: ArrayLike) -> Tiles:
        """`Tiles.moved` of this tile alone."""
        return self.copy().moved(shift)

    def rotated(self, rotation: Rotation, about: ArrayLike = (0, 0, 0)) -> Tiles:
        """`Tiles.rotated` of this tile alone."""
        return self.copy().rotated(rotation, about)

    def __add__(self, other: Tiles | Tile) -> Tiles:
        return self.copy().__add__(other)

    def __radd__(self, other: int) -> Tiles:
        return self.copy().__radd__(other)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *ATTRIBUTES]

    def __repr__(self) -> str:
        return f"<Tile {self._index}: type {self.tile_type}, offset {self.offset.tolist()}>"
