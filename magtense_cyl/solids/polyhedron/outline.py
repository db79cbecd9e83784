"""Between a polygon and the surface of its extrusion along z."""

import numpy as np
from numpy.typing import ArrayLike

from magtense_cyl.constants import ROUNDING, Array, Indices
from magtense_cyl.errors import TileError
from magtense_cyl.solids.polyhedron.closing import table
from magtense_cyl.solids.polyhedron.surface import Surface
from magtense_cyl.solids.polyhedron.triangles import spelled


def _turn(a: Array, b: Array) -> Array:
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def extruded(corners: ArrayLike, bottom: float, top: float) -> Surface:
    """The prism over a simple polygon of either winding."""
    given = table("corners", corners, 2)
    slack = ROUNDING * abs(given).max(initial=0)
    numbers = np.flatnonzero(abs(given - np.roll(given, 1, axis=0)).max(axis=1) > slack)
    if len(numbers) and numbers[0]:
        numbers = np.r_[0, numbers[:-1]]  # the outline was closed by repeating its start
    if len(numbers) < 3:
        raise TileError(f"corners needs three different points, but has {max(len(numbers), 1)}")
    points = given[numbers]
    size = np.ptp(points, axis=0).max()
    unit = (points - points[0]) / size
    _refuse_crossing(unit, slack / size, points, numbers)
    if _turn(unit, np.roll(unit, -1, axis=0)).sum() < 0:
        points, unit = points[::-1], unit[::-1]
    n, cap = len(points), _ears(unit, slack / size)
    here = np.arange(n)
    ahead = np.roll(here, -1)
    walls = np.column_stack([here, ahead, ahead + n, here, ahead + n, here + n]).reshape(-1, 3)
    vertices = np.column_stack([np.tile(points, (2, 1)), np.repeat([bottom, top], n)])
    return Surface(vertices, np.vstack([cap[:, ::-1], cap + n, walls]))


def _refuse_crossing(unit: Array, slack: float, points: Array, numbers: Indices) -> None:
    n, ends = len(unit), np.roll(unit, -1, axis=0)
    sides = ends - unit
    lengths = np.hypot(*sides.T)
    low, high = np.minimum(unit, ends) - slack, np.maximum(unit, ends) + slack
    for i in range(n):
        before, side = sides[i - 1], sides[i]
        if before @ side < 0 and abs(_turn(before, side)) <= slack * lengths[[i - 1, i]].max():
            raise TileError(
                f"the outline runs back along itself at corner {numbers[i]}, {spelled(points[i])}"
            )
        j = np.arange(i + 2, n - (i == 0))
        j = j[((low[j] <= high[i]) & (high[j] >= low[i])).all(axis=1)]
        if not len(j):
            continue
        theirs = _turn(side, np.array([unit[j], ends[j]]) - unit[i]) / lengths[i]
        ours = _turn(sides[j], np.array([unit[i], ends[i]])[:, None] - unit[j]) / lengths[j]
        spans = np.array([theirs, ours])
        meet = ((spans.min(axis=1) <= slack) & (spans.max(axis=1) >= -slack)).all(axis=0)
        if meet.any():
            k = meet.argmax()
            share = np.clip(ours[0, k] / (ours[0, k] - ours[1, k] or 1), 0, 1)
            where = points[i] + share * (points[i + 1] - points[i])
            raise TileError(
                f"the outline crosses or touches itself at {spelled(where)}, where the sides "
                f"that start at corners {numbers[i]} and {numbers[j[k]]} meet"
            )


def _ears(points: Array, slack: float) -> Indices:
    """Triangles that fill an anticlockwise polygon. Cutting all round keeps them from slivers."""
    n = len(points)
    triangles: list[list[int]] = []
    before, after = [n - 1, *range(n - 1)], [*range(1, n), 0]
    left, waiting = np.ones(n, bool), dict.fromkeys(range(n))
    while len(triangles) < n - 2:
        if not waiting:
            raise TileError("the outline is too narrow to tell its inside from its outside")
        del waiting[tip := next(iter(waiting))]
        ear = first, _, last = [before[tip], tip, after[tip]]
        corners = points[ear]
        sides = corners[[1, 2, 0]] - corners
        margins = slack * np.hypot(*sides.T)
        if _turn(sides[0], sides[1]) <= margins.max() and len(triangles) < n - 3:
            continue
        held = (_turn(sides, points[left, None] - corners) >= -margins).all(axis=1)
        if np.count_nonzero(held) <= 3:
            triangles.append(ear)
            left[tip], after[first], before[last] = False, last, first
            for neighbour in first, last:  # only they can have become ears
                waiting[neighbour] = waiting.pop(neighbour, None)
    return np.array(triangles)


def as_extrusion(surface: Surface) -> tuple[list[Array], tuple[float, float]] | None:
    """The loops and the z limits of a surface that has only two heights and upright walls."""
    z, normals = surface.vertices[:, 2], surface.normals
    levels = np.unique(z)
    floor = (z[surface.faces] == levels[0]).all(axis=1)
    walls = np.ptp(z[surface.faces], axis=1) > 0
    if len(levels) != 2 or abs(normals[walls, 2]).max() > 1e-12:
        return None
    tail, head, along, against = surface.edges.T
    # The floor faces down, so the walls run round it anticlockwise.
    rim = floor[along] != floor[against]
    steps = np.where(floor[against, None], np.c_[tail, head], np.c_[head, tail])[rim]
    following = dict(steps.tolist())
    if len(following) < len(steps):
        return None
    loops = []
    while following:
        loop = [next(iter(following))]
        while (corner := following.pop(loop[-1])) != loop[0]:
            loop.append(corner)
        loops.append(surface.vertices[loop, :2])
    return loops, (float(levels[0]), float(levels[1]))
