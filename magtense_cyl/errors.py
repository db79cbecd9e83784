"""The package's exceptions and warnings."""

import importlib
import sys
import warnings
from types import FrameType, ModuleType


class TileError(ValueError):
    """A tile's attribute is invalid. The message names the tile and the attribute."""


class MagtenseWarning(UserWarning):
    """Base of the package's warnings. Itself, it marks input without the effect that was meant."""


class EdgeWarning(MagtenseWarning):
    """Points lie on an edge or corner, where the true field diverges."""


class FallbackWarning(MagtenseWarning):
    """The paper's method does not hold at some points, so the tuned one was used there."""


class UnmagnetizedWarning(MagtenseWarning):
    """Tiles have a remanence but no magnetization, because they were never iterated."""


class ConvergenceWarning(MagtenseWarning):
    """The self-consistent magnetization did not reach `max_error`."""


class AccuracyWarning(MagtenseWarning):
    """A result did not reach its tolerance, or its usual accuracy."""


def warn(message: str, category: type[MagtenseWarning] = MagtenseWarning) -> None:
    """Warn at the caller's first line outside this package, however deep the call is."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == __package__:
        frame = frame.f_back
        level += 1
    warnings.warn(message, category, stacklevel=level)


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say which extra provides it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        name = module.partition(".")[0]
        raise ImportError(
            f"this needs {name}: run `pip install {name}`, "
            f"or install magtense-cyl with its [{extra}] extra"
        ) from error
