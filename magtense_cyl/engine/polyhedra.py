"""The polyhedra among the tiles, whose meshes no record of the kernels can hold."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from magtense_cyl.constants import Array
from magtense_cyl.engine import extension
from magtense_cyl.solids import are, rotation_matrices
from magtense_cyl.solids.polyhedron import Polyhedron, Surface
from magtense_cyl.solids.prism import Prism
from magtense_cyl.tiles import Tiles, meshes

_DEAREST = 32
"""A higher cost would cut the work on all other tiles too finely."""


class Polyhedra(NamedTuple):
    """A row for every tile, polyhedron or not."""

    surfaces: NDArray[np.object_]
    poses: Array
    """See fortran/solids/polyhedron/polyhedron_sweep.f90."""

    @classmethod
    def among(cls, tiles: Tiles) -> "Polyhedra | None":
        """None if there are none."""
        surfaces = meshes.of(tiles, slice(None))
        if surfaces is None:
            return None
        poses = np.zeros((len(surfaces), 15))
        poses[:, :3], poses[:, 3:12:4] = tiles.offset, 1
        if np.count_nonzero(tiles.rot):
            with np.errstate(invalid="ignore"):  # the kernels' check names what is not finite
                poses[:, 3:12] = rotation_matrices(tiles.rot).reshape(-1, 9)
        if np.count_nonzero(tiles.use_sym):
            poses[:, 12:] = np.where(tiles.use_sym[:, None], tiles.sym_op[:, ::-1], 0)
        return cls(surfaces, poses)

    def stand_ins(self, arrays: tuple[NDArray[Any], ...]) -> tuple[NDArray[Any], ...]:
        """The arrays of `faults.CHECKED`, with each polyhedron as a prism of no size."""
        kinds, center_pos, dev_center, size, *others = arrays
        own = are(kinds, Polyhedron)
        kinds = np.where(own, np.int32(Prism.tile_type), kinds)
        return kinds, center_pos, dev_center, np.where(own[:, None], 0.0, size), *others

    def sign(self, table: Array) -> int:
        """Make the stand-ins' records differ as their meshes do. Return the dearest one's cost."""
        most = 0
        for surface, rows in self._groups().items():
            table[rows, -4:] = np.frombuffer(surface.digest, np.uint32, 4)
            most = max(most, len(surface.faces))
        return min(most // (1 if np.count_nonzero(self.poses[:, -1]) else 8) + 1, _DEAREST)

    def take(self, indices: Any) -> "Polyhedra | None":
        """Of the tiles that an index array, mask or slice selects."""
        surfaces = self.surfaces[indices]
        return Polyhedra(surfaces, self.poses[indices]) if np.count_nonzero(surfaces) else None

    def add(
        self, code: int, M: Array, interior: Array, points: Array, values: Array, flags: Any
    ) -> None:
        """Add to the `values` and `flags` that the kernels gave for the same tiles and points."""
        module = extension.kernels.sibling("polyhedra")
        shared = self.poses.T, M.T, interior, points.T, values.reshape(-1), flags
        for surface, rows in self._groups().items():
            if module not in surface.derived:
                surface.derived[module] = _prepared(module, surface)
            numbers = np.array(rows, np.int32) + 1
            module.add_polyhedron(code, *surface.derived[module], numbers, *shared)

    def _groups(self) -> dict[Surface, list[int]]:
        groups: dict[Surface, list[int]] = {}
        for row, surface in enumerate(self.surfaces.tolist()):
            if surface is not None:
                groups.setdefault(surface, []).append(row)
        return groups


def _prepared(module: Any, surface: Surface) -> tuple[Any, ...]:
    # A unit of length that is a power of two converts exactly.
    per_metre = math.ldexp(1, 1 - math.frexp(abs(surface.vertices).max())[1])
    vertices, counts = (per_metre * surface.vertices).T, (len(surface.faces), len(surface.edges))
    room = np.zeros(module.polyhedron_length(*counts))
    module.prepare_polyhedron(vertices, surface.faces.T + 1, surface.edges.T + 1, room)
    return *counts, per_metre, vertices, room
