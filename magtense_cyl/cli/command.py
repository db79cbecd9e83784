"""Parses the command line, and turns errors and warnings into single lines."""

import argparse
import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

from magtense_cyl import __version__
from magtense_cyl.cli import field, info, matlab, run, verify


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {message} (see {self.prog} --help)\n")


def _say(kind: str, message: object) -> None:
    print(f"magtense-cyl: {kind}: {' '.join(str(message).splitlines())}", file=sys.stderr)


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit status."""
    parser = _Parser(prog="magtense-cyl", description="Magnetic fields of magnetized tiles.")
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True)
    for command in (field, info, matlab, run, verify):
        command.add_parser(commands)
    args = parser.parse_args(argv)
    if args.command == "run":
        # A user's script keeps Python's own tracebacks and warnings.
        return args.run(args)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: _say("warning", message)
            return args.run(args)
    except (ValueError, TypeError, OSError, MemoryError, ImportError, ArithmeticError) as error:
        _say("error", error)
        return 1
    except KeyboardInterrupt:
        _say("error", "interrupted")
        return 130
