"""The field equations on one mesh, for a linear law at each side.

The unknowns are the mean potentials of the faces. Each side has a pyramid of its cell, in which H
and M are uniform. B is free of divergence within the parts, and on their skin the potential is that
of the sources and of the skin's charges.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from magtense_cyl.constants import Array
from magtense_cyl.engine.cells import Elements, Numbers, kernels
from magtense_cyl.engine.faces import Faces
from magtense_cyl.physics.iron.drive import Drive
from magtense_cyl.physics.iron.faces import totals
from magtense_cyl.physics.iron.krylov import gmres
from magtense_cyl.physics.iron.mesh import Mesh
from magtense_cyl.physics.iteration.materials import Mask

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


Solver = Callable[[Array, Drive, float, Field | None], Field]
"""Solves for M = M0 + X H, given M0, a drive, a tolerance and a guess."""


def _dissection(mesh: Mesh) -> tuple[Numbers, Numbers]:
    """The tree in which the mesh is halved again and again: its parents, and each cell's leaf."""
    keys = np.empty((len(mesh.volume), 6))
    keys[:, 3:] = mesh.centre / (np.ptp(mesh.centre) or 1)
    for (a, b, c), first, last in zip(mesh.cuts, mesh.first, mesh.first[1:], strict=False):
        own = keys[first:last].reshape(len(a.cells), len(b.cells), len(c.cells), 6)
        own[..., 0], own[..., 1], own[..., 2] = a.cells[:, None, None], b.cells[:, None], c.cells
    beyond = (mesh.cells[:, 0] + mesh.cells[:, 1])[mesh.side_face] - mesh.side_cell
    count, parents, leaves = kernels().tree(keys, mesh.first_side, beyond)
    return parents[:count], leaves


class System:
    """What stays the same for all laws."""

    def __init__(self, mesh: Mesh, uneven: Mask, tolerance: float, workers: int) -> None:
        """`uneven` marks the cells that may hold a charge."""
        self.mesh, skin, first = mesh, mesh.skin, mesh.first_side.astype(np.int32)
        area, self._face = mesh.faces.area[mesh.side_face], mesh.side_face.astype(np.int32)
        table = kernels().side_table(first, mesh.volume, area, mesh.side_normal, mesh.side_arm)
        self._cells, self.volume = (first, table), table[:, -1].copy()
        self._air, self._nothing = np.zeros((len(area), 3, 3)), np.zeros(len(mesh.corners))

        self.P = Faces(mesh.corners[:skin], mesh.ring, workers).potentials(tolerance)
        self._root = columns, weights = self.P.inverse_root(mesh.faces.area[:skin])
        self._diagonal, self._part = self.P.diagonal(), mesh.part[mesh.cells[:skin, 0]]

        # Each cell is an element, and so is each row of the root, which ties the skin to a ground.
        self._entries = int(((first[1:] - first[:-1]) ** 2).sum())
        self._ground = (weights[:, :, None] * weights[:, None]).ravel()
        rows = len(area) + columns.shape[1] * np.arange(1, skin + 1, dtype=np.int32)
        elements = Elements(
            len(mesh.corners), np.append(first, rows), np.append(self._face, columns)
        )
        parents, leaves = _dissection(mesh)
        self._invert = elements.inverter(parents, np.append(leaves, leaves[mesh.cells[:skin, 0]]))
        air = self._values(self._air)
        self._grounded, self._uneven, self._inner_solve = elements.product(air), uneven, None
        if uneven.any():
            inner = np.where(
                uneven[mesh.side_cell] & (self._face >= skin), self._face, np.int32(-1)
            )
            self._inner_solve = Elements(elements.size, first, inner).inverter(parents, leaves)(air)

    def _values(self, X: Array) -> Array:
        return np.append(kernels().matrices(*self._cells, X, self._entries), self._ground)

    def _fields(self, X: Array, M0: Array, jumps: Array, potential: Array) -> tuple[Array, Array]:
        return kernels().fields(*self._cells, self._face, X, M0, jumps, potential)

    def _flux(self, X: Array, M0: Array, jumps: Array) -> Array:
        """That of B/mu0 into each face, if all have the potential 0."""
        B = np.add(*self._fields(X, M0, jumps, self._nothing))
        return totals(self.mesh.side_face, kernels().outflows(*self._cells, B))

    def charges(self, field: Field) -> tuple[Array, Array]:
        """Each side's charge, with those within a part swept to its skin; and the H thus lost.

        Outside a part, the swept charges have the field of the true ones.
        """
        lost = np.zeros_like(field.M)
        if self._inner_solve:
            given = self._air, field.M * self._uneven[self.mesh.side_cell, None], 0 * self.volume
            lost = self._fields(*given, self._inner_solve(self._flux(*given)))[0]
        return kernels().outflows(*self._cells, field.M + lost), lost

    def solver(self, X: Array) -> Solver:
        """That for these susceptibilities, which are symmetric."""
        skin, size, root = self.mesh.skin, len(self._nothing), self._root
        inverse = self._invert(self._values(X))

        def respond(of_B: Array, of_H: Array) -> tuple[Array, Array]:
            """The potential and the skin's charges: the flux of B less that of a field in air."""
            potential = inverse(of_B)
            charge = self._grounded(potential) - of_H
            if self._inner_solve:
                charge -= self._grounded(self._inner_solve(charge))
            return potential, charge[:skin]

        def mismatch(seed: Array) -> Array:
            """Ties the skin to a ground that the seed sets, and compares its potentials."""
            push = root.transposed(seed, size)
            potential, charge = respond(push, push)
            return root(potential[:skin] - self.P(charge))

        def solve(M0: Array, drive: Drive, tolerance: float, guess: Field | None) -> Field:
            of_B = self._flux(X, M0, drive.jumps)
            of_H = self._flux(self._air, 0 * M0, drive.jumps) if drive.jumps.any() else 0

            def driven(seed: Array) -> tuple[Array, Array, Array]:
                push = root.transposed(seed, size)
                potential, charge = respond(push + of_B, push + of_H)
                return root(potential[:skin] - drive.potential - self.P(charge)), potential, charge

            seed = np.zeros(skin) if guess is None else guess.seed
            first = driven(seed)[0]
            seed = seed + gmres(mismatch, -first, tolerance * math.sqrt(first @ first))[0]
            residual, potential, charge = driven(seed)
            left = np.bincount(self._part, residual**2)
            own = np.bincount(self._part, charge**2 * self._diagonal)
            miss = math.sqrt((left / (own + _FAINT**2 * own.max() + 1e-300)).max())
            H, M = self._fields(X, M0, drive.jumps, potential)
            return Field(H, M, potential[:skin], seed, miss)

        return solve
