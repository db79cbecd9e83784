"""The integrals that make up the force and the torque on one solid or coil."""

import numpy as np

from magtense_cyl.constants import MU0, Array
from magtense_cyl.engine.evaluate import Quantity
from magtense_cyl.physics.forces import cubature
from magtense_cyl.physics.forces.ambient import REMOTE, Ambient, cross
from magtense_cyl.physics.forces.bodies import Solids
from magtense_cyl.physics.forces.control import CONTACT_GAP, Term
from magtense_cyl.physics.forces.edges import norm
from magtense_cyl.physics.forces.lorentz import CoilTerm
from magtense_cyl.physics.forces.quadrature import VALUE, Indices

# A source's clearance is the distance from a solid's centre to the nearest singularity of the
# source's field, in radii of the solid. Sources between two of these limits share an integral.
_CLEARANCES = (2.0, 8.0, REMOTE)
_CLOSE = 1.25
"""Below this clearance, a source's field may have detail much finer than the solid."""

_MUCH_SMALLER = 0.25
_THIN = 0.01  # volume over area, in radii
_TIGHT = 0.03  # a gap, in radii
_UNDER = 1e-7  # a face, in radii


class ChargeTerm:
    """The load on the faces of solid i in the field of some rows, times `sign`.

    It acts on the charge M.n. A radial M would also have charge in the volume, so for that part
    it acts on the current M x n instead, which has none there.
    """

    def __init__(
        self, solids: Solids, i: int, rows: Indices, clearance: float, pivot: Array, sign: int
    ) -> None:
        self._solids, self._i, self._sign = solids, i, sign
        self._offset, self._M = solids.offset[i], solids.M[i]
        self._pivot = (pivot - self._offset)[:, None]
        shape, centre, radius = solids.shape(i), solids.centre[i], solids.radius[i]
        adjacent = solids.adjacent(i, rows)
        self._adjacent, coils = adjacent[~solids.coil[adjacent]], adjacent[solids.coil[adjacent]]
        self._sheets = [j for j in coils if len(solids.wires[j].axes) == 2]
        self._checked = False
        probes = self._offset + shape.probes
        if len(self._adjacent):
            theirs = [solids.offset[j] + solids.shape(j).probes for j in self._adjacent]
            solids.refuse_overlap(i, self._adjacent, np.concatenate([probes, *theirs]))
        for j in coils:
            solids.refuse_buried(j, np.array([i]))

        loaded = shape.faces
        if i not in solids.cylindrical:
            least = 1e-15 * norm(self._M)
            sides = zip(shape.faces, shape.normals, strict=True)
            loaded = [face for face, normals in sides if np.abs(normals @ self._M).max() > least]
        edges = solids.edges(rows, self._offset) if clearance < _CLOSE else None
        self._surface = cubature.Surface(loaded, edges, clearance)
        self.touching = bool(self._surface.gap < CONTACT_GAP * radius)
        self.thinness = min(float(solids.volume[i] / (shape.area * _THIN * radius)), 1.0)
        self._ambient = Ambient(solids, i, rows, clearance, probes[5::16])
        force = MU0 * norm(self._M) * shape.area * self._ambient.size
        self.gross = force * np.array([1, radius + norm(centre - pivot)])

    def _field_outside(self, points: Array, areas: Array) -> Array:
        """H less its uniform part; on a contact face, as it is just outside the source."""
        solids, H = self._solids, self._ambient(points)
        if self._ambient.remote or not (len(self._adjacent) or self._sheets):
            return H
        placed = np.add(points.T, self._offset, order="C")
        if len(self._adjacent):
            # Tangential H and normal H + M are continuous, so this holds on the source's face
            # and on whichever side of it rounding has put a point.
            M = solids.field(Quantity.M, self._adjacent, placed).T
            if len(on := np.flatnonzero((M[0] != 0) | (M[1] != 0) | (M[2] != 0))):
                normals = areas[:, on] / (norm(areas[:, on].T) + 1e-300)
                H[:, on] += (M[:, on] * normals).sum(axis=0) * normals
                if not self._checked:
                    under = placed[on] - 2 * solids.shape(self._i).slack * normals.T
                    solids.refuse_overlap(self._i, self._adjacent, under)
        depth = _UNDER * solids.radius[self._i]
        for j in self._sheets:
            # The field of a thin coil that is wound on the face is taken from under it.
            if len(on := np.flatnonzero(solids.wires[j].gap(placed - solids.offset[j]) < depth)):
                step = 2 * depth * areas.T[on] / (norm(areas.T[on])[:, None] + 1e-300)
                own = [solids.field(Quantity.H, [j], placed[on] - k * step) for k in range(3)]
                H[:, on] += (2 * own[1] - own[2] - own[0]).T
        return H

    def _density(self, points: Array, areas: Array) -> Array:
        H = self._field_outside(points, areas)
        if solid := self._solids.cylindrical.get(self._i):
            frame = self._solids.frame[self._i]
            radial, rest = (
                frame @ solid.magnetization(MU0 * self._M * part, points.T @ frame).T
                for part in ((1, 0, 0), (0, 1, 1))
            )
            force = (rest * areas).sum(axis=0) * H + cross(cross(radial, areas), H)
        else:
            force = (MU0 * self._M @ areas) * H
        return np.array([force, cross(points - self._pivot, force)])

    def integral(self, rtol: float, tolerance: Array | None) -> Array:
        """See `Term`."""
        if tolerance is None:
            result = self._surface.estimate(self._density, rtol)
        else:
            result = self._surface.integral(self._density, tolerance)
        self._checked = True
        result[1, VALUE] += self._ambient.torque
        result[:, VALUE] *= self._sign
        return result


def _clearances(solids: Solids, i: int, rows: Indices) -> Array:
    """Lower bounds on the clearance of each row from solid i."""
    centre, radius = solids.centre[i], solids.radius[i]
    distance = norm(solids.centre[rows] - centre) - solids.radius[rows]
    # Beside a far larger solid, what counts is the distance to its edges, or its curvature.
    large = radius < _MUCH_SMALLER * solids.radius[rows]
    for k in np.flatnonzero(large & (distance < REMOTE * radius)):
        j = rows[k]
        if not solids.coil[j] and (face := solids.shape(j).faces[0]).curved[1]:
            axes = norm(face.vectors)
            distance[k] = max(distance[k], axes.min() ** 2 / (2 * axes.max()))
        elif edges := solids.edges(rows[k : k + 1], centre):
            distance[k] = max(distance[k], edges.distance(np.zeros(3)).min())
    return np.where(solids.applied[rows], np.inf, distance / radius)


def _reversed(solids: Solids, i: int, j: int) -> bool:
    """Whether the opposite of the load on a close source j is the better integral.

    The field of a small or slender neighbour is a spike that nearly cancels over the target.
    Otherwise a wire is easier than a surface, and that is easier than a volume.
    """
    if solids.arc[i] or solids.arc[j]:
        return False  # action and reaction differ
    if not (solids.coil[i] or solids.coil[j]):
        return bool(solids.shape(j).area < _MUCH_SMALLER**2 * solids.shape(i).area)
    own, other = (len(solids.wires[k].axes) if solids.coil[k] else 1.5 for k in (i, j))
    if 1 in (own, other) and own != other:
        return other == 1
    ratio = solids.radius[j] / solids.radius[i]
    return bool(ratio < _MUCH_SMALLER or (other < own and ratio < 1 / _MUCH_SMALLER))


def _term(solids: Solids, i: int, rows: Indices, clearance: float, pivot: Array, sign: int) -> Term:
    return (CoilTerm if solids.coil[i] else ChargeTerm)(solids, i, rows, clearance, pivot, sign)


def terms_of(solids: Solids, i: int, rows: Indices, pivot: Array) -> list[Term]:
    """The integrals whose sum is the load of the rows on row i."""
    clearance = _clearances(solids, i, rows)
    reverse = clearance < _CLOSE
    reverse[reverse] = [_reversed(solids, i, j) for j in rows[reverse]]
    own = np.array([i])
    terms = [
        _term(solids, j, own, _clearances(solids, j, own)[0], pivot, -1) for j in rows[reverse]
    ]
    rows, clearance = rows[~reverse], clearance[~reverse]
    group = np.searchsorted(_CLEARANCES, clearance, side="right")
    # The closest neighbours need many points, at which the others need not be evaluated.
    if len(near := np.flatnonzero((group == 0) & ~solids.coil[rows] & ~solids.coil[i])) > 2:
        group[near] -= [solids.edge_gap(i, j) < _TIGHT * solids.radius[i] for j in rows[near]]
    for k in np.unique(group):
        members = group == k
        terms.append(_term(solids, i, rows[members], clearance[members].min(), pivot, 1))
    return terms
