"""The module `magtense.magtense` of MagTense 1.0.1. It also has every name of `magstatics`."""

import inspect

from magtense_cyl import magstatics
from magtense_cyl.compat import older_calls
from magtense_cyl.compat.grid import Grid, setup
from magtense_cyl.compat.older_calls import create_plot, iterate_magnetization
from magtense_cyl.compat.older_tiles import Tiles
from magtense_cyl.compat.spellings import Arguments, Keywords, or_else
from magtense_cyl.magstatics import (
    Tile,
    get_demag_tensor,
    get_demag_tensor_tetrahedron_pair,
    get_H_field,
    get_H_field_fmm,
    get_N_tensor,
    get_rotmat,
    grid_config,
)

__all__ = [
    "Grid",
    "Tile",
    "Tiles",
    "create_plot",
    "get_H_field",
    "get_H_field_fmm",
    "get_N_tensor",
    "get_demag_tensor",
    "get_demag_tensor_tetrahedron_pair",
    "get_rotmat",
    "grid_config",
    "iterate_magnetization",
    "run_simulation",
    "setup",
]

_PARAMETERS = inspect.signature(older_calls.run_simulation).parameters


def _is_later(args: Arguments, keywords: Keywords) -> bool:
    """Whether a call has something that only a later `run_simulation` takes."""
    third, fourth, *_ = *args[2:], None, None
    by_place = third is not None or older_calls.is_number(fourth)
    by_name = bool(keywords.keys() - _PARAMETERS.keys())
    return (by_place or by_name) and not older_calls.is_run_of_1_0(args, keywords)


run_simulation = or_else(magstatics.run_simulation, _is_later)(older_calls.run_simulation)
"""`(tiles, H)`, from `run_simulation(tiles, points, grid=None, plot=False, max_error=1e-5,
max_it=500, iterate_solution=True, return_field=True, T=300.0, console=True, *, curves=None)`.

Without `curves`, tiles of magnet type 2 follow the stand-in for MagTense's steel table, with a
warning. A call that fits only `magstatics.run_simulation` goes there.
"""
run_simulation.__module__ = __name__  # for pickles
