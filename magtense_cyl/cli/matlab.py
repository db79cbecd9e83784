"""`magtense-cyl matlab`: what the .m files of matlab_compat/ run."""

import argparse
from typing import Any


def add_parser(commands: Any) -> None:
    """Add the subcommand."""
    summary = "answer one call from the .m files of matlab_compat/ (not meant to be typed)"
    parser = commands.add_parser("matlab", help=summary, description=summary)
    parser.add_argument("request", help=".mat file with the function's name and arguments")
    parser.add_argument("reply", help=".mat file to write the results and warnings to")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    """Answer the request."""
    from magtense_cyl.matlab.exchange import answer

    answer(args.request, args.reply)
    return 0
