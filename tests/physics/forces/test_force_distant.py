"""The quick route for bodies that are well apart, against the general method and the dipole law."""

import numpy as np
import pytest

from magtense_cyl import force_torque
from magtense_cyl.constants import MU0
from magtense_cyl.physics.forces import loads
from magtense_cyl.physics.forces.distant import distant_load
from magtense_cyl.solids import SOLIDS, Body
from magtense_cyl.tiles import concatenate, from_arrays, geometry

BODIES = [s for s in SOLIDS.values() if isinstance(s, Body) and not s.plain]


def placed(solid, rng, centre):
    M, rot = 1e6 * rng.normal(size=3), rng.uniform(-3, 3, 3)
    tiles = from_arrays(1, tile_type=solid.tile_type, M=M, rot=rot, **solid.sample)
    tiles.offset[:] = centre - geometry.centroids(tiles)
    return tiles


def ball(offset, M=(0, 0, 1e6), **attributes):
    return from_arrays(1, tile_type=6, size=(1, 0, 0), offset=offset, M=M, **attributes)


@pytest.mark.slow
@pytest.mark.parametrize("solid", BODIES, ids=lambda solid: solid.name)
def test_it_meets_the_tolerance_of_the_general_method(solid, monkeypatch):
    rng = np.random.default_rng(int(solid.tile_type))
    target = placed(solid, rng, (1, 2, 3))
    sources = concatenate([placed(SOLIDS[2], rng, (1, 2, 6)), placed(SOLIDS[1], rng, (5, 1, 3))])
    monkeypatch.setattr(loads, "distant_load", lambda *_: None)
    pivot = rng.normal(size=3)
    expected = force_torque(target, sources, pivot, 1e-11)
    for rtol in (1e-3, 1e-8):
        load = distant_load(target, sources, pivot, rtol, 1)
        if len(geometry.faces(target, 0)) > 8:
            assert load is None
            continue
        for got, exact in zip(load, expected, strict=True):
            assert np.linalg.norm(got - exact) < 0.01 * rtol * np.linalg.norm(exact)


@pytest.mark.parametrize(("distance", "quick"), [(2.5, True), (50, True), (1e7, False)])
def test_balls_are_dipoles_by_either_route(distance, quick):
    target, source = ball((0, 0, distance)), ball((0, 0, 0))
    assert (distant_load(target, source, None, None, 1) is not None) == quick
    exact = -3 * MU0 * (4e6 * np.pi / 3) ** 2 / (2 * np.pi * distance**4)
    force = force_torque(target, source)[0]
    assert np.linalg.norm(force - (0, 0, exact)) < 1e-9 * abs(exact)


def test_it_declines_what_it_cannot_vouch_for():
    near, far = ball((0, 0, 0)), ball((0, 0, 4))
    assert distant_load(near, far, None, 1e-15, 1) is None
    assert distant_load(near, ball((0, 0, 2.1)), None, None, 1) is None
    assert distant_load(near, ball((4, 4, 4), use_sym=1), None, None, 1) is None
    assert distant_load(ball((1e12, 0, 0)), ball((1e12, 0, 4)), None, None, 1) is None
