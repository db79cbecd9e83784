"""The solid of each `tile_type`."""

import functools

import numpy as np
from numpy.typing import NDArray

from magtense_cyl.errors import TileError
from magtense_cyl.solids.circ_piece import CircPiece, InvertedCircPiece
from magtense_cyl.solids.coil import Coil
from magtense_cyl.solids.cone import Cone
from magtense_cyl.solids.ellipsoid import Ellipsoid, Sphere, Spheroid
from magtense_cyl.solids.planar_coil import PlanarCoil
from magtense_cyl.solids.polyhedron import Polyhedron
from magtense_cyl.solids.prism import AveragedPrism, Prism
from magtense_cyl.solids.protocol import Solid
from magtense_cyl.solids.segment import CylindricalSegment, Segment
from magtense_cyl.solids.tetrahedron import Tetrahedron
from magtense_cyl.solids.uniform_field import UniformField

_ALL = (
    *(Segment(), Prism(), CircPiece(), InvertedCircPiece(), Tetrahedron(), Sphere(), Spheroid()),
    *(AveragedPrism(), Ellipsoid(), PlanarCoil(), UniformField(), Polyhedron()),
    *(Cone(), Coil(), CylindricalSegment()),
)
SOLIDS: dict[int, Solid] = {solid.tile_type.value: solid for solid in _ALL}


def solid_of(tile_type: int, tile: int = 0) -> Solid:
    """The solid of a type, or a TileError that names tile number `tile`."""
    if tile_type not in SOLIDS:
        known = ", ".join(map(str, sorted(SOLIDS)))
        raise TileError(f"tile {tile}: tile_type {tile_type} is unknown; the types are {known}")
    return SOLIDS[tile_type]


@functools.cache
def _flags(kind: type) -> NDArray[np.bool_]:
    return np.array([isinstance(SOLIDS.get(k), kind) for k in range(max(SOLIDS) + 2)])


def are(tile_type: NDArray[np.int32], kind: type) -> NDArray[np.bool_]:
    """Which of the types are of a kind, such as `Body`. An unknown type is of none."""
    return _flags(kind).take(tile_type, mode="clip")
