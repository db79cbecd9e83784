"""The polyhedron as a `Solid`."""

from typing import ClassVar

import numpy as np

from magtense_cyl.constants import ROUNDING, Array, Indices, TileType
from magtense_cyl.solids.blocks import Block, Simplex, slices_of
from magtense_cyl.solids.patches import Face, parallelogram, triangle
from magtense_cyl.solids.polyhedron.surface import Surface
from magtense_cyl.solids.protocol import Body, Dimensions

# A tetrahedron with one face pushed in, so that it is not convex.
_DENTED = Surface(
    [(0, 0.1, 0), (1, 0, 0.2), (0.2, 0.9, -0.1), (0.3, 0.2, 0.8), (0.42, 0.31, 0.27)],
    [(0, 2, 1), (0, 1, 3), (0, 3, 2), (1, 2, 4), (2, 3, 4), (3, 1, 4)],
)


class Polyhedron(Body):
    """The inside of the `Surface` in `mesh`."""

    tile_type, name = TileType.POLYHEDRON, "polyhedron"
    sample: ClassVar = {"mesh": _DENTED}

    def measure(self, d: Dimensions) -> tuple[Array, Array]:
        volumes, centroids = zip(*(surface.measure for surface in d.mesh), strict=True)
        return np.array(volumes), np.array(centroids)

    def faces(self, d: Dimensions) -> list[Face]:
        surface: Surface = d.mesh
        points, (tail, head, along, against) = surface.vertices, surface.edges.T
        sums = surface.faces.sum(axis=1)
        left, right = points[sums[along] - tail - head], points[sums[against] - tail - head]
        skew = abs((left - points[tail]) - (points[head] - right)).max(axis=1)
        # Two triangles that make a parallelogram are integrated as one patch.
        free, patches = abs(surface.normals).sum(axis=1) > 0, []
        for e in np.flatnonzero(skew <= ROUNDING / 4 * abs(points).max()):
            if free[along[e]] and free[against[e]]:
                free[[along[e], against[e]]] = False
                start = points[tail[e]]
                patches.append(parallelogram(start, right[e] - start, left[e] - start))
        return patches + [triangle(*corners) for corners in surface.triangles[free]]

    def radius(self, d: Dimensions, centre: Array) -> Array:
        pairs = zip(d.mesh, centre, strict=True)
        return np.array([np.linalg.norm(mesh.vertices - c, axis=1).max() for mesh, c in pairs])

    def mirrored(self, d: Dimensions, signs: Array) -> Dimensions:
        images = [mesh.mirrored(row) for mesh, row in zip(d.mesh, signs, strict=True)]
        return d._replace(mesh=np.array(images, object))

    def collocation_point(self, d: Dimensions) -> Array:
        return np.array([surface.inner_point for surface in d.mesh])

    label_point = collocation_point

    def extrusion(self, d: Dimensions) -> tuple[list[Array], tuple[float, float]] | None:
        """If one tile is a prism along z: its loops (k, 2), and its limits along z.

        Outlines run anticlockwise, and holes clockwise.
        """
        from magtense_cyl.solids.polyhedron.outline import as_extrusion

        return as_extrusion(d.mesh)

    def blocks(self, d: Dimensions) -> list[Block]:
        if prism := self.extrusion(d):
            return slices_of(*prism)
        nodes, elements = self.tetrahedra(d, float(np.ptp(d.mesh.vertices, axis=0).max()))
        return [Simplex.of(nodes[element]) for element in elements]

    def tetrahedra(self, d: Dimensions, cell: float) -> tuple[Array, Indices]:
        """The nodes (k, 3) and right-handed elements (e, 4) of a conforming mesh of one tile.

        Its edges are about `cell` long, or shorter at small features. It needs the extra `mesh`.
        """
        from magtense_cyl.solids.polyhedron.meshing import tetrahedra

        return tetrahedra(d.mesh, cell)
