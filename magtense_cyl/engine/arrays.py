"""Checks on the arrays that go into and come out of a field call."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from magtense_cyl.constants import Array
from magtense_cyl.engine.machine import available_memory

_SURELY_FITS = 2**26  # bytes
_ROWS_AT_A_TIME = 2**16


def vector_rows(vectors: ArrayLike, name: str) -> tuple[NDArray[Any], tuple[int, ...]]:
    """Finite 3-vectors as rows, and their leading shape.

    An array of real numbers is not converted, so a large one costs no second copy.
    """
    try:
        array = np.asarray(vectors)
        if array.dtype.kind == "c":
            raise TypeError("they are complex")
        if array.dtype.kind not in "fiu" or array.itemsize > 8:
            array = array.astype(float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be real numbers of shape (..., 3): {error}") from None
    if array.shape == (0,):
        array = array.reshape(0, 3)
    if array.shape[-1:] != (3,):
        hint = "; transpose it?" if array.ndim == 2 and len(array) == 3 else ""
        raise ValueError(f"{name} must have shape (..., 3), not {array.shape}{hint}")
    rows = array.reshape(-1, 3)
    # A sum is quicker than the test, and is finite only if all its terms are.
    if len(rows) > _ROWS_AT_A_TIME and math.isfinite(np.einsum("ij->", rows)):
        return rows, array.shape[:-1]
    for start in range(0, len(rows), _ROWS_AT_A_TIME):
        finite = np.isfinite(rows[start : start + _ROWS_AT_A_TIME])
        if np.count_nonzero(finite) < finite.size:
            first = start + int(np.argmin(finite.all(axis=1)))
            where = [int(i) for i in np.unravel_index(first, array.shape[:-1])] or ""
            raise ValueError(f"{name}{where} = {rows[first].tolist()} is not finite")
    return rows, array.shape[:-1]


def as_points(points: ArrayLike) -> tuple[Array, tuple[int, ...]]:
    """Finite points as a C-ordered float64 array of shape (m, 3), and their leading shape."""
    rows, leading = vector_rows(points, "points")
    return np.ascontiguousarray(rows, dtype=float), leading


def box_rows(obs_size: ArrayLike, leading: tuple[int, ...]) -> NDArray[Any]:
    """One averaging box for each point."""
    rows, shape = vector_rows(obs_size, "obs_size")
    count = math.prod(leading)
    if shape not in ((), leading, (count,)):
        raise ValueError(f"obs_size must have shape {(*leading, 3)} or (3,), not {(*shape, 3)}")
    if rows.size and rows.min() < 0:
        raise ValueError(f"obs_size[{np.argmin(rows) // 3}] has a negative length")
    return np.broadcast_to(rows, (count, 3))


def check_memory(shape: tuple[int, ...], what: str, advice: str = "") -> None:
    """Raise MemoryError, with the size, if a float64 array of this shape would not fit."""
    size = 8 * math.prod(shape)
    if size > _SURELY_FITS and size > (free := available_memory()):
        raise MemoryError(
            f"{what} of shape {shape} needs {size / 1e9:,.1f} GB, but {free / 1e9:,.1f} GB are "
            f"free{advice}"
        )


def check_out(out: Array, shape: tuple[int, ...], points: Array) -> None:
    """Refuse an `out=` array that the result cannot be written into."""
    if not isinstance(out, np.ndarray):
        raise TypeError(f"out must be a numpy array or memmap, not {type(out).__name__}")
    if out.shape != shape or out.dtype != np.float64:
        raise ValueError(f"out must be float64 of shape {shape}, not {out.dtype} of {out.shape}")
    if not (out.flags.writeable and out.flags.c_contiguous and out.flags.aligned):
        raise ValueError("out must be writeable, aligned and C-contiguous")
    if np.may_share_memory(out, points):
        raise ValueError("out must not overlap the points")
