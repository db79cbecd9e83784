"""`iterate_magnetization`: the solver with MagTense's arguments."""

import os
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from magtense_cyl.constants import Array, MagnetType
from magtense_cyl.errors import warn
from magtense_cyl.files import load_curve
from magtense_cyl.physics import carried
from magtense_cyl.physics.curves import Curve, SplineCurve, saturating_table
from magtense_cyl.physics.fields import accept
from magtense_cyl.physics.iteration.materials import iterated
from magtense_cyl.physics.iteration.oversights import check_turned, warn_about
from magtense_cyl.physics.iteration.solver import solve
from magtense_cyl.physics.omissions import MAGNET_MU_R
from magtense_cyl.structs import TilesLike
from magtense_cyl.tiles import Tiles

DEFAULT_MU_R = 20
_SHIM_MU_R = 100
"""What the shims of a `HalbachCylinder` carry without the user asking for it."""

_last_M: WeakKeyDictionary[Tiles, Array] = WeakKeyDictionary()


def iterate_magnetization(
    tiles: TilesLike,
    max_error: float = 1e-5,
    max_it: int = 500,
    T: float = 300.0,
    mu_r: float = DEFAULT_MU_R,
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

    Each tile is uniformly magnetized and feels the field at one point, or a closed ring its mean
    round a circle. Iron then leaks flux. An `AccuracyWarning` says when that may cost more than a
    few percent; `solve` does not have this fault.

    Args:
        tiles: A `Tiles`, or Matlab-style structs.
        max_error: Bound on the residual |M - M(H)| of each tile, relative to the largest |M|
            among the magnets or among the soft tiles. Missing it gives a `ConvergenceWarning`.
        max_it: The most Newton steps. Linear materials normally need one.
        T: Temperature in kelvin, for curves that have several.
        mu_r: Without `curves`, tiles of `magnet_type` 2 have this permeability up to 2.1 T.
        curves: One curve, or a list in which `stfcn_index` counts from 1. Each is a `Curve`, the
            path of a file for `load_curve`, or a pair of arrays (H, M) in A/m.
        workers: Threads for the kernels; by default `OMP_NUM_THREADS`, or all usable cores.
        progress: Show a progress bar on standard error.
        memory: Bytes for the interaction matrix and its factors. The default is 4 GiB, or half
            of the free memory if that is less. Large problems use fast summation, within
            `max_error`, and store its near field as far as this goes.
    """
    tiles, _ = accept(tiles)
    max_error, max_it, T, mu_r = map(unboxed, (max_error, max_it, T, mu_r))
    laws = curves_for(tiles, curves, mu_r)
    solution = solve(
        tiles,
        curves=laws,
        max_error=max_error,
        max_it=max_it,
        T=T,
        workers=workers,
        progress=progress,
        memory=memory,
    )
    check_turned(tiles, _last_M.get(tiles))
    _last_M[tiles] = solution.M.copy()
    # One call, so that Ctrl-C cannot fall between the two.
    vars(tiles).update(_M=solution.M, _M_rel=solution.M_rel)
    return tiles


def curves_for(tiles: Tiles, curves: Any, mu_r: float) -> list[Curve]:
    """The curves that `stfcn_index` counts: those given, or else the one of `mu_r`."""
    default = SplineCurve(*saturating_table(mu_r))
    laws: list[Curve] = [default] if curves is None else as_curves(curves)
    _check_choice_of_curve(tiles, mu_r, curves is not None)
    return laws


def unboxed(value: Any) -> Any:
    """The number in an array of one, as `np.load` and `loadmat` give; anything else as it is."""
    is_boxed = hasattr(value, "__array__") and np.asarray(value).size == 1
    return np.asarray(value).item() if is_boxed else value


def _check_choice_of_curve(tiles: Tiles, mu_r: float, own_curves: bool) -> None:
    """Warn where a permeability or curve was given in a place that does not use it."""
    free, kind, own = iterated(tiles), tiles.magnet_type, tiles.mu_r_ea
    kind = np.where((carried.found(tiles)[0] > 0) & (kind == MagnetType.SOFT), 0, kind)
    if own_curves:
        if mu_r != DEFAULT_MU_R:
            warn(f"mu_r = {mu_r} is not used, since curves are given")
        if not (kind == MagnetType.SOFT).any():
            warn("the curves are not used, since no tile has magnet_type 2 and needs one")
    elif mu_r == DEFAULT_MU_R:
        shim = (own == _SHIM_MU_R) & (tiles.mu_r_oa == own)
        warn_about(
            free & (kind == MagnetType.SOFT) & (own > MAGNET_MU_R) & (own != mu_r) & ~shim,
            f"mu_r_ea {{0:g}} is not used: magnet_type 2 follows the curve of mu_r = {mu_r}; "
            "pass mu_r={0:g}, or use magnet_type 3",
            own,
        )


def as_curves(curves: Any) -> list[Curve]:
    several = isinstance(curves, Iterable) and not isinstance(curves, (str, Mapping))
    items = list(curves) if several else [curves]
    if items and _is_vector(items[0]):
        items = [curves]
    result = []
    for number, item in enumerate(items, 1):
        if isinstance(item, (str, os.PathLike)):
            item = load_curve(item)
        result.append(item if isinstance(item, Curve) else _from_arrays(number, item))
    return result


def _is_vector(value: Any) -> bool:
    return isinstance(value, Iterable) and isinstance(next(iter(value), None), Real)


def _from_arrays(number: int, arrays: Any) -> Curve:
    if not (isinstance(arrays, (tuple, list, np.ndarray)) and len(arrays) in (2, 3)):
        raise TypeError(
            f"curve {number} must be a Curve, a path, or arrays (H, M), not {arrays!r:.60}"
        )
    try:
        curve = Curve(*arrays)
    except ValueError as error:
        raise ValueError(f"curve {number}: {error}") from None
    if 0 < curve.M.max() < 10 < curve.H[-1]:
        raise ValueError(
            f"curve {number}: M reaches only {curve.M.max():g} A/m. For B in tesla, pass "
            "Curve.from_BH(H, B); if M is meant, Curve(H, M)"
        )
    return curve
