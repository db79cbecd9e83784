"""Single values, as people type them and as `scipy.io.loadmat` wraps them."""

import reprlib
from typing import Any

import numpy as np
from numpy.typing import NDArray


def unwrap(value: Any) -> Any:
    """The content of a cell of one element; any other value as it is."""
    while isinstance(value, np.ndarray) and value.dtype == object and value.size == 1:
        value = value.item()
    return value


def is_empty(value: Any) -> bool:
    """Whether a value is None or Matlab's [], which is what a field that was never set holds."""
    if isinstance(value, np.ndarray):
        return value.size == 0
    return value is None or (isinstance(value, list | tuple | str) and len(value) == 0)


def as_text(value: Any) -> str | None:
    """The text in a string or a character array; None for anything else."""
    value = unwrap(value)
    if isinstance(value, np.ndarray) and value.dtype.kind == "U":
        return "".join(value.ravel().tolist())
    return str(value) if isinstance(value, str) else None


def as_numbers(value: Any, shape: tuple[int, ...] | None = None) -> NDArray[np.float64]:
    """Real numbers as a new array, of `shape` if given; rows and columns count as vectors.

    The message of the ValueError continues a sentence that starts with the value's name.
    """
    value = unwrap(value)
    try:
        array = np.asarray(value)
        if array.dtype == object:
            array = np.array(array.tolist())
    except ValueError:
        raise ValueError(f"has rows of different lengths: {reprlib.repr(value)}") from None
    if array.dtype.kind not in "biuf":
        raise ValueError(f"must hold real numbers, not {reprlib.repr(as_text(value) or value)}")
    if shape is not None:
        given, array = array.shape, array.squeeze()
        if array.shape == shape[::-1]:
            array = array.T
        if array.shape != shape:
            wanted = f"{' x '.join(map(str, shape))} numbers" if shape else "one number"
            found = f"an array of shape {given}" if given else "one"
            raise ValueError(f"must be {wanted}, not {found}")
    return array.astype(np.float64)
