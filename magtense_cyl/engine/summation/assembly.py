"""The tiles in a tree, and the multipole expansions of its cells."""

import itertools
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from magtense_cyl.constants import Array, Indices
from magtense_cyl.engine.schedule import run_on_threads, slices
from magtense_cyl.engine.summation.moments import Bodies
from magtense_cyl.engine.summation.tree import UPWARD, Tree, compiled, moves
from magtense_cyl.tiles import Tiles

MIRRORS = np.array(list(itertools.product((1.0, -1.0), repeat=3)))

_LEAF = 6
_CELLS_AT_A_TIME = 2048


class Items(NamedTuple):
    """The tiles and their mirror images, in the tree's order."""

    rows: Indices
    images: NDArray[np.int8]
    """Rows of `MIRRORS`, which multiply an image's points."""
    signs: Array
    """An image's M is its tile's, mirrored and times this."""


class Assembly:
    """All that does not depend on M."""

    def __init__(self, tiles: Tiles, bodies: Bodies, order: int, workers: int) -> None:
        self.order, self._workers = order, workers
        mirrored = np.flatnonzero(tiles.use_sym[bodies.rows])
        body = np.concatenate([np.arange(len(bodies.rows)), np.tile(mirrored, 7)])
        images = np.repeat(np.arange(8, dtype=np.int8), [len(bodies.rows), *[len(mirrored)] * 7])
        self.tree = Tree.grow(bodies.centroids[body] * MIRRORS[images], bodies.radii[body], _LEAF)
        body, images = body[self.tree.order], images[self.tree.order]
        rows, self._mirrors = bodies.rows[body], MIRRORS[images]
        # sym_op names the planes xy, xz, yz, whose normals are z, y, x.
        signs = np.where(self._mirrors < 0, tiles.sym_op[rows, ::-1], 1).prod(axis=1)
        self.items = Items(rows, images, signs)
        self._frames = bodies.frames[body] * self._mirrors[:, :, None]
        self._shapes, self._moments = bodies.shapes[body].astype(np.int32), bodies.moments
        self._volumes = bodies.volumes[body]
        leaves = self.tree.leaves()
        starts, stops = self.tree.links[leaves, :2].T
        self._cells = np.repeat(leaves, stops - starts)
        ends = [*starts[::_CELLS_AT_A_TIME].tolist(), len(body)]
        self._parts = [slice(*pair) for pair in itertools.pairwise(ends)]

    def expand(self, M: Array) -> Array:
        """The expansion of each cell, given the M of all tiles."""
        tree, order, module = self.tree, self.order, compiled()
        M = M[self.items.rows] * self._mirrors * self.items.signs[:, None]
        result = np.zeros((len(tree.links), (order + 1) ** 2))

        def add_bodies(part: slice) -> None:
            bodies = self._shapes, self._frames, M, tree.items, self._cells
            own = (values[part].T for values in bodies)
            module.expand(order, self._moments.T, *own, tree.spheres.T, result.T)

        run_on_threads(self._parts, add_bodies, lambda *_: None, self._workers)
        cells = np.arange(len(tree.links) - 1, 0, -1, dtype=np.int32)
        for part in slices(len(cells), 4 * _CELLS_AT_A_TIME):
            rising = moves(cells[part], tree.links[cells[part], 3], order, order)
            module.carry(UPWARD, rising, tree.spheres.T, result.T)
        return result

    def weigh(self, M: Array, expansions: Array) -> Array:
        """The sizes of the degrees of `expand(M)`, by which the errors are estimated."""
        tree, powers = self.tree, np.empty((len(expansions), self.order + 1))
        strengths = np.linalg.norm(M, axis=1)[self.items.rows] * self._volumes / (4 * math.pi)
        for part in slices(len(powers), 4 * _CELLS_AT_A_TIME):
            cells = (values[part].T for values in (tree.links, tree.spheres, expansions))
            compiled().weigh(self.order, *cells, tree.items.T, strengths, powers[part].T)
        return powers
