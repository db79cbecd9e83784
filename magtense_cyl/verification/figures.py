"""The paper's two figures, each above the deviation of both methods."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from magtense_cyl.constants import MU0, Array
from magtense_cyl.plots import canvas
from magtense_cyl.plots.profiles import COMSOL_LABEL, COMSOL_STYLE, NORM_LABEL
from magtense_cyl.verification.examples import EXAMPLE_1, LIMITS, Comparison
from magtense_cyl.verification.fem import Line

_COLORS = "#0072b2", "#d55e00", "#009e73"
_PAPER_STYLE: dict[str, Any] = {"ls": "none", "marker": "x", "ms": 4.5, "mew": 0.9}
_METHODS = {"auto": ("tuned method", "0.1"), "paper": ("paper's method", "#cc79a7")}
_FLOOR = 1e-16


def draw(comparison: Comparison, fem: Sequence[Line] = ()) -> Any:
    """Return the figure of an example, with COMSOL's lines laid over it if there are any."""
    # Not through pyplot: this needs no display and leaves the caller's figures alone.
    figure = canvas.matplotlib("figure").Figure(figsize=(7.5, 6), dpi=110, layout="constrained")
    top, bottom = figure.subplots(2, sharex=True, height_ratios=(5, 2))
    first = comparison.example is EXAMPLE_1

    def position(k: int, points: Array) -> Array:
        return 1e3 * points[:, 0] if first else points[:, k]

    def curves(k: int, points: Array, H: Array) -> list[tuple[int, Array, Array]]:
        values = enumerate(H.T) if first else [(k, np.linalg.norm(H, axis=1))]
        return [(series, position(k, points), MU0 * value) for series, value in values]

    for k, line in enumerate(fem):
        for series, x, y in curves(k, *line):
            # All of COMSOL's points would merge into a band that hides the curve.
            top.plot(x[::5], y[::5], color=_COLORS[series], **COMSOL_STYLE | {"ms": 5.5})
    tuned, paper = (comparison.by_line(comparison.methods[method].H) for method in _METHODS)
    for k, points in enumerate(comparison.lines):
        for series, x, y in curves(k, points, tuned[k]):
            label = f"$H_{'xyz'[series]}$" if first else f"along {'xyz'[series]}"
            top.plot(x, y, color=_COLORS[series], lw=1.3, label=label)
        for series, x, y in curves(k, points[::6], paper[k][::6]):
            top.plot(x, y, color=_COLORS[series], **_PAPER_STYLE)
    top.plot([], [], color="0.3", lw=1.3, label=_METHODS["auto"][0])
    top.plot([], [], color="0.3", label=_METHODS["paper"][0], **_PAPER_STYLE)
    if fem:
        top.plot([], [], color="0.3", label=COMSOL_LABEL, **COMSOL_STYLE)
    top.legend(loc="lower right" if first else "upper left", fontsize="small")

    x = np.concatenate([position(k, points) for k, points in enumerate(comparison.lines)])
    for method, (label, color) in reversed(_METHODS.items()):
        deviation = np.maximum(comparison.deviation(method), _FLOOR)
        bottom.semilogy(x, deviation, ".", ms=2, color=color, label=label)
        bottom.axhline(LIMITS[method], color=color, ls="--", lw=0.8)
    bottom.set_ylim(_FLOOR / 3, max(1e-5, bottom.get_ylim()[1]))
    bottom.plot([], [], color="0.5", ls="--", lw=0.8, label="limits")
    bottom.legend(loc="upper right", ncols=3, fontsize="small", markerscale=3, frameon=False)
    bottom.set_ylabel("relative deviation from\nthe surface charge")

    if first:
        top.set(title="Example 1: from (2, -1, -3) to (8, 5, 3) mm", ylabel=r"$\mu_0 H$ (T)")
        bottom.set_xlabel("x (mm)")
    else:
        top.set(title="Example 2: three lines through (0.8, 0.2, 0.8) m", ylabel=NORM_LABEL)
        bottom.set_xlabel("x, y or z (m)")
    for ax in top, bottom:
        ax.grid(alpha=0.25)
    return figure
