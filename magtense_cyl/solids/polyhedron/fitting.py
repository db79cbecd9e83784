"""Moves the outer nodes of a coarse mesh so that its flat faces straddle a curved surface.

With its nodes on the surface, a mesh would lie wholly within a convex body and lack volume.
"""

import numpy as np

from magtense_cyl.constants import Array, Indices
from magtense_cyl.solids.polyhedron.surface import Surface
from magtense_cyl.solids.polyhedron.triangles import cone_volumes, dot, normals_and_areas

_SIDES = np.array([(0, 2, 1), (0, 1, 3), (0, 3, 2), (1, 2, 3)])
_NODES = (np.ones((3, 3)) + 3 * np.eye(3)) / 6
"""Of a rule that gives the mean of a quadratic over a triangle."""


def volumes(nodes: Array, elements: Indices) -> Array:
    """Positive for right-handed tetrahedra."""
    return cone_volumes(nodes[elements[:, 1:]] - nodes[elements[:, :1]])


def fitted(surface: Surface, nodes: Array, elements: Indices) -> tuple[Array, float, float]:
    """Better nodes; the widest gap; and the share of the volume that the given nodes misplace."""
    sides = elements[:, _SIDES].reshape(-1, 3)
    _, first, uses = np.unique(np.sort(sides), axis=0, return_index=True, return_counts=True)
    outer = sides[first[uses == 1]]
    normals, areas = normals_and_areas(nodes[outer])
    gaps, volume = _gaps(surface, nodes[outer], normals), surface.measure[0]
    # Each node takes the step that best closes the gaps of its faces. Faces that fit already
    # weigh more, so that flat ones stay where they are.
    weights = areas * np.where(abs(gaps) < 1e-6 * np.sqrt(areas), 1e6, 1)
    matrices, sums, around = (
        np.zeros((len(nodes), 3, 3)),
        np.zeros_like(nodes),
        np.zeros(len(nodes)),
    )
    for corner in outer.T:
        np.add.at(matrices, corner, np.einsum("f,fi,fj->fij", weights, normals, normals))
        np.add.at(sums, corner, (weights * gaps)[:, None] * normals)
        np.add.at(around, corner, areas)
    matrices += (0.02 * around + 1e-30)[:, None, None] * np.eye(3)
    steps = np.linalg.solve(matrices, sums[..., None])[..., 0]
    before = volumes(nodes, elements)
    gain = (volumes(nodes + steps, elements) - before).sum()
    if gain:
        steps *= np.clip((volume - before.sum()) / gain, 0.8, 1.25)
    for _ in range(8):
        crushed = volumes(nodes + steps, elements) < 0.2 * before
        if not crushed.any():
            nodes = nodes + steps
            break
        steps[elements[crushed].ravel()] /= 2
    return nodes, float(abs(gaps).max()), float(areas @ abs(gaps) / volume)


def _gaps(surface: Surface, faces: Array, normals: Array) -> Array:
    """The mean distance along its normal from each face out to the surface."""
    triangles, gaps = surface.triangles, np.zeros(len(faces))
    low, high = (np.ascontiguousarray(end(triangles, axis=1).T) for end in (np.min, np.max))
    for k, (corners, normal) in enumerate(zip(faces, normals, strict=True)):
        reach = np.ptp(corners, axis=0).max() / 4
        near = (low <= corners.max(axis=0)[:, None] + reach).all(axis=0)
        near &= (high >= corners.min(axis=0)[:, None] - reach).all(axis=0)
        near[near] = surface.normals[near] @ normal > 0.3
        rays, theirs = triangles[near] - (_NODES @ corners)[:, None, None], surface.normals[near]
        hit = (dot(rays, np.roll(rays, -1, axis=2) @ np.cross(np.eye(3), normal)) >= 0).all(axis=2)
        lengths = dot(rays[:, :, 0], theirs) / (theirs @ normal)
        hit &= abs(lengths) < reach
        if hit.any():
            gaps[k] = lengths[hit].mean()
    return gaps
