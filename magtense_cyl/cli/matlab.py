"""`magtense-cyl matlab`: what the .m files of matlab_compat/ run."""

import argparse
import os
from typing import Any


def add_parser(commands: Any) -> None:
    """Add the subcommand."""
    summary = "answer calls from the .m files of matlab_compat/ (not meant to be typed)"
    parser = commands.add_parser("matlab", help=summary, description=summary)
    parser.add_argument("request", help=".mat file with the function's name and arguments")
    parser.add_argument("reply", help=".mat file to write the results and warnings to")
    parser.add_argument(
        "--serve",
        action="store_true",
        help="stay alive: `request` is then a new folder, and `reply` the caller's process number",
    )
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    """Answer the request, or all requests."""
    if args.serve:
        os.closerange(3, 1024)  # the caller's pipes would never close while this holds them
        from magtense_cyl.matlab.server import serve

        serve(args.request, int(args.reply))
    else:
        from magtense_cyl.files.mat import read_mat, write_mat
        from magtense_cyl.matlab.exchange import reply_to

        write_mat(args.reply, reply_to(read_mat(args.request)))
    return 0
