"""Adaptive integration of vectors over a surface that passes close to edges.

The integral over a patch is nested: along its lines, then across them. Each level is graded
towards its own singularities, so the work grows only with the logarithm of a gap, however the
edges run over the patch.
"""

import math
from collections.abc import Callable, Sequence
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from magtense_cyl.constants import Array
from magtense_cyl.engine.schedule import slices
from magtense_cyl.physics.forces import singularities
from magtense_cyl.physics.forces.edges import Edges, norm
from magtense_cyl.physics.forces.quadrature import (
    SIZE,
    Indices,
    Panels,
    even_panels,
    graded_panels,
    integrate,
)

Density = Callable[[Array, Array], Array]
"""Takes points and area vectors, both (3, m), and returns the integrands (vectors, 3, m)."""

MOST_POINTS = 10_000_000
"""An integral is refined no further once it has taken this many points."""

_PAIRS_AT_ONCE = 2**15  # of a line or point and an edge
_LINES_AT_ONCE = 2**10
_LEAST_ORDER, _MOST_ORDER = 6, 24
_SLOWEST_DECAY = 3.2  # of Legendre coefficients from one degree to the next, on a good panel
# What an edge's logarithm costs is proportional to the width at which the grading stops.
_GRADING, _COARSEST = 3.0, 0.03
_GRID = np.linspace(0, 1, 5)


class Sheet(Protocol):
    """A `Face`, or anything like it. Its lines along v are straight, or whole ellipses."""

    @property
    def sweep(self) -> tuple[float, float]: ...
    def __call__(self, u: ArrayLike, v: ArrayLike) -> tuple[Array, Array]: ...


class Surface:
    """Faces, cut into patches of at most a quarter turn, and the edges that lie near each.

    `clearance`, the least distance of a singularity in radii of the surface, only guides the work.
    """

    def __init__(self, faces: Sequence[Sheet], edges: Edges | None, clearance: float = 1) -> None:
        self.faces, self._clearance = faces, clearance
        sweeps = np.array([abs(face.sweep[0]) for face in faces])
        parts = np.ceil(sweeps / (math.pi / 2) - 1e-9).clip(1).astype(np.intp)
        self._face = np.repeat(np.arange(len(faces)), parts)
        self._parts = parts[self._face]
        self._rank = np.concatenate([np.arange(count) for count in parts])
        self._sweep = sweeps[self._face] / self._parts
        self._ruled = not faces[0].sweep[1]
        self.counts = np.zeros((len(faces), 2), np.int64)
        """For each face, the lines and the points used so far."""
        self.gap = math.inf
        """The distance to the nearest sharp edge, where that is small."""
        self._graded = False
        self._outer = (np.zeros(0, np.intp), np.zeros(0), np.zeros(0))
        # An ellipsoid comes near to an edge at single points, which halving finds quickly.
        if edges is not None and self._ruled:
            self._survey(edges)

    def _lines(self, patch: Indices, t: Array) -> Array:
        """The lines at t on the patches, as (2, 3, terms, lines): points and area vectors.

        The terms multiply 1 and v on a straight line, and 1, cos and sin on an ellipse.
        """
        u = (self._rank[patch] + t) / self._parts[patch]
        v = np.array([[0.0], [1.0]] if self._ruled else [[0.0], [0.5], [0.25]])
        lines = np.empty((2, len(v), len(u), 3))
        face = self._face[patch]
        counts, order = np.bincount(face), np.argsort(face, kind="stable")
        ends = np.cumsum(counts)
        for k in np.flatnonzero(counts).tolist():
            rows = order[ends[k] - counts[k] : ends[k]]
            lines[0][:, rows], lines[1][:, rows] = self.faces[k](u[rows], v)
        lines[1] /= self._parts[patch, None]
        if not self._ruled:
            lines[:, 0], lines[:, 1] = (lines[:, 0] + lines[:, 1]) / 2, lines[:, 0].copy()
        lines[:, 1:] -= lines[:, :1]
        return np.ascontiguousarray(lines.transpose(0, 3, 1, 2))

    def _survey(self, edges: Edges) -> None:
        """Pair each patch with the edges near it, and find the outer singularities."""
        count = len(self._face)
        t = singularities.parameter(singularities.SAMPLES[:, None], self._sweep)
        lines = self._lines(np.tile(np.arange(count), len(t)), t.ravel())[0]
        start, step = lines.transpose(1, 2, 0).reshape(2, len(t), count, 3)
        grid = start + _GRID[:, None, None, None] * step
        extent = norm(step).max(axis=0), norm(grid[:, -1] - grid[:, 0]).max(axis=0)
        reach = singularities.WIDEST * np.maximum(*extent) + np.hypot(*extent) / 8
        points = grid.reshape(-1, count, 1, 3)
        # Of the many patches of a mesh, most are too far from an edge for their middles alone.
        middle = points[len(points) // 2]
        bound = reach[:, None] + norm(points - middle).max(axis=0)
        pairs = []
        for part in slices(count, _PAIRS_AT_ONCE // len(edges.alpha) + 1):
            gap = norm(middle[part] - edges.middle) - edges.reach
            patch, rows = np.nonzero(gap < bound[part])
            patch += part.start
            near = edges.take(rows).distance(points[:, patch, 0]).min(axis=0) < reach[patch]
            pairs.append((patch[near], rows[near]))
        patch, rows = np.hstack(pairs)
        if not len(patch):
            return
        self._graded = True
        self._edges = edges = edges.take(rows)
        self._edge_counts = np.bincount(patch, minlength=count)
        outer = []
        for part in slices(len(patch), _PAIRS_AT_ONCE // 8):
            some, own = edges.take(part), patch[part]
            across = singularities.across_lines(some, start[:, own], step[:, own], self._sweep[own])
            outer.append((own[across.row], across.at, across.width))
            # An arc that runs round a patch crosses its lines, but none of the above.
            for found in across, singularities.along_lines(some, start[2, own], step[2, own]):
                self.gap = found.gap[some.sharp[found.row]].min(initial=self.gap)
        owner, at, width = (np.concatenate(column) for column in zip(*outer, strict=True))
        self._outer = owner, at, width

    def _inner_panels(self, patch: Indices, lines: Array, finest: Array) -> Panels:
        if not self._graded:
            return even_panels(len(patch), 1 if self._ruled else 4)
        counts = self._edge_counts[patch]
        line = np.repeat(np.arange(len(patch)), counts)
        shift = np.cumsum(self._edge_counts)[patch] - np.cumsum(counts)
        edges = self._edges.take(np.arange(len(line)) + shift[line])
        start, step = lines[0].transpose(1, 2, 0)[:, line]
        found = singularities.along_lines(edges, start, step)
        return graded_panels(len(patch), line[found.row], found.at, found.width, finest)

    def _integral(self, density: Density, tolerance: Array, order: int, finest: float) -> Array:
        """The result, (vectors, 5), with `order` nodes a panel, graded down to `finest`."""
        lines_before, points_before = self.counts.sum(axis=0)
        at_once = _LINES_AT_ONCE
        if self._graded:
            at_once = min(at_once, 4 * _PAIRS_AT_ONCE // self._edge_counts.max() + 1)

        def exhausted(allowance: float = 1) -> bool:
            return self.counts[:, 1].sum() - points_before > allowance * MOST_POINTS

        def line_integrals(patch: Indices, t: Array, share: Array) -> Array:
            lines, face = self._lines(patch, t), self._face[patch]

            def on_lines(line: Indices, v: Array, _: Array) -> Array:
                self.counts[:, 1] += order * np.bincount(face[line], minlength=len(self.faces))
                terms = lines[..., line, None]
                factors = [v] if self._ruled else [np.cos(math.tau * v), np.sin(math.tau * v)]
                values = terms[:, :, 0]
                for k, factor in enumerate(factors, 1):
                    values = values + terms[:, :, k] * factor
                return density(*values.reshape(2, 3, -1)).reshape(-1, 3, *v.shape)

            panels = self._inner_panels(patch, lines, np.minimum(finest * share, _COARSEST))
            # Lines get a longer allowance, so that the last outer round is a proper one.
            allowed = share[:, None] * tolerance
            return integrate(on_lines, panels, order, allowed, lambda: exhausted(2))

        def on_patches(owner: Indices, t: Array, weights: Array) -> Array:
            patch = np.repeat(owner, order)
            self.counts[:, 0] += np.bincount(self._face[patch], minlength=len(self.faces))
            # The lines share 40 % of the tolerance: half equally, half by their weights.
            lines = self.counts[:, 0].sum() - lines_before
            share = 0.2 * (1 / (lines * weights.ravel()) + 1 / len(self._face))
            results = [
                line_integrals(patch[rows], t.ravel()[rows], share[rows])
                for rows in slices(len(patch), at_once)
            ]
            return np.concatenate(results).transpose(1, 2, 0).reshape(-1, 5, *t.shape)

        count = len(self._face)
        panels = graded_panels(count, *self._outer, np.full(count, min(finest, _COARSEST)))
        return integrate(on_patches, panels, order, tolerance[None], exhausted, together=True)[0]

    def _order(self, accuracy: float) -> int:
        """The nodes in a panel that suit a relative accuracy."""
        decay = max(min(2 * self._clearance, 10 / max(self._sweep.max(), 1e-3)), _SLOWEST_DECAY)
        return min(max(4 + math.ceil(-math.log(accuracy, decay)), _LEAST_ORDER), _MOST_ORDER)

    def estimate(self, density: Density, rtol: float) -> Array:
        """A first result, (vectors, 5), without refinement. Far from edges it may meet `rtol`."""
        order = _LEAST_ORDER if self._graded else self._order(rtol)
        result = self._integral(density, np.full(1, np.inf), order, np.inf)
        self._size = result[:, SIZE]
        return result

    def integral(self, density: Density, tolerance: Array) -> Array:
        """After `estimate`, the result to each vector's absolute `tolerance`, if it can be had."""
        accuracy = 1 / max((self._size / tolerance).max(), 1)
        return self._integral(density, tolerance, self._order(accuracy), _GRADING * accuracy)
