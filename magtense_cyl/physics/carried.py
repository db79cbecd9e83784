"""Curves that tiles carry themselves, as a plain extra field, so that every format holds them."""

from typing import Any

import numpy as np

from magtense_cyl.constants import Indices
from magtense_cyl.errors import TileError
from magtense_cyl.physics.curves import Curve
from magtense_cyl.structs.records import records
from magtense_cyl.structs.values import as_numbers, is_empty
from magtense_cyl.tiles import Tiles

FIELD = "ironCurve"


def give(tiles: Tiles, curve: Curve | None) -> None:
    """Let all the tiles carry a curve, or none."""
    table = {} if curve is None else {"H": curve.H, "M": curve.M, "T": curve.T}
    own = (
        {FIELD: {name: value for name, value in table.items() if value is not None}}
        if table
        else {}
    )
    extras = [*tiles._extras, *[{}] * (len(tiles) - len(tiles._extras))]
    extras = [{name: value for name, value in old.items() if name != FIELD} | own for old in extras]
    tiles._extras = extras if any(extras) else ()


def _table(value: Any) -> list[Any]:
    (table,) = records(value)
    if not isinstance(table, dict):
        raise TypeError("it is no struct")
    return [None if is_empty(table.get(n)) else as_numbers(table[n]).squeeze() for n in "HMT"]


def found(tiles: Tiles) -> tuple[Indices, list[Curve]]:
    """For each tile the number, from 1, of the curve that it carries, or 0; and those curves."""
    numbers, curves = np.zeros(len(tiles.M), np.intp), []
    by_identity: dict[int, int] = {}
    by_content: dict[bytes, int] = {}
    for i, extra in enumerate(tiles._extras):
        if is_empty(value := extra.get(FIELD)):
            continue
        if id(value) not in by_identity:
            try:
                table = _table(value)
                key = b"|".join(b"" if column is None else column.tobytes() for column in table)
                if key not in by_content:
                    curves.append(Curve(*table))
                    by_content[key] = len(curves)
            except (TypeError, ValueError) as error:
                raise TileError(f"tile {i}: {FIELD} must hold a curve's H and M: {error}") from None
            by_identity[id(value)] = by_content[key]
        numbers[i] = by_identity[id(value)]
    return numbers, curves
