"""The solver's own small algorithms against scipy's and numpy's."""

import numpy as np
import pytest
from scipy.spatial import KDTree

from magtense_cyl.physics.iron.faces import close_pairs
from magtense_cyl.physics.iron.krylov import MOST_STEPS, gmres


@pytest.mark.parametrize("count", [0, 1, 2, 500])
def test_close_pairs_are_those_of_a_tree(count):
    rng = np.random.default_rng(count)
    points = rng.integers(0, 5, (count, 3)) + 1e-6 * rng.normal(size=(count, 3))
    found = sorted(tuple(sorted(pair)) for pair in close_pairs(points, 2e-6).T.tolist())
    assert found == sorted(KDTree(points).query_pairs(2e-6))


@pytest.mark.parametrize("size", [1, 7, 100])
def test_gmres_solves_an_unsymmetric_system(size):
    rng = np.random.default_rng(size)
    A, b = 2 * np.eye(size) + rng.normal(size=(size, size)) / size**0.5, rng.normal(size=size)
    x, reached = gmres(A.dot, b, 1e-12)
    assert reached
    np.testing.assert_allclose(x, np.linalg.solve(A, b), atol=1e-11)


def test_gmres_tells_when_it_falls_short():
    """A cyclic shift gains nothing before the last step."""
    assert not gmres(lambda x: np.roll(x, 1), np.eye(MOST_STEPS + 5)[0], 0.5)[1]
