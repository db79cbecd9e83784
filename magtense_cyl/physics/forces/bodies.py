"""Tiles as the force integrals see them: every mirror image by itself, with its bounds."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from magtense_cyl.constants import ROUNDING, Array
from magtense_cyl.engine.evaluate import Quantity, evaluate
from magtense_cyl.engine.sources import Sources
from magtense_cyl.physics.forces.control import CONTACT_GAP
from magtense_cyl.physics.forces.edges import Edges, edges_of, norm
from magtense_cyl.physics.forces.quadrature import Indices
from magtense_cyl.physics.forces.windings import Wires
from magtense_cyl.solids import Applied, Cylindrical, Winding, are, rotation_matrices
from magtense_cyl.solids.patches import Face
from magtense_cyl.tiles import Tiles, geometry
from magtense_cyl.tiles.motion import with_images

_OVERLAP = 1e-4
"""Solids may overlap by about this share of their thickness, as rounded input makes them."""

_STENCIL = np.vstack([np.eye(3), -np.eye(3)])


def explicit_images(tiles: Tiles) -> tuple[Tiles, Indices]:
    """A copy in which each mirror image is a tile, and for each row the tile that it came from."""
    images, parent = with_images(tiles)
    for solid, rows, _ in geometry.by_solid(images):
        images.tile_type[rows] = solid.plain or solid.tile_type
    images.M[are(images.tile_type, Winding), :2] = 0
    return images, parent


class Shape:
    """The boundary of one solid, measured from its offset."""

    def __init__(self, faces: list[Face], volume: float, radius: float) -> None:
        self.faces, self._radius = faces, radius
        points, areas, self.area = [], [], 0.0
        self.normals: list[Array] = []
        """For each face, a sample of its unit normals."""
        for face in faces:
            u, v = (np.linspace(0.003, 0.997, 4 + int(2 * abs(angle))) for angle in face.sweep)
            point, area = (a.reshape(-1, 3) for a in face(u[:, None], v))
            points.append(point)
            areas.append(norm(area))
            self.normals.append(area / areas[-1][:, None])
            self.area += areas[-1].mean()
        self.slack = _OVERLAP * 3 * volume / self.area
        self.probes = np.concatenate(points) - 2 * self.slack * np.concatenate(self.normals)
        """Points just under the surface."""

    @cached_property
    def edges(self) -> Edges:
        """Where its field is singular."""
        return edges_of(self.faces).distinct(self._radius)


class Solids:
    """Tiles without mirror images, and a name for each to use in messages."""

    def __init__(self, tiles: Tiles, names: list[str], workers: int | None) -> None:
        self.names, self._workers = names, workers
        self.sources = Sources.from_tiles(tiles)
        self.M, self.offset = self.sources.M, np.array(tiles.offset)
        self._unmoved = tiles.copy()
        self._unmoved.offset[:] = 0
        self.frame = rotation_matrices(tiles.rot)
        self.volume = geometry.volumes(tiles)
        self.centroid = geometry.centroids(self._unmoved)
        """Measured from the offset."""
        self.centre = self.offset + self.centroid
        self.radius = np.empty(tiles.n)
        local = np.einsum("nji,nj->ni", self.frame, self.centroid)
        self.coil, self.applied = are(tiles.tile_type, Winding), are(tiles.tile_type, Applied)
        self.wires: dict[int, Wires] = {}
        self.cylindrical: dict[int, Cylindrical] = {}
        self.arc = np.zeros(tiles.n, bool)
        """Whether each row is a coil that does not close."""
        self.dipole = self.volume[:, None] * self.M
        self.moment = norm(self.dipole)
        """Were nothing to cancel. Zero for uniform fields, and for all that has no field."""
        for solid, rows, d in geometry.by_solid(tiles):
            self.radius[rows] = solid.radius(d, local[rows])
            if isinstance(solid, Cylindrical):
                self.cylindrical |= dict.fromkeys(rows.tolist(), solid)
                mean = solid.mean_magnetization(d, self.dipole[rows])
                self.dipole[rows] = np.einsum("nij,nj->ni", self.frame[rows], mean)
            elif isinstance(solid, Winding):
                for i in rows.tolist():
                    wires = Wires(solid.conductors(geometry.dimensions(tiles, i)), self.frame[i])
                    self.wires[i], self.arc[i] = wires, not wires.closed
                    self.dipole[i] = self.M[i, 2] * wires.area * self.frame[i, :, 2]
                    self.moment[i] = norm(self.dipole[i])
        self._shapes: dict[int, Shape] = {}

    def shape(self, i: int) -> Shape:
        """That of a solid with a volume."""
        if i not in self._shapes:
            faces = geometry.faces(self._unmoved, i)
            self._shapes[i] = Shape(faces, self.volume[i], self.radius[i])
        return self._shapes[i]

    def edges(self, rows: Indices, origin: Array) -> Edges | None:
        """Those of the solids among the rows, measured from `origin`."""
        parts = [
            (self.shape(j) if self.volume[j] > 0 else self.wires[j]).edges.moved(
                self.offset[j] - origin
            )
            for j in rows
            if self.volume[j] > 0 or (self.coil[j] and self.wires[j].count == 1)
        ]
        if len(parts) < 2:
            return parts[0] if parts else None
        return Edges.join(parts).distinct(self.radius[rows].max())

    def adjacent(self, i: int, rows: Indices) -> Indices:
        """Those of the rows that may touch row i."""
        reach = 1.01 * (self.radius[i] + self.radius[rows])
        return rows[(norm(self.centre[rows] - self.centre[i]) < reach) & ~self.applied[rows]]

    def coaxial_coils(self, rows: Indices) -> bool:
        """Whether the rows are all closed coils about one axis."""
        if not (self.coil & ~self.arc)[rows].all():
            return False
        axes, shifts = self.frame[rows, :, 2], self.offset[rows] - self.offset[rows[0]]
        aside = np.cross([axes, shifts / self.radius[rows].min()], axes[0])
        return bool(np.abs(aside).max() <= ROUNDING)

    def touches(self, i: int, j: int) -> bool:
        """Whether coil i and row j meet, as far as samples show."""
        least, shift = CONTACT_GAP * self.radius[i], self.offset[j] - self.offset[i]
        own = self.wires[i].grid(0)
        if self.coil[j]:
            theirs, met = self.wires[j].grid(0), self.wires[j].gap(own - shift).min() < least
        else:
            theirs = self.shape(j).edges.middle
            met = self.field(Quantity.M, [j], own + self.offset[i]).any()
        return bool(met or self.wires[i].gap(theirs + shift).min() < least)

    def edge_gap(self, i: int, j: int) -> float:
        """Roughly the least distance from the edges of either solid to the other's surface."""
        a, b, shift = self.shape(i), self.shape(j), self.offset[j] - self.offset[i]
        pairs = (a.edges, b.probes + shift), (b.edges, a.probes - shift)
        return min(edges.distance(points[:, None]).min() for edges, points in pairs)

    def field(self, quantity: Quantity, rows: Any, points: Array) -> Array:
        """The quantity from the rows at points (m, 3), with no warning about edges."""
        sources = self.sources.take(rows)
        return evaluate(quantity, sources, np.ascontiguousarray(points), self._workers)[0]

    def field_size(self, rows: Indices, point: Array) -> Array:
        """Roughly the size of each row's field near a point, were nothing to cancel."""
        distance = np.maximum(norm(self.centre[rows] - point), self.radius[rows])
        return self.moment[rows] / distance / distance / distance / math.tau

    def inside(self, rows: Any, points: Array) -> Any:
        """Whether each of the points (..., 3) lies in one of the solids, not merely on it."""
        uniform = [j for j in rows if j not in self.cylindrical]
        count = np.zeros(points.size // 3)
        # A cylindrical M is on its own axes, so such solids cannot be counted together.
        for part in [uniform] * bool(uniform) + [[j] for j in rows if j in self.cylindrical]:
            counters = self.sources.take(part).with_M(np.tile([0.0, 0.0, 1.0], (len(part), 1)))
            count += norm(evaluate(Quantity.M, counters, points.reshape(-1, 3), self._workers)[0])
        return count.reshape(points.shape[:-1]) > 0.75

    def refuse_buried(self, i: int, rows: Indices) -> None:
        """Raise ValueError if coil i enters one of the solids `rows`, or one enters its winding."""
        points = self.offset[i] + self.wires[i].grid(0.003)
        for j in rows:
            shape, within = self.shape(j), points[self.inside([j], points)]
            depth = -self.wires[i].gap(shape.probes + (self.offset[j] - self.offset[i])).min()
            balls = within[:, None] + shape.slack * _STENCIL
            if depth > 3 * shape.slack or self.inside([j], balls).all(axis=1).any():
                raise self.overlap_error(i, j)

    def refuse_overlap(self, i: int, rows: Indices, points: Array) -> None:
        """Raise ValueError if solid i and one of the rows share a ball about one of the points."""
        points = points[self.inside([i], points)]
        if len(points):
            points = points[self.inside(rows, points)]
        if not len(points):
            return
        balls = points[:, None] + self.shape(i).slack * _STENCIL
        balls = balls[self.inside([i], balls).all(axis=1)]
        for j in rows:
            if self.inside([j], balls).all(axis=1).any():
                raise self.overlap_error(i, j)

    def overlap_error(self, i: int, j: int) -> ValueError:
        """The error for two rows that occupy the same space."""
        first, second = (self.names[k] for k in sorted((i, j)))
        return ValueError(
            f"{first} and {second} overlap, so there is no force between them to compute; "
            "bodies may touch, but not enter each other"
        )
