"""The field equations on one mesh, for a linear law at each side.

The unknowns are the mean potentials of the faces and of the cells. Each side has a pyramid of its
cell, in which H and M are uniform. B is free of divergence within the parts, and on their skin the
potential is that of the sources and of the skin's charges.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from magtense_cyl.constants import Array
from magtense_cyl.engine.faces import Faces
from magtense_cyl.physics.iron.drive import Drive
from magtense_cyl.physics.iron.factors import dissection, factorize
from magtense_cyl.physics.iron.krylov import gmres, inverse_root
from magtense_cyl.physics.iron.mesh import Mesh
from magtense_cyl.physics.iteration.materials import Mask, times

_FAINT = 1e-7
"""Charges so much weaker than the strongest part's are lost in rounding anyway."""


class Field(NamedTuple):
    """A solution of the equations."""

    H: Array
    M: Array
    """Both on each side."""
    potential: Array
    """On each face of the skin."""
    seed: Array
    """What the iteration found, for the next one to start from."""
    miss: float
    """The largest residual of a part, relative to the potential of its own charges."""


def _gradient(mesh: Mesh) -> tuple[Any, Array]:
    """The matrix from the rises along the sides to each pyramid's gradient, and their volumes.

    The gradient is the cell's mean one, plus a multiple of what that misses at the pyramid's face.
    The multiple gives a box the energy of the divergence-free fields that vary linearly.
    """
    from scipy.sparse import csr_array

    cell, area = mesh.side_cell, mesh.faces.area[mesh.side_face]
    counts, pyramids = np.bincount(cell), area * mesh.side_depth
    share = np.bincount(cell, pyramids) / mesh.volume
    mean = mesh.side_normal * (area / mesh.volume[cell])[:, None]
    lean = mesh.side_normal * (np.sqrt(3 * share)[cell] / mesh.side_depth)[:, None]
    widths = counts[cell]
    starts = np.cumsum(widths) - widths
    i = np.repeat(np.arange(len(cell)), widths)
    j = np.arange(len(i)) + ((np.cumsum(counts) - counts)[cell] - starts)[i]
    values = mean.T.take(j, axis=1)
    missed = (i == j) - (values * mesh.side_arm.T.take(i, axis=1)).sum(axis=0)
    values += lean.T.take(i, axis=1) * missed
    # Rounding leaves dust where a box has zeros, which would treble the work.
    values[np.abs(values) < 1e-13 * np.abs(values).max(axis=0)] = 0
    ends = np.concatenate([k * len(i) + starts for k in range(3)] + [[3 * len(i)]])
    matrix = csr_array((values.ravel(), np.tile(j, 3), ends), (3 * len(cell), len(cell)))
    matrix.eliminate_zeros()
    return matrix, pyramids / share[cell]


class System:
    """What stays the same for all laws. Sparse operators take vectors as x, y and z in turn."""

    def __init__(self, mesh: Mesh, uneven: Mask, tolerance: float, workers: int) -> None:
        """`uneven` marks the cells that may hold a charge: all but linear isotropic ones."""
        from scipy.sparse import csr_array

        self.mesh, skin, faces = mesh, mesh.skin, len(mesh.corners)
        sides, self.size = len(mesh.side_face), faces + len(mesh.volume)
        self._of_rises, self.volume = _gradient(mesh)
        ends = np.column_stack([mesh.side_face, faces + mesh.side_cell]).ravel()
        rises = np.tile([1.0, -1.0], sides), ends, np.arange(0, 2 * sides + 1, 2)
        self._gradient = self._of_rises @ csr_array(rises, (sides, self.size))
        self._outflow = self._gradient.T.tocsr()
        self._outflow.data *= np.tile(self.volume, 3)[self._outflow.indices]
        air = self._outflow @ self._gradient

        self.P = Faces(mesh.corners[:skin], mesh.ring, workers).potentials(tolerance)
        self.root = inverse_root(self.P, mesh.faces.centre[:skin], mesh.faces.area[:skin])
        self._diagonal = self.P.entries(*[np.arange(skin)] * 2)
        self._part = mesh.part[mesh.cells[:skin, 0]]
        self._root_T = self.root.T.tocsr()
        ground = self._root_T @ self.root
        ground.resize(self.size, self.size)
        self._grounded, self._rank = air + ground, dissection(mesh, ground)

        within = np.append(uneven[mesh.cells[:, 0]], uneven)
        self._inner = np.flatnonzero(within[skin:]) + skin
        if len(self._inner):
            rank = None if self._rank is None else self._rank[self._inner]
            self._inner_rows = air[self._inner]
            self._inner_solve = factorize(self._inner_rows[:, self._inner], rank)
            self._to_skin = air[:skin][:, self._inner]

    def _flux(self, vectors: Array) -> Array:
        return self._outflow @ vectors.T.ravel()

    def _slope(self, potential: Array) -> Array:
        return (self._gradient @ potential).reshape(3, -1).T

    def charges(self, field: Field) -> tuple[Array, Array]:
        """Each side's charge, with those within a part swept to its skin; and the H thus lost.

        Outside a part, the swept charges have the field of the true ones.
        """
        own = np.zeros(self.size)
        if len(self._inner):
            own[self._inner] = self._inner_solve(self._flux(field.M)[self._inner])
        lost = -self._slope(own)
        return self._of_rises.T @ (self.volume[:, None] * (field.M + lost)).T.ravel(), lost

    def solver(self, X: Array) -> Callable[[Array, Drive, float, Field | None], Field]:
        """The function that solves for M = M0 + X H, given M0, a drive, a tolerance and a guess."""
        from scipy.sparse import csr_array

        skin, sides = self.mesh.skin, len(X)
        columns = np.tile((np.arange(sides)[:, None] + sides * np.arange(3)).ravel(), 3)
        entries = X.swapaxes(0, 1).flatten(), columns, np.arange(0, 9 * sides + 1, 3)
        law = csr_array(entries, (3 * sides, 3 * sides))
        law.eliminate_zeros()
        response = self._outflow @ (law @ self._gradient)
        inverse = factorize(response + self._grounded, self._rank)
        on_skin = response[:skin]

        def solve(M0: Array, drive: Drive, tolerance: float, guess: Field | None) -> Field:
            H0 = -(self._of_rises @ drive.jumps).reshape(3, -1).T
            potential, charge = np.zeros(self.size), np.zeros(skin)
            of_H, of_M = self._flux(H0), self._flux(M0 + times(X, H0))

            def mismatch(seed: Array, driven: bool = False) -> Array:
                """Ties the skin to a ground that the seed sets, and compares its potentials."""
                nonlocal potential, charge
                right = of_H + of_M if driven else np.zeros(self.size)
                right[:skin] += self._root_T @ seed
                potential = inverse(right)
                charge = driven * of_M[:skin] - on_skin @ potential
                if len(self._inner):
                    inner = driven * of_H[self._inner] - self._inner_rows @ potential
                    charge += self._to_skin @ self._inner_solve(inner)
                return self.root @ (potential[:skin] - driven * drive.potential - self.P(charge))

            seed = np.zeros(skin) if guess is None else guess.seed
            first = mismatch(seed, True)
            seed = seed + gmres(mismatch, -first, tolerance * float(np.linalg.norm(first)))[0]
            left = np.bincount(self._part, mismatch(seed, True) ** 2)
            own = np.bincount(self._part, charge**2 * self._diagonal)
            miss = np.sqrt((left / (own + _FAINT**2 * own.max() + 1e-300)).max())
            H = H0 - self._slope(potential)
            return Field(H, M0 + times(X, H), potential[:skin], seed, float(miss))

        return solve
