"""Some neighbouring points, and how each cell of the sources acts on them."""

from collections.abc import Iterator

import numpy as np

from magtense_cyl.constants import Array, Indices
from magtense_cyl.engine.schedule import slices
from magtense_cyl.engine.summation.tree import ACROSS, DOWNWARD, Tree, compiled, moves

_POINTS = 2048
_SORTED_AT_A_TIME = 2**20
_PAIRS_AT_A_TIME = 2**16

# H = -grad(potential), from terms 1 to 3 of a local expansion, and its gradient from 4 to 8.
_FIELD = -np.eye(3)[[1, 2, 0]]
_GRADIENT = np.zeros((5, 3, 3))
_GRADIENT[0, [0, 1], [1, 0]] = _GRADIENT[1, [1, 2], [2, 1]] = -(3**0.5)
_GRADIENT[3, [0, 2], [2, 0]] = -(3**0.5)
_GRADIENT[2], _GRADIENT[4] = np.diag([1, 1, -2]), np.diag([-1, 1, 0]) * 3**0.5


def neighbourhoods(points: Array) -> Iterator[Indices]:
    """The rows of the points, in compact groups of a few thousand at most."""
    for block in slices(len(points), _SORTED_AT_A_TIME):
        tree = Tree.grow(points[block], 0.0, _POINTS)
        for start, stop in tree.links[tree.leaves(), :2].tolist():
            yield block.start + tree.order[start:stop].astype(np.intp)


class Patch:
    """`tolerance` bounds the error of each pair of cells, for expansions of the sizes `powers`.

    `derivative` is 1 for H and 2 for its gradient. `direct` is the number of pairs of tile and
    point that take as long as another level of expansions.
    """

    def __init__(
        self,
        sources: Tree,
        powers: Array,
        points: Array,
        derivative: int,
        tolerance: float,
        direct: float,
    ) -> None:
        tree, room = Tree.grow(points, 0.0, 1), 32 * len(points) + 2048
        demand = powers.shape[1] - 1, derivative, tolerance, direct
        trees = sources.links.T, sources.spheres.T, powers.T, tree.links.T, tree.spheres.T
        while True:
            *lists, counts = compiled().pair(*demand, room, *trees)
            if max(counts[1:]) <= room:
                break
            room = max(counts[1:])
        visits, far, near = (a.T[:count] for a, count in zip(lists, counts, strict=True))
        self.order, self.points = tree.order, np.ascontiguousarray(tree.items[:, :3])
        """Results are for `points`, which are those given, in this order."""
        self._derivative, self._source_spheres = derivative, sources.spheres
        # Translations of like orders share the lanes of a batch.
        self._far = far[np.argsort((far[:, 2] * 32 + far[:, 3]).astype(np.int16), kind="stable")]
        self._parents, self._spheres = visits[:, 1].copy(), tree.spheres[visits[:, 0]]
        # A radius is only a unit of length from here on, which single points need too.
        self._spheres[self._spheres[:, 3] == 0, 3] = 1e-9 * sources.items[0, 3]
        ends = np.flatnonzero(visits[:, 2] >= 0)
        starts, stops = tree.links[visits[ends, 0], :2].T
        firsts = np.append(visits[ends, 2], len(near))
        self._leaves = np.column_stack([starts, stops, firsts[:-1], firsts[1:]])
        self._near, by_start = near.copy(), np.argsort(starts)
        passed = np.append(0, np.cumsum(near[:, 1] - near[:, 0], dtype=np.int64))
        self.near_pairs = int((np.diff(passed[firsts]) * (stops - starts)).sum())
        self._cells = np.repeat(ends[by_start], (stops - starts)[by_start]).astype(np.int32)

    def far(self, expansions: Array) -> Array:
        """The part of the result that comes through the expansions."""
        m, g, module = len(self.points), self._derivative, compiled()
        if not len(self._far):
            return np.zeros((m, *[3] * g))
        order, spheres = int(self._far[:, 3].max()), self._spheres
        local = np.zeros((len(spheres), (order + 1) ** 2))
        module.convert(
            ACROSS, self._far.T, self._source_spheres.T, expansions.T, spheres.T, local.T
        )
        falling = moves(self._parents[1:], np.arange(1, len(spheres), dtype=np.int32), order, order)
        module.carry(DOWNWARD, falling, spheres.T, local.T)
        units, terms = spheres[self._cells, 3], np.zeros((m, (g + 1) ** 2))
        last = moves(self._cells, np.arange(m, dtype=np.int32), order, g)
        module.convert(
            DOWNWARD, last, spheres.T, local.T, np.vstack([self.points.T, units]), terms.T
        )
        terms = terms[:, g * g :] / units[:, None] ** g
        return np.einsum("mk,k...->m...", terms, _FIELD if g == 1 else _GRADIENT)

    def near(self) -> Iterator[tuple[slice, Indices]]:
        """The rest: points, and the items whose exact field they need, in brief pieces of work."""
        sizes = self._near[:, 1] - self._near[:, 0]
        passed = np.append(0, np.cumsum(sizes, dtype=np.int64))
        shifts = self._near[:, 0] - passed[:-1]
        for start, stop, first, last in self._leaves.tolist():
            items = np.arange(passed[first], passed[last])
            items += shifts[first:last].repeat(sizes[first:last])
            for part in slices(len(items), _PAIRS_AT_A_TIME // (stop - start)):
                yield slice(start, stop), items[part]
