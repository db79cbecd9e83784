"""`iterate_magnetization`: the solver with MagTense's arguments."""

import os
from typing import Any

from magtense_cyl.engine.curves import Curve, SplineCurve, saturating_table
from magtense_cyl.engine.solver import solve
from magtense_cyl.structs import as_tiles
from magtense_cyl.tiles import Tiles


def iterate_magnetization(
    tiles: Any,
    max_error: float = 1e-5,
    max_it: int = 500,
    T: float = 300.0,
    mu_r: float = 20,
    *,
    curves: Any = None,
    workers: int | None = None,
    progress: bool = False,
    memory: float | None = None,
) -> Tiles:
    """Give every tile the magnetization that its material has in the field of all tiles.

    `M` and `M_rel` of a `Tiles` are replaced, and the same object is returned; structs are
    converted and stay as they are. Tiles with `incl_it = 0`, coils and applied fields keep their
    `M`; that of the others is discarded. After an error or Ctrl-C nothing has changed.

    Args:
        tiles: A `Tiles`, or Matlab-style structs.
        max_error: Bound on the residual |M - M(H)| of each tile, relative to the largest |M|.
            A `ConvergenceWarning` says when it is not reached.
        max_it: The most Newton steps. Linear materials normally need one.
        T: Temperature in kelvin, for curves that have several.
        mu_r: Without `curves`, tiles of `magnet_type` 2 have this permeability up to 2.1 T.
        curves: One curve, or a list in which `stfcn_index` counts from 1. Each is a `Curve`, the
            path of a file for `load_curve`, or a pair of arrays (H, M) in A/m.
        workers: Threads for the kernels; by default `OMP_NUM_THREADS`, or all usable cores.
        progress: Show a progress bar on standard error.
        memory: Bytes for the interaction matrix and its factors. The default is 4 GiB, or half
            of the free memory if that is less. Larger problems are solved matrix-free.
    """
    tiles = as_tiles(tiles)
    default = SplineCurve(*saturating_table(mu_r))
    solution = solve(
        tiles,
        curves=[default] if curves is None else _as_curves(curves),
        max_error=max_error,
        max_it=max_it,
        T=T,
        workers=workers,
        progress=progress,
        memory=memory,
    )
    # One call, so that Ctrl-C cannot fall between the two.
    vars(tiles).update(_M=solution.M, _M_rel=solution.M_rel)
    return tiles


def _as_curves(curves: Any) -> list[Curve]:
    if isinstance(curves, (Curve, str, os.PathLike)):
        curves = [curves]
    return [_as_curve(curve) for curve in curves]


def _as_curve(curve: Any) -> Curve:
    if isinstance(curve, (str, os.PathLike)):
        from magtense_cyl.files import load_curve

        return load_curve(curve)
    return curve if isinstance(curve, Curve) else Curve(*curve)
