"""The integrals that make up the force and the torque on one solid or coil."""

import math

import numpy as np

from magtense_cyl.constants import MU0, Array
from magtense_cyl.engine.evaluate import Quantity
from magtense_cyl.physics.forces import cubature
from magtense_cyl.physics.forces.bodies import Solids
from magtense_cyl.physics.forces.control import CONTACT_GAP, Term
from magtense_cyl.physics.forces.edges import norm
from magtense_cyl.physics.forces.quadrature import (
    VALUE,
    Indices,
    even_panels,
    gauss_rule,
    integrate,
)

# A source's clearance is the distance from a solid's centre to the nearest singularity of the
# source's field, in radii of the solid. Sources between two of these limits share an integral.
_CLEARANCES = (2.0, 8.0, 200.0)
_REMOTE = _CLEARANCES[-1]
_CLOSE = 1.25
"""Below this clearance, a source's field may have detail much finer than the solid."""

_MUCH_SMALLER = 0.25
_THIN = 0.01  # volume over area, in radii
_TIGHT = 0.03  # a gap, in radii


def _cross(a: Array, b: Array) -> Array:
    """The vector product along the first axis."""
    return np.array([a[k - 2] * b[k - 1] - a[k - 1] * b[k - 2] for k in range(3)])


class ChargeTerm:
    """The load on the surface charge M.n of solid i in the field of some rows, times `sign`.

    The charges sum to zero, so a uniform field exerts only the torque m x B. One is taken out of
    the integrand, which leaves the part of the field that makes the force.
    """

    def __init__(
        self, solids: Solids, i: int, rows: Indices, clearance: float, pivot: Array, sign: int
    ) -> None:
        self._solids, self._i, self._clearance, self._sign = solids, i, clearance, sign
        self._rows = rows
        self._offset, self._M = solids.offset[i], solids.M[i]
        self._pivot = (pivot - self._offset)[:, None]
        shape, centre, radius = solids.shape(i), solids.centre[i], solids.radius[i]
        distance = norm(solids.centre[rows] - centre)
        self._adjacent = rows[
            (distance < 1.01 * (radius + solids.radius[rows])) & ~solids.coil[rows]
        ]
        self._checked = False
        probes = self._offset + shape.probes
        if len(self._adjacent):
            theirs = [solids.offset[j] + solids.shape(j).probes for j in self._adjacent]
            solids.refuse_overlap(i, self._adjacent, np.concatenate([probes, *theirs]))

        least = 1e-15 * norm(self._M)
        sides = zip(shape.faces, shape.normals, strict=True)
        charged = [face for face, normals in sides if np.abs(normals @ self._M).max() > least]
        edges = solids.edges(rows, self._offset) if clearance < _CLOSE else None
        self._surface = cubature.Surface(charged, edges, clearance)
        self.touching = bool(self._surface.gap < CONTACT_GAP * radius)
        self.thinness = min(float(solids.volume[i] / (shape.area * _THIN * radius)), 1.0)

        remote = clearance >= _REMOTE
        samples = centre[None] if remote else probes[5::16]
        self._uniform = solids.field(Quantity.H, rows, samples).mean(axis=0)
        field = max(solids.field_size(rows, centre).sum(), float(norm(self._uniform)))
        # Differences of a remote field come from its gradient, and lose nothing.
        force = MU0 * norm(self._M) * shape.area * field / (clearance if remote else 1)
        force *= 1 + 0.01 * norm(centre) / (radius * max(clearance, 1))  # rounding of the points
        self.gross = force * np.array([1, radius + norm(centre - pivot)])

    def _variation(self, points: Array) -> Array:
        """H less its value at the centre, by integrating the gradient from there."""
        solids, i = self._solids, self._i
        arm = points.T - solids.centroid[i]
        nodes, weights, _ = gauss_rule(3)
        path = solids.centre[i] + nodes[:, None, None] * arm
        gradient = solids.field(Quantity.GRADIENT, self._rows, path.reshape(-1, 3))
        mean = (weights @ gradient.reshape(3, -1)).reshape(-1, 3, 3)
        return np.einsum("mij,mj->im", mean, arm)

    def _field_outside(self, points: Array, areas: Array) -> Array:
        """H less its uniform part; on a contact face, as it is just outside the source."""
        solids = self._solids
        placed = np.add(points.T, self._offset, order="C")
        H = np.subtract(
            solids.field(Quantity.H, self._rows, placed).T, self._uniform[:, None], order="C"
        )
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
        return H

    def _density(self, points: Array, areas: Array) -> Array:
        remote = self._clearance >= _REMOTE
        H = self._variation(points) if remote else self._field_outside(points, areas)
        force = (MU0 * self._M @ areas) * H
        return np.array([force, _cross(points - self._pivot, force)])

    def integral(self, rtol: float, tolerance: Array | None) -> Array:
        """See `Term`."""
        if tolerance is None:
            result = self._surface.estimate(self._density, rtol)
        else:
            result = self._surface.integral(self._density, tolerance)
        self._checked = True
        result[1, VALUE] += MU0 * _cross(self._solids.dipole[self._i], self._uniform)
        result[:, VALUE] *= self._sign
        return result


class CoilTerm:
    """The Lorentz load on the filaments of coil i in the field of some rows, times `sign`."""

    def __init__(self, solids: Solids, i: int, rows: Indices, pivot: Array, sign: int) -> None:
        self._solids, self._i, self._rows, self._sign = solids, i, rows, sign
        self._pivot = pivot[:, None]
        self._radii = solids.filaments[i]
        self._points = 0
        self.touching, self.thinness = False, 1.0
        count = len(self._radii)
        self._density(np.arange(count), np.tile(np.arange(64) / 64, (count, 1)), None)
        field = solids.field_size(rows, solids.centre[i]).sum()
        force = MU0 * abs(solids.M[i, 2]) * math.tau * self._radii.sum() * field
        self.gross = force * np.array([1, solids.radius[i] + norm(solids.centre[i] - pivot)])

    def _density(self, filament: Indices, t: Array, _: Array | None) -> Array:
        solids, i = self._solids, self._i
        self._points += t.size
        x, y, axis = solids.frame[i].T[:, :, None]
        radius = np.repeat(self._radii[filament], t.shape[1])
        arm = radius * (x * np.cos(math.tau * t.ravel()) + y * np.sin(math.tau * t.ravel()))
        points = solids.offset[i] + arm.T
        H = solids.field(Quantity.H, self._rows, points).T
        M = solids.field(Quantity.M, self._rows, points)
        if M.any():
            self.touching = True
            self._refuse_buried(points[M.any(axis=1)])
            H = H + axis * (M @ axis).T  # the field just outside the face that the coil lies on
        force = MU0 * solids.M[i, 2] * math.tau * _cross(_cross(axis, arm), H)
        return np.array([force, _cross(points.T - self._pivot, force)]).reshape(2, 3, *t.shape)

    def _refuse_buried(self, points: Array) -> None:
        solids, i = self._solids, self._i
        lift = 1e-6 * solids.radius[i] * solids.frame[i, :, 2]
        for j in self._rows:
            above, below = (solids.field(Quantity.M, [j], points + d) for d in (lift, -lift))
            if (above.any(axis=1) & below.any(axis=1)).any():
                raise solids.overlap_error(i, j)

    def integral(self, rtol: float, tolerance: Array | None) -> Array:
        """See `Term`."""
        self._points = 0
        result = integrate(
            self._density,
            even_panels(len(self._radii), 4),
            16,
            np.full((1, 2), np.inf) if tolerance is None else tolerance[None],
            lambda: self._points > cubature.MOST_POINTS,
            together=True,
        )[0]
        result[:, VALUE] *= self._sign
        return result


def _clearances(solids: Solids, i: int, rows: Indices) -> Array:
    """Lower bounds on the clearance of each row from solid i."""
    centre, radius = solids.centre[i], solids.radius[i]
    distance = norm(solids.centre[rows] - centre) - solids.radius[rows]
    # Beside a far larger solid, what counts is the distance to its edges, or its curvature.
    large = (radius < _MUCH_SMALLER * solids.radius[rows]) & ~solids.coil[rows]
    for k in np.flatnonzero(large & (distance < _REMOTE * radius)):
        j = rows[k]
        shape = solids.shape(j)
        if shape.faces[0].curved[1]:
            axes = norm(shape.faces[0].vectors)
            distance[k] = max(distance[k], axes.min() ** 2 / (2 * axes.max()))
        else:
            distance[k] = max(distance[k], shape.edges.distance(centre - solids.offset[j]).min())
    return distance / radius


def terms_of(solids: Solids, i: int, rows: Indices, pivot: Array) -> list[Term]:
    """The integrals whose sum is the load of the rows on row i."""
    if solids.coil[i]:
        return [CoilTerm(solids, i, rows, pivot, 1)] if len(rows) else []
    clearance = _clearances(solids, i, rows)
    # The field of a small or slender neighbour is a spike that nearly cancels over this surface,
    # and a coil's is a hundred of them. The opposite of the load on those is the better integral.
    reverse = clearance < _CLOSE
    small = _MUCH_SMALLER**2 * solids.shape(i).area
    reverse[reverse] = [solids.coil[j] or solids.shape(j).area < small for j in rows[reverse]]
    terms: list[Term] = []
    own = np.array([i])
    for j in rows[reverse]:
        if solids.coil[j]:
            terms.append(CoilTerm(solids, j, own, pivot, -1))
        else:
            terms.append(ChargeTerm(solids, j, own, _clearances(solids, j, own)[0], pivot, -1))
    rows, clearance = rows[~reverse], clearance[~reverse]
    group = np.searchsorted(_CLEARANCES, clearance, side="right")
    # The closest neighbours need many points, at which the others need not be evaluated.
    if len(near := np.flatnonzero((group == 0) & ~solids.coil[rows])) > 2:
        group[near] -= [solids.edge_gap(i, j) < _TIGHT * solids.radius[i] for j in rows[near]]
    for k in np.unique(group):
        members = group == k
        terms.append(ChargeTerm(solids, i, rows[members], clearance[members].min(), pivot, 1))
    return terms
