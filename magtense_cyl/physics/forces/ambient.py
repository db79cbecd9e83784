"""The sources' field about one target, less a uniform part.

On a magnet or a closed coil a uniform field exerts only the torque m x B. Taking one out of the
integrand leaves the part of the field that makes the force.
"""

import numpy as np

from magtense_cyl.constants import MU0, Array, Indices
from magtense_cyl.engine.evaluate import Quantity
from magtense_cyl.physics.forces.bodies import Solids
from magtense_cyl.physics.forces.edges import norm
from magtense_cyl.physics.forces.quadrature import gauss_rule

REMOTE = 200.0
"""Beyond this clearance, differences of the field come from its gradient, and lose nothing."""


def cross(a: Array, b: Array) -> Array:
    """The vector product along the first axis."""
    return np.array([a[k - 2] * b[k - 1] - a[k - 1] * b[k - 2] for k in range(3)])


class Ambient:
    """That of some rows about row i, of which `samples` (m, 3) are global points."""

    def __init__(
        self, solids: Solids, i: int, rows: Indices, clearance: float, samples: Array
    ) -> None:
        self._solids, self._i, self._rows = solids, i, rows
        centre, radius = solids.centre[i], solids.radius[i]
        self.remote = clearance >= REMOTE and not solids.arc[i]
        mean = solids.field(Quantity.H, rows, centre[None] if self.remote else samples).mean(axis=0)
        self.uniform = 0 * mean if solids.arc[i] else mean
        self.torque = MU0 * cross(solids.dipole[i], self.uniform)
        local = rows[~solids.applied[rows]]
        self.size = max(solids.field_size(local, centre).sum(), float(norm(mean)))
        """Roughly that of the terms of the field that is left."""
        self.size /= clearance if self.remote else 1
        self.size *= 1 + 0.01 * norm(centre) / (radius * max(clearance, 1))  # rounding of points

    def __call__(self, points: Array) -> Array:
        """What is left of H at points that are measured from the row's offset, both (3, m)."""
        solids, i = self._solids, self._i
        if not self.remote:
            H = solids.field(Quantity.H, self._rows, np.add(points.T, solids.offset[i], order="C"))
            return np.subtract(H.T, self.uniform[:, None], order="C")
        arm = points.T - solids.centroid[i]
        nodes, weights, _ = gauss_rule(3)
        path = solids.centre[i] + nodes[:, None, None] * arm
        gradient = solids.field(Quantity.GRADIENT, self._rows, path.reshape(-1, 3))
        mean = (weights @ gradient.reshape(3, -1)).reshape(-1, 3, 3)
        return np.einsum("mij,mj->im", mean, arm)
