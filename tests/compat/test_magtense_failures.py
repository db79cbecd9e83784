"""Fields at inputs where MagTense 3.0.1 is wrong, hangs or crashes.

Six-decimal values come from quadrature of the surface charge or of the dipole density.
"""

import itertools

import numpy as np
import pytest
from numpy import pi
from numpy.testing import assert_allclose

from magtense_cyl import EdgeWarning, TileError
from magtense_cyl.halbach import HalbachCylinder
from magtense_cyl.magstatics import get_H_field, get_rotmat, run_simulation
from magtense_cyl.tiles import from_arrays

M = np.array([1.0, 2.0, 3.0])


def solid(kind, **attributes):
    return from_arrays(1, tile_type=kind, **{"M": M} | attributes)


def segment(center=(1.5, pi / 4, 0), extent=(1, pi / 2, 1), kind=1, **more):
    return solid(kind, center_pos=center, dev_center=extent, **more)


def piece(theta0=pi / 4, kind=3):
    return segment((1.5, theta0, 0), (1, pi / 3, 1), kind)


def ring(theta0):
    return segment((1.5, theta0, 0), (1, 2 * pi, 1))


BASE = segment()
TETRAHEDRON = solid(5, vertices=np.eye(4)[1:])
ELLIPSOID_FIELD = (-0.576545, -0.534308, -0.468902)
INSIDE = (0.1, 0.2, 0.3)

# fmt: off
CASES = {
    "rotated segment":
        (segment(rot=(0, 0, pi / 2)), (1, 1, 0.2), (0.049836, -0.063385, -0.074602)),
    "axis of a segment": (BASE, (0, 0, 0), (0.132564, 0.104659, -0.153508)),
    "centre of a solid cylinder":
        (segment((0.5, pi, 0), (1, 2 * pi, 1)), (0, 0, 0), (-0.223607, -0.447214, -1.658359)),
    "plane of a side face, outside": (BASE, (0, 3, 0.2), (-0.065740, 0.075075, -0.055631)),
    "planes of a side and the top, in the bore":
        (BASE, (0, 0.5, 0.5), (-0.010628, -0.057799, -0.310632)),
    "extension of a segment's edge": (BASE, (2, 0, 1), (0.076562, -0.228781, 0.081448)),
    "just above the top": (BASE, (1, 1, 0.500001), (-0.458143, -0.540904, 1.125443)),
    "just inside a side face": (BASE, (1.5, 1e-6, 0.2), (-0.290609, -1.408483, -0.960601)),
    "on the curved face": (BASE, (1.2, 1.6, 0.1), (0.068489, 0.036655, -0.755040)),
    "on the top face": (BASE, (1, 1, 0.5), (-0.458144, -0.540904, -0.374556)),
    "seam of a ring": (ring(pi), (1.5, 0, 0.2), (-0.327314, -0.139050, -1.584795)),
    "plane of a ring's seam": (ring(0), (-3, 0, 0.2), (0.039615, -0.068626, -0.166236)),
    "angles below minus pi":
        (segment((1.5, -3, 0), (1, 2, 1)), (-2, 1.5, 0.2), (-0.262348, 0.085418, -0.199517)),
    "angles beyond two turns":
        (segment((1.5, 13, 0), (1, 1, 1)), (1.5 * np.cos(13.2), 1.5 * np.sin(13.2), 0.2),
         (-0.497189, -0.438602, -1.198810)),
    "axis of a circ piece": (piece(), (0, 0, 0), (0.106243, 0.075832, -0.090841)),
    "circ piece at a negative angle":
        (piece(-3 * pi / 4), (-1.272792, -1.272792, 0.7), (-0.435667, -0.538240, 0.477925)),
    "extension of a tetrahedron's edge": (TETRAHEDRON, (2, 0, 0), (0.000195, -0.005302, -0.007733)),
    "extension of its oblique edge": (TETRAHEDRON, (2, -1, 0), (-0.003624, -0.001129, -0.003773)),
    "spheroid with three semi-axes": (solid(7, size=(1, 2, 3)), INSIDE, ELLIPSOID_FIELD),
    "ellipsoid": (solid(10, size=(1, 2, 3)), INSIDE, ELLIPSOID_FIELD),
    "nearly a sphere": (solid(7, size=(1, 1, 1 + 1e-9)), INSIDE, -M / 3),
    "near the extension of a prism's edge":
        (solid(2, size=(2, 2, 2)), (1.000001, 1.000001, 3), (0.037972, 0.020666, 0.118753)),
    "mirror images of a rotated cube":
        (solid(2, size=(1, 1, 1), offset=(1, 1, 1), rot=(0, 0, pi / 2), use_sym=1), (2, 3, 0.5),
         (-0.006800, -0.015696, -0.018459)),
}
# fmt: on


@pytest.mark.parametrize(("tile", "point", "expected"), CASES.values(), ids=CASES)
def test_field(tile, point, expected):
    assert_allclose(get_H_field(tile, [point]), [expected], rtol=0, atol=1e-6)


def gauss(*limits, order=24):
    """Nodes (k, len(limits)) and weights (k,) of a product rule on a box."""
    x, w = np.polynomial.legendre.leggauss(order)
    nodes = itertools.product(*[(a + b + (b - a) * x) / 2 for a, b in limits])
    weights = itertools.product(*[(b - a) * w / 2 for a, b in limits])
    return np.array(list(nodes)), np.array(list(weights)).prod(axis=1)


def dipole_field(point, positions, volumes):
    d = point - positions
    r = np.linalg.norm(d, axis=1, keepdims=True)
    return volumes @ (3 * d * (d @ M)[:, None] / r**5 - M / r**3) / (4 * pi)


def segment_dipoles():
    nodes, weights = gauss((1, 2), (0, pi / 2), (-0.5, 0.5))
    r, theta, z = nodes.T
    return np.column_stack([r * np.cos(theta), r * np.sin(theta), z]), weights * r


def piece_dipoles(side):
    """Horizontal strips between the arc and the straight side at x = `side`."""
    nodes, weights = gauss((pi / 12, 5 * pi / 12), (0, 1), (-0.5, 0.5))
    theta, s, z = nodes.T
    arc = 2 * np.cos(theta)
    positions = np.column_stack([side + s * (arc - side), 2 * np.sin(theta), z])
    return positions, weights * np.abs(arc - side) * arc


def prism_dipoles():
    return gauss(*[(-1, 1)] * 3, order=6)


def spheroid_dipoles():
    nodes, weights = gauss((0, 1), (-1, 1), (0, 2 * pi), order=32)
    s, c, phi = nodes.T
    rho = s * np.sqrt(1 - c * c)
    return np.column_stack([rho * np.cos(phi), rho * np.sin(phi), 2 * s * c]), 2 * weights * s * s


def averaged_cube_dipoles():
    nodes, weights = gauss(*[(-0.5, 0.5)] * 3, order=4)
    return (nodes[:, None] + nodes).reshape(-1, 3), np.outer(weights, weights).ravel()


def assert_close(H, expected, tolerance=1e-12):
    assert np.linalg.norm(H - expected) <= tolerance * np.linalg.norm(expected)


def test_just_off_the_axis():
    point = np.array([2e-6, 1e-6, 0.3])
    assert_close(get_H_field(BASE, point), dipole_field(point, *segment_dipoles()))


def test_axis_of_an_inverted_circ_piece():
    expected = dipole_field(np.zeros(3), *piece_dipoles(2 * np.cos(pi / 12)))
    assert_close(get_H_field(piece(kind=4), [0, 0, 0]), expected)


def test_nanometre_tiles():
    small = segment((1.5e-9, pi / 4, 0), (1e-9, pi / 2, 1e-9))
    points = np.random.default_rng(0).uniform(-1, 2, (20, 3))
    assert_close(get_H_field(small, 1e-9 * points), get_H_field(BASE, points))


def test_centre_of_the_iterated_default_halbach_cylinder():
    _, H = run_simulation(HalbachCylinder().tiles, [[0, 0, 0]], max_error=1e-10)
    assert_allclose(H, [[1.935181e6, 0, 0]], rtol=0, atol=1)


def test_iterated_tile_on_the_axis_of_a_ring():
    magnet = segment((1.5, 0, 0), (1, 2 * pi, 1), M_rem=1, u_ea=(0, 0, 1), M=(0, 0, 1))
    iron = solid(6, size=(0.1, 0, 0), magnet_type=3, mu_r_ea=4)
    tiles, _ = run_simulation(magnet + iron, [0, 0, 0], max_error=1e-12)
    applied = 0.5 / np.hypot(0.5, 2) - 0.5 / np.hypot(0.5, 1)
    assert_allclose(tiles.M, [[0, 0, 1], [0, 0, 1.5 * applied]], atol=1e-11)


def test_edge_and_corner_return_a_finite_value():
    with pytest.warns(EdgeWarning, match="2"):
        assert np.isfinite(get_H_field(BASE, [[1.5, 0, 0.5], [2, 0, 0.5]])).all()


@pytest.mark.parametrize(
    ("tile", "attribute"),
    [
        (segment((1.5, 0.2, 0), (1, 1, 1), kind=3), "quadrant"),
        (solid(11, size=(1, 2, 3)), "tile_type"),
        (solid(2, size=(-2, 2, 2)), "size"),
    ],
    ids=["arc across an axis", "unknown type", "negative edge"],
)
def test_impossible_solids_are_refused(tile, attribute):
    with pytest.raises(TileError, match=f"tile 0.*{attribute}"):
        get_H_field(tile, [INSIDE])


def test_flat_tetrahedron_has_no_field():
    flat = solid(5, vertices=[[0, 0, 0], [1, 0, 0], [0, 1, 0], [1, 1, 0]])
    assert not get_H_field(flat, [INSIDE]).any()


@pytest.mark.parametrize(
    ("tile", "dipoles", "tolerance"),
    [
        (BASE, segment_dipoles, 1e-12),
        (solid(2, size=(2, 2, 2)), prism_dipoles, 1e-12),
        (piece(), lambda: piece_dipoles(2 * np.cos(5 * pi / 12)), 1e-12),
        (solid(7, size=(1, 1, 2)), spheroid_dipoles, 1e-12),
        (solid(8, size=(1, 1, 1)), averaged_cube_dipoles, 1e-9),
    ],
    ids=["segment", "prism", "circ piece", "spheroid", "averaged prism"],
)
def test_far_field(tile, dipoles, tolerance):
    sources = dipoles()
    for point in np.outer([1e2, 1e3, 1e4, 1e5], [0.6, 0.48, 0.64]):
        assert_close(get_H_field(tile, point), dipole_field(point, *sources), tolerance)


@pytest.mark.parametrize("kind", [1, 8])
def test_mirror_images_of_segments_and_averaged_prisms(kind):
    tile = segment(kind=kind, size=(1, 2, 1), offset=(1, 2, 1), sym_op=(1, -1, 1))
    point, expected = np.array([2, 3, 2.5]), np.zeros(3)
    for D in itertools.product([1, -1], repeat=3):
        expected += D[1] * (D * get_H_field(tile, D * point))
    tile.use_sym[0] = 1
    assert_close(get_H_field(tile, point), expected)


@pytest.mark.parametrize("current", [(0, 0, 2), (2, 2, 2)])
def test_rotated_coil_has_the_field_of_its_loops(current):
    coil = solid(101, size=(0.5, 1, 0), rot=(0.4, -0.7, 0.2), M=current)
    R, point = get_rotmat(coil.rot[0]), np.array([0.3, 0.9, 1.2])
    phi = np.arange(128) * 2 * pi / 128
    wire = np.linspace(0.5, 1, 100)[:, None, None] * np.c_[np.cos(phi), np.sin(phi), 0 * phi] @ R.T
    d = point - wire
    biot_savart = np.cross(np.cross(R[:, 2], wire), d) / np.linalg.norm(d, axis=2)[..., None] ** 3
    assert_close(get_H_field(coil, point), 2 * biot_savart.sum(axis=(0, 1)) / (2 * 128))
