"""Hard problems, and the agreement of the direct, Krylov and matrix-free routes."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from magtense_cyl import ConvergenceWarning, cylinder_tile, field_tensor, halbach_ring, refine
from magtense_cyl.physics.iteration import interaction, linear, lu, newton
from magtense_cyl.physics.iteration.blocks import plan
from magtense_cyl.physics.iteration.collocation import collocation_points
from magtense_cyl.physics.iteration.solver import solve
from solver_cases import (
    MS,
    in_field,
    magnet,
    mismatch,
    prism,
    random_assembly,
    soft,
    sphere,
    spline,
    uneven_mesh,
)


def yoked_ring(**iron):
    magnets = refine(halbach_ring(0.2, 0.4, 0.5, 8, 2, mu_r_ea=1.05, mu_r_oa=1.17), (2, 2, 2))
    return magnets + refine(cylinder_tile((0.4, 0.46), z=(-0.3, 0.3), **iron), (2, 16, 2))


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.slow
def test_random_assemblies_satisfy_the_equations(seed):
    tiles, curve = random_assembly(seed)
    solution = solve(tiles, curves=[curve], max_error=1e-8)
    assert solution.converged
    assert mismatch(tiles, solution.M, curve) < 1.2e-8


@pytest.mark.parametrize("seed", [83, 636])
@pytest.mark.slow
def test_relaxation_finds_what_newton_alone_does_not(seed, monkeypatch):
    tiles, curve = random_assembly(seed)
    assert mismatch(tiles, solve(tiles, curves=[curve]).M, curve) < 1.01e-5
    monkeypatch.setattr(newton, "_STALLED", 1000)
    with pytest.warns(ConvergenceWarning):
        solve(tiles, curves=[curve], max_it=40)


@pytest.mark.parametrize("seed", [0, 2, 3])
@pytest.mark.parametrize("mu", [100, 1e5])
def test_indefinite_mesh_with_constant_permeability(seed, mu):
    mesh = uneven_mesh(np.random.default_rng(seed), **soft(mu))
    K = field_tensor(mesh, collocation_points(mesh, np.arange(mesh.n)))
    assert np.linalg.eigvals(K.transpose(1, 2, 0, 3).reshape(3 * mesh.n, -1)).real.max() > 1e-5
    tiles = in_field(mesh, [1e3, 2e3, 3e3])
    assert mismatch(tiles, solve(tiles, max_error=1e-9).M) < 2e-9


@pytest.mark.parametrize("mu", [100, 1e5])
@pytest.mark.parametrize("max_error", [1e-2, 1e-6])
def test_max_error_bounds_the_error_of_M_at_any_permeability(mu, max_error, monkeypatch):
    tiles = in_field(refine(prism(**soft(mu)), 5), [1, 2, 3])
    exact = solve(tiles).M
    monkeypatch.setattr(linear, "_DIRECT", 0)
    monkeypatch.setattr(linear, "_FACTORED_TRIPLE", 100)
    rough = solve(tiles, max_error=max_error)
    assert rough.iterations > 5
    assert np.abs(rough.M - exact).max() < max_error * np.abs(exact).max()


def test_iron_far_from_a_magnet_is_solved_to_its_own_scale():
    tiles = magnet([0, 0, 6]) + refine(prism(**soft(3)), 3)
    exact, rough = (solve(tiles, max_error=1e-2, memory=m).M[1:] for m in (None, 1))
    assert np.abs(exact).max() < 1e3
    assert np.abs(rough - exact).max() < 1e-2 * np.abs(exact).max()


@pytest.mark.slow
def test_sharp_knee_in_a_fine_mesh():
    tiles, curve = in_field(refine(prism(magnet_type=2), 6), [4e5, 1.3e5, 2e5]), spline(1e5)
    solution = solve(tiles, curves=[curve], max_it=30)
    assert mismatch(tiles, solution.M, curve) < 1.01e-5
    assert 0.1 < np.mean(np.linalg.norm(solution.M, axis=1) > 0.999 * MS) < 0.9


@pytest.mark.parametrize("iron", [soft(2000), {"magnet_type": 2}], ids=["linear", "curve"])
@pytest.mark.parametrize("memory", [None, 4e5, 2e5], ids=["stored", "one block", "two blocks"])
@pytest.mark.slow
def test_every_route_gives_the_direct_result(iron, memory, monkeypatch):
    tiles, options = yoked_ring(**iron), {"curves": [spline(2000)], "max_error": 1e-8}
    direct = solve(tiles, **options)
    monkeypatch.setattr(linear, "_DIRECT", 0)
    other = solve(tiles, memory=memory, **options)
    assert (direct.matrix_free, other.matrix_free) == (False, memory is not None)
    assert_allclose(other.M, direct.M, atol=1e-7 * MS)


def test_little_iron_among_many_magnets():
    tiles = refine(magnet([0, 0, 0.35]), 7) + refine(prism([1, 1, 0.1], magnet_type=2), (5, 5, 1))
    curve = spline(4000)
    assert mismatch(tiles, solve(tiles, curves=[curve], max_error=1e-9).M, curve) < 1.1e-9


@pytest.mark.parametrize("memory", [None, 1e6])
@pytest.mark.slow
def test_result_does_not_depend_on_the_worker_count(memory):
    tiles = refine(yoked_ring(**soft(50)), (1, 1, 3))
    one, three = (solve(tiles, workers=k, memory=memory, max_error=1e-2).M for k in (1, 3))
    assert_array_equal(one, three)


@pytest.mark.parametrize("n", [10, 1000, 20_000])
@pytest.mark.parametrize("memory", [1e7, 2**32])
def test_matrix_and_factors_fit_the_budget(n, memory):
    rng = np.random.default_rng(n)
    layout = plan(rng.random((n, 3)), rng.choice([0.05, 999], n), memory)
    pairs = layout.stored * n**2 + sum((b.stop - b.start) ** 2 for b in layout.blocks)
    assert 72 * pairs <= 1.01 * memory
    assert layout.stored == (144 * n**2 <= memory)
    assert sorted(layout.order) == list(range(n))


@pytest.mark.parametrize("n", [1, 7, 8, 9, 50])
def test_block_factors_solve_a_matrix_that_needs_pivoting(n, monkeypatch):
    monkeypatch.setattr(lu, "_PANEL", 8)
    monkeypatch.setattr(lu, "_STRIP", 12)
    rng = np.random.default_rng(n)
    A, x = rng.normal(size=(n, n)) * (1 - np.eye(n) * (n > 1)), rng.normal(size=n)
    assert_allclose(lu.Factors(np.array(A, order="F")).solve(A @ x), x, atol=1e-11)


def test_frozen_and_unit_permeability_tiles_add_no_unknowns(monkeypatch):
    ideal = refine(halbach_ring(1, 2, 1), 4)
    frozen = prism(offset=[0, 0, 3], M=[1e5, 0, 0], incl_it=0, **soft(1e3))
    tiles = in_field(ideal + frozen + prism(offset=[0, 0, -3]), [1, 2, 3])
    solution = solve(tiles + sphere(**soft(10)))
    assert solution.unknowns == 3
    assert_array_equal(solution.M[:-1], tiles.M)
    assert not solution.M_rel[:-1].any()
    monkeypatch.delattr(interaction.Interaction, "_assemble")
    assert solve(tiles).unknowns == 0


def test_resuming_from_the_solution_takes_no_step():
    tiles = yoked_ring(magnet_type=2)
    tiles.M = solve(tiles, curves=[spline(500)], max_error=1e-9).M
    again = solve(tiles, curves=[spline(500)], resume=True)
    assert again.steps == 0
    assert_array_equal(again.M, tiles.M)


@pytest.mark.parametrize("material", [soft(1e4), {"magnet_type": 2}])
def test_iron_where_the_field_vanishes(material):
    ball, options = sphere(**material), {"curves": [spline(1e4)], "max_error": 1e-12}
    assert not solve(ball, **options).M.any()
    assert np.abs(solve(ball + halbach_ring(1, 2, 1, order=2), **options).M[0]).max() < 1e-6


@pytest.mark.parametrize("memory", [None, 1e3])
def test_singular_equations_warn_and_stay_finite(memory):
    # Overlapping tiles add up, so here 1 + (mu - 1) N is zero, with N = 2.
    slabs = sum([prism([1e20, 1e20, 1e3], **soft(0.5))] * 2)
    with pytest.warns(ConvergenceWarning):
        solution = solve(in_field(slabs, [0, 0, 1]), memory=memory)
    assert not solution.converged
    assert np.isfinite(solution.M).all()


def test_permeability_beyond_double_precision_is_not_called_converged():
    ring = refine(cylinder_tile((0.5, 1), z=(0, 1), **soft(1e18)), (3, 8, 2))
    tiles = in_field(ring + ring, [1, 0, 0])  # twins can cancel each other at no cost
    with pytest.warns(ConvergenceWarning):
        assert not solve(tiles).converged
