"""Integrals of a `Solution`'s field, which is only piecewise smooth and gets plain Gauss rules."""

import functools
import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from magtense_cyl.constants import Array
from magtense_cyl.engine.job import Quantity
from magtense_cyl.errors import AccuracyWarning, TileError, warn
from magtense_cyl.physics.fields import compute
from magtense_cyl.physics.forces.bodies import explicit_images
from magtense_cyl.physics.forces.edges import dot
from magtense_cyl.physics.forces.quadrature import gauss_rule
from magtense_cyl.physics.solved import Solved
from magtense_cyl.solids import Matter, are, rotation_matrices, solid_of
from magtense_cyl.solids.blocks import Block
from magtense_cyl.tiles import Tiles, geometry, take

Rule = Callable[[int], tuple[Array, Array]]
"""For an order: points (m, 3), and their volumes (m,)."""

Sum = Callable[[Solved, int], tuple[NDArray[Any], float]]
"""For a solution and an order: an integral, and that of its integrand's norm."""

_ORDERS = (4, 6, 9, 14, 20, 28)
_CANCELLED = 1e-2


def settled(solution: Solved, total: Sum, rtol: float | None, what: str) -> NDArray[Any]:
    """The sum at the first order that adds little to the solution's own error."""
    rtol, last = rtol or max(solution.error, solution._rtol) / 4, solution._unchecked()
    values, error = [], math.inf
    for order in _ORDERS:
        value, size = total(last, order)
        values.append(value)
        if len(values) > 2:
            # Two rules may agree by chance, so the one before them counts a little.
            steps = [np.linalg.norm(value - earlier) for earlier in values[-3:-1]]
            scale = max(float(np.linalg.norm(value)), _CANCELLED * size) + 1e-300
            if (error := float(max(steps[0] / 4, steps[1]) / scale)) <= rtol:
                break
    else:
        warn(
            f"the integral for {what} did not reach rtol = {rtol:.2g} on this solution: its "
            f"estimated error is {error:.2g}",
            AccuracyWarning,
        )
    return solution._derived(lambda view: total(view, order)[0], what)


def free_sources(solution: Solved) -> Tiles:
    """Its coils and applied fields, which the solver leaves as they are."""
    tiles = solution.tiles
    return take(tiles, ~are(tiles.tile_type, Matter))


def _blocks(tiles: Tiles, rows: list[int], role: str) -> Iterator[Block]:
    for i in rows:
        try:
            blocks = solid_of(tiles.tile_type[i]).blocks(geometry.dimensions(tiles, i))
        except TileError as error:
            raise TileError(f"{role}: with a Solution, this needs to be meshed: {error}") from None
        yield from (b.placed(rotation_matrices(tiles.rot[i]), tiles.offset[i]) for b in blocks)


def in_volumes(tiles: Tiles, rows: list[int], role: str) -> Rule:
    """The rule for some of the tiles, without their mirror images."""
    blocks = list(_blocks(tiles, rows, role))

    @functools.cache
    def rule(order: int) -> tuple[Array, Array]:
        points, volumes = [np.empty((0, 3))], [np.empty(0)]
        for block in blocks:
            stretch = np.sqrt(block.lengths / block.lengths.prod() ** (1 / 3)).clip(0.4, 4)
            nodes, weights, _ = zip(
                *(gauss_rule(math.ceil(order * s)) for s in stretch), strict=True
            )
            slopes = [
                block.grid(*(t + h for t, h in zip(nodes, step, strict=True)))
                - block.grid(*(t - h for t, h in zip(nodes, step, strict=True)))
                for step in 1e-5 * np.eye(3)
            ]
            jacobian = np.abs(dot(np.cross(slopes[0], slopes[1]), slopes[2])) / 8e-15
            points.append(block.grid(*nodes).reshape(-1, 3))
            volumes.append((jacobian * np.einsum("i,j,k->ijk", *weights)).ravel())
        return np.concatenate(points), np.concatenate(volumes)

    return rule


def over_matter(
    solution: Solved, weigh: Callable[[Array, Array], NDArray[Any]], known: Any, workers: int
) -> Sum:
    """`known` plus the sum of `weigh`, (m, components), of points and their moments M dV."""
    tiles = explicit_images(solution.tiles)[0]
    rows = np.flatnonzero(are(tiles.tile_type, Matter) & (geometry.volumes(tiles) > 0))
    rule = in_volumes(tiles, rows.tolist(), "tiles")

    def total(view: Solved, order: int) -> tuple[NDArray[Any], float]:
        points, volumes = rule(order)
        terms = weigh(points, compute(Quantity.M, view, points, workers=workers) * volumes[:, None])
        return known + terms.sum(axis=0), float(np.linalg.norm(terms, axis=1).sum())

    return total
