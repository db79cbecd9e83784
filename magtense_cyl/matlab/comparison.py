"""The measure of agreement that MagTense's validation examples print."""

from typing import Any

import numpy as np

from magtense_cyl.constants import Array
from magtense_cyl.matlab.arguments import numbers


def _graph(name: str, x: Any, y: Any) -> tuple[Array, Array]:
    places, values = numbers(f"x_{name}", x).ravel(), numbers(name, y).ravel()
    if len(places) != len(values):
        raise ValueError(f"x_{name} has {len(places)} values, but {name} has {len(values)}")
    return places, values


def calculate_relative_integral_error(x_f: Any, f: Any, x_g: Any, g: Any) -> float:
    """The trapezoid integral of |f - g| over that of |f|, in percent.

    `g` loses its NaN, and is interpolated and extrapolated linearly onto `x_f`.
    """
    (x, wanted), (knots, values) = _graph("f", x_f, f), _graph("g", x_g, g)
    kept = np.flatnonzero(~np.isnan(values))
    kept = kept[np.argsort(knots[kept], kind="stable")]
    knots, values = knots[kept], values[kept]
    if len(x) < 2 or len(knots) < 2 or knots[0] == knots[1] or knots[-2] == knots[-1]:
        raise ValueError("f and g each need values at two or more places, and none twice at an end")
    k = np.searchsorted(knots[1:-1], x, side="right")
    found = values[k] + (x - knots[k]) * np.diff(values)[k] / np.diff(knots)[k]
    sizes = np.abs([wanted - found, wanted])
    error, whole = (sizes[:, 1:] + sizes[:, :-1]) @ np.diff(x)
    return float(100 * error / whole)
