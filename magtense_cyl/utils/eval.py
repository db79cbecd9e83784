"""`magtense.utils.eval` of MagTense 1.0.1. H is in A/m, of shape (m, 3)."""

import os
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from magtense_cyl.constants import MU0, Array
from magtense_cyl.tiles import forms
from magtense_cyl.utils.comparison import load_COMSOL

__all__ = [
    "add_subplot",
    "get_average_magnetic_flux",
    "get_norm_magnetic_flux",
    "get_p2p",
    "load_COMSOL_eval",
]


def get_norm_magnetic_flux(H: ArrayLike) -> list[float]:
    """mu0 |H| in tesla at each point."""
    field = forms.numbers("H", H).astype(np.float64)
    if field.shape[-1:] != (3,):
        raise ValueError(f"H must have shape (m, 3), not {field.shape}")
    return list(MU0 * np.linalg.norm(field.reshape(-1, 3), axis=1))


def get_average_magnetic_flux(H: ArrayLike) -> float:
    """The mean of mu0 |H| in tesla."""
    return np.average(get_norm_magnetic_flux(H))


def get_p2p(H: ArrayLike) -> float:
    """The largest mu0 |H| minus the smallest, in tesla."""
    return np.ptp(get_norm_magnetic_flux(H))


def load_COMSOL_eval(
    file_name: str | os.PathLike[str],
    eval_offset: ArrayLike,
    COMSOL_eval_path: str | os.PathLike[str],
    model_offset: ArrayLike = (0, 0, 0),
    pts_special: ArrayLike | None = None,
    unit: str = "A/m",
) -> tuple[Array, Array]:
    """`utils.load_COMSOL`, with its last two parameters swapped."""
    return load_COMSOL(file_name, eval_offset, COMSOL_eval_path, model_offset, unit, pts_special)


def add_subplot(
    ax: Any,
    x: ArrayLike,
    x_label: str,
    y_MagTense: ArrayLike,
    y_COMSOL: ArrayLike,
    plot_COMSOL: bool = True,
    plot_error: bool = False,
) -> None:
    """Plot computed values on `ax` and, if asked, COMSOL's and the absolute difference."""
    ax.plot(x, y_MagTense, "r*", label="MagTense")
    if plot_COMSOL:
        ax.plot(x, y_COMSOL, "bx", label="COMSOL")
    if plot_error:
        ax.plot(x, np.abs(np.ravel(y_MagTense) - np.ravel(y_COMSOL)), "g-", label="Error")
    ax.legend()
    ax.set(xlabel=x_label, ylabel="H_norm")
