"""`B_sweep`: the field of tiles that move as one body."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from magtense_cyl.constants import Array
from magtense_cyl.engine.arrays import as_points, check_memory, vector_rows
from magtense_cyl.engine.blas import blas_threads
from magtense_cyl.physics.fields import B_field
from magtense_cyl.structs import TilesLike
from magtense_cyl.tiles.motion import matrices

if TYPE_CHECKING:
    from scipy.spatial.transform import Rotation


def B_sweep(
    tiles: TilesLike,
    points: ArrayLike,
    rotations: Rotation | None = None,
    shifts: ArrayLike | None = None,
    about: ArrayLike = (0, 0, 0),
    *,
    workers: int | None = None,
) -> Array:
    """B in tesla at fixed points, for each pose of the tiles, of shape (poses, ..., 3).

    Entry k is `B_field(tiles.rotated(rotations[k], about).moved(shifts[k]), points)`. So all of
    `tiles` moves, applied fields included, and keeps its `M`. Add the `B_field` of what stands
    still. A single rotation or shift serves all poses.

    Args:
        tiles: A `Tiles`, or Matlab-style structs.
        points: In metres, of shape (..., 3).
        rotations: A scipy `Rotation` that holds one for each pose, or a list of them.
        shifts: In metres, of shape (poses, 3). Each follows its rotation.
        about: The point that the rotations leave in place.
        workers: Threads, as for `H_field`.
    """
    rows, leading = as_points(points)
    turns = np.eye(3)[None] if rotations is None else matrices("rotations", rotations)
    moves, shape = vector_rows((0, 0, 0) if shifts is None else shifts, "shifts")
    if len(shape) > 1:
        raise ValueError(f"shifts must have shape (poses, 3), not {(*shape, 3)}")
    pivot = vector_rows(about, "about")[0]
    if len(pivot) != 1:
        raise ValueError(f"about must be one point, not {len(pivot)}")
    if len(turns) != len(moves) and 1 not in (len(turns), len(moves)):
        raise ValueError(
            f"there are {len(turns)} rotations but {len(moves)} shifts; give one of each for "
            "every pose, or a single one for all"
        )
    poses = len(moves) if len(turns) == 1 else len(turns)
    check_memory((2, poses, len(rows), 3), "the sweep", "; take fewer poses at a time")
    # The points move the opposite way instead, and the field there is turned back.
    if rotations is None:
        B = B_field(tiles, rows - moves[:, None], workers=workers)
    else:
        with blas_threads(workers, rows.size):
            seen = (rows - moves[:, None] - pivot) @ turns
            seen += pivot
            B = np.matmul(B_field(tiles, seen, workers=workers), turns.swapaxes(1, 2), out=seen)
    return B.reshape(poses, *leading, 3)
