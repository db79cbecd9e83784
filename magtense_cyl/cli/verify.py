"""`magtense-cyl verify`: reproduce the published cases."""

import argparse
from pathlib import Path
from typing import Any


def add_parser(commands: Any) -> None:
    """Add the subcommand."""
    parser = commands.add_parser(
        "verify",
        help="check the paper's two examples and two circuits with iron",
        description="Compute the paper's two examples with both methods, check them against an "
        "integration of the surface charge, and draw them. Solve a C-core and a pot magnet, and "
        "check them against finite elements. Exit with 1 on disagreement.",
    )
    parser.add_argument(
        "--fem",
        type=Path,
        metavar="DIR",
        help="also score the COMSOL results below DIR, such as a checkout of MagTense",
    )
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        default=Path("results"),
        metavar="DIR",
        help="folder for the figures (default: results)",
    )
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    """Verify, and return the exit status."""
    from magtense_cyl.verification import report

    return 0 if report.verify(args.fem, args.output, print) else 1
