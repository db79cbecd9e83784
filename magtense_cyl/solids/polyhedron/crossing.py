"""Finds where a closed surface passes through itself. Parts of it may touch."""

from collections.abc import Callable, Iterator

import numpy as np

from magtense_cyl.constants import Array, Indices
from magtense_cyl.errors import TileError
from magtense_cyl.solids.polyhedron import triangles as geometry
from magtense_cyl.solids.polyhedron.triangles import dot

_PAIRS = 2**14
"""Of triangles, at a time."""
_PROBED_PAIRS = 2**21
"""Of a point and a triangle: the most that the winding numbers may cost."""


def refuse_crossing(
    points: Array,
    faces: Indices,
    shell: Indices,
    slack: float,
    numbers: Indices,
    spelled: Callable[[Array], str],
) -> None:
    """For a surface about 1 in size, whose points are uncertain by `slack`.

    Most crossings show as two triangles that cut each other. Where one runs exactly along edges
    they only touch, but then the space behind some face is not enclosed exactly once.
    """
    normals, areas = geometry.normals_and_areas(points[faces])
    real = np.flatnonzero(areas > slack * np.ptp(points[faces], axis=1).max(axis=1))
    faces, normals, numbers, shell = faces[real], normals[real], numbers[real], shell[real]
    triangles, touching = points[faces], np.zeros(len(faces), bool)
    tolerance = max(1e-11, slack)
    for pair in _neighbours(triangles, tolerance):
        cutting, where, touch = _meetings(pair, faces, triangles, normals, tolerance)
        touching[touch] = True
        if cutting.size:
            first, second = sorted(numbers[cutting[:, 0]])
            raise TileError(
                f"the surface crosses itself: faces {first} and {second} cut each other at "
                f"{spelled(where[0])}"
            )
    suspects = np.flatnonzero(touching)
    suspects = suspects[:: len(suspects) // max(_PROBED_PAIRS // max(len(faces), 1), 16) + 1]
    suspects = np.union1d(suspects, np.unique(shell, return_index=True)[1][:16])
    probes = geometry.points_on(triangles[suspects])
    counts = geometry.winding_numbers(triangles, probes, -normals[suspects], tolerance)
    # In a wall thinner than the tolerance, a probe is taken to be beyond the other side.
    if len(bad := np.flatnonzero(abs(counts - 1) > 0.75)):
        raise TileError(
            "the surface crosses itself or has no thickness: the space behind face "
            f"{numbers[suspects[bad[0]]]}, at {spelled(probes[bad[0]])}, is enclosed "
            f"{round(counts[bad[0]])} times"
        )


def _neighbours(triangles: Array, margin: float) -> Iterator[Indices]:
    """Pairs (2, k) of triangles whose boxes overlap, from a binary tree of boxes."""
    n, centres = len(triangles), triangles.mean(axis=1)
    if not n:
        return
    depth, order = (n - 1).bit_length(), np.arange(n)
    for level in range(depth, 0, -1):
        starts, node = np.arange(0, n, 2**level), np.arange(n) >> level
        here = centres[order]
        widest = (np.maximum.reduceat(here, starts) - np.minimum.reduceat(here, starts)).argmax(1)
        order = order[np.argsort(4 * node + here[np.arange(n), widest[node]])]
    # A box is its least corner and minus its greatest, so both join by their minimum.
    boxes = [np.full((6, 2**depth), np.inf)]
    boxes[0][:, :n] = np.hstack([triangles.min(axis=1), -triangles.max(axis=1)])[order].T - margin
    for _ in range(depth):
        boxes.append(np.minimum(boxes[-1][:, ::2], boxes[-1][:, 1::2]))
    pending = [(depth, np.zeros((2, 1), np.intp))]
    while pending:
        level, pairs = pending.pop()
        if not level:
            yield order[pairs[:, pairs[0] < pairs[1]]]
            continue
        a, b = 2 * pairs[:, None] + np.array([[[0], [0], [1], [1]], [[0], [1], [0], [1]]])
        a, b, box = a[a <= b], b[a <= b], boxes[level - 1]
        for k in range(6):
            meet = box[k][a] + box[k - 3][b] <= 0
            a, b = a[meet], b[meet]
        pairs = np.array([a, b])
        pending += [(level - 1, pairs[:, k : k + _PAIRS]) for k in range(0, len(a), _PAIRS)]


def _meetings(
    pair: Indices, faces: Indices, triangles: Array, normals: Array, tolerance: float
) -> tuple[Indices, Array, Indices]:
    """The pairs that cut each other, a point of each cut, and the pairs that only touch."""
    shared = faces[pair[0], :, None] == faces[pair[1], None, :]
    own = np.array([~shared.any(axis=2), ~shared.any(axis=1)])
    # Heights over the other's plane. The triangles can only meet on the line of both planes.
    corners = triangles[pair]
    heights = dot(corners - corners[::-1, :, :1], normals[pair[::-1], None])
    heights *= own & (abs(heights) > tolerance)
    low, high = heights.min(axis=2), heights.max(axis=2)
    apart = ((low > 0) | (high < 0) | ((heights != 0) == own).all(axis=2) & (low * high == 0)).any(
        0
    )
    keep = ~apart & (low < high).all(axis=0)
    pair, corners, heights = pair[:, keep], corners[:, keep], heights[:, keep]
    through = (low * high < 0).all(axis=0)[keep]
    line = np.cross(*normals[pair])
    line /= np.sqrt(dot(line, line))[:, None] + 1e-300
    ahead, following = np.roll(corners, -1, axis=2), np.roll(heights, -1, axis=2)
    share = heights / np.where(heights == following, 1, heights - following)
    hits = corners + share[..., None] * (ahead - corners)
    along = np.where(heights * following <= 0, dot(hits, line[:, None]), np.nan)
    first, last = np.fmin.reduce(along, axis=2), np.fmax.reduce(along, axis=2)
    common = last.min(axis=0) - first.max(axis=0) > tolerance
    cut = np.flatnonzero(common & through)
    later = first[:, cut].argmax(axis=0)
    where = hits[later, cut, np.nanargmin(along[later, cut], axis=1)]
    return pair[:, cut], where, pair[:, common]
