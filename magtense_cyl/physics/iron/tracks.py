"""A track: the cuts along one coordinate, which neighbouring blocks share.

Its breaks are the limits of those blocks. A cut is given by its place: the number of its span
between two breaks, plus a share from 0 to 1. Equal steps in that crowd towards sharp breaks,
as a power within the span's scale and geometrically beyond it.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from magtense_cyl.constants import Array, Indices

_POWER = 2.5
"""With 2, the cells at the edges hold most of the error; with 3, those in the middle do."""


@dataclass(frozen=True, eq=False)
class Track:
    """An angular track ends one turn after its first break."""

    breaks: Array
    sharp: NDArray[np.bool_]
    """For each break, whether the field may be singular there."""
    scales: Array
    """For each span, the size of the thinnest block on it; infinite if there is none."""

    @cached_property
    def _grading(self) -> tuple[Array, Array, Array]:
        """For each span its number of sharp ends, its scale, and the stretch from such an end."""
        ends = self.sharp[:-1] + 0.0 + self.sharp[1:]
        reach = np.diff(self.breaks) / np.maximum(ends, 1)
        scale = np.minimum(self.scales, 4 * reach)
        return ends, scale, np.arcsinh((reach / scale) ** (1 / _POWER))

    @property
    def stretches(self) -> Array:
        """How many cells each span needs, in proportion."""
        ends, _, stretch = self._grading
        return ends * stretch

    def positions(self, places: Array) -> Array:
        """The coordinates of cuts."""
        span = np.minimum(places.astype(np.intp), len(self.scales) - 1)
        share, (ends, scale, stretch) = places - span, (a[span] for a in self._grading)
        low, high = self.breaks[span], self.breaks[span + 1]
        from_low = np.where(ends == 2, share < 0.5, self.sharp[span])
        distance = scale * np.sinh(ends * stretch * np.where(from_low, share, 1 - share)) ** _POWER
        graded = np.where(from_low, low + distance, high - distance)
        inner = np.where(ends == 0, low + share * (high - low), graded)
        return np.where(share == 0, low, np.where(share == 1, high, inner))

    def even(self, counts: Indices) -> Array:
        """The places of so many cells on each span."""
        places = [
            span + k / count for span, count in enumerate(counts.tolist()) for k in range(count)
        ]
        return np.array([*places, len(counts)])

    def starts(self, places: Array) -> Indices:
        """The number of the cut at each break."""
        return places.searchsorted(np.arange(len(self.breaks)))

    def counts(self, places: Array) -> Indices:
        """The cells on each span."""
        starts = self.starts(places)
        return starts[1:] - starts[:-1]

    def denser(self, places: Array, factors: Array, least: Indices) -> Array:
        """The places at which each cell is about `factors` times as short.

        Each span gets a whole number of cells, and no fewer than `least`.
        """
        total = np.concatenate([[0], factors.cumsum()])
        at_breaks = total[self.starts(places)]
        counts = np.maximum(np.rint(at_breaks[1:] - at_breaks[:-1]).astype(np.intp), least)
        even = self.even(counts)
        new = np.interp(np.interp(even, np.arange(len(at_breaks)), at_breaks), total, places)
        return np.where(even % 1 == 0, even, new)

    def bulges(self, places: Array, cuts: Array) -> Array:
        """For an angular track, the radius at each cut at which the chords keep the area."""
        angles = np.diff(cuts)
        used = np.isfinite(self.scales[places[:-1].astype(np.intp)])
        after = np.sqrt(1 / np.sinc(np.minimum(angles, 1) / math.pi))
        before, was_used = np.roll(after, 1), np.roll(used, 1)
        mean = np.sqrt(np.where(used, after, before) * np.where(was_used, before, after))
        return np.append(mean, mean[0])
