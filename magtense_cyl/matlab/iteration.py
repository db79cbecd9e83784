"""The self-consistent magnetization."""

from typing import Any

from magtense_cyl.matlab.arguments import check_count, number, whole_number
from magtense_cyl.matlab.state_functions import curves_for
from magtense_cyl.physics.iteration.solver import solve
from magtense_cyl.structs import StructArray, TilesLike, as_tiles, to_structs
from magtense_cyl.structs.messages import field_names
from magtense_cyl.structs.values import is_empty
from magtense_cyl.tiles import Tiles


def iterated(
    tiles: TilesLike,
    nTiles: Any = None,
    stateFunction: Any = None,
    nStateFunctions: Any = None,
    T: Any = None,
    max_err: Any = None,
    nIte: Any = None,
    resume: Any = None,
) -> Tiles:
    """The result of `IterateMagnetization_mex`, as a new `Tiles`."""
    result = as_tiles(tiles).copy()
    check_count("nTiles", nTiles, len(result), "tiles")
    temperature, tolerance = number("T", T, 300.0), number("max_err", max_err, 1e-6)
    if not tolerance > 0:
        raise ValueError(f"max_err must be positive, not {tolerance:g}")
    steps = 100 if is_empty(nIte) else whole_number("nIte", nIte, 0)
    curves = curves_for(result, stateFunction, nStateFunctions, temperature)
    with field_names():
        solution = solve(
            result,
            curves=curves,
            max_error=tolerance,
            max_it=steps,
            resume=number("resume", resume, 0) != 0,
        )
    result.M[:], result.M_rel[:] = solution.M, solution.M_rel
    return result


def IterateMagnetization(
    tiles: TilesLike,
    stateFunction: Any = None,
    T: Any = None,
    max_err: Any = None,
    nIte: Any = None,
) -> StructArray:
    """New tiles whose `M` agrees with their materials and their common field.

    `stateFunction` holds the curves that soft tiles choose from by `stfcnIndex`. The defaults,
    also for [], are `getStateFunctionSoftIron()`, T = 300, max_err = 1e-6 and nIte = 100.
    """
    return to_structs(iterated(tiles, None, stateFunction, None, T, max_err, nIte))


def IterateMagnetization_mex(
    tiles: TilesLike,
    nTiles: Any = None,
    stateFunction: Any = None,
    nStateFunctions: Any = None,
    T: Any = None,
    max_err: Any = None,
    nIte: Any = None,
    resume: Any = None,
) -> StructArray:
    """`IterateMagnetization` with counts. A nonzero `resume` starts from the tiles' `M`."""
    return to_structs(
        iterated(tiles, nTiles, stateFunction, nStateFunctions, T, max_err, nIte, resume)
    )
