"""The solver that meshes iron by itself, which MagTense does not have."""

from types import SimpleNamespace
from typing import Any

import numpy as np

from magtense_cyl.compat.steel import curve_users
from magtense_cyl.matlab.arguments import number, numbers
from magtense_cyl.matlab.fields import as_point_rows
from magtense_cyl.matlab.state_functions import curves_for
from magtense_cyl.physics.fields import B_field, H_field
from magtense_cyl.structs import TilesLike, as_tiles
from magtense_cyl.structs.messages import field_names
from magtense_cyl.structs.values import is_empty


def solveTiles(
    tiles: TilesLike,
    pts: Any,
    rtol: Any = None,
    stateFunction: Any = None,
    T: Any = None,
    parts: Any = None,
) -> SimpleNamespace:
    """`magtense_cyl.solve`: the field of whole magnets, iron and coils, to `rtol` (default 1e-2).

    The result has `H` in A/m and `B` in tesla at `pts`, both (nPts, 3), and the estimated relative
    `error`. With `parts`, the numbers of tiles **counted from 1**, it also has the force `F` on
    them from the rest and the `torque` about their centroid. `stateFunction` and `T` are as in
    `IterateMagnetization`.
    """
    from magtense_cyl.api.iron import solve
    from magtense_cyl.physics.forces.loads import force_torque

    tiles, points, temperature = as_tiles(tiles), as_point_rows(pts), number("T", T, 300.0)
    if np.asarray(parts).dtype == bool:
        parts = np.flatnonzero(parts) + 1
    chosen = np.unique([] if is_empty(parts) else numbers("parts", parts))
    if not np.isin(chosen, np.arange(1, len(tiles) + 1)).all():
        raise ValueError(
            f"parts must count the tiles from 1 to {len(tiles)}, not {chosen.tolist()}"
        )
    curves = curves_for(tiles, stateFunction, None, temperature)
    with field_names():
        solution = solve(
            tiles,
            number("rtol", rtol, 1e-2),
            points if len(points) else None,
            curves if len(curve_users(tiles)) else None,
            temperature,
        )
        H, B = H_field(solution, points), B_field(solution, points)
        result = SimpleNamespace(H=H, B=B, error=solution.error)
        if len(chosen):
            result.F, result.torque = force_torque(solution[chosen.astype(int) - 1], solution)
    return result
