"""Segments, rings, prisms and circ pieces against high-precision arithmetic."""

import functools
import json
from pathlib import Path

import numpy as np
import pytest

import references
from kernel_helpers import cartesian, relative_error, segment, tile
from magtense_cyl import H_gradient, field_tensor
from sampling import KINDS, random_point, random_solid, rounding_cost

pytestmark = pytest.mark.usefixtures("each_instruction_set")

RECORDED = json.loads((Path(__file__).parents[1] / "data" / "cylinder_tensors.json").read_text())


def tensor(solid, point):
    return field_tensor(solid, point)[0]


@pytest.mark.parametrize("case", RECORDED, ids=lambda case: case["name"])
def test_recorded_tensors(case):
    rows = case["rows"]
    got = tensor(segment(case["center_pos"], case["dev_center"]), [row["point"] for row in rows])
    errors = relative_error(got, np.reshape([row["T"] for row in rows], (-1, 3, 3)))
    missed = [(r["kind"], e) for r, e in zip(rows, errors, strict=True) if not e <= r["rtol"]]
    assert missed == []


def test_the_reference_reproduces_recorded_tensors():
    case = RECORDED[0]
    solid = segment(case["center_pos"], case["dev_center"])
    for row in case["rows"][:12:4]:
        expected = np.reshape(row["T"], (3, 3))
        assert relative_error(references.tensor(solid, row["point"]), expected) < 1e-14


@functools.cache
def random_cases(kind, count, gradient):
    rng = np.random.default_rng([KINDS.index(kind), gradient])
    cases = []
    for index in range(count):
        solid = random_solid(rng, kind, [0.1, 1e-2, 1e-4][index % 3])
        point = random_point(rng, solid)
        if gradient:
            expected = references.gradient(solid, point, 1e-22 * max(1, np.abs(point).max()))
        else:
            expected = references.tensor(solid, point)
        cases.append((solid, point, expected))
    return cases


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.slow
def test_random_tensors(kind):
    for solid, point, expected in random_cases(kind, 18, False):
        tolerance = 1e-12 + 16 * rounding_cost(tensor, solid, point)
        assert relative_error(tensor(solid, point), expected) < tolerance


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.slow
def test_random_gradients(kind):
    for solid, point, expected in random_cases(kind, 3, True):
        tolerance = 1e-10 + 16 * rounding_cost(H_gradient, solid, point)
        assert relative_error(H_gradient(solid, point), expected) < tolerance


@pytest.mark.parametrize("span", [2 * np.pi, 1.9999 * np.pi])
@pytest.mark.slow
def test_the_weak_field_in_the_bore_of_a_long_tube(span):
    tube, point = segment([0.875, 1.0, 0], [0.25, span, 2000]), [0.3, 0.55, -300]
    assert relative_error(tensor(tube, point), references.tensor(tube, point)) < 1e-12


@functools.cache
def tensors_by_the_axis(inner, height):
    ring = segment([(1 + inner) / 2, 0, 0], [1 - inner, 2 * np.pi, height])
    places = [(0, 0.1), (1e-12, 0.5), (1e-7, 0.3), (1e-3, 0.8), (0.05, -0.2)]
    points = [cartesian(rho, 0.7, z * height) for rho, z in places]
    return ring, points, np.array([references.tensor(ring, point) for point in points])


@pytest.mark.parametrize(("inner", "height"), [(0.5, 0.6), (0.9, 0.05), (0.2, 8)])
@pytest.mark.slow
def test_a_closed_ring_keeps_its_digits_by_the_axis(inner, height):
    ring, points, expected = tensors_by_the_axis(inner, height)
    assert relative_error(tensor(ring, points), expected).max() < 1e-13


SOLIDS = {
    "segment": segment([0.75, 0.4, 0.1], [0.5, 0.9, 0.6]),
    "wide": segment([0.75, 0.4, 0.1], [0.5, 5.9, 3.0]),
    "slit": segment([0.75, 3.7, 0.1], [0.5, 6.2, 3.0]),
    "ring": segment([0.75, 0.4, 0.1], [0.5, 2 * np.pi, 0.6]),
    "prism": tile(2, size=[2, 0.7, 1.3]),
    "circ": tile(3, center_pos=[0.75, 0.6, 0.1], dev_center=[0.5, 1.0, 0.6]),
    "inverted": tile(4, center_pos=[0.75, 0.6, 0.1], dev_center=[0.5, 1.0, 0.6]),
}


@functools.cache
def special_gradients(name):
    points = [[0, 0, 0.2], [1e-9, 0, 0.9], cartesian(1 + 1e-9, 0.3, 0.15), [3e7, -1e8, 5e7]]
    steps = [1e-18, 1e-18, 1e-18, 1e-6]
    cases = zip(points, steps, strict=True)
    return points, np.array([references.gradient(SOLIDS[name], *case) for case in cases])


@pytest.mark.parametrize("name", ["segment", "ring"])
@pytest.mark.slow
def test_gradient_on_the_axis_at_a_face_and_far_away(name):
    points, expected = special_gradients(name)
    assert relative_error(H_gradient(SOLIDS[name], points), expected).max() < 1e-10


@pytest.mark.parametrize("name", SOLIDS)
@pytest.mark.parametrize(("field", "tolerance"), [(tensor, 1e-12), (H_gradient, 1e-10)])
@pytest.mark.slow
def test_no_step_at_any_switch_between_regimes(name, field, tolerance):
    """Off the solid the field is analytic, so short stretches of a ray are polynomials.

    The rays run from next to an edge to 1e7 sizes, through every change of rule on the way.
    """
    solid = SOLIDS[name]
    top = 0.65 if name == "prism" else 0.1 + solid.dev_center[0, 2] / 2
    edge = np.array([1, 0.1, top]) if name == "prism" else cartesian(1, 0.5, top)
    x = np.cos(np.pi * (np.arange(24) + 0.5) / 24)
    fit = np.polynomial.chebyshev.chebvander(x, 17)
    misfit = np.eye(24) - fit @ np.linalg.pinv(fit)
    distances = np.geomspace(1e-2, 1e7, 250)[:, None] * (1 + 0.06 * x)
    beside = [-1, -0.5, -1e-3] if name == "inverted" else [1, 0.5, -1e-3]
    for direction in ([1, 0.4, 1], [-0.3, -0.2, 1], [-1, -0.5, 0.3], beside):
        values = field(solid, edge + distances[..., None] * direction).reshape(250, 24, 9)
        steps = np.linalg.norm(misfit @ values, axis=-1) / np.linalg.norm(values, axis=-1)
        assert steps.max() < tolerance
