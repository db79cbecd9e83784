"""The tetrahedron."""

import itertools
from typing import ClassVar

import numpy as np

from magtense_cyl.constants import Array, TileType
from magtense_cyl.solids.blocks import Block, Simplex
from magtense_cyl.solids.patches import Face, triangle
from magtense_cyl.solids.protocol import Body, Dimensions


def _volume(vertices: Array) -> Array:
    a, b, c = np.moveaxis(vertices[..., 1:] - vertices[..., :1], -1, 0)
    return np.abs((np.cross(a, b) * c).sum(axis=-1)) / 6


class Tetrahedron(Body):
    """Its corners are `vertices[:, k]`, of either handedness."""

    tile_type, name = TileType.TETRAHEDRON, "tetrahedron"
    sample: ClassVar = {"vertices": ((0, 1, 0.2, 0.3), (0.1, 0, 0.9, 0.2), (0, 0.2, -0.1, 0.8))}

    def measure(self, d: Dimensions) -> tuple[Array, Array]:
        return _volume(d.vertices), d.vertices.mean(axis=2)

    def faces(self, d: Dimensions) -> list[Face]:
        corners = d.vertices.T
        right_handed = np.linalg.det(corners[1:] - corners[0]) > 0
        faces = [
            triangle(a, c, b) if (k % 2 == 0) == right_handed else triangle(a, b, c)
            for k, (a, b, c) in enumerate(itertools.combinations(corners, 3))
        ]
        return faces if _volume(d.vertices) else []

    def radius(self, d: Dimensions, centre: Array) -> Array:
        return np.sqrt(((d.vertices - centre[:, :, None]) ** 2).sum(axis=1)).max(axis=1)

    def stretched(self, d: Dimensions) -> tuple[Dimensions, Array]:
        corner = np.broadcast_to(np.eye(3, 4, 1), d.vertices.shape)
        return d._replace(vertices=corner), d.vertices[..., 1:] - d.vertices[..., :1]

    def blocks(self, d: Dimensions) -> list[Block]:
        return [Simplex.of(d.vertices.T)]

    def mirrored(self, d: Dimensions, signs: Array) -> Dimensions:
        return d._replace(vertices=d.vertices * signs[:, :, None])
