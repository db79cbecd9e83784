"""Tiles from magpylib's magnets and current loops."""

import math
from collections.abc import Callable, Iterator
from numbers import Integral
from typing import Any

import numpy as np

from magtense_cyl.constants import Array, TileType
from magtense_cyl.errors import TileError, import_extra
from magtense_cyl.solids.polyhedron.closing import closed_surface
from magtense_cyl.tiles import Tiles, concatenate, from_arrays
from magtense_cyl.tiles.axes import transverse_axes
from magtense_cyl.tiles.builders.cylinder import coil
from magtense_cyl.tiles.motion import rotation_angles


def _segment(dimension: Array) -> dict[str, Any]:
    inner, outer, height, start, end = dimension
    return {
        "tile_type": TileType.SEGMENT,
        "center_pos": [(inner + outer) / 2, math.radians((start + end) / 2), 0],
        "dev_center": [outer - inner, math.radians(min(end - start, 360)), height],
    }


def _cylinder(dimension: Array) -> dict[str, Any]:
    return _segment(np.array([0, dimension[0] / 2, dimension[1], 0, 360]))


def _mesh(vertices: Array, faces: Array) -> dict[str, Any]:
    return {"tile_type": TileType.POLYHEDRON, "mesh": closed_surface(vertices, faces)}


_SOLIDS: dict[str, tuple[str, int, Callable[..., dict[str, Any]]]] = {
    "CylinderSegment": ("dimension", 1, _segment),
    "Cylinder": ("dimension", 1, _cylinder),
    "Cuboid": ("dimension", 1, lambda sides: {"tile_type": TileType.PRISM, "size": sides}),
    "Sphere": ("diameter", 0, lambda d: {"tile_type": TileType.SPHERE, "size": [d / 2] * 3}),
    "Tetrahedron": ("vertices", 2, lambda p: {"tile_type": TileType.TETRAHEDRON, "vertices": p.T}),
    "TriangularMesh": ("vertices", 2, _mesh),
    "Circle": ("diameter", 0, lambda d: {"r": (d / 2, d / 2), "z": (0, 0)}),
}
"""By class: the property that gives the shape, its number of axes, and the tile for its value."""


def from_magpylib(obj: Any, *, step: int | None = None) -> Tiles:
    """Tiles with the field of magpylib sources, in their order, position and orientation.

    A magnet keeps magpylib's `magnetization`, as `M` and as a remanence with permeability 1, and
    a Circle becomes a `coil` of one turn. Lengths are taken as metres.

    Args:
        obj: A CylinderSegment, Cylinder, Cuboid, Sphere, Tetrahedron, TriangularMesh or Circle, or
            a Collection or list of them, nested to any depth. Sensors in one are passed over.
        step: For magnets that change along a path, the index of the step to take. As in
            magpylib, a path that is shorter than others stays at its last step.
    """
    if step is not None and (isinstance(step, bool) or not isinstance(step, Integral)):
        raise TypeError(f"step must be a whole number or None, not {step!r}")
    magnets = [_Magnet(*found) for found in _magnets(import_extra("magpylib", "bench"), obj, "obj")]
    if step is not None:
        length = max((len(path) for magnet in magnets for path in magnet.paths), default=1)
        if not -length <= step < length:
            raise IndexError(f"there is no step {step} in a path of length {length}")
        step %= length
    return concatenate(magnet.tile(step) for magnet in magnets)


def _magnets(magpylib: Any, obj: Any, where: str) -> Iterator[tuple[Any, str, str]]:
    """Each magnet, with the name of its class and the expression that reaches it."""
    if isinstance(obj, magpylib.Collection):
        for k, child in enumerate(obj.children):
            if not isinstance(child, magpylib.Sensor):
                yield from _magnets(magpylib, child, f"{where}[{k}]")
    elif isinstance(obj, list | tuple):
        for k, item in enumerate(obj):
            yield from _magnets(magpylib, item, f"{where}[{k}]")
    else:
        classes = vars(magpylib.magnet) | vars(magpylib.current)
        kind = next((k for k in _SOLIDS if isinstance(obj, classes[k])), None)
        if kind is None:
            raise TypeError(
                f"{where} is of type {type(obj).__name__}, but only magpylib's "
                f"{', '.join(_SOLIDS)} and Collections of them can become tiles"
            )
        yield obj, kind, where


class _Magnet:
    """The properties of one magnet, each as a path with the step as its first axis."""

    def __init__(self, magnet: Any, kind: str, where: str) -> None:
        self._name = f"{where}, a {kind},"
        shape, axes, self._solid = _SOLIDS[kind]
        self._faces = [magnet.faces] if hasattr(magnet, "faces") else []
        self.paths = [
            self._path(shape, getattr(magnet, shape), axes),
            self._path("current", magnet.current, 0)
            if kind == "Circle"
            else self._path("magnetization or polarization", magnet.magnetization, 1),
            self._path("position", magnet.position, 1),
            self._path("orientation", magnet.orientation.as_matrix(), 2),
        ]

    def _path(self, name: str, value: Any, axes: int) -> Array:
        if value is None:
            raise ValueError(f"{self._name} has no {name}")
        array = np.asarray(value, float)
        if not np.isfinite(array).all():
            raise ValueError(f"{self._name} has a {name} that is not finite")
        return array if array.ndim > axes else array[None]

    def tile(self, step: int | None) -> Tiles:
        if step is None and any((path != path[0]).any() for path in self.paths):
            raise ValueError(
                f"{self._name} changes along a path of {max(map(len, self.paths))} steps, but a "
                "tile has one state; choose it with step=, such as step=-1 for the last"
            )
        shape, local, position, rotation = (p[min(step or 0, len(p) - 1)] for p in self.paths)
        try:
            solid = self._solid(shape, *self._faces)
        except TileError as error:
            raise TileError(f"{self._name} is no solid: {error}") from None
        solid |= {"offset": position, "rot": rotation_angles(rotation)}
        if not local.ndim:
            return coil(current=float(local), **solid)
        M = rotation @ local
        remanence = math.hypot(*M)
        u_ea = M / remanence if remanence else rotation[:, 2]
        u_oa1, u_oa2 = transverse_axes(u_ea, u_ea)
        material = {"M": M, "M_rem": remanence, "u_ea": u_ea, "u_oa1": u_oa1, "u_oa2": u_oa2}
        return from_arrays(1, **solid, **material)
