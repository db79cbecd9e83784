"""The sparse equations of the iron solver against dense linear algebra."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from magtense_cyl.engine.cells import Elements, kernels

pytestmark = pytest.mark.usefixtures("each_instruction_set")


def random_system(seed, count, size, left_out=0.0):
    """Elements on random unknowns, their positive matrices, the dense sum, and a random tree."""
    rng = np.random.default_rng(seed)
    lists = [rng.choice(size, rng.integers(1, min(size, 9) + 1), False) for _ in range(count)]
    lists = [np.where(rng.random(len(own)) < left_out, -1, own) for own in lists]
    dense, values = np.zeros((size + 1, size + 1)), []
    for own in lists:
        root = rng.normal(size=(len(own), len(own) + 3))
        values.append(root @ root.T)
        np.add.at(dense, np.ix_(own, own), values[-1])
    first = np.cumsum([0, *map(len, lists)], dtype=np.int32)
    elements = Elements(size, first, np.concatenate(lists).astype(np.int32))
    keys, no_sides = rng.random((count, 6)), np.arange(count + 1)
    nodes, parents, leaves = kernels().tree(keys, no_sides, np.full(count, -1))
    return elements, np.concatenate(values, axis=None), dense[:-1, :-1], (parents[:nodes], leaves)


SIZES = [(1, 1), (1, 12), (5, 8), (9, 17), (60, 40), (400, 333)]


@pytest.mark.parametrize(("count", "size"), SIZES)
def test_the_product_is_that_of_the_dense_sum(count, size):
    elements, values, dense, _ = random_system(count, count, size)
    x = np.random.default_rng(0).normal(size=size)
    assert_allclose(elements.product(values)(x), dense @ x, atol=1e-12)


@pytest.mark.parametrize("left_out", [0, 0.4])
@pytest.mark.parametrize(("count", "size"), SIZES)
def test_the_inverse_is_that_of_the_dense_sum(count, size, left_out):
    elements, values, dense, tree = random_system(size, count, size, left_out)
    b, expected = np.random.default_rng(0).normal(size=size), np.zeros(size)
    used = dense.diagonal() > 0
    expected[used] = np.linalg.solve(dense[np.ix_(used, used)], b[used])
    invert = elements.inverter(*tree)
    first, second = invert(values), invert(4 * values)
    assert_allclose(first(b), expected, atol=1e-13)
    assert_allclose(second(b), expected / 4, atol=1e-13)
