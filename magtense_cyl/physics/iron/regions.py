"""The separate regions of air that closed parts make, and the field in each.

Behind a shield the field is what little the charges leave of the sources', and their errors would
swamp it. The potential on the region's walls has no such cancellation, so the field is found from
that, as the field of another layer of charge on those walls alone.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from magtense_cyl.constants import Array, Indices
from magtense_cyl.engine.faces import Faces
from magtense_cyl.physics.iron.drive import Drive
from magtense_cyl.physics.iron.faces import AIR, close_pairs
from magtense_cyl.physics.iron.krylov import gmres
from magtense_cyl.physics.iron.layout import groups
from magtense_cyl.physics.iron.mesh import Mesh
from magtense_cyl.physics.iron.system import System

OUTSIDE = 0


class Layer(NamedTuple):
    """In one region, H is the field of these charges and of the exact sources `rows`."""

    corners: Array
    charge: Array
    rows: Indices


def region_of(cavities: Sequence[Array], ring: bool, points: Array) -> Indices:
    """`OUTSIDE`, or the number from 1 of the innermost cavity round each point."""
    region = np.full(len(points), OUTSIDE)
    for number, corners in enumerate(cavities, 1):
        low, high = corners.min(axis=(0, 1)), corners.max(axis=(0, 1))
        low[0] *= not ring
        rows = np.flatnonzero(((low <= points) & (points <= high)).all(axis=1))
        region[rows[Faces(corners, ring).winding(points[rows]) < -0.5]] = number
    return region


def find_regions(mesh: Mesh, tolerance: float) -> tuple[list[Array], Indices]:
    """The walls of the cavities, largest first, and the region of each face: `AIR` for a joint."""
    exposed = np.flatnonzero(mesh.cells[: mesh.skin, 1] == AIR)
    region = np.where(mesh.cells[: mesh.skin, 1] == AIR, OUTSIDE, AIR)
    per_face = 2 if mesh.ring else 4
    corners = mesh.corners[exposed, :per_face].reshape(-1, 3)
    surface = groups(len(exposed), *close_pairs(corners, 3 * tolerance) // per_face)
    area, normal, centre = (column[exposed] for column in mesh.faces)
    volumes = np.bincount(surface, area * normal[:, 2] * centre[:, 2])
    closed = np.abs(np.bincount(surface, area * normal[:, 2])) < 1e-5 * np.bincount(surface, area)
    hollow = [k for k in np.argsort(volumes).tolist() if volumes[k] < 0 and closed[k]]
    cavities = [mesh.corners[exposed[surface == k]] for k in hollow]
    if cavities:
        widest = np.lexsort((area, surface))[np.cumsum(np.bincount(surface)) - 1]
        in_air = centre[widest] + tolerance * normal[widest]
        region[exposed] = region_of(cavities, mesh.ring, in_air)[surface]
    return cavities, region


def wall_layer(system: System, walls: Indices, potential: Array, rtol: float) -> Array | None:
    """The charges on some faces, none in all, that have this potential there up to a constant."""
    faces, P = system.mesh.faces, system.P.among(walls)
    root = P.inverse_root(faces.area[walls])

    def charge_for(values: Array) -> tuple[Array, bool]:
        b = root(values)
        seed, done = gmres(
            lambda x: root(P(root.transposed(x))), b, 1e-3 * rtol * float(np.linalg.norm(b))
        )
        return root.transposed(seed), done

    (own, done), (level, too) = map(charge_for, (potential - potential.mean(), np.ones(len(walls))))
    return own - level * (own.sum() / level.sum()) if done and too else None


def is_single_valued(mesh: Mesh, walls: Indices, body: Indices, drive: Drive) -> bool:
    """Whether an integrated drive has one constant, and no jump, along some walls."""
    beside = np.isin(mesh.side_face, mesh.side_face[np.isin(mesh.side_cell, mesh.cells[walls, 0])])
    return np.ptp(body[walls]) == 0 and not drive.jumps[beside].any()
