"""A box cut into tetrahedra, as nodes and connectivity."""

import itertools
import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from magtense_cyl.constants import Array


def create_tetra_mesh(L: ArrayLike, h_max: float) -> tuple[Array, NDArray[np.intp], Array]:
    """Mesh the box with edges `L`, centred on the origin, into cells of six tetrahedra.

    No cell is longer than `h_max`. Return the nodes (m, 3), the connectivity (N, 4), which counts
    nodes from 1, and the centroids (N, 3).
    """
    edges = np.asarray(L, float)
    if edges.shape not in ((), (3,)) or not (np.isfinite(edges) & (edges > 0)).all():
        raise ValueError(f"L must be three positive lengths, not {edges.tolist()}")
    if not h_max > 0:
        raise ValueError(f"h_max must be positive, not {h_max}")
    edges = np.broadcast_to(edges, 3)
    cells = [max(1, int(count)) for count in np.ceil(edges / h_max)]
    numbers = np.arange(math.prod(k + 1 for k in cells)).reshape(np.add(cells, 1))
    ticks = [np.linspace(-e / 2, e / 2, k + 1) for e, k in zip(edges, cells, strict=True)]
    nodes = np.stack(np.meshgrid(*ticks, indexing="ij"), axis=-1).reshape(-1, 3)
    # Each tetrahedron walks from its cell's lowest corner to the highest, one axis at a time.
    steps = numbers[1, 0, 0], numbers[0, 1, 0], numbers[0, 0, 1]
    walks = np.cumsum([(0, *order) for order in itertools.permutations(steps)], axis=1)
    elements = (numbers[:-1, :-1, :-1].reshape(-1, 1, 1) + walks).reshape(-1, 4)
    return nodes, elements + 1, nodes[elements].mean(axis=1)


def tetra_volumes(nodes: ArrayLike, elements: ArrayLike) -> Array:
    """Return the volumes of the tetrahedra `elements` (N, 4), which count `nodes` from 1."""
    points, numbers = np.asarray(nodes, float), np.asarray(elements)
    if points.shape[1:] != (3,) or numbers.shape[1:] != (4,):
        raise ValueError(
            "nodes and elements must have shapes (m, 3) and (N, 4), "
            f"not {points.shape} and {numbers.shape}"
        )
    valid = (numbers >= 1) & (numbers <= len(points)) & (numbers == np.rint(numbers))
    if not valid.all():
        raise ValueError(
            f"elements must count the nodes from 1 to {len(points)}, but hold {numbers[~valid][0]}"
        )
    corners = points[numbers.astype(np.intp) - 1]
    return np.abs(np.linalg.det(corners[:, 1:] - corners[:, :1])) / 6
