"""Meshes for the tests, and their tensors in high precision. Run it to renew the data file."""

from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from magtense_cyl.solids.polyhedron.closing import closed_surface
from magtense_cyl.solids.polyhedron.outline import extruded

DATA = Path(__file__).parents[1] / "data" / "polyhedron_tensors.npz"
ELL = np.array([(0, 0), (20, 0), (20, 8), (8, 8), (8, 20), (0, 20)]) / 1000


def box(low, high):
    """Its vertices and outward faces."""
    (x0, y0, z0), (x1, y1, z1) = np.broadcast_to(low, 3), np.broadcast_to(high, 3)
    surface = extruded([(x0, y0), (x1, y0), (x1, y1), (x0, y1)], z0, z1)
    return surface.vertices, surface.faces


def joined(*meshes):
    starts = np.cumsum([0] + [len(vertices) for vertices, _ in meshes])
    faces = [faces + start for (_, faces), start in zip(meshes, starts, strict=False)]
    return np.vstack([vertices for vertices, _ in meshes]), np.vstack(faces)


def torus(around, across):
    i, j = np.divmod(np.arange(around * across), across)
    u, v = 2 * np.pi * i / around, 2 * np.pi * j / across
    r = 1 + 0.4 * np.cos(v)
    a, b, c, d = ((i + p) % around * across + (j + q) % across for p in (0, 1) for q in (0, 1))
    vertices = np.column_stack([r * np.cos(u), r * np.sin(u), 0.4 * np.sin(v)])
    return vertices, np.vstack([np.c_[a, c, d], np.c_[a, d, b]])


def shapes():
    turn, ell = Rotation.from_rotvec([0.3, -0.8, 0.5]).as_matrix(), extruded(ELL, 0, 0.006)
    needle, shell = box(0, (1, 1e-5, 2e-5)), joined(box(-1, 1), box(-1 + 1e-6, 1 - 1e-6))
    meshes = {
        "ell": (ell.vertices, ell.faces),
        "oblique ell off its origin": (ell.vertices @ turn + 0.05, ell.faces),
        "foil": (ell.vertices * (1, 1, 1e-6) @ turn, ell.faces),
        "plate": (ell.vertices * (1, 1, 1e-2) @ turn, ell.faces),
        "needle": (needle[0] @ turn, needle[1]),
        "bar": (needle[0] * (1, 3e3, 3e3) @ turn, needle[1]),
        "thin shell": (shell[0] @ turn, shell[1]),
        "torus": torus(7, 3),
    }
    return {name: closed_surface(*mesh) for name, mesh in meshes.items()}


def hard_points(surface, rng):
    """Near faces, edges and corners, near the extensions of faces and edges, and far away."""
    low, high = surface.vertices.min(axis=0), surface.vertices.max(axis=0)
    centre, points = (low + high) / 2, []
    radius = np.linalg.norm(surface.vertices - centre, axis=1).max()

    def step(length):
        return Rotation.random(None, rng).apply([0, 0, length * radius])

    for gap in 10.0 ** -np.array([1, 1.5, 2, 3, 4, 6, 8, 10, 12]):
        for weights in [(0.2, 0.3), (0.4, 0), (0, 0), (1.7, 0), (1.3, 0.9)]:
            a, b, c = rng.permutation(rng.choice(surface.triangles))
            points.append(a + weights[0] * (b - a) + weights[1] * (c - a) + step(gap))
    for distance in [
        0.3,
        0.6,
        1,
        1.5,
        2,
        3,
        3.99,
        4.01,
        7.9,
        8.1,
        20,
        31,
        33,
        1e3,
        1.1e3,
        1e5,
        1e9,
    ]:
        points.append(centre + step(distance))
    corner = surface.vertices[np.linalg.norm(surface.vertices - centre, axis=1).argmax()]
    return np.array(points + [centre + k * (corner - centre) for k in (4.01, 8.01, 32.1)])


def exact_tensor(triangles, point):
    """K from each face's charge, with the solid angle as a sum over the face's sides."""
    from mpmath import mp

    K = np.zeros((3, 3), object)
    for corners in triangles:
        rays = corners - point
        normal = np.cross(rays[1] - rays[0], rays[2] - rays[0])
        normal /= mp.sqrt(normal @ normal)
        height, field = -rays[0] @ normal, 0
        for a, b in zip(rays, np.roll(rays, -1, axis=0), strict=True):
            along = (b - a) / mp.sqrt((b - a) @ (b - a))
            out = np.cross(along, normal)
            across = a @ out
            square = across**2 + height**2
            for ray, sign in (a, -1), (b, 1):
                s, r = ray @ along, mp.sqrt(ray @ ray)
                angle = mp.sign(height) * mp.atan(across * s / (square + abs(height) * r))
                field = field + (out * mp.asinh(s / mp.sqrt(square)) + normal * angle) * sign
        K += np.outer(field, normal)
    return K / (4 * mp.pi)


def references(surface, points):
    """K and its gradient [i, j, k] = dK_ij/dx_k."""
    from mpmath import mp

    exact, tensors, gradients = np.frompyfunc(mp.mpf, 1, 1), [], []
    with mp.workdps(120):
        triangles, h = exact(surface.triangles), mp.mpf(10) ** -35
        for point in exact(points):
            K = exact_tensor(triangles, point)
            dx, dy = ((exact_tensor(triangles, point + e * h) - K) / h for e in np.eye(3)[:2])
            dz = np.array([dx[2], dy[2], -dx[0] - dy[1]])
            tensors.append(K), gradients.append(np.stack([dx, dy, dz], axis=-1))
    return np.array(tensors, float), np.array(gradients, float)


if __name__ == "__main__":
    arrays, rng = {}, np.random.default_rng(14)
    for name, surface in shapes().items():
        points = hard_points(surface, rng)
        values = surface.vertices, surface.faces, points, *references(surface, points)
        keys = "vertices", "faces", "points", "tensors", "gradients"
        arrays |= {f"{name}: {key}": value for key, value in zip(keys, values, strict=True)}
    np.savez_compressed(DATA, **arrays)
