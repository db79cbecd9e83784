"""`Surface`: the boundary of a polyhedron, and what follows from it."""

import hashlib
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from magtense_cyl.constants import ROUNDING, Array, Indices
from magtense_cyl.solids.polyhedron import triangles as geometry


def half_edges(faces: Indices) -> tuple[Indices, Indices, Indices]:
    """For side 3 f + j, from corner j of face f: its tail, its head, and its edge's own number."""
    tails, heads = faces.ravel(), faces[:, [1, 2, 0]].ravel()
    lower, upper = np.minimum(tails, heads).astype(np.int64), np.maximum(tails, heads)
    return tails, heads, (lower << 32) + upper


class Surface:
    """Triangles that close, with corners that run anticlockwise seen from outside.

    It never changes, so tiles share it. `closing.closed_surface` makes one of unchecked input.
    """

    def __init__(self, vertices: ArrayLike, faces: ArrayLike) -> None:
        self.vertices = np.array(vertices, np.float64, order="C")
        self.faces = np.array(faces, np.intp, order="C")
        self.vertices.flags.writeable = self.faces.flags.writeable = False
        self.digest = hashlib.sha256(self.vertices.tobytes() + self.faces.tobytes()).digest()
        self.derived: dict[Any, Any] = {}
        """What others have worked out from it and want to keep."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Surface) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def __reduce__(self) -> tuple[Any, ...]:
        return Surface, (self.vertices, self.faces)

    def __repr__(self) -> str:
        return f"<Surface: {len(self.vertices)} vertices, {len(self.faces)} faces>"

    @property
    def triangles(self) -> Array:
        """The corners of the faces, (k, 3, 3)."""
        return self.vertices[self.faces]

    @cached_property
    def normals(self) -> Array:
        """Outward and of unit length; zero for a face without area."""
        return geometry.normals_and_areas(self.triangles)[0]

    @cached_property
    def edges(self) -> Indices:
        """Rows of tail, head, the face in which the edge runs that way, and the other face."""
        tails, heads, number = half_edges(self.faces)
        order = np.argsort(number, kind="stable")
        rising = (tails < heads)[order]
        along, against = order[rising], order[~rising]
        return np.column_stack([tails[along], heads[along], along // 3, against // 3])

    @cached_property
    def folds(self) -> Array:
        """For each edge, the chord between the normals of its faces."""
        first, second = self.normals[self.edges[:, 2:].T]
        return np.linalg.norm(first - second, axis=1)

    def creases(self, angle: float = 0.3) -> Array:
        """The ends, (e, 2, 3), of the edges at which the surface turns by more than `angle`."""
        return self.vertices[self.edges[self.folds > 2 * np.sin(angle / 2), :2]]

    @cached_property
    def measure(self) -> tuple[float, Array]:
        """The volume and the centroid."""
        middle = (self.vertices.min(axis=0) + self.vertices.max(axis=0)) / 2
        triangles = self.triangles - middle
        volumes = geometry.cone_volumes(triangles)
        volume = float(volumes.sum())
        return volume, middle + (volumes / volume) @ triangles.sum(axis=1) / 4

    @cached_property
    def inner_point(self) -> Array:
        """The centroid if that is well inside; else the middle of a chord not far from it."""
        (volume, centroid), triangles = self.measure, self.triangles
        areas = geometry.normals_and_areas(triangles)[1]
        steps = np.vstack([np.eye(3), -np.eye(3)]) * volume / areas.sum() / 4
        if geometry.winding_numbers(triangles, centroid + steps, steps, 0).min() > 0.9:
            return centroid
        least = ROUNDING * float(abs(self.vertices).max())
        largest = np.argsort(-areas, kind="stable")[:12]
        starts, inward = geometry.points_on(triangles[largest]), -self.normals[largest]
        rays = zip(starts, inward, strict=True)
        chords = np.array([geometry.first_hit(triangles, *ray, least) for ray in rays])
        hit = np.isfinite(chords)
        middles = starts[hit] + chords[hit, None] / 2 * inward[hit]
        return middles[np.linalg.norm(middles - centroid, axis=1).argmin()]

    def mirrored(self, signs: Array) -> "Surface":
        """The surface of the points `signs` * p."""
        key = "mirrored", *signs.tolist()
        if key not in self.derived:
            faces = self.faces[:, :: int(signs.prod())]
            self.derived[key] = Surface(self.vertices * signs + 0.0, faces)
        return self.derived[key]
