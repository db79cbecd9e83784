"""`magtense-cyl info`: what is installed, and how it will run on this machine."""

import argparse
import platform
from typing import Any

from magtense_cyl import __version__


def add_parser(commands: Any) -> None:
    """Register the subcommand."""
    text = "print the version, compiler, instruction set and worker count"
    commands.add_parser("info", help=text, description=text).set_defaults(run=_run)


def _run(args: argparse.Namespace) -> int:
    import numpy as np

    from magtense_cyl.engine import extension
    from magtense_cyl.engine.schedule import worker_count

    usable = ", ".join(extension.instruction_sets())
    print(f"version          {__version__}")
    print(f"compiler         {extension.load('_processor').compiler}")
    print(f"instruction set  {extension.kernels.instruction_set} (usable: {usable})")
    print(f"workers          {worker_count()}")
    print(f"python           {platform.python_version()}, numpy {np.__version__}")
    return 0
