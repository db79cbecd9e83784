"""Finding an axis of symmetry, and working in the half plane through it."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from magtense_cyl.constants import Array
from magtense_cyl.solids import rotation_matrices
from magtense_cyl.solids.blocks import Ball, Block, Ring

PARALLEL = 1e-7
"""The angle, in radians, below which two directions are the same."""

# Of no simple ratio to a turn, so that no number of equal segments looks the same from all.
_ANGLES = np.array([0, 0.61, 1.37, 2.9, 4.43])
_UNEVEN = 1e-6


def _unit(vector: Array) -> Array:
    return vector / math.hypot(*vector.tolist())


def axis_of(block: Block) -> Array:
    """The direction of a block's own z axis."""
    return _unit(block.frame[:, 2])


def frame_about(direction: Array) -> Array:
    """A rotation that takes z to a unit vector."""
    x = np.eye(3)[np.argmin(np.abs(direction))]
    x = _unit(x - direction * (direction @ x))
    return np.column_stack([x, np.cross(direction, x), direction])


def _off_axis(vector: Array, direction: Array) -> float:
    return math.hypot(*(vector - direction * (direction @ vector)).tolist())


def _is_sphere(block: Block) -> bool:
    return isinstance(block, Ball) and bool(np.linalg.cond(block.frame) < 1 + PARALLEL)


def likely_axis(
    blocks: Sequence[Block], sources: Array, field: Array, tolerance: float
) -> tuple[Array, Array]:
    """A point on the only line that can be the axis, and its direction."""
    for block in blocks:
        if not _is_sphere(block):
            return block.origin, axis_of(block)
    arms = np.array([*(block.origin for block in blocks), *sources]) - blocks[0].origin
    longest = arms[np.argmax(np.linalg.norm(arms, axis=1))]
    if np.linalg.norm(longest) > tolerance:
        return blocks[0].origin, _unit(longest)
    return blocks[0].origin, _unit(field) if field.any() else np.array([0.0, 0, 1])


def aim_spheres(
    blocks: Sequence[Block], point: Array, direction: Array, tolerance: float
) -> list[Block]:
    """Each sphere with a pole on the axis, or else towards its nearest neighbour."""

    def aimed(sphere: Block) -> Block:
        pole = direction
        if _off_axis(sphere.origin - point, direction) > tolerance:
            others = (other for other in blocks if other is not sphere)
            feet = [other.points(*other.nearest(sphere.origin[None])[0][0]) for other in others]
            arm = min((foot - sphere.origin for foot in feet), key=lambda arm: arm @ arm)
            pole = _unit(arm) if np.linalg.norm(arm) > tolerance else direction
        return replace(sphere, frame=frame_about(pole) * np.linalg.norm(sphere.frame[:, 0]))

    return [aimed(block) if _is_sphere(block) else block for block in blocks]


def on_axis(block: Block, point: Array, direction: Array, tolerance: float) -> bool:
    """Whether a block is one of revolution about a line, or a segment of one."""
    x, y, _ = map(math.hypot, *block.frame.tolist())
    return (
        isinstance(block, Ring)
        and abs(x - y) < PARALLEL * x
        and _off_axis(axis_of(block), direction) < PARALLEL
        and _off_axis(block.origin - point, direction) < tolerance
    )


def coaxial(blocks: Sequence[Block], point: Array, direction: Array, tolerance: float) -> bool:
    """Whether all blocks go all the way round a line."""
    return all(
        isinstance(block, Ring) and block.closed and on_axis(block, point, direction, tolerance)
        for block in blocks
    )


def round_the_axis(points: Array, point: Array, direction: Array) -> tuple[Array, Array]:
    """Copies of points at several angles, (k, m, 3), and the cylindrical frames there."""
    frame = frame_about(direction)
    frames = frame @ rotation_matrices(np.outer(_ANGLES, (0, 0, 1)))
    return point + fold((points - point) @ frame)[0] @ frames.swapaxes(1, 2), frames


def is_even(values: Array, frames: Array) -> bool:
    """Whether vectors or tensors at the points of `round_the_axis` have its mirror symmetries."""
    local = values.reshape(len(frames), -1, *values.shape[1:])
    if values.ndim == 2:
        local, odd = local @ frames, np.array([0, 1, 0])
    else:
        local = frames.swapaxes(1, 2)[:, None] @ local @ frames[:, None]
        odd = np.array([[0, 1, 0], [1, 0, 1], [0, 1, 0]])
    local = local.reshape(*local.shape[:2], -1)
    miss = np.abs(local - local[0] * (1 - odd.ravel())).max(axis=(0, 2))
    return bool((miss <= _UNEVEN * np.abs(local).max(axis=(0, 2))).all())


def fold(points: Array) -> tuple[Array, Array]:
    """The points turned into the half plane y = 0, x >= 0, and their radial directions."""
    r = np.hypot(points[..., 0], points[..., 1])
    folded, radial = np.zeros(points.shape), points / (r + (r == 0))[..., None]
    folded[..., 0], folded[..., 2], radial[..., 2] = r, points[..., 2], 0
    return folded, radial


def unfold(vectors: Array, radial: Array) -> Array:
    """Vectors in the half plane, turned back. On the axis only their axial part is left."""
    return vectors[..., :1] * radial + vectors * (0, 0, 1)
