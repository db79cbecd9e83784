"""Makes the faces of neighbouring blocks meet, where they touch and across narrow gaps.

Charges on either side of a joint or a narrow gap nearly cancel, which they can do only if their
faces match. A cell may have any number of faces, so each is cut along its partners' outlines.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from magtense_cyl.constants import Array, Indices
from magtense_cyl.physics.iron.faces import AIR, FaceList, Measures, close_pairs, measure
from magtense_cyl.physics.iron.layout import Layout

Polygon = list[complex]
"""Convex and anticlockwise, in the plane of a face."""

_NARROW = 0.15  # a gap, relative to the smaller face
_FACING = -0.9995  # the cosine between normals


def merge_twins(faces: FaceList, ring: bool, tolerance: float) -> FaceList:
    """One face for each pair of outer faces that coincide."""
    outer = np.flatnonzero(faces.cells[:, 1] == AIR)
    _, normal, centre = measure(faces.corners.take(outer, 0), ring)
    own, twin = np.sort(close_pairs(centre, 3 * tolerance), axis=0)
    miss = np.hstack([centre[own] - centre[twin], 100 * tolerance * (normal[own] + normal[twin])])
    order = (distance := np.hypot.reduce(miss, axis=1)).argsort()
    pairs = outer[np.column_stack([own, twin])[order[distance[order] < 3 * tolerance]]]
    # A face that is hardly larger than the tolerance may have several, and takes the nearest.
    rank, nearest = np.arange(len(pairs))[:, None], np.full(len(faces.cells), len(pairs))
    np.minimum.at(nearest, pairs, rank)
    own, twin = pairs[(nearest[pairs] == rank).all(axis=1)].T
    apart = np.abs(faces.corners[own, :, None] - faces.corners[twin, None]).max(axis=-1)
    same = np.maximum(*(apart.min(axis=k).max(axis=1, initial=0) for k in (1, 2))) < 4 * tolerance
    own, twin = own[same], twin[same]
    faces.cells[own, 1], faces.slots[own, 1] = faces.cells[twin, 0], faces.slots[twin, 0]
    return faces.take(np.delete(np.arange(len(faces.cells)), twin))


def _area(polygon: Polygon) -> float:
    arms = [point - polygon[0] for point in polygon]
    return sum((a.conjugate() * b).imag for a, b in pairwise(arms)) / 2


def _split(polygon: Polygon, a: complex, b: complex, snap: float) -> tuple[Polygon, Polygon]:
    """The parts to the left and to the right of the line from a to b."""
    along = ((b - a) / abs(b - a)).conjugate()
    heights = [h if abs(h := ((point - a) * along).imag) > snap else 0.0 for point in polygon]
    if min(heights) >= 0:
        return polygon, []
    if max(heights) <= 0:
        return [], polygon
    left, right = [], []
    for k, (point, height) in enumerate(zip(polygon, heights, strict=True)):
        if heights[k - 1] * height < 0:
            crossing = point + (polygon[k - 1] - point) * height / (height - heights[k - 1])
            left.append(crossing)
            right.append(crossing)
        if height >= 0:
            left.append(point)
        if height <= 0:
            right.append(point)
    return left, right


def _carve(polygon: Polygon, cutter: Polygon, snap: float) -> tuple[Polygon, list[Polygon]]:
    """The part of a polygon within the cutter, and the rest in convex pieces."""
    inside, rest = polygon, []
    for k, corner in enumerate(cutter):
        inside, outside = _split(inside, cutter[k - 1], corner, snap)
        if not inside:
            return [], [polygon]
        if outside:
            rest.append(outside)
    return inside, rest


def _partners(
    faces: FaceList, shapes: Measures, block: Indices, layout: Layout
) -> Iterator[tuple[int, int, bool]]:
    """Pairs of outer faces that may overlap as seen along their normals, and whether they touch."""
    problem = layout.problem
    outer = np.flatnonzero(faces.cells[:, 1] == AIR)
    owner = block[faces.cells[outer, 0]]
    of_block = np.split(
        outer[np.argsort(owner, kind="stable")],
        np.cumsum(np.bincount(owner, minlength=len(problem.blocks))),
    )
    low, high = faces.corners.min(axis=1), faces.corners.max(axis=1)
    narrow, touch = _NARROW * np.linalg.norm(high - low, axis=1), 3 * problem.tolerance

    def within_reach(own: int, other: int) -> Indices:
        rows, (start, end) = of_block[own], problem.blocks[other].bounds
        return rows[np.maximum(low[rows] - end, start - high[rows]).max(axis=1) < narrow[rows]]

    for a, b in layout.loose:
        one, other = within_reach(a, b), within_reach(b, a)
        i, j = np.nonzero(shapes.normal[one] @ shapes.normal[other].T < _FACING)
        if not len(i):
            continue
        i, j = one[i], other[j]
        widest = np.minimum(narrow[i], narrow[j]) * (problem.part[a] != problem.part[b]) + touch
        close = np.maximum(low[i] - high[j], low[j] - high[i]).max(axis=1) < widest
        i, j, widest = i[close], j[close], widest[close]
        gaps = np.einsum("nkc,nc->nk", faces.corners[j] - shapes.centre[i, None], shapes.normal[i])
        keep = (gaps.min(axis=1) < widest) & (gaps.max(axis=1) > -touch)
        touching = np.abs(gaps[keep]).max(axis=1) < touch
        yield from zip(i[keep].tolist(), j[keep].tolist(), touching.tolist(), strict=True)


class _Sheet:
    """One face, as it is cut up."""

    def __init__(self, corners: Array, normal: Array, snap: float) -> None:
        self._origin, self._snap = corners[0], snap
        x = (corners[2] - corners[0]) / np.linalg.norm(corners[2] - corners[0])
        y = normal[[1, 2, 0]] * x[[2, 0, 1]] - normal[[2, 0, 1]] * x[[1, 2, 0]]
        self._axes = x + 1j * y
        self.whole = self.outline(corners)
        self.pieces = [self.whole]
        """What is still open to the air."""

    def outline(self, corners: Array) -> Polygon:
        """That of a face, as seen on this one."""
        points = ((corners - self._origin) @ self._axes).tolist()
        return [p for k, p in enumerate(points) if abs(p - points[k - 1]) > self._snap]

    def cut(self, partner: Polygon, covered: bool) -> None:
        """Cut along a partner's outline, and drop what lies within that if it is `covered`."""
        pieces = []
        for piece in self.pieces:
            inside, rest = _carve(piece, partner, self._snap)
            pieces += rest if covered or not inside else [*rest, inside]
        self.pieces = pieces

    def quadrilaterals(self, polygon: Polygon) -> list[Array]:
        """The corners of faces that make up a polygon."""
        fans = [
            [polygon[0], *polygon[k : k + 3], polygon[-1]][:4]
            for k in range(1, len(polygon) - 1, 2)
        ]
        return [
            self._origin + np.outer(fan, self._axes.conj()).real
            for fan in fans
            if _area(fan) > self._snap * max(abs(point - fan[0]) for point in fan) / 16
        ]


def overlay(faces: FaceList, shapes: Measures, block: Indices, layout: Layout) -> FaceList:
    """The faces, cut where those of loose neighbours touch or face them."""
    snap = layout.problem.tolerance / 16
    partners: dict[int, list[tuple[bool, int]]] = defaultdict(list)
    for i, j, touching in _partners(faces, shapes, block, layout):
        partners[i].append((touching, j))
        partners[j].append((touching, i))
    made: list[tuple[Array, tuple[int, int], tuple[int, int]]] = []
    cell, slot = faces.cells[:, 0].tolist(), faces.slots[:, 0].tolist()
    for i, others in partners.items():
        sheet = _Sheet(faces.corners[i], shapes.normal[i], snap)
        for touching, j in sorted(others, key=lambda other: not other[0]):
            outline = sheet.outline(faces.corners[j])[::-1]
            if min(len(outline), len(sheet.whole)) < 3:
                continue
            if touching and i < j:
                shared = sheet.quadrilaterals(_carve(sheet.whole, outline, snap)[0])
                made += [(each, (cell[i], cell[j]), (slot[i], slot[j])) for each in shared]
            sheet.cut(outline, touching)
        if sheet.pieces == [sheet.whole]:
            rest = [faces.corners[i]]
        else:
            rest = [each for piece in sheet.pieces for each in sheet.quadrilaterals(piece)]
        made += [(each, (cell[i], AIR), (slot[i], 0)) for each in rest]
    if not made:
        return faces
    kept = faces.take(np.delete(np.arange(len(cell)), list(partners)))
    return FaceList.join([kept, FaceList(*map(np.array, zip(*made, strict=True)))])
