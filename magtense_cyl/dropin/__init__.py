"""Importing this module makes `import magtense` give magtense_cyl, here and in child processes."""

from magtense_cyl.dropin import activation  # noqa: F401
