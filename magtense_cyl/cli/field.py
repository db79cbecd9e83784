"""`magtense-cyl field`: the field of the tiles in one file at the points in another."""

from __future__ import annotations

import argparse
import contextlib
import math
import os
import re
import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from magtense_cyl.api.solution import Solution
    from magtense_cyl.files.points import Points
    from magtense_cyl.tiles import Tiles

_PLOT_ENDINGS = (".png", ".pdf", ".svg")
_MOST_TARGETS = 200  # more points than this do not steer the mesh of --solve


def add_parser(commands: Any) -> None:
    """Add the subcommand."""
    parser = commands.add_parser(
        "field",
        help="compute the field of tiles in a file",
        usage="%(prog)s TILES (POINTS | --grid X Y Z) [-o OUT] [options]",
        description="Compute H in A/m, or B in T, of the tiles in a file. "
        "TILES or POINTS may be -, for standard input.",
    )
    # Otherwise argparse takes -1e-3 and -1:1:5 for options.
    parser._negative_number_matcher = re.compile(r"-\.?\d")
    add = parser.add_argument
    add(
        "tiles", metavar="TILES", help=".mat, JSON, CSV, .xlsx, STL or a stand-alone program's file"
    )
    # With nargs="?", argparse would not find POINTS after an option.
    add("points", metavar="POINTS", help="text table, .xlsx, .npy or .mat").required = False
    add(
        "--grid",
        nargs=3,
        type=_grid_axis,
        metavar=("X", "Y", "Z"),
        help="a grid instead of POINTS: each axis is one value or START:STOP:COUNT",
    )
    add(
        "-o",
        "--output",
        default="-",
        metavar="OUT",
        help=".csv, .tsv, .txt, .dat, .npy or .mat (default: CSV on standard output)",
    )
    add("-B", "--B", action="store_true", help="give B instead of H")
    add("--plot", metavar="FILE", help="also draw the field, to .png, .pdf or .svg")
    add("--method", choices=("auto", "paper"), default="auto", help="(default: auto)")
    add(
        "--rtol",
        type=float,
        metavar="R",
        help="relative error allowed, to sum many tiles fast (default: exact; 1e-2 with --solve)",
    )
    add("--workers", type=int, metavar="N", help="threads (default: all cores)")
    add("--scheduler", metavar="ADDRESS", help="compute the field on this Dask scheduler")
    add("-q", "--quiet", action="store_true", help="no progress bar or error estimate")

    add = parser.add_argument_group("reading").add_argument
    add("--variable", metavar="NAME", help="the tiles' variable in a .mat file, or sheet")
    add(
        "--points-variable", metavar="NAME", help="the points' variable or sheet, or three as X,Y,Z"
    )
    add("--unit", help="unit of points that state none, such as mm (default: m)")
    add("--stl-unit", metavar="UNIT", help="unit of an STL file (default: that of --unit)")
    add(
        "--polarization",
        nargs=3,
        type=float,
        metavar=("JX", "JY", "JZ"),
        help="of the bodies in an STL file, in T",
    )
    add("--decimal", choices=(".", ","), metavar="MARK", help=". or , where a table is ambiguous")

    add = parser.add_argument_group("iron and other permeable tiles").add_argument
    add("--solve", action="store_true", help="mesh the parts until --rtol holds")
    add("--iterate", action="store_true", help="or make each tile's uniform M self-consistent")
    add("--curve", action="append", metavar="FILE", help="M-H or B-H table; one per stfcnIndex")
    add("--curve-kind", metavar="KIND", help="MH, BH or magtense, for curves without a header")
    add("--mu-r", type=float, metavar="MU", help="initial slope without --curve (default: 20)")
    add(
        "--max-error", type=float, metavar="E", help="bound on --iterate's residual (default: 1e-5)"
    )
    add("--max-it", type=int, metavar="N", help="most steps of --iterate (default: 500)")
    add("--temperature", dest="T", type=float, metavar="K", help="for curves (default: 300)")
    add("--save-tiles", metavar="FILE", help="write the tiles as used, to .mat, .json or .csv")
    parser.set_defaults(run=run)


def _grid_axis(text: str) -> tuple[float, float, int]:
    try:
        start, stop, count = map(float, text.split(":") if ":" in text else (text, text, "1"))
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number or START:STOP:COUNT") from None
    if not math.isfinite(stop - start):
        raise argparse.ArgumentTypeError(f"{text!r} is not finite")
    if not count.is_integer() or count < 1 + (start != stop):
        raise argparse.ArgumentTypeError(
            f"{text!r} is read as START:STOP:COUNT, and COUNT must be a whole number from 2"
        )
    return start, stop, int(count)


def run(args: argparse.Namespace) -> int:
    """Read, compute and write; return the exit status."""
    from magtense_cyl.structs.messages import field_names

    # The files use the structs' names, so the errors have to.
    with field_names():
        return _run(args)


def _run(args: argparse.Namespace) -> int:
    from magtense_cyl.files import results, save_tiles
    from magtense_cyl.physics.fields import B_field, H_field

    _check_options(args)
    _check_outputs(args)
    tiles = _tiles(args)
    points = _points(args)
    progress = bool(sys.stderr and sys.stderr.isatty()) and not args.quiet
    name, compute = ("B", B_field) if args.B else ("H", H_field)
    with _executor(args.scheduler) as executor:
        if args.iterate:
            from magtense_cyl.api.iteration import iterate_magnetization

            options = _solver_options(args, "max_error", "max_it")
            tiles = iterate_magnetization(tiles, **options, progress=progress)
        if args.save_tiles:
            save_tiles(args.save_tiles, tiles)
        source = _solution(tiles, points, args, progress) if args.solve else tiles
        field = compute(
            source,
            points,
            args.method,
            rtol=None if args.solve else args.rtol,
            workers=args.workers,
            executor=executor,
            progress=progress,
        )
    if args.output == "-":
        _print(results.field_text(points, field, name))
    else:
        results.save_field(args.output, points, field, name)
    if args.plot:
        from magtense_cyl.files.atomic import atomic_write
        from magtense_cyl.plots.overview import overview

        figure = overview(tiles, points, field, name, results.UNITS[name])
        with atomic_write(args.plot) as stream:
            figure.savefig(stream, format=args.plot[-3:].lower())
    return 0


def _check_options(args: argparse.Namespace) -> None:
    """Refuse options that would have no effect."""
    if (args.points is None) == (args.grid is None):
        raise ValueError("give either POINTS or --grid X Y Z")
    if [args.tiles, args.points, *(args.curve or ())].count("-") > 1:
        raise ValueError("only one input can be -, the standard input")
    if args.grid and args.points_variable:
        raise ValueError("--points-variable needs POINTS, not --grid")
    for keys, met, needed in [
        (("curve", "curve_kind", "T", "mu_r"), args.iterate or args.solve, "--iterate or --solve"),
        (("max_error", "max_it"), args.iterate, "--iterate"),
    ]:
        for key in keys:
            if getattr(args, key) is not None and not met:
                option = "temperature" if key == "T" else key.replace("_", "-")
                raise ValueError(f"--{option} needs {needed}")
    for option, given in [
        ("--iterate", args.iterate),
        ("--method paper", args.method == "paper"),
        ("--scheduler", args.scheduler is not None),
        ("--save-tiles, since a solved part has no single M", args.save_tiles),
    ]:
        if args.solve and given:
            raise ValueError(f"--solve does not go with {option}")
    if args.scheduler is not None and not args.scheduler.strip():
        raise ValueError("--scheduler needs an address")
    if args.curve_kind and not args.curve:
        raise ValueError("--curve-kind needs --curve")
    if args.curve and args.mu_r is not None:
        raise ValueError("give either --curve or --mu-r")


def _check_outputs(args: argparse.Namespace) -> None:
    """Find what would stop the writing, before the time for the computation is spent."""
    from magtense_cyl.errors import import_extra
    from magtense_cyl.files import results, tiles
    from magtense_cyl.files.atomic import check_output

    if args.output == "-" and sys.stdout is None:
        raise ValueError("standard output is closed; name a file with -o")
    taken = [path for path in (args.tiles, args.points, *(args.curve or ())) if path]
    for path, endings in [
        (None if args.output == "-" else args.output, results.ENDINGS),
        (args.save_tiles, tuple(tiles.WRITERS)),
        (args.plot, _PLOT_ENDINGS),
    ]:
        if path is not None:
            if any(_same_file(path, other) for other in taken):
                raise ValueError(f"cannot write {path}: it is also an input or another output")
            check_output(path, endings)
            taken.append(path)
    if args.plot:
        import_extra("matplotlib", "plot")


def _same_file(first: str, second: str) -> bool:
    try:
        return os.path.samefile(first, second)
    except OSError:
        return os.path.realpath(first) == os.path.realpath(second)


def _tiles(args: argparse.Namespace) -> Tiles:
    import numpy as np

    from magtense_cyl.constants import MU0
    from magtense_cyl.files import load_tiles

    if not (args.stl_unit or args.polarization or args.tiles.lower().endswith(".stl")):
        tiles = load_tiles(args.tiles, args.variable, decimal=args.decimal)
        if not len(tiles):
            raise ValueError(f"{args.tiles}: the file holds no tiles")
        return tiles
    if not (args.stl_unit or args.unit) or not any(args.polarization or ()):
        raise ValueError(
            "--stl-unit and --polarization are for an STL file, which has neither a unit nor a "
            "magnetization and needs both, as in --stl-unit mm --polarization 0 0 1.2"
        )
    tiles = load_tiles(args.tiles, args.variable, unit=args.stl_unit or args.unit)
    M = np.array(args.polarization) / MU0
    tiles.M_rem, tiles.u_ea = np.linalg.norm(M), M
    tiles.M = M
    return tiles


def _points(args: argparse.Namespace) -> Points:
    import numpy as np

    from magtense_cyl.files import reading, units
    from magtense_cyl.files.points import load_points

    if args.grid is None:
        return load_points(args.points, args.points_variable, unit=args.unit, decimal=args.decimal)
    reading.check_count(math.prod(axis[2] for axis in args.grid), reading.MAX_ROWS, "grid points")
    factor = units.LENGTH.factor(args.unit or "")
    ticks = [units.to_si(np.linspace(*axis), factor) for axis in args.grid]
    return np.stack(np.meshgrid(*ticks, indexing="ij"), axis=-1)


def _executor(address: str | None) -> contextlib.AbstractContextManager[Any]:
    if address is None:
        return contextlib.nullcontext()
    from magtense_cyl.engine.remote import connect

    return connect(address)


def _solver_options(args: argparse.Namespace, *own: str) -> dict[str, Any]:
    """The keywords that were given, among those of both solvers and `own`."""
    from magtense_cyl.files import load_curve

    options = {key: getattr(args, key) for key in ("T", "mu_r", "workers", *own)}
    if args.curve:
        kind = args.curve_kind
        options["curves"] = [load_curve(path, kind, decimal=args.decimal) for path in args.curve]
    return {key: value for key, value in options.items() if value is not None}


def _solution(tiles: Tiles, points: Points, args: argparse.Namespace, progress: bool) -> Solution:
    from magtense_cyl.api.iron import solve

    targets = points if points.size <= 3 * _MOST_TARGETS else None
    solution = solve(tiles, points=targets, **_solver_options(args, "rtol"), progress=progress)
    if sys.stderr and not args.quiet:
        where = "near the parts" if targets is None else "at the points"
        print(f"magtense-cyl: estimated error {where}: {solution.error:.2g}", file=sys.stderr)
    return solution


def _print(pieces: Iterable[str]) -> None:
    try:
        sys.stdout.writelines(pieces)
        sys.stdout.flush()
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Python would complain again on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
