"""Fields of a struct that have no attribute in `Tiles`. They travel in `Tiles._extras`."""

import contextlib
import copy
from collections.abc import Iterable, Mapping
from types import SimpleNamespace
from typing import Any

import numpy as np

from magtense_cyl.structs.values import as_numbers, as_text, is_empty


def _no_boundary_function(*_: Any) -> None:
    """Stands for the function handle in `bdryCdts`, which magnetostatics never calls."""


# Pickles reach it through the public class.
_no_boundary_function.__module__ = "magtense_cyl.matlab"
_no_boundary_function.__qualname__ = "MagTile.bdryFun"


def default_extras() -> dict[str, Any]:
    """The three fields of the default tile that do not affect its field."""
    return {
        "rot_axis": "symm",
        "ax": np.array([0.0, 0.0, 1.0]),
        "bdryCdts": SimpleNamespace(
            Type=-1, l=0.0, A=0.0, n_ind=0, FaceID=-1, bdryFun=_no_boundary_function
        ),
    }


_DEFAULTS = default_extras()


def same(a: Any, b: Any) -> bool:
    """Equality of field values, which may be or contain arrays."""
    if isinstance(a, SimpleNamespace) and isinstance(b, SimpleNamespace):
        a, b = vars(a), vars(b)
    if isinstance(a, dict) and isinstance(b, dict):
        return a.keys() == b.keys() and all(same(a[name], b[name]) for name in a)
    try:
        return a is b or bool(np.array_equal(a, b))
    except (TypeError, ValueError):
        return False


def clone(value: Any) -> Any:
    """A deep copy that is quick for the usual values and shares what cannot be copied."""
    if type(value) is dict:
        return {name: clone(item) for name, item in value.items()}
    if isinstance(value, str | int | float) or callable(value):
        return value
    if isinstance(value, np.ndarray):
        result = value.copy()
        if value.dtype.hasobject:
            for part in [result[name] for name in result.dtype.names or ()] or [result]:
                for index in np.ndindex(part.shape):
                    part[index] = clone(part[index])
        return result
    try:
        return copy.deepcopy(value)
    except (TypeError, copy.Error):
        return value


def _is_default(name: str, value: Any) -> bool:
    default = _DEFAULTS[name]
    if name == "ax":
        return isinstance(value, np.ndarray) and value.tolist() == default.tolist()
    try:
        return type(value) is type(default) and value == default
    except ValueError:
        return False


def extras_of(
    record: Mapping[str, Any], names: Iterable[str], cloned: bool = True
) -> dict[str, Any]:
    """The named fields, without those that `default_extras` would restore."""
    kept = {}
    for name in names:
        value = record[name]
        if name == "rot_axis":
            value = as_text(value) or value
        elif name == "ax":
            with contextlib.suppress(ValueError):
                value = as_numbers(value, (3,))
        if name not in _DEFAULTS or not (is_empty(value) or _is_default(name, value)):
            kept[name] = clone(value) if cloned else value
    return kept
