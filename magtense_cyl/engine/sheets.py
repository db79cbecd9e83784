"""The charges and currents of one solid, laid out on flat faces and on rings about its z axis.

Matter has the charge M.n and the current M x n on its faces, and -div M and curl M inside. Both
are linear in the tile's strength, which is its `M` in the local frame. So a density has the axes
(component of the strength, 4), the last being the charge and the three parts of the current.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from magtense_cyl.constants import Array
from magtense_cyl.solids import Conductor, Cylindrical, Dimensions, Solid, Winding
from magtense_cyl.solids.patches import Face, triangle

Ring = tuple[list[float], Array]


class Sheets(NamedTuple):
    """Lengths are in the local frame, and measured from `centre`."""

    flats: Array
    """A record of fortran/potentials/flat_potential.f90 a row."""
    flat_densities: Array
    """(flats, 3, 4), for each square metre."""
    rings: Array
    """A record of fortran/potentials/revolved_potential.f90 a row."""
    ring_densities: Array
    """(rings, 4, 3, 4), for each radian: the factors of 1, r, r cos(theta) and r sin(theta)."""
    net: Array
    """(3, 4): the integral of all densities, which only an open arc has."""
    centre: Array
    radius: float
    semi_axes: Array | None
    """Those of an ellipsoid, which has neither flats nor rings."""

    @property
    def corners(self) -> Array:
        """Those of the flats, (flats, 4, 3). A triangle's last comes twice."""
        return self.flats[:, :12].reshape(-1, 3, 4).swapaxes(1, 2)


def _on_face(normals: Array) -> Array:
    """The densities (..., 3, 4) on faces with these normals."""
    x, y, z = np.moveaxis(normals, -1, 0)
    zero = np.zeros_like(x)
    rows = np.array([[x, zero, -z, y], [y, z, zero, -x], [z, -y, x, zero]])
    return np.moveaxis(rows, (0, 1), (-2, -1))


def _turning(density: Array) -> Array:
    """The ring density of one whose current is (radial, azimuthal, axial), times r."""
    factors = np.zeros((4, 3, 4))
    factors[1][:, [0, 3]] = density[:, [0, 3]]
    factors[2][:, 1:3] = density[:, 1:3]
    factors[3][:, 1:3] = density[:, [2, 1]] * (-1, 1)
    return factors


def _band(face: Any, cylindrical: bool) -> Ring:
    """A face that a line in (r, z) sweeps out."""
    r, z, dr, dz = face.vectors[0, 0], face.origin[2], face.vectors[2, 0], face.vectors[4, 2]
    span = face.sweep[0]
    outward, upward = np.sign(span) * np.array([dz, -dr])
    if cylindrical:
        density = _turning(_on_face(np.array([outward, 0, upward])))
    else:
        density = _on_face(np.array([[0, 0, 0], [0, 0, upward], [outward, 0, 0], [0, outward, 0]]))
    return [r, z, r + dr, z + dz, face.start + min(span, 0), abs(span), 0], density


def _interior(bands: list[Ring]) -> Ring:
    """Within the bands of cylindrical matter, div M = M_r/r and curl M = M_theta/r along z."""
    ends = np.array([record[:4] for record, _ in bands]).reshape(-1, 2)
    low, high = ends.min(axis=0), ends.max(axis=0)
    density = np.zeros((4, 3, 4))
    density[0, [0, 1], [0, 3]] = np.array([-1, 1]) * (high - low).prod()
    return [*low, *high, *bands[0][0][4:6], 1], density


def _winding(conductor: Conductor) -> Ring:
    (r0, r1), (start, end), (z0, z1) = conductor.r, conductor.theta, conductor.z
    density = np.zeros((4, 3, 4))
    density[2, 2, 2], density[3, 2, 1] = conductor.turns, -conductor.turns
    return [r0, z0, r1, z1, start, min(end - start, math.tau), r0 < r1 and z0 < z1], density


def _net_current(conductors: list[Conductor]) -> Array:
    net = np.zeros((3, 4))
    for conductor in conductors:
        if not conductor.closed:
            start, end = conductor.theta
            chord = sum(conductor.r) * math.sin((end - start) / 2) * conductor.turns
            net[2, 1:3] += -chord * math.sin((start + end) / 2), chord * math.cos((start + end) / 2)
    return net


def _flat_records(faces: list[Face], triangles: Array | None) -> tuple[Array, Array]:
    """The corners (k, 4, 3), shortest side first, and the rest of the records."""
    if triangles is None:
        origin = np.array([face.origin for face in faces]).reshape(-1, 1, 3)
        u, v, twist = np.array([face.vectors for face in faces]).reshape(-1, 3, 3).swapaxes(0, 1)
    else:
        origin = triangles[:, :1]
        u, v = (triangles[:, 1:] - origin).swapaxes(0, 1)
        twist = u
    taper, normal = twist.any(axis=1)[:, None], np.cross(u, v)
    area = np.linalg.norm(normal, axis=1, keepdims=True)
    corners = origin + np.stack([0 * u, u, np.where(taper, v, u + v), v], axis=1)
    first = np.linalg.norm(np.diff(corners, axis=1, append=origin), axis=2)
    first = np.where(first > 0, first, np.inf).argmin(axis=1)[:, None]
    order = np.where(taper, (np.minimum(first, 2) + np.array([0, 1, 2, 2])) % 3, first + range(4))
    corners = np.take_along_axis(corners, order[..., None] % 4, axis=1)
    sides = np.roll(corners, -1, axis=1) - corners
    lengths = np.linalg.norm(sides, axis=2)
    tangents = (sides / np.maximum(lengths, 1e-300)[..., None]).swapaxes(1, 2).reshape(-1, 12)
    rest = np.hstack([tangents, lengths, normal / (area + 1e-300), area / (1 + taper), taper])
    return corners[area[:, 0] > 0], rest[area[:, 0] > 0]


def _sorted_faces(faces: list[Face], cylindrical: bool) -> tuple[list[Face], list[Ring]]:
    flats, bands = [face for face in faces if not face.sweep[0]], []
    for face in faces:
        if face.sweep[0]:
            bands.append(_band(face, cylindrical))
            if face.vectors[4, :2].any():
                # A fan about another point is one about the axis and two triangles.
                (start, apex), (end, _) = face.points([[0], [1]], [0, 1])
                flats += [triangle(end, apex, face.origin), triangle(apex, start, face.origin)]
    return flats, bands


def sheets_of(solid: Solid, d: Dimensions) -> Sheets | None:
    """Those of one tile, or None if it has no extent."""
    net, faces = np.zeros((3, 4)), list[Face]()
    if isinstance(solid, Winding):
        conductors = [c for c in solid.conductors(d) if c.r[1] > 0 and c.theta[1] > c.theta[0]]
        rings, net = [_winding(conductor) for conductor in conductors], _net_current(conductors)
    elif d.mesh is not None:
        rings = []
    else:
        faces = solid.faces(d)
        if faces and faces[0].curved[1]:
            axes, none = np.diag(faces[0].vectors), np.zeros(0)
            return Sheets(none, none, none, none, net, np.zeros(3), axes.max(), axes)
        faces, rings = _sorted_faces(faces, isinstance(solid, Cylindrical))
        if rings and isinstance(solid, Cylindrical):
            rings.append(_interior(rings))
    corners, rest = _flat_records(faces, None if d.mesh is None else d.mesh.triangles)
    if not (rings or len(corners)):
        return None
    densities = _on_face(rest[:, 16:19])
    if isinstance(solid, Cylindrical):
        densities = solid.magnetization(np.eye(3), corners.mean(axis=1)[:, None]) @ densities

    records = np.array([record for record, _ in rings], float).reshape(-1, 7)
    rims = np.insert(records[:, :4].reshape(-1, 2), 1, 0, axis=1)
    outline = np.concatenate([corners.reshape(-1, 3), rims])
    centre = (outline.min(axis=0) + outline.max(axis=0)) / 2 * (not rings, not rings, 1)
    records[:, [1, 3]] -= centre[2]
    return Sheets(
        np.hstack([(corners - centre).swapaxes(1, 2).reshape(-1, 12), rest]),
        np.ascontiguousarray(densities),
        records,
        np.array([density for _, density in rings]).reshape(-1, 4, 3, 4),
        net,
        centre,
        float(np.linalg.norm(outline - centre, axis=1).max()),
        None,
    )
