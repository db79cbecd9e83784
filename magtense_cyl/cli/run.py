"""`magtense-cyl run`: run an unchanged MagTense script on this package."""

import argparse
import builtins
import functools
import importlib.util
import os
import sys
from collections.abc import Callable
from importlib.machinery import BuiltinImporter, SourceFileLoader
from types import ModuleType
from typing import Any, NamedTuple


def add_parser(commands: Any) -> None:
    parser = commands.add_parser(
        "run",
        help="run a Python script with `import magtense` resolved to this package",
        usage="%(prog)s [-h] (script | -m module | -c code) [arguments ...]",
        description="Run a script, module or code as `python` would, with `import magtense` "
        "resolved to this package, also in the processes that it starts.",
    )
    kinds = parser.add_mutually_exclusive_group()
    kinds.add_argument("-m", action="store_true", help="a module's name follows, such as pytest")
    kinds.add_argument("-c", action="store_true", help="the code itself follows")
    # One remainder, because argparse would swallow a "--" that follows a positional argument.
    parser.add_argument("argv", nargs=argparse.REMAINDER, metavar="script", help="a .py file")
    parser.set_defaults(run=functools.partial(_run, parser))


class _Program(NamedTuple):
    name: str  # sys.argv[0]
    code: Callable[[], Any]
    variables: dict[str, Any]


def _look_first_in(folder: str) -> None:
    if not sys.flags.safe_path:
        sys.path[0] = folder


def _script(parser: argparse.ArgumentParser, name: str) -> _Program:
    path = os.path.abspath(name)
    try:
        with open(path, "rb") as file:
            source = file.read()
    except OSError as error:
        parser.error(f"cannot open {name!r}: {error.strerror}")
    _look_first_in(os.path.dirname(os.path.realpath(path)))
    loader = SourceFileLoader("__main__", path)
    code = functools.partial(compile, source, path, "exec", dont_inherit=True)
    return _Program(name, code, {"__file__": path, "__cached__": None, "__loader__": loader})


def _module(parser: argparse.ArgumentParser, name: str) -> _Program:
    _look_first_in(os.getcwd())
    sys.argv[0] = "-m"
    try:
        spec: Any = importlib.util.find_spec(name)
        if spec is not None and spec.submodule_search_locations is not None:
            spec = importlib.util.find_spec(name := f"{name}.__main__")
    except (ImportError, ValueError) as error:
        parser.exit(1, f"magtense-cyl: error: cannot run the module {name!r}: {error}\n")
    if spec is None or not hasattr(spec.loader, "get_code"):
        parser.exit(1, f"magtense-cyl: error: No module named {name} to run\n")
    variables = {"__file__": spec.origin, "__cached__": spec.cached, "__loader__": spec.loader}
    variables |= {"__package__": spec.parent, "__spec__": spec}
    return _Program(spec.origin, functools.partial(spec.loader.get_code, spec.name), variables)


def _code(_: argparse.ArgumentParser, text: str) -> _Program:
    _look_first_in("")
    code = functools.partial(compile, text, "<string>", "exec", dont_inherit=True)
    return _Program("-c", code, {"__loader__": BuiltinImporter})


def _run(parser: argparse.ArgumentParser, args: argparse.Namespace) -> int:
    argv = args.argv[1:] if args.argv[:1] == ["--"] else args.argv
    if not argv:
        parser.error("give the script, module or code to run")
    try:
        importlib.import_module("magtense_cyl.dropin")
    except ImportError as error:
        parser.exit(1, f"magtense-cyl: error: {error}\n")
    sys.argv[:] = argv
    program = (_module if args.m else _code if args.c else _script)(parser, argv[0])
    sys.argv[0] = program.name

    # runpy would take __main__ away again when the last line has run, although threads, pools
    # and exit handlers may still need it to pickle the script's functions.
    sys.modules["__main__"] = script = ModuleType("__main__")
    vars(script).update(program.variables, __builtins__=builtins)
    try:
        exec(program.code(), vars(script))
    except Exception as error:
        below_this_frame = error.__traceback__ and error.__traceback__.tb_next
        sys.excepthook(type(error), error.with_traceback(below_this_frame), below_this_frame)
        return 1
    return 0
