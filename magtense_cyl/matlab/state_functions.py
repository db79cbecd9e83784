"""State functions: Matlab's structs for the M-H curves of soft tiles."""

from types import SimpleNamespace
from typing import Any

import numpy as np

from magtense_cyl.compat.steel import TEMPERATURES, curve_users, steel_table, warn_of_steel
from magtense_cyl.constants import Array
from magtense_cyl.errors import TileError, warn
from magtense_cyl.matlab.arguments import check_count, numbers, structs
from magtense_cyl.physics.curves import SplineCurve, saturating_table
from magtense_cyl.structs.records import Record
from magtense_cyl.structs.values import is_empty
from magtense_cyl.tiles import Tiles


def _state_function(H: Array, M: Array) -> SimpleNamespace:
    T = np.array(TEMPERATURES)
    return SimpleNamespace(nT=len(T), nH=len(H), T=T, H=H, M=np.tile(M, (len(T), 1)))


def getDefaultMagStatStateFunction() -> SimpleNamespace:
    """A state function to fill in: `T` (nT,), `H` (nH,) and `M` (nT, nH), in K and A/m."""
    return SimpleNamespace(nT=1, nH=1, T=0.0, H=0.0, M=0.0)


def MakeMH_Fe_const_mur(mur: Any, Ms: Any) -> SimpleNamespace:
    """The curve of relative permeability `mur` up to the saturation `Ms` in tesla.

    Unlike MagTense's, this function neither plots the curve nor writes it to a file.
    """
    table = saturating_table(float(numbers("mur", mur, ())), float(numbers("Ms", Ms, ())))
    return _state_function(*table)


def getStateFunctionSoftIron(name: Any = None) -> SimpleNamespace:
    """A stand-in for MagTense's steel table: M/H = 2900 at first, and 1.73e6 A/m at saturation.

    The knee differs from MagTense's, so iterating a tile that uses it gives a warning.
    `name` is unused.
    """
    return _state_function(*steel_table())


def _table(state: Record) -> tuple[Array, Array]:
    """H, and M with one row per temperature."""
    for name in "HM":
        if name not in state:
            raise ValueError(f"has no field {name}, only: {', '.join(map(str, state))}")
    H, M = (np.atleast_1d(numbers(name, state[name]).squeeze()) for name in "HM")
    if H.ndim != 1:
        raise ValueError(f"H must be a vector, not of shape {H.shape}")
    M = M.reshape(-1, 1) if len(H) == 1 else np.atleast_2d(M)
    if M.shape[1:] != H.shape:
        raise ValueError(f"M must be nT x {len(H)}, a row for each temperature, not {M.shape}")
    check_count("nH", state.get("nH"), len(H), "values of H")
    check_count("nT", state.get("nT"), len(M), "rows of M")
    return H, M


def _is_steel(H: Array, M: Array) -> bool:
    steel = np.array(steel_table())
    return len(H) == steel.shape[1] and np.allclose([H, M], steel, rtol=1e-6, atol=0)


def _curve(state: Record, where: str, user: int, T: float) -> SplineCurve:
    try:
        H, M = _table(state)
        curve = SplineCurve(H, M[0])
    except ValueError as error:
        raise ValueError(f"{where}: {error}") from None
    if _is_steel(H, M[0]):
        warn_of_steel(user, "pass your material's state function")
    given = state.get("T")
    if (M[0] != M).any() and (is_empty(given) or numbers(f"{where}.T", given).flat[0] != T):
        warn(f"{where}: as in MagTense, only the first row of M is used, although T is {T:g}")
    return curve


def curves_for(tiles: Tiles, stateFunction: Any, count: Any, T: float) -> list[SplineCurve]:
    """One curve per state function. Those that no tile uses are not read, so may be dummies."""
    if is_empty(stateFunction):
        states: list[Record] = [vars(getStateFunctionSoftIron())]
        # The default may be counted or not.
        check_count("nStateFunctions", None if np.all(count == 0) else count, 1, "state functions")
    else:
        states = structs("stateFunction", stateFunction)
        check_count("nStateFunctions", count, len(states), "state functions")
    users = curve_users(tiles)
    curves = [SplineCurve(*steel_table())] * len(states)
    indices, first = np.unique(tiles.stfcn_index[users], return_index=True)
    for index, user in zip(indices.tolist(), users[first].tolist(), strict=True):
        if not 1 <= index <= len(states):
            raise TileError(
                f"tile {user}: stfcnIndex is {index}, but the state functions are numbered "
                f"from 1 to {len(states)}"
            )
        curves[index - 1] = _curve(states[index - 1], f"stateFunction({index})", user, T)
    return curves
