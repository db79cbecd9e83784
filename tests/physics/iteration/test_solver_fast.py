"""The iteration with fast summation stays within `max_error` of the one with all pairs."""

import numpy as np
import pytest

import assemblies
from magtense_cyl import cylinder_tile, refine
from magtense_cyl.engine.summation import field, operator
from magtense_cyl.physics.iteration import run
from magtense_cyl.physics.iteration.solver import solve
from solver_cases import in_field, prism, soft, spline


def magnets(n=240):
    return assemblies.torus(n, 1, np.random.default_rng(0))[0]


def mirrored():
    tiles = magnets(150)
    tiles.offset += 1.8
    tiles.use_sym, tiles.sym_op = 1, [1, -1, -1]
    return tiles


def with_frozen():
    tiles = in_field(magnets(), [1e5, 0, 2e5])
    tiles.incl_it[::2] = 0
    return tiles


def with_iron(height=0.9, **material):
    return magnets(150) + refine(prism([1, 1, 0.2], offset=[1, 0, height], **material), (6, 6, 2))


CASES = {
    "magnets": (magnets, None),
    "near field partly stored": (magnets, 2e4),
    "mirrored": (mirrored, None),
    "frozen": (with_frozen, 1e6),
    "ring": (lambda: magnets() + cylinder_tile((0.1, 0.2), z=(0, 0.1), **soft(1.5)), None),
    "iron": (lambda: with_iron(**soft(1000)), 1e6),
    "iron in blocks": (lambda: with_iron(**soft(20)), 2e5),
    "distant iron": (lambda: with_iron(9, **soft(1000)), 1e6),
    "curve": (lambda: with_iron(magnet_type=2), 1e6),
}
BRIEF = "near field partly stored", "mirrored", "frozen", "iron"


@pytest.mark.parametrize(
    "case",
    [
        pytest.param(name, marks=pytest.mark.slow if name in BRIEF else pytest.mark.exhaustive)
        for name in CASES
    ],
)
def test_within_max_error_of_all_pairs(case, monkeypatch):
    build, memory = CASES[case]
    tiles, curves = build(), [spline(100)]
    exact = solve(tiles, curves=curves, max_error=1e-10).M
    products, product = [], operator.Operator.__call__
    monkeypatch.setattr(
        operator.Operator, "__call__", lambda *given: products.append(1) or product(*given)
    )
    monkeypatch.setattr(run, "FAST_FROM", 100)
    monkeypatch.setattr(field, "pays", lambda *_: True)
    monkeypatch.setattr(operator, "_DIRECT", 300)
    fast = solve(tiles, curves=curves, memory=memory, workers=1)
    assert products
    for group in tiles.M_rem > 0, tiles.magnet_type > 1:
        miss, size = (np.linalg.norm(M[group], axis=1) for M in (fast.M - exact, exact))
        assert miss.max(initial=0) <= 1e-5 * size.max(initial=0)
