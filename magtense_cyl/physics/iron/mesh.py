"""Cells and faces, from the cuts of each block."""

import math

import numpy as np

from magtense_cyl.constants import Array, Indices
from magtense_cyl.physics.iron import contacts, symmetry
from magtense_cyl.physics.iron.faces import AIR, FaceList, measure, outward, totals
from magtense_cyl.physics.iron.layout import Cuts, Layout, Places
from magtense_cyl.solids.blocks import ANGULAR, Block


def _nodes(block: Block, cuts: list[Cuts], ring: bool) -> Array:
    a, b, c = np.ix_(*(own.at for own in cuts))
    nodes = block.points(a * cuts[2].bulge, b, c)
    if ring:
        nodes = symmetry.fold(nodes[:, [0, 0]])[0]
        nodes[..., 0] *= nodes[..., 0] > 1e-12 * block.lengths[0]
    elif block.kinds[1] == ANGULAR:
        axis = symmetry.axis_of(block)
        arm = nodes - block.origin
        nodes += (arm - (arm @ axis)[..., None] * axis) * (cuts[1].bulge[:, None, None] - 1)
    return nodes


def _block_faces(nodes: Array, first: int, ring: bool) -> tuple[list[FaceList], Array]:
    """The faces across each coordinate, and a point in each cell. Cells count from `first`."""
    shape = tuple(count - 1 for count in nodes.shape[:3])
    cells = np.full([count + 2 for count in shape], AIR)
    cells[1:-1, 1:-1, 1:-1] = first + np.arange(math.prod(shape)).reshape(shape)
    lists = []
    for axis in (0, 2) if ring else range(3):
        order = axis, (axis + 1) % 3, (axis + 2) % 3
        n, c = nodes.transpose(*order, 3), cells.transpose(order)[:, 1:-1, 1:-1]
        four = [n[:, :-1, :-1], n[:, 1:, :-1], n[:, 1:, 1:], n[:, :-1, 1:]]
        corners = np.stack([four[k] for k in (0, 2, 2, 0)] if ring else four, axis=3)
        pairs = np.column_stack([c[:-1].ravel(), c[1:].ravel()])
        slots = np.tile([2 * axis + 1, 2 * axis], (len(pairs), 1))
        turn = pairs[:, 0] == AIR
        pairs[turn], slots[turn] = pairs[turn, ::-1], slots[turn, ::-1]
        lists.append(FaceList(corners.reshape(-1, 4, 3), pairs, slots))
    inner = (nodes[:-1] + nodes[1:]) / 2
    inner = (inner[:, :-1] + inner[:, 1:]) / 2
    return lists, ((inner[:, :, :-1] + inner[:, :, 1:]) / 2).reshape(-1, 3)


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
        built = [_block_faces(*each, self.ring) for each in zip(nodes, self.first, strict=False)]
        faces = FaceList.join([each for lists, _ in built for each in lists])
        faces = self._measure_cells(faces, np.concatenate([inner for _, inner in built]))

        faces = contacts.merge_twins(faces, measure(faces.corners, self.ring), problem.tolerance)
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
        self.side_sign = np.where(order % 2, -1.0, 1.0)
        self.side_slot = slots.ravel()[order]
        self.side_arm = self.faces.centre[self.side_face] - self.centre[self.side_cell]
        self.side_normal = self.faces.normal[self.side_face] * self.side_sign[:, None]
        self.side_depth = (self.side_arm * self.side_normal).sum(axis=1)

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

    def _measure_cells(self, faces: FaceList, inner: Array) -> FaceList:
        """Set `volume` and `centre`. Return the faces that have an area, each facing its front."""
        area, normal, centre = measure(faces.corners, self.ring)
        if self.ring:  # a cell's centre is that of its section
            ends = faces.corners[:, :2]
            area, centre = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1), ends.mean(axis=1)
        face, which = np.nonzero(faces.cells != AIR)
        cell, dimensions = faces.cells[face, which], 3 - self.ring
        arm = centre[face] - inner[cell]
        height = (arm * normal[face]).sum(axis=1)
        pyramid = area[face] * np.abs(height) / dimensions
        self.volume = totals(cell, pyramid)
        moments = np.column_stack([np.bincount(cell, pyramid * along) for along in arm.T])
        self.centre = inner + dimensions / (dimensions + 1) * moments / self.volume[:, None]
        real = area > 1e-9 * np.bincount(cell, area[face])[faces.cells[:, 0]]
        if self.ring:
            self.volume *= math.tau * self.centre[:, 0]
            real &= centre[:, 0] > 0
        return faces._replace(corners=outward(faces.corners, height[which == 0])).take(real)
