"""`Tiles`: a set of uniformly magnetized solids, as one array per attribute."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Self, TypeVar, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from magtense_cyl.constants import Array, TileType
from magtense_cyl.errors import TileError, warn
from magtense_cyl.tiles import assignment, forms, geometry, legacy, meshes, motion, splitting
from magtense_cyl.tiles.attributes import ATTRIBUTES
from magtense_cyl.tiles.proxy import Tile

if TYPE_CHECKING:
    from scipy.spatial.transform import Rotation

    _Scalar = TypeVar("_Scalar", bound=np.generic)

    class _Stored(Generic[_Scalar]):
        """What type checkers see of the properties that are made from `ATTRIBUTES`."""

        def __get__(self, tiles: Tiles, owner: type | None = None) -> NDArray[_Scalar]: ...
        def __set__(self, tiles: Tiles, value: ArrayLike | tuple[Any, Any] | None) -> None: ...


class _Measured:
    """A read-only result. Unlike a property, it yields to a user's attribute of the same name."""

    def __init__(self, measure: Callable[[Tiles], Array]) -> None:
        self._measure, self.__doc__ = measure, measure.__doc__

    def __get__(self, tiles: Tiles | None, owner: type | None = None) -> Array:
        if tiles is None:
            return self  # type: ignore[return-value]
        values = self._measure(tiles)
        values.flags.writeable = False
        return values


class Tiles:
    """`n` uniformly magnetized solids, in metres, radians and A/m.

    Each attribute is an array with one row per tile. Reading it gives the live array. It can
    be assigned one value for all tiles, one value per tile, or the pair `(value, index)`.

    `easy_axis` is a vector and `mag_angle` a pair [polar, azimuth]; with neither, the axes are
    random with seed 42. A new object has `M = M_rem * u_ea`.

    `a + b` and `sum([...])` join tiles. `tiles[i]` is a view of one tile, while `tiles[a:b]`,
    `tiles[mask]` and `tiles[[i, j]]` are copies. Pickling and `np.save` work too.
    """

    __module__ = "magtense_cyl"  # for pickles

    center_pos: _Stored[np.float64]
    dev_center: _Stored[np.float64]
    size: _Stored[np.float64]
    vertices: _Stored[np.float64]
    tile_type: _Stored[np.int32]
    offset: _Stored[np.float64]
    rot: _Stored[np.float64]
    M: _Stored[np.float64]
    u_ea: _Stored[np.float64]
    u_oa1: _Stored[np.float64]
    u_oa2: _Stored[np.float64]
    mu_r_ea: _Stored[np.float64]
    mu_r_oa: _Stored[np.float64]
    M_rem: _Stored[np.float64]
    magnet_type: _Stored[np.int32]
    stfcn_index: _Stored[np.int32]
    incl_it: _Stored[np.int32]
    color: _Stored[np.float64]
    M_rel: _Stored[np.float64]
    use_sym: _Stored[np.int32]
    sym_op: _Stored[np.float64]

    _extras: Sequence[dict[str, Any]] = ()
    """For the leading tiles, the struct fields that have no attribute. Never changed in place."""

    _mesh: NDArray[np.object_] | None = None
    """Each polyhedron's `Surface`, and None for other tiles. Never changed in place."""

    _convert: ClassVar[Callable[[Any], Tiles]]
    """Turns the other term of a sum into tiles. The layer of the structs supplies it."""

    @legacy.accepting_order_2_2
    def __init__(
        self,
        n: int,
        center_pos: ArrayLike | None = None,
        dev_center: ArrayLike | None = None,
        size: ArrayLike | None = None,
        vertices: ArrayLike | None = None,
        M_rem: ArrayLike | None = None,
        easy_axis: ArrayLike | None = None,
        mag_angle: ArrayLike | None = None,
        mu_r_ea: ArrayLike | None = None,
        mu_r_oa: ArrayLike | None = None,
        tile_type: ArrayLike | None = None,
        offset: ArrayLike | None = None,
        rot: ArrayLike | None = None,
        color: ArrayLike | None = None,
        magnet_type: ArrayLike | None = None,
    ) -> None:
        self._fill(n, {})
        self.center_pos, self.dev_center = center_pos, dev_center
        self.size, self.vertices, self.offset = size, vertices, offset
        self.mu_r_ea, self.mu_r_oa = mu_r_ea, mu_r_oa
        self.color, self.magnet_type = color, magnet_type
        # The type decides how `rot` is read, and the axes set `M` from `M_rem`.
        self.tile_type, self.M_rem = tile_type, M_rem
        self.rot = rot
        if easy_axis is None:
            self.set_easy_axis(mag_angle)
        else:
            assignment.assign_direction(self, "easy_axis", easy_axis)

    def _fill(self, n: int, arrays: dict[str, Any]) -> None:
        """Replace all storage by copies of `arrays`, and by defaults where they have none."""
        n = _tile_count(n)
        new = {"_" + name: spec.filled(n, arrays.get(name)) for name, spec in ATTRIBUTES.items()}
        vars(self).pop("_mesh", None)
        vars(self).update(new, _n=n)

    def _become(self, other: Tiles) -> None:
        """Take over the storage of `other`, so that all who hold this object see the change."""
        if self._mesh is not None:
            self._mesh = other._mesh
        vars(self).update(vars(other))

    def _take(self, indices: ArrayLike | slice) -> Tiles:
        return take(self, indices)

    def _add_tiles(self, n: int) -> None:
        """Append `n` default tiles, whose `M` and axes are zero."""
        self._become(concatenate([self, from_arrays(n)]))

    @property
    def n(self) -> int:
        """The number of tiles. Assigning it resizes nothing."""
        return self._n

    @n.setter
    def n(self, value: int) -> None:
        self._n = _tile_count(value)

    @_Measured
    def volume(self) -> Array:
        """Each tile's volume in m³, (n,), without its mirror images."""
        volumes = geometry.volumes(self)
        reason = "must be finite and not negative (see its size or dev_center)"
        forms.refuse("volume", ~(np.isfinite(volumes) & (volumes >= 0)), volumes, None, reason)
        return volumes

    @_Measured
    def centroid(self) -> Array:
        """Each tile's centroid on the global axes, (n, 3), without its mirror images."""
        return geometry.centroids(self)

    def moved(self, shift: ArrayLike) -> Tiles:
        """New tiles, displaced by `shift` in metres: one vector, or one for each tile.

        Mirror images (`use_sym`) move along. They become tiles of their own, after the others.
        """
        return motion.moved(self, shift)

    def rotated(self, rotation: Rotation, about: ArrayLike = (0, 0, 0)) -> Tiles:
        """New tiles, turned by a scipy `Rotation` about the point `about`, or one for each tile.

        The whole field turns: magnetization, material axes, currents and applied fields too.
        Mirror images (`use_sym`) turn along. They become tiles of their own, after the others.
        """
        return motion.rotated(self, rotation, about)

    def set_easy_axis(
        self, val: ArrayLike | None = None, idx: int | slice | None = None, seed: int | None = 42
    ) -> None:
        """Set the axes from [polar, azimuth], and `M` to `M_rem * u_ea`.

        `val` is one pair, one pair per tile, or None for random angles drawn with `seed`.
        With `idx`, only that tile changes.
        """
        assignment.assign_angles(self, val, idx, seed)

    def add_uniform_field(self, H_app: ArrayLike) -> int:
        """Append a tile that stands for the applied field `H_app` in A/m. Return its index."""
        M = forms.fit("H_app", H_app, (3,), 1)
        field = from_arrays(1, tile_type=TileType.UNIFORM_FIELD, M=M, incl_it=0, color=[0.5] * 3)
        self._become(concatenate([self, field]))
        return self._n - 1

    def refine_prism(self, idx: ArrayLike | Iterable[int], mat: ArrayLike) -> None:
        """Cut the prisms `idx`, in that order, into `mat = [nx, ny, nz]` equal ones.

        The last child takes its parent's place and the others are appended, so existing tiles
        keep their numbers. Children keep every property of their parent.
        """
        self._become(splitting.split_prisms(self, idx, mat))

    def copy(self) -> Self:
        """A copy that shares no array with this object."""
        twin = object.__new__(type(self))
        twin.__setstate__(vars(self))
        return twin

    if not TYPE_CHECKING:  # a checker would take this as leave to assign any name

        def __setattr__(self, name: str, value: Any) -> None:
            if name in ("volume", "centroid"):
                warn(f"assigning {name} only hides the measured one; the tiles stay as they are")
            elif name not in ATTRIBUTES and not name.startswith("_"):
                assignment.warn_if_mistaken(name)
            object.__setattr__(self, name, value)

    def __copy__(self) -> Self:
        twin = object.__new__(type(self))
        twin._become(self)
        return twin

    def __getstate__(self) -> dict[str, Any]:
        if self._mesh is None:
            return vars(self)
        return vars(self) | {"_mesh": meshes.as_arrays(self._mesh)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        # MagTense's own pickles have these keys too, but hold arrays of any type and order.
        vars(self).update(state)
        if isinstance(self._mesh, list):
            self._mesh = meshes.from_arrays(self._mesh)
        for name, spec in ATTRIBUTES.items():
            array = state.get("_" + name)
            if array is None:
                vars(self)["_" + name] = spec.filled(self._n)
            else:
                array = np.array(array, spec.dtype, order="F")
                vars(self)["_" + name] = array if spec.shape else array.reshape(-1)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[np.object_]:
        # Without this numpy would unpack the sequence, and np.save would store loose proxies.
        if dtype is not None and np.dtype(dtype) != object:
            raise TypeError("a Tiles is not an array of numbers; use one of its attributes")
        box = np.empty((), object)
        box[()] = self
        return box

    def __len__(self) -> int:
        return self._n

    @overload
    def __getitem__(self, index: int | np.integer[Any]) -> Tile: ...
    @overload
    def __getitem__(self, index: slice | Sequence[int] | NDArray[Any]) -> Tiles: ...
    def __getitem__(self, index: Any) -> Tile | Tiles:
        if isinstance(index, (slice, list, range)) or getattr(index, "ndim", 0) == 1:
            return take(self, index)
        if not isinstance(index, (int, np.integer)):
            raise TypeError(
                "tiles[...] takes one whole number, a slice, a list of whole numbers or a mask, "
                f"not {index!r:.60}"
            )
        if not 0 <= index < self._n:
            raise IndexError(f"there is no tile {index} among {self._n} tiles, counted from 0")
        return Tile(self, int(index))

    def __iter__(self) -> Iterator[Tile]:
        return (Tile(self, i) for i in range(self._n))

    def __add__(self, other: Any) -> Tiles:
        return concatenate([self, other if isinstance(other, Tiles) else Tiles._convert(other)])

    def __radd__(self, other: Any) -> Tiles:
        starts_sum = isinstance(other, int) and other == 0
        return self.copy() if starts_sum else Tiles._convert(other) + self

    def __str__(self) -> str:
        return "".join(f"Tile_{i} with coordinates {x}.\n" for i, x in enumerate(self.offset))

    def __repr__(self) -> str:
        kinds, counts = np.unique(self.tile_type, return_counts=True)
        parts = "".join(f", {k} of type {kind}" for kind, k in zip(kinds, counts, strict=True))
        return f"<Tiles: n={self._n}{parts}>"


for _name, _spec in ATTRIBUTES.items():
    _getter: Callable[[Tiles], Any] = operator.attrgetter("_" + _name)
    setattr(Tiles, _name, property(_getter, assignment.setter(_name), doc=_spec.doc))
legacy.add_setters(Tiles)


def _tile_count(n: Any) -> int:
    try:
        if n >= 0 and n == int(n):
            return int(n)
    except (TypeError, ValueError, OverflowError):
        pass
    raise TileError(f"n, the number of tiles, must be a whole number from 0, not {n!r:.60}")


def from_arrays(n: int, mesh: Any = None, **arrays: Any) -> Tiles:
    """`n` tiles that hold copies of `arrays`, each one entry for all tiles or one per tile.

    Nothing is normalised or converted. Missing attributes take their defaults; the axes and
    `M` are then zero. `mesh` is the `Surface` of all tiles, or an array of one for each.
    """
    n = _tile_count(n)
    for name, value in arrays.items():
        if name not in ATTRIBUTES:
            raise TypeError(f"{name} is not an attribute of Tiles")
        arrays[name] = forms.fit(name, value, ATTRIBUTES[name].shape, n)
        if ATTRIBUTES[name].dtype is np.int32:
            forms.require_integers(name, arrays[name], None)
    tiles = object.__new__(Tiles)
    tiles._fill(n, arrays)
    if mesh is not None:
        tiles._mesh = np.full(n, mesh, object)
    return tiles


def take(tiles: Tiles, indices: ArrayLike | slice) -> Tiles:
    """A copy of the tiles that `indices` selects, in that order. Repeats are allowed."""
    rows = np.atleast_1d(forms.select("indices", indices, len(tiles.M)))
    taken = from_arrays(len(rows), **{name: getattr(tiles, name)[rows] for name in ATTRIBUTES})
    if tiles._mesh is not None:
        taken._mesh = tiles._mesh[rows]
    if tiles._extras:
        extras = _padded_extras(tiles)
        taken._extras = [extras[row] for row in rows]
    return taken


def concatenate(parts: Iterable[Tiles]) -> Tiles:
    """A new object with the tiles of all `parts`, in order."""
    parts = list(parts) or [from_arrays(0)]
    joined, n = object.__new__(Tiles), sum(len(part.M) for part in parts)
    vars(joined)["_n"] = n
    for name, spec in ATTRIBUTES.items():
        array = vars(joined)["_" + name] = np.empty((n, *spec.shape), spec.dtype, order="F")
        np.concatenate([getattr(part, name) for part in parts], out=array)
    if any(part._mesh is not None for part in parts):
        joined._mesh = np.concatenate([meshes.column(part) for part in parts])
    if any(part._extras for part in parts):
        joined._extras = [extra for part in parts for extra in _padded_extras(part)]
    return joined


def _padded_extras(tiles: Tiles) -> list[dict[str, Any]]:
    return [*tiles._extras, *[{}] * (len(tiles.M) - len(tiles._extras))]
