"""The `magtense-cyl` command. Each module but `command` is one subcommand."""

from magtense_cyl.cli.command import main

__all__ = ["main"]
