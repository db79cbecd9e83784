"""The Maxwell stress, through `getMagForce_mex`."""

import numpy as np
import pytest

from force_references import cuboid_force, error, prism, random_solid, ring
from kernel_helpers import tile
from magtense_cyl import AccuracyWarning, MagtenseWarning, force_torque
from magtense_cyl.matlab import getMagForce_mex, to_structs
from magtense_cyl.physics.forces import cubature

CUBE, BELOW = (1, 1, 1), (0.3, 0.2, -1.02)
PAIR = prism(CUBE) + prism(CUBE, BELOW)
EXPECTED = -cuboid_force(CUBE, CUBE, BELOW)


def surface(coord, **fields):
    """One that passes between the two cubes."""
    shapes = {
        1: {"x": [-0.6, 0.7], "y": [-0.8, 0.6]},
        3: {"x": [0.745, 1.5], "y": [0, 0], "z0": -2.0, "cone_angle": np.arctan(0.5)},
    }
    shape = shapes.get(coord, {"x": [0, 0.6], "y": [0, 0.8]})
    unused = {"z0": 0.0, "cone_angle": 0.0}
    return {"coord": coord, "z": [-0.51, 1], "retVec": [0, 0, 0], **unused, **shape, **fields}


@pytest.mark.parametrize(("coord", "faces"), [(1, 6), (2, 3), (3, 3), (7, 3)])
@pytest.mark.slow
def test_each_surface_gives_the_closed_form(coord, faces):
    F, ier, neval = getMagForce_mex(to_structs(PAIR), np.int32(2), surface(coord))
    assert error(F, EXPECTED) < 1e-8
    assert ier.shape == neval.shape == (18, 2) and ier.dtype == neval.dtype == np.int32
    assert not ier.any()
    assert neval[: 3 * faces].all() and not neval[3 * faces :].any()


def test_a_cone_that_narrows_upwards():
    cone = surface(3, x=[1.755, 1], z0=3.0, cone_angle=np.arctan(0.5))
    assert error(getMagForce_mex(PAIR, 2, cone)[0], EXPECTED) < 1e-8


@pytest.mark.parametrize("kind", [1, 3, 5, 10])
@pytest.mark.slow
def test_the_stress_agrees_with_the_surface_charge(kind):
    target = random_solid(kind, np.random.default_rng(kind))
    sources = ring(1.1, 1.6, 1, (0, 0, 0.3), M=(3e5, -8e5, 2e5), arc=(0, 2))
    sources += tile(101, size=[0.3, 0.9, 0], offset=[0.1, 0, 1.5], M=[0, 0, 3e3])
    sources.add_uniform_field([1e4, 2e4, 3e4])
    F, _, _ = getMagForce_mex(target + sources, surf=surface(2, z=[-1, 1]))
    assert error(F, force_torque(target, sources)[0]) < 1e-8


def test_a_surface_around_everything_or_nothing_feels_no_force():
    for z in [-2, 2], [0.6, 2]:
        F, ier, _ = getMagForce_mex(PAIR, [], surface(1, x=[-1, 1], y=[-1, 1], z=z))
        assert np.abs(F).max() < 1e-11 * np.linalg.norm(EXPECTED) and not ier.any()
    assert not getMagForce_mex([], 0, surface(1))[0].any()


def test_zero_in_retVec_means_compute():
    F, _, neval = getMagForce_mex(PAIR, surface(1, retVec=[1, 0, 1]))
    assert error(F, EXPECTED * [0, 1, 0]) < 1e-8 and F[0] == F[2] == 0
    assert neval[1::3].all() and not neval[0::3].any()


@pytest.mark.parametrize("bottom", [-0.5, 0])
def test_a_surface_that_is_not_in_air_gives_a_warning(bottom):
    with pytest.warns(MagtenseWarning, match="touches or cuts a magnetized tile"):
        getMagForce_mex(PAIR, 2, surface(1, z=[bottom, 1]))


def test_a_missed_tolerance_is_reported(monkeypatch):
    monkeypatch.setattr(cubature, "MOST_POINTS", 0)
    coil = tile(101, size=[0.3, 0.31, 0], offset=[0, 0, 0.99], M=[1, 1, 1])
    with pytest.warns(AccuracyWarning, match="estimated error"):
        assert getMagForce_mex(coil, 1, surface(1))[1].all()


@pytest.mark.parametrize(
    ("surf", "message"),
    [
        ({"coord": 1, "z": [0, 1], "x": [0, 1]}, "no field 'y'"),
        (surface(1, x=[1, -1]), "surf.x must hold a lower and a higher limit"),
        (surface(1, z=[0, 1, 2]), "surf.z must be 2 numbers"),
        (surface(2, z=[0, np.nan]), "surf.z must be finite"),
        (surface(2, x=[1, 0], y=[1, 0]), "radius"),
        (surface(3, x=[-1, 1]), "radii of the cone's caps"),
        (surface(3, cone_angle=30), "the cone is not closed"),
        ([surface(1), surface(2)], "surf must be one struct"),
    ],
)
def test_bad_surfaces_are_refused(surf, message):
    with pytest.raises(ValueError, match=message):
        getMagForce_mex(PAIR, 2, surf)


def test_bad_calls_are_refused():
    with pytest.raises(ValueError, match="nTiles is 3"):
        getMagForce_mex(PAIR, 3, surface(1))
    with pytest.raises(TypeError, match="needs surf"):
        getMagForce_mex(PAIR, 2)
