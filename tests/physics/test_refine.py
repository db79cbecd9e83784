"""`refine` and `Tiles.refine_prism`."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from magtense_cyl import H_field, TileError, Tiles, cylinder_tile, iterate_magnetization, refine
from magtense_cyl.tiles import ATTRIBUTES, from_arrays
from magtense_cyl.tiles.geometry import volumes

GEOMETRY = {"center_pos", "dev_center", "size", "offset"}


def random_tiles(types, seed=0):
    rng, n = np.random.default_rng(seed), len(types)
    arrays = {
        name: rng.uniform(0.2, 0.7, (n, *spec.shape))
        for name, spec in ATTRIBUTES.items()
        if spec.dtype is np.float64
    }
    arrays["center_pos"] += [0.5, 0.4, 0]
    arrays["sym_op"] = rng.choice([-1, 1], (n, 3))
    flags = {name: rng.integers(0, 2, n) for name in ("use_sym", "incl_it")}
    return from_arrays(n, tile_type=types, stfcn_index=2, magnet_type=3, **flags, **arrays)


@pytest.mark.parametrize("seed", range(4))
def test_children_have_the_field_and_volume_of_their_parents(seed):
    rng = np.random.default_rng(seed)
    tiles = random_tiles([1, 2, 3, 4, 5, 6, 2, 1], seed)
    children = refine(tiles, rng.integers(1, 5, (8, 3)))
    points = rng.uniform(-1, 2, (200, 3))
    assert_allclose(H_field(children, points), H_field(tiles, points), atol=1e-12, rtol=0)
    assert_allclose(volumes(children).sum(), volumes(tiles).sum(), rtol=1e-13)


def test_children_replace_their_parent_and_keep_its_properties():
    tiles = random_tiles([1, 6, 2, 3])
    before = tiles.copy()
    children = refine(tiles, (2, 3, 4))
    parent = np.repeat(range(4), [24, 1, 24, 4])
    for name in ATTRIBUTES:
        assert_array_equal(getattr(tiles, name), getattr(before, name))
        assert_array_equal(getattr(refine(tiles, 1), name), getattr(tiles, name))
        if name not in GEOMETRY:
            assert_array_equal(getattr(children, name), getattr(tiles, name)[parent])


def test_first_count_runs_slowest():
    cells = np.array(list(np.ndindex(2, 3, 2))) + 0.5
    prism = Tiles(1, tile_type=2, size=[2, 3, 2], offset=[1, 1.5, 1])
    segment = cylinder_tile((0, 2), (0, 3), (0, 2), M=[0, 0, 1])
    assert_allclose(refine(prism, (2, 3, 2)).offset, cells)
    assert_allclose(refine(segment, (2, 3, 2)).center_pos, cells)


@pytest.mark.parametrize("count", [3, 7, 1001])
def test_solid_cylinder_stays_solid(count):
    core = refine(cylinder_tile((0, 0.1), z=(0, 1), M=[0, 0, 1]), (count, 1, 1))[0]
    assert core.center_pos[0] == core.dev_center[0] / 2


def test_structs_are_accepted():
    assert_array_equal(refine({"tileType": 2, "abc": [2, 4, 6]}, 2).size, [[1, 2, 3]] * 8)


@pytest.mark.parametrize("counts", [(0, 1, 1), (1.5, 1, 1), (1, np.nan, 1), (2, 2), [[1] * 3] * 3])
def test_unusable_counts(counts):
    with pytest.raises(TileError, match="counts"):
        refine(random_tiles([1, 2]), counts)


def test_a_mesh_beyond_memory_is_refused():
    with pytest.raises(MemoryError, match="mesh"):
        refine(random_tiles([2]), 10**7)


def test_refined_prism_stays_magnetized_when_iterated():
    tiles = Tiles(1, tile_type=2, size=[1, 2, 3], M_rem=1e6, easy_axis=[0, 0, 1])
    tiles.refine_prism(0, [2, 2, 2])
    assert_allclose(iterate_magnetization(tiles).M, [[0, 0, 1e6]] * 8)


def test_refine_prism_keeps_every_property():
    tiles = random_tiles([2, 1])
    before = tiles.copy()
    tiles.refine_prism(0, [1, 3, 1])
    for name in ATTRIBUTES.keys() - {"size", "offset"}:
        assert_array_equal(getattr(tiles, name), getattr(before, name)[[0, 1, 0, 0]])


@pytest.mark.parametrize("indices", [[1, 0], [0, 0], [0, 2, 1, 3], [-1, -1], [], range(2)])
def test_refine_prism_takes_indices_one_after_the_other(indices):
    together, singly = random_tiles([2, 2]), random_tiles([2, 2])
    together.refine_prism(indices, [2, 1, 2])
    for index in indices:
        singly.refine_prism(index, [2, 1, 2])
    assert together.n == 2 + 3 * len(indices)
    assert_array_equal(together.offset, singly.offset)
    assert_array_equal(together.size, singly.size)


@pytest.mark.parametrize(
    ("idx", "error", "message"),
    [
        ([0, 0, 1], TileError, "tile 1: tile_type must be 2"),
        (2, IndexError, "no tile 2"),
        (0.5, TileError, "whole numbers"),
    ],
)
def test_failed_refine_prism_changes_nothing(idx, error, message):
    tiles = random_tiles([2, 1])
    with pytest.raises(error, match=message):
        tiles.refine_prism(idx, [2, 2, 2])
    assert_array_equal(tiles.size, random_tiles([2, 1]).size)
