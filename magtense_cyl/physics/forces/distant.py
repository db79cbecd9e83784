"""The load on one solid from a few sources that are all well clear of it.

The field is then smooth over each face, and two fixed rules settle the integral and its error.
That takes far less time than the general method needs to prepare.
"""

import functools
import math

import numpy as np

from magtense_cyl.constants import MU0, Array
from magtense_cyl.engine.evaluate import Quantity, evaluate
from magtense_cyl.engine.sources import Sources
from magtense_cyl.physics.forces.control import CANCELLED, ROUNDING, SEPARATED
from magtense_cyl.physics.forces.edges import norm
from magtense_cyl.solids import Body, rotation_matrices, solid_of
from magtense_cyl.solids.patches import Face
from magtense_cyl.tiles import Tiles, geometry

_LEAST_GAP = 0.25
"""Between the spheres that hold the target and a source, in radii of the target."""

_MOST_SOURCES, _MOST_FACES = 64, 8
_MARGIN = 0.01
"""The coarser rule must be within this share of the tolerance."""


def distant_load(
    target: Tiles, sources: Tiles, pivot: Array | None, rtol: float | None, workers: int
) -> tuple[Array, Array] | None:
    """The force and the torque, or None if this method cannot vouch for them."""
    if target.n != 1 or not 0 < sources.n <= _MOST_SOURCES:
        return None
    own, theirs = _bounds(target), _bounds(sources)
    if own is None or theirs is None:
        return None
    ((volume,), (centre,), (radius,)), (_, centres, radii) = own, theirs
    distances = norm(sources.offset - target.offset + centres - centre)
    gap = (distances - radii).min() - radius
    if not gap >= _LEAST_GAP * radius:
        return None
    faces = solid_of(target.tile_type[0]).faces(geometry.dimensions(target, 0))
    if not 0 < len(faces) <= _MOST_FACES:
        return None
    rtol, packed = rtol or SEPARATED, Sources.from_tiles(sources)
    arm = np.zeros(3) if pivot is None else centre - (pivot - target.offset[0])
    # The sources' fields may cancel, and the points are rounded relative to their coordinates.
    fields = MU0 / 3 * norm(packed.M) @ (radii / distances) ** 3
    blur = 1 + 0.01 * max(np.abs(target.offset).max(), np.abs(sources.offset).max()) / gap
    rounding = ROUNDING * blur * fields * np.array([1, radius + norm(arm)])
    # The floor of the tolerance is at most that of `control`.
    floor = CANCELLED * min(volume / radius**3, 1) * np.array([1, radius / 4])
    # A Gauss rule needs at most this many nodes on a diameter. Half as many usually do.
    most = -math.log(_MARGIN * max(rtol, ROUNDING)) / (2 * math.asinh(gap / radius))
    for nodes in (2 + most / 2, 3 + most):
        points, charges = _charges(target, faces, nodes)
        if not len(points):
            break
        H = MU0 * evaluate(Quantity.H, packed, points + target.offset, workers)[0]
        # The charges sum to zero, so a uniform field exerts only the torque m x B.
        uniform = H.mean(axis=0)
        H -= uniform
        forces = charges @ H
        moments = (charges[:, None] * (points - centre).T) @ H
        moments += np.outer(volume * target.M[0], uniform) + arm[:, None] * forces[:, None]
        torques = moments[:, [1, 2, 0], [2, 0, 1]] - moments[:, [2, 0, 1], [1, 2, 0]]
        coarse, fine = np.stack([forces, torques], axis=1)
        weights = np.abs(charges[1])
        wanted = rtol * np.maximum(norm(fine), floor * (weights @ norm(H)))
        spare = wanted - rounding * weights.sum()
        if (norm(fine - coarse) <= _MARGIN * spare).all():
            return fine[0], fine[1]
        if spare.min() <= 0:
            break
    return None


def _bounds(tiles: Tiles) -> tuple[Array, Array, Array] | None:
    """The volumes, the centroids measured from the offsets, and the radii of spheres about them.

    None unless all tiles are plain, uniformly magnetized solids without mirror images.
    """
    if np.count_nonzero(tiles.use_sym):
        return None
    volume, centre, radius = np.empty(tiles.n), np.empty((tiles.n, 3)), np.empty(tiles.n)
    kinds = set(tiles.tile_type.tolist())
    for kind in kinds:
        solid = solid_of(kind)
        if not isinstance(solid, Body) or solid.plain:
            return None
        rows = np.flatnonzero(tiles.tile_type == kind) if len(kinds) > 1 else slice(None)
        d = geometry.dimensions(tiles, rows)
        volume[rows], centre[rows] = solid.measure(d)
        radius[rows] = solid.radius(d, centre[rows])
    if np.count_nonzero(tiles.rot):
        centre = np.einsum("nij,nj->ni", rotation_matrices(tiles.rot), centre)
    return volume, centre, radius


def _charges(target: Tiles, faces: list[Face], nodes: float) -> tuple[Array, Array]:
    """Points (m, 3) measured from the offset, and the charges (2, m) of both rules at them."""
    frame = rotation_matrices(target.rot[0]) if target.rot.any() else np.eye(3)
    M = target.M[0] @ frame
    points, charges = [np.empty((0, 3))], [np.empty((2, 0))]
    for face in faces:
        u, v, weights = _rules(*(math.ceil((1 + abs(a) / 3) * nodes + abs(a)) for a in face.sweep))
        point, area = face(u, v)
        if np.count_nonzero(density := area @ M):
            points.append(point)
            charges.append(weights * density)
    return np.concatenate(points) @ frame.T, np.concatenate(charges, axis=1)


@functools.lru_cache(maxsize=64)
def _rules(along_u: int, along_v: int) -> tuple[Array, Array, Array]:
    """The nodes of two product rules on the unit square, and each rule's weights, (2, nodes)."""
    parts = []
    for rule, more in enumerate((0, 2 + min(along_u, along_v) // 8)):
        (u, wu), (v, wv) = (np.polynomial.legendre.leggauss(n + more) for n in (along_u, along_v))
        part = np.zeros((4, len(u), len(v)))
        part[0], part[1], part[2 + rule] = (u[:, None] + 1) / 2, (v + 1) / 2, np.outer(wu, wv) / 4
        parts.append(part.reshape(4, -1))
    table = np.hstack(parts)
    return table[0], table[1], table[2:]
