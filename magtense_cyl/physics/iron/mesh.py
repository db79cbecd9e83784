"""Cells and faces, from the cuts of each block."""

import math

import numpy as np

from magtense_cyl.constants import Array, Indices
from magtense_cyl.engine.cells import kernels
from magtense_cyl.physics.iron import contacts, symmetry
from magtense_cyl.physics.iron.faces import AIR, FaceList, dots, measure
from magtense_cyl.physics.iron.layout import Cuts, Layout, Places
from magtense_cyl.solids.blocks import ANGULAR, Block


def _nodes(block: Block, cuts: list[Cuts], ring: bool) -> Array:
    a, b, c = (own.at for own in cuts)
    nodes = block.points(a[:, None, None] * cuts[2].bulge, b[:, None], c)
    if ring:
        r = np.hypot(nodes[:, :1, :, 0], nodes[:, :1, :, 1])
        nodes[..., 0], nodes[..., 1] = r * (r > 1e-12 * block.lengths[0]), 0
    elif block.kinds[1] == ANGULAR:
        axis = symmetry.axis_of(block)
        arm = nodes - block.origin
        nodes += (arm - (arm @ axis)[..., None] * axis) * (cuts[1].bulge[:, None, None] - 1)
    return nodes


def _block_mesh(nodes: Array, first: int, ring: bool) -> tuple[FaceList, Array, Array]:
    """The faces, and the volumes and centres of the cells, which count from `first`."""
    count, corners, cells, slots, volume, centre = kernels().block_mesh(ring, nodes, first)
    return FaceList(corners[:count], cells[:count].astype(np.intp), slots[:count]), volume, centre


class Mesh:
    """Cells are numbered block by block, the last coordinate fastest.

    A face has a cell behind it, and a cell or `AIR` in front. A side is a face as one of its cells
    sees it; sides are sorted by cell. The first `skin` faces are those on the surface of a part.
    """

    def __init__(self, layout: Layout, places: Places) -> None:
        problem = layout.problem
        self.ring, self.places, self.cuts = problem.ring, places, layout.cuts(places)
        nodes = self._clear_nodes(layout)
        counts = [math.prod(len(own.cells) for own in cuts) for cuts in self.cuts]
        self.first = np.concatenate([[0], np.cumsum(counts)])
        """The first cell of each block, and the number of all."""
        self.block = np.repeat(np.arange(len(counts)), counts)
        self.part: Indices = problem.part[self.block]
        built = (_block_mesh(*each, self.ring) for each in zip(nodes, self.first, strict=False))
        lists, volumes, centres = zip(*built, strict=True)
        self.volume, self.centre = np.concatenate(volumes), np.concatenate(centres)
        faces = FaceList.join(lists)

        faces = contacts.merge_twins(faces, self.ring, problem.tolerance)
        if layout.loose and not self.ring:
            shapes = measure(faces.corners, False)
            faces = contacts.overlay(faces, shapes, self.block, layout)
        behind, front = faces.cells.T
        on_skin = (front == AIR) | (self.part[behind] != self.part[front])
        self.skin = int(np.count_nonzero(on_skin))
        self.corners, self.cells, slots = faces.take(np.argsort(~on_skin, kind="stable"))
        self.faces = measure(self.corners, self.ring)

        order = np.argsort(self.cells, axis=None, kind="stable")[np.count_nonzero(front == AIR) :]
        self.side_face, self.side_cell = order // 2, self.cells.ravel()[order]
        self.first_side = np.searchsorted(self.side_cell, np.arange(len(self.volume) + 1))
        self.side_sign = np.where(order % 2, -1.0, 1.0)
        self.side_slot = slots.ravel()[order]
        self.side_arm = self.faces.centre.take(self.side_face, 0) - self.centre.take(
            self.side_cell, 0
        )
        self.side_normal = self.faces.normal.take(self.side_face, 0) * self.side_sign[:, None]
        self.side_depth = dots(self.side_arm, self.side_normal)

    def _clear_nodes(self, layout: Layout) -> list[Array]:
        """The nodes of each block. Polygons that would bulge into a neighbour are drawn in."""
        problem = layout.problem
        nodes = [_nodes(*each, self.ring) for each in zip(problem.blocks, self.cuts, strict=True)]
        before = len(layout.inscribed)
        for pair in layout.loose:
            for own, other in pair, pair[::-1]:
                block, neighbour = problem.blocks[own], problem.blocks[other]
                if block.kinds[1] == ANGULAR:
                    rim = neighbour.coordinates(nodes[own][-1].reshape(-1, 3))
                    if (neighbour.depths(rim).min(axis=(1, 2)) > problem.tolerance).any():
                        layout.inscribed |= {layout.lanes[own, axis].track for axis in (1, 2)}
        if len(layout.inscribed) == before:
            return nodes
        self.cuts = layout.cuts(self.places)
        return self._clear_nodes(layout)
