"""What every solid answers. All lengths and points are in its local frame."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from magtense_cyl.constants import Array, Indices, TileType
from magtense_cyl.errors import TileError
from magtense_cyl.solids.blocks import Block
from magtense_cyl.solids.patches import Face


class Dimensions(NamedTuple):
    """The attributes that give a solid its shape: a row for each of n tiles, or one such row."""

    center_pos: Array
    dev_center: Array
    size: Array
    vertices: Array
    mesh: Any = None
    """The `Surface` of a polyhedron, or an array of them; None for other solids."""


class Solid(ABC):
    """A value of `tile_type`. Methods take n tiles at once, unless they say "one tile"."""

    tile_type: ClassVar[TileType]
    name: ClassVar[str]
    sample: ClassVar[Mapping[str, Any]]
    """The attributes of a tile about 1 m in size, on which the tests check the common laws."""
    faults: ClassVar[Mapping[int, str]] = {}
    """A message for each status code of fortran/solids/shared/shapes.f90 that it can give."""
    cuts: ClassVar[tuple[str, str, str]] = ("", "", "")
    """The names of the directions along which its parts are of its own type."""
    plain: ClassVar[TileType | None] = None
    """If it gives a mean field, and so no gradient or force: the type that gives the true one."""
    blurs: ClassVar[bool] = False
    """Whether `inner_gradient_error` is worth asking."""
    overturns: ClassVar[bool] = False
    """Whether a mirror across its z axis also turns it half round its x axis."""

    @abstractmethod
    def measure(self, d: Dimensions) -> tuple[Array, Array]:
        """The volumes (n,) and the centroids (n, 3)."""

    @abstractmethod
    def faces(self, d: Dimensions) -> list[Face]:
        """The boundary of one tile, with outward normals; none if it has no volume."""

    @abstractmethod
    def radius(self, d: Dimensions, centre: Array) -> Array:
        """The radii of spheres about the centroids `centre` that hold the tiles."""

    @abstractmethod
    def mirrored(self, d: Dimensions, signs: Array) -> Dimensions:
        """The solids of the points `signs` * p."""

    def collocation_point(self, d: Dimensions) -> Array:
        """Where each tile feels the field in `iterate_magnetization`: a point inside it."""
        return self.measure(d)[1]

    def encircles(self, d: Dimensions) -> NDArray[np.bool_]:
        """Which tiles are rings, or nearly: they feel the mean field round that point's circle."""
        return np.zeros(len(d.size), bool)

    def label_point(self, d: Dimensions) -> Array:
        """Where a drawing puts each tile's arrow and number."""
        return self.measure(d)[1]

    def rings(self, d: Dimensions) -> Array | float:
        """How many full turns of curved faces a drawing of each tile costs."""
        return 0

    def unplaced(self, d: Dimensions) -> tuple[Dimensions, Array]:
        """Shapes that tiles may share, and the turn about z and shift along z, (n, 2), of each."""
        return d, np.zeros((len(d.size), 2))

    def split(self, d: Dimensions, cell: Indices, counts: Indices) -> tuple[Dimensions, Array]:
        """Part number `cell` of `counts` equal ones along `cuts`, and the shift of its origin."""
        raise TileError(f"a {self.name} cannot be cut into parts")

    def blocks(self, d: Dimensions) -> list[Block]:
        """The pieces of one tile, for the mesh of `solve`."""
        raise TileError(
            f"solve cannot mesh a {self.name}; build it from other solids, or freeze its M with "
            "incl_it = 0"
        )

    def inner_gradient_error(self, d: Dimensions) -> Array:
        """The relative error that the gradient may reach inside each tile, if that is notable."""
        return np.zeros(len(d.size))

    def explain(self, fault: int, values: Mapping[str, Any]) -> str:
        """The message for a status code, given the attributes of one tile."""
        return self.faults[fault].format(**values)


class Matter(Solid):
    """A magnetic material."""


class Body(Matter):
    """Matter whose `M` is its magnetization: uniform, and on the global axes."""

    def stretched(self, d: Dimensions) -> tuple[Dimensions, Array]:
        """Shapes that tiles may share, and the matrices that make each of one, but for a shift."""
        return d, np.broadcast_to(np.eye(3), (len(d.size), 3, 3))


class Cylindrical(Matter):
    """Matter whose `M` and `u_ea` hold (radial, azimuthal, axial) parts about its own z axis."""

    @abstractmethod
    def mean_magnetization(self, d: Dimensions, M: Array) -> Array:
        """Over each tile's volume, in the local frame."""

    def magnetization(self, M: Array, points: Array) -> Array:
        """The vectors at points (..., 3), in the local frame. On the axis only M[2] is left."""
        across = points[..., 0] + 1j * points[..., 1]
        across = across / np.maximum(np.abs(across), 1e-300) * (M[..., 0] + 1j * M[..., 1])
        return np.stack(np.broadcast_arrays(across.real, across.imag, M[..., 2]), axis=-1)


class Centred(Solid):
    """A solid that is its own mirror image in each plane of its frame."""

    def mirrored(self, d: Dimensions, signs: Array) -> Dimensions:
        return d


class Bodiless(Centred):
    """A source without a volume or a material."""

    def measure(self, d: Dimensions) -> tuple[Array, Array]:
        return np.zeros(len(d.size)), np.zeros((len(d.size), 3))

    def faces(self, d: Dimensions) -> list[Face]:
        return []


class Conductor(NamedTuple):
    """Turns spread evenly over a rectangle in (r, z), either side of which may have no length."""

    r: tuple[float, float]
    theta: tuple[float, float]
    z: tuple[float, float]
    turns: float

    @property
    def closed(self) -> bool:
        """Whether its turns are whole circles."""
        return self.theta[1] - self.theta[0] >= math.tau


class Winding(Solid):
    """A coil, whose `M[2]` is the current in each turn, anticlockwise about z."""

    @abstractmethod
    def conductors(self, d: Dimensions) -> list[Conductor]:
        """Those of one tile, which are in series."""


class Applied(Solid):
    """A field that fills all space, whose `M` is its H."""
