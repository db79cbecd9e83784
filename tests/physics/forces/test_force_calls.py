"""Arguments, errors and warnings of the force functions."""

import re

import numpy as np
import pytest

from force_references import cuboid_force, error, prism, ring
from kernel_helpers import tile
from magtense_cyl import (
    AccuracyWarning,
    TileError,
    UnmagnetizedWarning,
    assembly_forces,
    force_torque,
    refine,
)
from magtense_cyl.engine.job import Job
from magtense_cyl.physics.forces import cubature
from magtense_cyl.physics.forces.control import converge
from magtense_cyl.structs import to_structs

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

CUBE, ABOVE = (1, 1, 1), (0.3, 0.2, 1.5)


@pytest.fixture
def pair():
    return prism(CUBE, ABOVE), prism(CUBE)


def test_structs_and_single_tiles_are_accepted_and_nothing_is_changed(pair):
    both = pair[0] + pair[1]
    expected = force_torque(*pair)
    np.testing.assert_array_equal(force_torque(*map(to_structs, pair)), expected)
    np.testing.assert_array_equal(force_torque(both[0], both[1]), expected)
    assert error(assembly_forces(to_structs(both))[0][0], expected[0]) < 1e-12
    assembly_forces(both)
    np.testing.assert_array_equal(both.offset, [ABOVE, (0, 0, 0)])


def test_averaged_prisms_count_as_plain_ones(pair):
    expected = force_torque(*pair)
    for tiles in pair:
        tiles.tile_type = 8
    np.testing.assert_array_equal(force_torque(*pair), expected)
    assert pair[0].tile_type[0] == 8


def test_a_target_among_the_sources_is_left_out(pair):
    wedge = ring(0.2, 1, 0.5, ABOVE, (3e5, 2e5, 9e5), arc=(0, 2))
    expected = force_torque(wedge, pair[1])
    np.testing.assert_array_equal(force_torque(wedge, pair[1] + wedge), expected)
    assert not np.any(force_torque(wedge, wedge))


def test_nothing_gives_zero(pair):
    idle, flat = prism(CUBE, M=(0, 0, 0)), prism((1, 1, 0))
    for other in [], idle, flat:
        assert not np.any(force_torque(pair[1], other))
        assert not np.any(force_torque(other, pair[1]))
    assert [load.shape for load in assembly_forces([])] == [(0, 3), (0, 3)]
    assert not np.any(assembly_forces(pair[0]))


def test_magnets_that_were_never_iterated_give_a_warning(pair):
    with pytest.warns(UnmagnetizedWarning):
        force_torque(prism(CUBE, ABOVE, M=(0, 0, 0), M_rem=1e6), pair[1])


@pytest.mark.parametrize(
    "intruder",
    [
        prism(CUBE, (0.3, 0.2, 0.99)),
        prism(CUBE, M=(1e6, 0, 0)),
        prism([0.6] * 3),
        prism([0.01] * 3, (0.1, 0.2, 0.3)),
        prism([5] * 3),
        prism([1e4] * 3),
        prism(CUBE, (1.2, 0.1, 0.2), rot=(0, 0, np.pi / 4)),
        ring(0, 0.05, 4, (0.1, 0.2, 0), M=(1e6, 0, 0)),
        ring(0, 0.05, 40, (0.1, 0.2, 7)),
        tile(6, size=[0.5, 0, 0], offset=[0.1, 0.1, 0.95]),
    ],
    ids=[
        *("sunk in", "same place", "inside", "grain inside", "around", "far around", "edge in"),
        *("pierced", "pierced by an uncharged wall", "sphere"),
    ],
)
def test_overlapping_bodies_are_refused(intruder):
    bystander = prism(CUBE, (0, 2e4, 0))
    with pytest.raises(ValueError, match="target 0 and source 1 overlap"):
        force_torque(prism(CUBE), bystander + intruder)
    with pytest.raises(ValueError, match="target 1 and source 0 overlap"):
        force_torque(bystander + intruder, prism(CUBE))
    with pytest.raises(ValueError, match="tile 1 and tile 2 overlap"):
        assembly_forces(bystander + intruder + prism(CUBE))


def test_a_coil_inside_a_target_is_refused():
    with pytest.raises(ValueError, match="target 0 and source 0 overlap"):
        force_torque(prism(CUBE), tile(101, size=[0.2, 0.8, 0], M=[1, 1, 1]))


def test_an_overlap_from_rounded_input_counts_as_contact():
    F, _ = force_torque(prism(CUBE, (0.3, 0.2, 1 - 1e-7)), prism(CUBE))
    assert error(F, cuboid_force(CUBE, CUBE, (0.3, 0.2, 1))) < 1e-5


def test_a_uniform_field_is_no_target(pair):
    with pytest.raises(TileError, match="targets: tile 1: tile_type 102, a uniform field, is not"):
        force_torque(pair[0] + tile(102, M=[1, 1, 1]), pair[1])


def test_a_bad_tile_is_named_with_its_role(pair):
    with pytest.raises(TileError, match="sources: tile 1: size"):
        force_torque(pair[0], pair[1] + prism((1, -1, 1)))
    with pytest.raises(TypeError, match="targets: expected tiles"):
        force_torque(3.0, pair[1])


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("rtol", value) for value in (0, -1e-3, 1.0, np.nan, "tight", [1e-3, 1e-4])),
        *(("pivot", value) for value in ((1, 2), (0, np.inf, 0), np.zeros((3, 3)), "centre")),
        ("workers", 0),
    ],
)
def test_bad_arguments_are_named(pair, name, value):
    with pytest.raises(ValueError, match=name):
        force_torque(*pair, **{name: value})
    with pytest.raises(ValueError, match=name):
        assembly_forces(pair[0] + pair[1], **{name: value})


def test_a_tolerance_below_rounding_gives_a_warning(pair):
    with pytest.warns(AccuracyWarning, match="did not reach rtol = 1e-17"):
        F, _ = force_torque(*pair, rtol=1e-17)
    assert error(F, cuboid_force(CUBE, CUBE, ABOVE)) < 1e-13
    with pytest.warns(AccuracyWarning, match="2 of 2 tiles") as record:
        assembly_forces(pair[0] + pair[1], rtol=1e-17)
    assert len(record) == 1


def test_the_work_is_bounded_and_the_estimate_covers_the_error(monkeypatch):
    ball, seat = tile(6, size=[1, 0, 0], offset=[0, 0, 1.3], rot=[0.3, 0.5, 0]), ring(0.6, 2, 1)
    expected = -force_torque(seat, ball)[0]
    monkeypatch.setattr(cubature, "MOST_POINTS", 20_000)
    with pytest.warns(AccuracyWarning) as record:
        F, _ = force_torque(ball, seat)
    estimate = float(re.search(r"estimated error is (\S+) N", str(record[0].message))[1])
    assert np.linalg.norm(F - expected) < estimate < 0.1 * np.linalg.norm(F)


@pytest.mark.slow
def test_results_do_not_depend_on_the_workers():
    target, sources = prism(CUBE, (0.3, 0.2, 1)), refine(prism(CUBE), [3, 3, 1])
    one, three = (force_torque(target, sources, workers=k) for k in (1, 3))
    np.testing.assert_array_equal(one, three)


def test_ctrl_c_meets_only_short_steps_and_ends_the_call(monkeypatch):
    run, pairs = Job.run, []

    def interrupted(self, tiles, points, *rest):
        pairs.append(len(points) * len(self.sources.table[tiles]))
        if sum(pairs) > 10 * Job.PAIRS:
            raise KeyboardInterrupt
        return run(self, tiles, points, *rest)

    monkeypatch.setattr(Job, "run", interrupted)
    with pytest.raises(KeyboardInterrupt):
        force_torque(prism(CUBE, (0.3, 0.2, 1)), refine(prism(CUBE), [3, 3, 1]), workers=1)
    assert max(pairs) <= Job.PAIRS


def test_progress_is_shown_only_on_request(pair, capsys):
    force_torque(*pair)
    assert capsys.readouterr() == ("", "")
    force_torque(*pair, progress=True)
    assembly_forces(pair[0] + pair[1], progress=True)
    out, err = capsys.readouterr()
    assert not out and "integrals" in err and "2/2" in err


def test_a_bad_struct_is_refused_in_the_struct_s_words(pair):
    with pytest.raises(TileError, match=r"sources: tile 0: size \(abc\) .* negative length"):
        force_torque(pair[0], {"tileType": 2, "abc": [1, -1, 1]})


def test_an_integral_that_runs_out_of_points_does_not_replace_a_better_one():
    class Term:
        touching, thinness, gross = False, 1.0, np.ones(1)

        def integral(self, rtol, tolerance):
            value, estimate = (1.001, 0.01) if tolerance is None else (1.5, 1.0)
            return np.array([[value, 0, 0, estimate, 1]])

    outcome = converge([Term()], None, np.zeros((1, 3)), False)
    assert outcome.value[0, 0] == 1.001
    assert outcome.excess > 1
