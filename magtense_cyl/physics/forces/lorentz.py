"""The load on a coil: nested rules across its section and along its turns."""

import numpy as np

from magtense_cyl.constants import MU0, Array, Indices
from magtense_cyl.engine.evaluate import Quantity
from magtense_cyl.physics.forces import cubature
from magtense_cyl.physics.forces.ambient import Ambient, cross
from magtense_cyl.physics.forces.bodies import Solids
from magtense_cyl.physics.forces.edges import norm
from magtense_cyl.physics.forces.quadrature import SIZE, VALUE, even_panels, integrate

_LIFT = 1e-6  # off a face that a coil lies on, in radii of the coil


class CoilTerm:
    """The Lorentz load on coil i in the field of some rows, times `sign`."""

    def __init__(
        self, solids: Solids, i: int, rows: Indices, clearance: float, pivot: Array, sign: int
    ) -> None:
        self._solids, self._i, self._sign = solids, i, sign
        self._wires, self._pivot = solids.wires[i], (pivot - solids.offset[i])[:, None]
        self._points, self._clearance, self.thinness = 0, clearance, 1.0
        adjacent = solids.adjacent(i, rows)
        self._matter = adjacent[~solids.coil[adjacent]]
        solids.refuse_buried(i, self._matter)
        self.touching = any(solids.touches(i, j) for j in adjacent)
        self._coaxial = solids.coaxial_coils(np.append(rows, i))
        samples = solids.offset[i] + self._wires.grid(0.1)[::7]
        self._ambient = Ambient(solids, i, rows, clearance, samples)
        force = MU0 * abs(solids.M[i, 2]) * self._wires.length * self._ambient.size
        self.gross = force * np.array([1, solids.radius[i] + norm(solids.centre[i] - pivot)])

    def _field_outside(self, points: Array) -> Array:
        """On a face that the coil lies on, the field is extrapolated from the side of the air."""
        solids, i = self._solids, self._i
        H = self._ambient(points)
        if not len(self._matter):
            return H
        placed = points.T + solids.offset[i]
        on = np.flatnonzero(solids.field(Quantity.M, self._matter, placed).any(axis=1))
        if not len(on):
            return H
        self.touching = True
        axis = np.broadcast_to(solids.frame[i, :, 2:], (3, len(on)))
        outward = cross(cross(axis, points[:, on]), axis)
        lifts = _LIFT * solids.radius[i] * np.array([axis, outward / norm(outward.T)])
        lifts = np.concatenate([lifts, -lifts]).transpose(0, 2, 1)
        beside = (placed[on] + lifts).reshape(-1, 3)
        free = ~solids.field(Quantity.M, self._matter, beside).any(axis=1).reshape(4, -1)
        if not free.any(axis=0).all():
            buried = placed[on][~free.any(axis=0)]
            j = next(j for j in self._matter if solids.field(Quantity.M, [j], buried).any())
            raise solids.overlap_error(i, j)
        lift = lifts[free.argmax(axis=0), np.arange(len(on))].T
        H[:, on] = 2 * self._ambient(points[:, on] + lift) - self._ambient(points[:, on] + 2 * lift)
        return H

    def _density(self, nodes: Array) -> Array:
        self._points += len(nodes)
        points, wire = self._wires.elements(nodes[:, 0].astype(np.intp), nodes[:, 1:])
        force = MU0 * self._solids.M[self._i, 2] * cross(wire, self._field_outside(points))
        return np.array([force, cross(points - self._pivot, force)])

    def _round_axis(self, fixed: Array) -> Array:
        """Among coaxial coils the density has two harmonics, for which three nodes are exact."""
        nodes = np.column_stack([fixed.repeat(3, axis=0), np.tile(np.arange(3) / 3, len(fixed))])
        values = self._density(nodes).reshape(2, 3, -1, 3).transpose(2, 0, 3, 1)
        result = np.zeros((len(fixed), 2, 5))
        result[..., VALUE], result[..., SIZE] = values.mean(axis=2), norm(values).mean(axis=2)
        return result

    def _nested(self, fixed: Array, tolerance: Array, rtol: float) -> Array:
        """The integrals over the axes that are left, for rows of a conductor and its shares."""
        innermost, outermost = fixed.shape[1] == len(self._wires.axes), fixed.shape[1] == 1
        if innermost and self._coaxial and not outermost:
            return self._round_axis(fixed)
        order = 16 if innermost or (rtol < 1e-6 and self._clearance < 8) else 10

        def integrand(owner: Indices, t: Array, _: Array) -> Array:
            owner = owner.repeat(order)
            nodes = np.column_stack([fixed[owner], t.ravel()])
            if innermost:
                return self._density(nodes).reshape(2, 3, *t.shape)
            inner = self._nested(nodes, 0.3 * tolerance[owner], rtol)
            return inner.transpose(1, 2, 0).reshape(2, 5, *t.shape)

        return integrate(
            integrand,
            even_panels(len(fixed), (4 if fixed.shape[1] < 3 else 2) if innermost else 1),
            order,
            tolerance,
            lambda: self._points > cubature.MOST_POINTS * (1 if outermost else 2),
            together=outermost,
        )

    def integral(self, rtol: float, tolerance: Array | None) -> Array:
        """See `Term`."""
        self._points = 0
        allowed = np.full((1, 2), np.inf) if tolerance is None else tolerance[None]
        result = self._nested(np.arange(self._wires.count, dtype=float)[:, None], allowed, rtol)[0]
        result[1, VALUE] += self._ambient.torque
        result[:, VALUE] *= self._sign
        return result
