"""High-precision fields of the ellipsoid, the tetrahedron and the coil, and a way to compare.

Each reference is a potential or a plain textbook field. Its derivatives are taken by finite
differences, with enough digits that neither they nor any cancellation matter.
"""

import itertools

import mpmath as mp
import numpy as np

from kernel_helpers import relative_error
from magtense_cyl import H_gradient, field_tensor
from magtense_cyl.tiles import take

EPS = np.finfo(float).eps


def exact(values):
    return np.vectorize(mp.mpf, otypes=[object])(np.asarray(values, float))


def with_slopes(function, point, scale):
    """f and df/dx_k, along a new last axis, for a function of an array of three mpf."""
    x, step = exact(point), mp.mpf(scale) * mp.mpf(10) ** -35
    value = function(x)
    slopes = [(function(x + step * axis) - value) / step for axis in np.eye(3, dtype=int)]
    return value, np.stack(slopes, axis=-1)


def ellipsoid_attraction(squares, x):
    """The field of the ellipsoid filled with unit charge, by Dirichlet's integral."""
    level = 0
    if (x * x / squares).sum() > 1:
        # Newton's method on the reciprocal, which is concave, rises steadily to the root.
        while True:
            terms = x * x / (squares + level)
            step = terms.sum() * (terms.sum() - 1) / (terms / (squares + level)).sum()
            level += step
            if step < mp.eps**0.6 * (level + min(squares)):
                break
    factors = [mp.elliprd(*np.roll(squares + level, -1 - i)) for i in range(3)]
    return x * factors * mp.sqrt(squares.prod()) / 3


def ellipsoid_reference(semi_axes, point):
    """K and its gradient, as the first and second derivatives of the attraction."""
    with mp.workdps(110):
        squares, x = exact(semi_axes) ** 2, exact(point)
        step = mp.mpf(max(min(semi_axes), 1e-9 * np.abs(point).max())) * mp.mpf(10) ** -30
        moves = step * np.eye(3, dtype=int)
        centre = ellipsoid_attraction(squares, x)
        once = [ellipsoid_attraction(squares, x + move) for move in moves]
        K, G = np.empty((3, 3)), np.empty((3, 3, 3))
        for j, k in itertools.combinations_with_replacement(range(3), 2):
            twice = ellipsoid_attraction(squares, x + moves[j] + moves[k])
            K[:, j] = (centre - once[j]) / step
            G[:, j, k] = G[:, k, j] = (once[j] + once[k] - twice - centre) / step**2
        return K, G * ((x * x / squares).sum() > 1)


def unit(vector):
    return vector / mp.sqrt(vector @ vector)


def triangle_field(corners, normal):
    """4 pi H at the origin of a unit charge on a triangle, as three right-angled pairs."""
    height, field = -(corners[0] @ normal), 0
    for start, end in zip(corners, np.roll(corners, -1, axis=0), strict=True):
        along = unit(end - start)
        outward = np.cross(along, normal)
        reach = start @ outward
        for sign, corner in ((-1, start), (1, end)):
            s, r = corner @ along, mp.sqrt(corner @ corner)
            angle = mp.atan(s * reach / (reach**2 + height**2 + abs(height) * r))
            line = mp.asinh(s / mp.hypot(reach, height))
            field = field + sign * (normal * (mp.sign(height) * angle) + outward * line)
    return field


def tetrahedron_tensor(corners, x):
    K = 0
    for far in range(4):
        face = np.delete(corners, far, axis=0)
        normal = unit(np.cross(face[1] - face[0], face[2] - face[0]))
        charge = -normal * mp.sign((corners[far] - face[0]) @ normal)
        K = K + np.outer(triangle_field(face - x, normal), charge)
    return K / (4 * mp.pi)


def tetrahedron_reference(corners, point):
    """K and its gradient. The point is moved by a hair, off the lines of the edges."""
    size = np.ptp(corners, axis=0).max()
    with mp.workdps(110 + 3 * int(np.log10(1 + np.abs(point - corners[0]).max() / size))):
        hair = exact([0.31, 0.57, 0.83]) * size * mp.mpf(10) ** -45
        K, G = with_slopes(lambda x: tetrahedron_tensor(exact(corners), x + hair), point, size)
        return K.astype(float), G.astype(float)


def loop_field(a, x):
    """H of one ampere in a loop of radius a, in the usual form with K and E."""
    rho, z = mp.hypot(x[0], x[1]), x[2]
    far2, near2 = (a + rho) ** 2 + z * z, (a - rho) ** 2 + z * z
    K, E = mp.ellipk(1 - near2 / far2), mp.ellipe(1 - near2 / far2)
    radial = z * ((a * a + rho * rho + z * z) / near2 * E - K) / rho**2 if rho else 0
    axial = (a * a - rho * rho - z * z) / near2 * E + K
    return np.array([x[0] * radial, x[1] * radial, axial]) / (2 * mp.pi * mp.sqrt(far2))


def coil_reference(inner, outer, point):
    """H per ampere and its gradient."""
    with mp.workdps(130 + 3 * int(np.log10(1 + np.abs(point).max() / outer))):
        radii = mp.linspace(mp.mpf(inner), mp.mpf(outer), 100)
        H, G = with_slopes(lambda x: sum(loop_field(a, x) for a in radii if a), point, outer)
        return H.astype(float), G.astype(float)


def tensor_and_gradient(solid, points):
    """K[m, i, j] and dK[m, i, j, k]/dx_k of one tile, from the package."""
    slopes = []
    for M in np.eye(3):
        solid = take(solid, [0])
        solid.M = M
        slopes.append(H_gradient(solid, points))
    return field_tensor(solid, points)[0], np.stack(slopes, axis=-2)


def errors(got, expected):
    """Relative errors, a point at a time. A reference of zero allows only zero."""
    got, expected = (np.reshape(array, (len(array), -1)) for array in (got, expected))
    zero = ~expected.any(axis=1, keepdims=True)
    return relative_error(np.where(zero, 1 + got.any(1, keepdims=True), got), expected + zero, 1)


def conditioning(values, slopes, points):
    """The relative change of the values when each coordinate is rounded once."""
    values, slopes = values.reshape(len(points), -1), slopes.reshape(len(points), -1, 3)
    change = np.abs(slopes * points[:, None, :]).sum(axis=2).max(axis=1)
    return EPS * change / np.abs(values).max(axis=1)


def directions(rng, count):
    vectors = rng.normal(size=(count, 3))
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
