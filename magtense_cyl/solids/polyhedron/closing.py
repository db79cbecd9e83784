"""From any list of triangles to a closed surface that faces outwards, or to an error."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from magtense_cyl.constants import ROUNDING, Array, Indices
from magtense_cyl.errors import TileError
from magtense_cyl.solids.polyhedron import triangles as geometry
from magtense_cyl.solids.polyhedron.crossing import refuse_crossing
from magtense_cyl.solids.polyhedron.surface import Surface, half_edges
from magtense_cyl.solids.polyhedron.triangles import spelled


def table(name: str, value: ArrayLike, width: int, hint: str = "") -> Array:
    """`value` as finite reals of shape (k, width)."""
    try:
        array = np.asarray(value)
        if array.dtype.kind not in "fiuO":
            raise TypeError
        array = array.astype(np.float64)
    except (TypeError, ValueError):
        raise TileError(f"{name} takes real numbers, in rows of {width}{hint}") from None
    if array.ndim != 2 or array.shape[1] != width:
        raise TileError(f"{name} takes shape (k, {width}), not shape {array.shape}{hint}")
    if len(bad := np.flatnonzero(~np.isfinite(array).all(axis=1))):
        raise TileError(f"{name}[{bad[0]}] = {array[bad[0]].tolist()} is not finite")
    return array


def closed_surface(
    vertices: ArrayLike, faces: ArrayLike, precision: float = 64 * ROUNDING
) -> Surface:
    """The surface of these triangles, which may face either way. A valid one stays as it is.

    Gaps narrower than `precision` times the largest coordinate are closed.
    """
    points = table("vertices", vertices, 3)
    corners = _indices(table("faces", faces, 3, "; cut other polygons into triangles"), len(points))
    for reach in (0, precision):
        if (_uses(corners)[1] % 2).any():
            corners = _welded(points, corners, reach)
    numbers = np.flatnonzero((corners != corners[:, [1, 2, 0]]).all(axis=1))
    if not len(numbers):
        raise TileError("faces holds no triangle with three different corners")
    used, corners = np.unique(corners[numbers], return_inverse=True)
    points, corners = points[used], corners.reshape(-1, 3)
    _refuse_gaps(points, corners, numbers)
    corners, shell = _agreeing(points, corners, numbers)

    # About the middle and in units of the size, no power of a length leaves the range of reals.
    middle, size = (points.min(axis=0) + points.max(axis=0)) / 2, np.ptp(points, axis=0).max() or 1
    unit, slack = (points - middle) / size, 8 * ROUNDING * abs(points).max() / size
    corners = _flipped(corners, _inward(unit[corners], shell, slack)[shell])
    refuse_crossing(unit, corners, shell, slack, numbers, lambda p: spelled(middle + size * p))
    volumes = geometry.cone_volumes(unit[corners])
    normals, areas = geometry.normals_and_areas(unit[corners])
    blur = ROUNDING / 8 * areas @ (abs(normals) @ abs(points).max(axis=0)) / size
    if volumes.sum() <= max(blur, ROUNDING * abs(volumes).sum()):
        raise TileError("the surface encloses no volume")
    return Surface(points, corners)


def _indices(faces: Array, count: int) -> Indices:
    bad = np.flatnonzero(((faces != np.rint(faces)) | (faces < 0) | (faces >= count)).any(axis=1))
    if len(bad):
        raise TileError(
            f"faces[{bad[0]}] = {spelled(faces[bad[0]])} must hold numbers of the {count} "
            "vertices, counted from 0"
        )
    return faces.astype(np.intp)


def _uses(faces: Indices) -> tuple[Indices, Indices]:
    """For each side, a number for its edge, and how many sides share that."""
    tails, heads, number = half_edges(faces)
    _, edge, counts = np.unique(number, return_inverse=True, return_counts=True)
    return edge, np.where(tails == heads, 0, counts[edge])


def components(count: int, first: Any, second: Any) -> Indices:
    """Labels from 0 for `count` things, such that linked ones have the same."""
    label = np.arange(count)
    while len(apart := np.flatnonzero(label[first] != label[second])):
        a, b = label[first[apart]], label[second[apart]]
        np.minimum.at(label, np.maximum(a, b), np.minimum(a, b))
        while (label != (root := label[label])).any():
            label = root
    return np.unique(label, return_inverse=True)[1]


def _welded(points: Array, faces: Indices, reach: float) -> Indices:
    """With one vertex for those that coincide, to within `reach` of the largest coordinate."""
    if reach:
        from scipy.spatial import KDTree

        loose = np.unique(faces.ravel()[_uses(faces)[1] % 2 == 1])
        near = KDTree(points[loose] / (abs(points).max() or 1))
        first, second = loose[near.query_pairs(reach, output_type="ndarray").T]
    else:
        order = np.lexsort(points.T)
        same = np.flatnonzero((points[order[1:]] == points[order[:-1]]).all(axis=1))
        first, second = order[same], order[same + 1]
    label = components(len(points), first, second)
    return np.unique(label, return_index=True)[1][label][faces]


def _side(points: Array, faces: Indices, numbers: Indices, side: Any) -> str:
    face, j = divmod(int(side), 3)
    tail, head = points[faces[face, [j, j - 2]]]
    return f"the edge from {spelled(tail)} to {spelled(head)} of face {numbers[face]}"


def _refuse_gaps(points: Array, faces: Indices, numbers: Indices) -> None:
    counts = _uses(faces)[1]
    if len(sides := np.flatnonzero(counts == 1)):
        raise TileError(
            f"the surface is open: no other face has {_side(points, faces, numbers, sides[0])} "
            f"({len(sides)} edges are open)"
        )
    if len(sides := np.flatnonzero(counts % 2)):
        raise TileError(
            f"{counts[sides[0]]} faces meet at {_side(points, faces, numbers, sides[0])}; "
            "remove repeated faces and inner walls"
        )


def _flipped(faces: Indices, which: Any) -> Indices:
    return np.where(which[:, None], faces[:, ::-1], faces)


def _agreeing(points: Array, faces: Indices, numbers: Indices) -> tuple[Indices, Indices]:
    """The faces, turned to agree with their neighbours, and the closed shell that each is in."""
    n, (edge, counts), tails = len(faces), _uses(faces), faces.ravel()
    order = np.argsort(edge, kind="stable")
    one, other = order[counts[order] == 2].reshape(-1, 2).T
    # Face f stands for itself, and f + n for its reverse.
    clash = n * (tails[one] == tails[other])
    links = np.r_[one // 3, one // 3 + n], np.r_[other // 3 + clash, other // 3 + n - clash]
    label = components(2 * n, *links)
    if len(twisted := np.flatnonzero(label[:n] == label[n:])):
        raise TileError(
            "the surface crosses itself: it has only one side, on the part with "
            + _side(points, faces, numbers, 3 * twisted[0])
        )
    votes = np.bincount(label[:n], minlength=2 * n) - np.arange(2 * n) / (2 * n)
    faces = _flipped(faces, votes[label[:n]] < votes[label[n:]])
    shell = np.unique(np.minimum(label[:n], label[n:]), return_inverse=True)[1]
    if counts.max() == 2 or not len(_unbalanced(faces, shell)):
        return faces, shell
    # Bodies that share a face fall apart into open pieces. Those keep the side they were given.
    same = np.flatnonzero(np.diff(edge[order]) == 0)
    shell = components(n, order[same] // 3, order[same + 1] // 3)
    if len(sides := _unbalanced(faces, shell)):
        raise TileError(
            f"more than two faces meet at {_side(points, faces, numbers, sides[0])}, and their "
            "directions do not tell inside from outside; make a tile of each body"
        )
    return faces, shell


def _unbalanced(faces: Indices, shell: Indices) -> Indices:
    """The sides that their shell does not run equally often in both directions."""
    tails, heads, _ = half_edges(faces)
    group = np.unique(_uses(faces)[0] * len(faces) + shell.repeat(3), return_inverse=True)[1]
    return np.flatnonzero(np.bincount(group, np.sign(heads - tails))[group])


def _inward(triangles: Array, shell: Indices, slack: float) -> Any:
    """Whether each shell faces into the material. One within another bounds a cavity."""
    inverted = np.bincount(shell, geometry.cone_volumes(triangles)) < 0
    if len(inverted) == 1:
        return inverted
    triangles = np.where(inverted[shell, None, None], triangles[:, ::-1], triangles)
    parts = np.split(triangles[np.argsort(shell)], np.cumsum(np.bincount(shell))[:-1])
    low, high = (np.array([end(part, axis=(0, 1)) for part in parts]) for end in (np.min, np.max))
    largest = np.array([part[geometry.normals_and_areas(part)[1].argmax()] for part in parts])
    probes, ahead = geometry.points_on(largest), -geometry.normals_and_areas(largest)[0]
    for k, part in enumerate(parts):
        boxed = ((low >= low[k] - slack) & (high <= high[k] + slack)).all(axis=1)
        boxed[k] = False
        if boxed.any():
            depth = geometry.winding_numbers(part, probes[boxed], ahead[boxed], slack)
            inverted[boxed] ^= depth > 0.5
    return inverted
