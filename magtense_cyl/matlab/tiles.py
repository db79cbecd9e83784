"""Making, refining and measuring tile structs."""

from collections.abc import Callable
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from magtense_cyl.constants import Array, MagnetType, TileType
from magtense_cyl.errors import TileError, warn
from magtense_cyl.matlab import state_functions
from magtense_cyl.matlab.arguments import numbers, one, structs, whole_number
from magtense_cyl.physics.refinement import refine
from magtense_cyl.solids import (
    rotation_matrices,
)
from magtense_cyl.structs import MagTile, StructArray, TilesLike, as_tiles, to_structs
from magtense_cyl.structs.extras import clone
from magtense_cyl.structs.messages import field_names
from magtense_cyl.structs.values import as_text, is_empty
from magtense_cyl.tiles import Tiles, geometry, spheroid_angles

_Struct = TypeVar("_Struct")

TILE_TYPES = {
    "cylinder": TileType.SEGMENT,
    "prism": TileType.PRISM,
    "circpiece": TileType.CIRC_PIECE,
    "circpieceinv": TileType.INVERTED_CIRC_PIECE,
    "tetrahedron": TileType.TETRAHEDRON,
    "sphere": TileType.SPHERE,
    "spheroid": TileType.SPHEROID,
    "avgprism": TileType.AVERAGED_PRISM,
    "cone": TileType.CONE,
    "planarcoil": TileType.COIL,
    "uniformfield": TileType.UNIFORM_FIELD,
}
MAGNET_TYPES = {
    "hard": MagnetType.HARD,
    "soft": MagnetType.SOFT,
    "soft_const_mur": MagnetType.SOFT_CONSTANT,
}


def getDefaultMagTile() -> MagTile:
    """A new tile with every field at its default: a hard cylinder segment of no size."""
    return MagTile()


def copyStruct(s: _Struct) -> _Struct:
    """A copy that shares nothing with `s`. Write `b = copyStruct(a)` for Matlab's `b = a`."""
    return clone(s)


def _look_up(what: str, name: Any, table: dict[str, Any]) -> int:
    if (text := (as_text(name) or "").lower()) not in table:
        raise ValueError(f"unknown {what} {name!r}; the names are {', '.join(table)}")
    return int(table[text])


def getMagTileType(name: str) -> int:
    """The `tileType` of 'cylinder', 'prism', 'circpiece', 'circpieceinv', 'tetrahedron',
    'sphere', 'spheroid', 'avgprism', 'cone', 'planarcoil' or 'uniformfield', in either case."""
    return _look_up("tile type", name, TILE_TYPES)


def getMagnetType(name: str) -> int:
    """The `magnetType` of 'hard', 'soft' or 'soft_const_mur'."""
    return _look_up("magnet type", name, MAGNET_TYPES)


class DefaultMagTile(MagTile):
    """A tile whose `tileType` and `magnetType` are set by methods, which return a changed copy.

    An unknown name leaves the copy as it is, with a warning.
    """

    __module__ = "magtense_cyl.matlab"  # for pickles

    def __setattr__(self, name: str, value: Any) -> None:
        if name in ("tileType", "magnetType"):
            raise AttributeError(f"{name} is read-only; use setMagTileType or setMagnetType")
        super().__setattr__(name, value)

    def _with(self, field: str, look_up: Callable[[str], int], name: str) -> Self:
        twin = self.copy()
        try:
            vars(twin)[field] = look_up(name)
        except ValueError as error:
            warn(f"{field} is unchanged: {error}")
        return twin

    def setMagTileType(self, name: str) -> Self:
        """A copy of that type. A uniform field is also taken out of the iteration."""
        twin = self._with("tileType", getMagTileType, name)
        if twin.tileType == TileType.UNIFORM_FIELD:
            twin.inclIter = 0
        return twin

    def setMagnetType(self, name: str) -> Self:
        """A copy that is 'Hard', 'Soft' or 'Soft_const_mur'."""
        return self._with("magnetType", getMagnetType, name)

    def getMagTileType(self) -> str:
        """The capitalised name of the type."""
        for name, kind in TILE_TYPES.items():
            if kind == self.tileType:
                return name.capitalize()
        raise TileError(f"tileType {self.tileType} has no name in MagTense")


def struct(tiles: TilesLike) -> StructArray:
    """Plain structs with the fields of the tiles."""
    return to_structs(tiles)


def refinement_counts(tiles: Tiles, res: Any) -> NDArray[np.int64]:
    """Into how many parts `res` cuts each tile along its three directions, (n, 3)."""
    found = structs("res", res)
    one("res", found)
    counts = np.ones((len(tiles), 3), np.int64)
    for solid, rows, _ in geometry.by_solid(tiles):
        columns = {f"n{name}": column for column, name in enumerate(solid.cuts) if name}
        for name, column in columns.items():
            if is_empty(found[0].get(name)):
                raise ValueError(
                    f"res.{name} is missing: tile {rows[0]} has tileType {solid.tile_type.value}, "
                    f"which needs {', '.join(columns)}"
                )
            counts[rows, column] = min(whole_number(f"res.{name}", found[0][name], 1), 2**62)
    return counts


def refineTiles(tiles: TilesLike, res: Any) -> StructArray:
    """Each tile replaced by equal parts that keep its other fields, z running fastest.

    The struct `res` gives `nr`, `ntheta`, `nz` for cylinder segments, `nx`, `ny`, `nz` along the
    local axes for prisms, and `nz` for circ pieces. Other solids stay whole. The parts of
    `DefaultMagTile` objects are such objects.
    """
    given, tiles = tiles if isinstance(tiles, list | tuple) else [tiles], as_tiles(tiles)
    parts = to_structs(refine(tiles, refinement_counts(tiles, res)))
    if any(isinstance(tile, DefaultMagTile) for tile in given):
        return StructArray(DefaultMagTile(**vars(part)) for part in parts)
    return parts


def getRotationMatrices(ang: Any) -> list[Array]:
    """[Rx(ang[0]), Ry(ang[1]), Rz(ang[2])]. Their product turns a tile's local frame to global."""
    return list(rotation_matrices(np.diag(numbers("ang", ang, (3,)))))


def getSpheroidRotAngles(tile: TilesLike) -> tuple[Array, Array]:
    """`(rotAngles, ax)`: the angles that turn a spheroid's axis onto v, and (vz, vy, -vx).

    With `rot_axis = 'symm'`, v is `tile.ax`. With 'c', v is Rz(ax[1]) Ry(ax[0]) Rz(ax[2]) e,
    where e is the axis on which the odd value of `abc` stands.
    """
    found = to_structs(tile)
    one("tile", found)
    kind, v = found.rot_axis, numbers("ax", found.ax, (3,))
    if as_text(kind) not in ("symm", "c"):
        raise TileError(f"rot_axis must be 'symm' or 'c', not {kind!r}")
    if kind == "c":
        a, b, c = found.abc
        last, middle, first = rotation_matrices([[0, 0, v[1]], [0, v[0], 0], [0, 0, v[2]]])
        v = (last @ middle @ first)[:, 2 if a == b else 0 if b == c else 1]
    if not (np.isfinite(v).all() and v.any()):
        raise TileError(f"ax must give a finite, nonzero direction, not {found.ax.tolist()}")
    return spheroid_angles(v), np.array([v[2], v[1], -v[0]])


class MagTenseTilesUtil:
    """Measures of tiles, for every solid, and the functions for types and state functions."""

    getMagTileType = staticmethod(getMagTileType)
    getMagnetType = staticmethod(getMagnetType)
    getDefaultMagStatStateFunction = staticmethod(state_functions.getDefaultMagStatStateFunction)
    getStateFunctionSoftIron = staticmethod(state_functions.getStateFunctionSoftIron)
    MakeMH_Fe_const_mur = staticmethod(state_functions.MakeMH_Fe_const_mur)

    @staticmethod
    def getVolume(tiles: TilesLike) -> Array:
        """Volumes in cubic metres, (n,)."""
        with field_names():
            return geometry.volumes(as_tiles(tiles))

    @staticmethod
    def getCenter(tiles: TilesLike) -> Array:
        """Centroids in the global frame, (n, 3)."""
        with field_names():
            return geometry.centroids(as_tiles(tiles))
