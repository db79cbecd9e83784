"""The collocation equations M = m(H), H = H0 + K M, and how far an iterate is from them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from magtense_cyl.constants import Array
from magtense_cyl.physics.iteration.interaction import Interaction
from magtense_cyl.physics.iteration.materials import Materials
from magtense_cyl.tiles.axes import length

_ROUNDING = 32 * np.finfo(float).eps
"""Of the field at a point, relative to the largest M."""
_NEGLIGIBLE = 1e-7
"""A relative residual up to this may be put down to rounding without further evidence."""
_SMALLEST_SCALE = 1e-4
"""Relative to the largest M. It gives tiles whose M vanishes by symmetry something to go by."""


class State(NamedTuple):
    """An iterate."""

    M: Array
    H: Array
    """H0 + K M."""
    scale: Array
    """The magnetization that each tile's residual is relative to."""
    errors: Array
    """Each tile's relative residual."""

    @property
    def residual(self) -> float:
        """What `max_error` bounds."""
        return float(self.errors.max())


@dataclass(frozen=True)
class Equations:
    """Those of the unknown tiles."""

    laws: Materials
    K: Interaction
    H0: Array
    """The field of all other tiles."""
    weights: Array
    """The volumes, with which K is nearly symmetric."""

    def start(self, M: Array) -> State:
        """The first iterate."""
        return self._measure(M, self.H0 + self.K.field(M), np.inf)

    def advance(self, state: State, dM: Array, dH: Array) -> State:
        """The iterate after a step dM, whose field is dH."""
        M = state.M + dM
        # A stored matrix makes it cheap to shed the rounding errors of earlier steps.
        H = state.H + dH if self.K.matrix is None else self.H0 + self.K.field(M)
        return self._measure(M, H, length(dM))

    def _measure(self, M: Array, H: Array, step: Array | float) -> State:
        # The residual is taken in M, not in H. In iron H is a small difference of large terms,
        # and closed loops of M give no field at all, so a small error in H would prove nothing.
        laws = self.laws
        miss, remanence = length(laws.magnetization(H) - M), length(laws.remanence)
        size = np.maximum(length(M), remanence)
        # Magnets and soft tiles each have their own scale: iron far from a magnet is not held
        # to the magnet's. Before the first step the soft tiles' M is only known roughly.
        rough, magnet = np.maximum(size, miss / (1 + laws.steepest)), remanence > 0
        least = max(_SMALLEST_SCALE * rough.max(), np.finfo(float).tiny)
        scale = np.where(magnet, *(rough.max(where=g, initial=least) for g in (magnet, ~magnet)))

        # The susceptibility amplifies the rounding of H, and no solver can remove that part.
        # Where it is large, the last step has to show that M has settled.
        excess = np.maximum(miss - _ROUNDING * (1 + laws.steepest) * size.max(), 0) / scale
        doubt = np.minimum(miss, step) / scale
        return State(M, H, scale, np.maximum(excess, np.where(doubt > _NEGLIGIBLE, doubt, 0)))
