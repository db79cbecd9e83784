"""`magtense-cyl info`: what is installed, and how it will run on this machine."""

import argparse
import platform
from typing import Any

from magtense_cyl import __version__


def add_parser(commands: Any) -> None:
    """Register the subcommand."""
    text = "print the version, compiler, instruction set, worker count and free memory"
    commands.add_parser("info", help=text, description=text).set_defaults(run=_run)


def _run(args: argparse.Namespace) -> int:
    import numpy as np

    from magtense_cyl.engine import extension
    from magtense_cyl.engine.machine import available_memory
    from magtense_cyl.engine.schedule import worker_count

    usable = ", ".join(extension.instruction_sets())
    print(f"version          {__version__}")
    print(f"compiler         {extension.load('_processor').compiler}")
    print(f"instruction set  {extension.kernels.instruction_set} (usable: {usable})")
    print(f"workers          {worker_count()}")
    print(f"free memory      {available_memory() / 1e9:.1f} GB")
    print(f"python           {platform.python_version()}, numpy {np.__version__}")
    return 0
