"""`magtense-cyl run`: run an unchanged MagTense script on this package."""

import argparse
import builtins
import functools
import importlib
import os
import sys
from importlib.machinery import SourceFileLoader
from types import ModuleType
from typing import Any


def add_parser(commands: Any) -> None:
    parser = commands.add_parser(
        "run",
        help="run a Python script with `import magtense` resolved to this package",
        usage="%(prog)s [-h] script [arguments ...]",
        description="Run a Python script as `python script arguments` would, with "
        "`import magtense` resolved to this package, also in the processes that it starts.",
    )
    # One remainder, because argparse would swallow a "--" that follows a positional argument.
    parser.add_argument("argv", nargs=argparse.REMAINDER, metavar="script", help="a .py file")
    parser.set_defaults(run=functools.partial(_run, parser))


def _run(parser: argparse.ArgumentParser, args: argparse.Namespace) -> int:
    argv = args.argv[1:] if args.argv[:1] == ["--"] else args.argv
    if not argv:
        parser.error("give the script to run")
    path = os.path.abspath(argv[0])
    try:
        with open(path, "rb") as file:
            source = file.read()
    except OSError as error:
        parser.error(f"cannot open {argv[0]!r}: {error.strerror}")
    try:
        importlib.import_module("magtense_cyl.dropin")
    except ImportError as error:
        parser.exit(1, f"magtense-cyl: error: {error}\n")

    # runpy would take __main__ away again when the last line has run, although threads, pools
    # and exit handlers may still need it to pickle the script's functions.
    script = ModuleType("__main__")
    loader = SourceFileLoader("__main__", path)
    vars(script).update(__file__=path, __cached__=None, __builtins__=builtins, __loader__=loader)
    sys.modules["__main__"] = script
    sys.argv[:] = argv
    if not sys.flags.safe_path:
        sys.path[0] = os.path.dirname(os.path.realpath(path))
    try:
        exec(compile(source, path, "exec", dont_inherit=True), vars(script))
    except Exception as error:
        below_this_frame = error.__traceback__ and error.__traceback__.tb_next
        sys.excepthook(type(error), error.with_traceback(below_this_frame), below_this_frame)
        return 1
    return 0
