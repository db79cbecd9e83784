"""The paper's method for one segment in its own frame: the integrals, the tensor and the mask."""

import json
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

from magtense_cyl.engine.extension import load
from magtense_cyl.engine.paper import local_tensor

PI = np.pi
REFERENCE = json.loads((Path(__file__).parents[1] / "data" / "cylinder_tensors.json").read_text())
SEGMENT = ([1.5, 0.25, 0.0], [1.0, 1.0, 1.0])
RING = ([1.5, 0.25, 0.0], [1.0, 2 * PI, 1.0])


def cartesian(r, theta, z):
    return np.stack(np.broadcast_arrays(r * np.cos(theta), r * np.sin(theta), z), axis=-1)


def assert_close(found, expected, rtol=1e-8):
    error = np.linalg.norm(found - expected, axis=(1, 2))
    assert (error <= rtol * np.linalg.norm(expected, axis=(1, 2))).all()


def defining_integral(name, surface, x, r, theta, z):
    """One of A to L as the paper defines it, by a product Gauss rule over the surface."""
    fixed = {"ADEGIJ": 0, "BFH": 1, "CKL": 2}
    fixed = next(axis for names, axis in fixed.items() if name in names)
    nodes, weights = np.polynomial.legendre.leggauss(160)
    rules = [((a + b) / 2 + (b - a) / 2 * nodes, (b - a) / 2 * weights) for a, b in (r, theta, z)]
    rules[fixed] = [(r, theta, z)[fixed][surface]], [1.0]
    r, theta, z = np.meshgrid(*(rule[0] for rule in rules), indexing="ij")
    d = cartesian(r, theta, z) - [x, 0, 0]
    dx, dy, dz = np.moveaxis(d, -1, 0) / np.linalg.norm(d, axis=-1) ** 3
    sin, cos = np.sin(theta), np.cos(theta)
    integrands = {
        "A": sin * dy, "B": dy, "C": r * dz, "D": cos * dy, "E": cos * dz, "F": dz,
        "G": sin * dx, "H": dx, "I": cos * dx, "J": sin * dz, "K": r * dx, "L": r * dy,
    }  # fmt: skip
    return np.einsum("ijk,i,j,k", integrands[name], *(rule[1] for rule in rules))


@pytest.mark.parametrize(
    "limits",
    [
        (0.7, (1.3, 2.1), (0.4, 1.2), (0.3, 0.9)),
        (1.7, (1.1, 2.4), (-0.6, 0.9), (-0.5, 0.8)),
        (3.0, (0.6, 1.8), (-5.9, -0.4), (-1.4, -0.6)),
        (0.4, (1.2, 1.9), (-1.0, 4.5), (-0.7, 0.6)),
        (0.8, (1.2, 1.9), (0.0, PI), (0.4, 1.1)),
    ],
    ids=["plain", "inside", "negative", "past 0 and pi", "in the planes of the sides"],
)
@pytest.mark.slow
def test_integrals_equal_their_definitions(limits):
    values, ier = load("_paper").integrals(*limits)
    assert ier == 0
    for name, pair in zip("ABCDEFGHIJKL", values, strict=True):
        expected = [defining_integral(name, surface, *limits) for surface in (0, 1)]
        np.testing.assert_allclose(pair, expected, rtol=1e-11, atol=1e-13, err_msg=name)


@pytest.mark.parametrize("tile", REFERENCE, ids=lambda tile: tile["name"])
def test_reference_tensors(tile):
    kind, points, K = (
        np.array([row[key] for row in tile["rows"]]) for key in ("kind", "point", "T")
    )
    N, ok = local_tensor(tile["center_pos"], tile["dev_center"], points)
    inside = np.trace(K, axis1=1, axis2=2) < -0.5
    assert np.isfinite(N).all()
    assert_close((N - inside[:, None, None] * np.eye(3))[ok], K[ok])
    # Some points around the long rod are hundreds of its widths away.
    strong = np.linalg.norm(K, axis=(1, 2)) > 1e-6
    assert ok[np.isin(kind, ["inside", "around"]) & strong].all()


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.slow
def test_slices_add_up_to_the_tile(seed):
    """Any angles and length scale, with closed rings and r1 = 0, and no point refused."""
    rng = np.random.default_rng(seed)
    unit = np.array([1, 0, 1]) * 10 ** rng.uniform(-9, 6) + [0, 1, 0]
    lower = np.array([rng.uniform(0.1, 0.7) * bool(seed % 3), rng.uniform(-20, 20), -0.3])
    extent = np.array([1 - lower[0], rng.uniform(0.3, 6) if seed % 2 else 2 * PI, 0.8])
    inner = lower + extent * rng.uniform(0, 1, (10, 3))
    outer = rng.uniform([0, 0, -2], [3, 2 * PI, 2], (20, 3))
    points = cartesian(*(np.vstack([inner, outer]) * unit).T)

    def tensor(lower, extent):
        N, ok = local_tensor((lower + extent / 2) * unit, extent * unit, points)
        assert ok.all()
        return N

    whole = tensor(lower, extent)
    np.testing.assert_allclose(np.trace(whole[:10], axis1=1, axis2=2), 2, rtol=1e-10)
    for cut in np.diag(extent * rng.uniform(0.3, 0.7, 3)):
        rest = tensor(lower + cut, extent - cut)
        assert_close(tensor(lower, np.where(cut > 0, cut, extent)) + rest, whole)


@pytest.mark.parametrize("span", [2 * PI, np.nextafter(2 * PI, 7), np.nextafter(2 * PI, 6)])
def test_solid_cylinder_next_to_its_axis(span):
    z = np.array([-2.0, -0.2, 0.0, 0.3, 1.0])
    N, ok = local_tensor([0.5, PI, 0.0], [np.nextafter(1, 2), span, 1.0], cartesian(1e-5, 0.0, z))
    bz = ((z + 0.5) / np.hypot(1, z + 0.5) - (z - 0.5) / np.hypot(1, z - 0.5)) / 2
    assert ok.all()
    np.testing.assert_allclose(N[:, 2, 2], bz, rtol=1e-8)


@pytest.mark.parametrize(
    ("tile", "point"),
    [
        pytest.param(SEGMENT, (0, 0, 0.2), id="axis"),
        pytest.param(SEGMENT, (3, 0.3, 0.5), id="plane of the top"),
        pytest.param(SEGMENT, (3, 0.3 + PI, -0.5), id="plane of the bottom, opposite"),
        pytest.param(SEGMENT, (2, 0.3, 1.5), id="cylinder of the outer surface"),
        pytest.param(SEGMENT, (1, 0.3 + PI, 0.1), id="cylinder of the inner surface, opposite"),
        pytest.param(SEGMENT, (1, 0.3, 0.1), id="arc surface"),
        pytest.param(SEGMENT, (1.2, 0.75, 0.1), id="vertical surface"),
        pytest.param(SEGMENT, (1.2, 0.3, 0.5), id="horizontal surface"),
        pytest.param(SEGMENT, (2, -0.25, 0.5), id="corner"),
        pytest.param(RING, (3, 2.0, 0.5), id="plane of a ring's top"),
        pytest.param(SEGMENT, (1e-10, 2.0, 0.2), id="cancels next to the axis"),
        pytest.param(SEGMENT, (2 + 1e-10, 0.3, 0.5 + 1e-10), id="rounding next to an edge"),
        pytest.param(SEGMENT, (1e5, 2.0, 3e4), id="cancels far away"),
        pytest.param(SEGMENT, (1e308, 2.0, -1e308), id="end of the floating-point range"),
        pytest.param(([1.5, 0.25, 0], [1, 1e-11, 1]), (1.2, 2.0, 0.1), id="cancels for a sliver"),
    ],
)
def test_refused_points(tile, point):
    N, ok = local_tensor(*tile, [cartesian(*point)])
    assert not ok[0]
    assert np.isfinite(N).all()


@pytest.mark.parametrize(
    ("tile", "point", "step"),
    [
        pytest.param(SEGMENT, (3, 2.0, 0.5), (0, 0, 1), id="plane of the top, to the side"),
        pytest.param(SEGMENT, (2, 2.0, 0.1), (1, 0, 0), id="outer cylinder, to the side"),
        pytest.param(SEGMENT, (3, 0.75, 0.1), (0, 1, 0), id="plane of a vertical surface"),
        pytest.param(SEGMENT, (1.2, 0.75 + PI, 0.1), (0, 1, 0), id="that plane, opposite"),
        pytest.param(RING, (1.2, 0.25 + PI, 0.1), (0, 1, 0), id="seam of a ring"),
    ],
)
def test_smooth_across_extended_surfaces_that_the_paper_allows(tile, point, step):
    offsets = np.array([0, 1e-15, 1e-12, 1e-9, 1e-7])[:, None] * step
    before, ok_before = local_tensor(*tile, cartesian(*(point - offsets).T))
    after, ok_after = local_tensor(*tile, cartesian(*(point + offsets).T))
    assert ok_before.all() and ok_after.all()
    assert_close((before + after) / 2, before[:1], rtol=1e-11)


@pytest.mark.parametrize("gap", [1e-7, 1e-9, 1e-11])
def test_narrow_peak_gives_the_jump_across_the_top(gap):
    """Tangential B jumps by mu0 M there, and all of that is in a peak of C as wide as the gap."""
    N, ok = local_tensor(*SEGMENT, cartesian(1.4, 0.3, 0.5 + np.array([-gap, gap])))
    assert ok.all()
    np.testing.assert_allclose(N[0] - N[1], np.diag([1, 1, 0]), atol=10 * gap)


def test_no_points():
    N, ok = local_tensor(*SEGMENT, np.empty((0, 3)))
    assert (N.shape, ok.shape) == ((0, 3, 3), (0,))


def test_threads_do_not_disturb_each_other():
    chunks = np.random.default_rng(3).uniform(-3, 3, (8, 3, 50)).transpose(0, 2, 1)
    serial = [local_tensor(*SEGMENT, chunk)[0] for chunk in chunks]
    with ThreadPoolExecutor(4) as pool:
        threaded = list(pool.map(lambda chunk: local_tensor(*SEGMENT, chunk)[0], chunks))
    np.testing.assert_array_equal(threaded, serial)
