"""A computed field beside COMSOL's, along lines."""

from collections.abc import Sequence
from typing import Any

from magtense_cyl.constants import Array
from magtense_cyl.plots import canvas

COMSOL_LABEL = "COMSOL (MagTense authors)"
COMSOL_STYLE: dict[str, Any] = {"ls": "none", "marker": "o", "ms": 3.5, "mfc": "none", "mew": 0.5}
NORM_LABEL = r"$\mu_0 |H|$ (T)"


def draw_profiles(
    title: str, lines: Sequence[tuple[Array, Array, Array]], reference: bool, deviation: bool
) -> None:
    """Open a figure for the lines along x, y, z, each (coordinate, computed, COMSOL) in tesla."""
    figure, panels = canvas.matplotlib("pyplot").subplots(
        1 + deviation,
        3,
        figsize=(11, 3.8 + 2 * deviation),
        sharex="col",
        sharey="row",
        squeeze=False,
        layout="constrained",
    )
    peak = max(computed.max() for _, computed, _ in lines) or 1.0
    for name, column, (coordinate, computed, comsol) in zip("xyz", panels.T, lines, strict=True):
        if reference:
            column[0].plot(coordinate, comsol, color="C1", label=COMSOL_LABEL, **COMSOL_STYLE)
        column[0].plot(coordinate, computed, color="C0", label="computed")
        if deviation:
            column[1].plot(coordinate, 100 * abs(comsol - computed) / peak, ".", ms=2, color="C3")
            column[1].set_yscale("symlog", linthresh=1e-3)
        column[-1].set_xlabel(f"{name} (m)")
    panels[0, 0].set_ylabel(NORM_LABEL)
    if deviation:
        panels[1, 0].set(ylabel="deviation (% of peak)", ylim=(0, None))
    figure.suptitle(title, parse_math=False)
    figure.legend(*panels[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
