import functools
import os
import signal
from pathlib import Path

import pytest

from magtense_cyl.engine import extension

os.environ.setdefault("MPLBACKEND", "Agg")

_kernels = functools.cache(extension.Kernels)
_chosen = os.environ.get("MAGTENSE_CYL_ISA")
INSTRUCTION_SETS = [_chosen] if _chosen else extension.instruction_sets()


@pytest.fixture(scope="session")
def fem_dir():
    """The MagTense authors' COMSOL results, which are GPL and so not part of this project."""
    default = Path(__file__).resolve().parents[2] / "shared" / "fem"
    folder = Path(os.environ.get("MAGTENSE_CYL_FEM", default))
    if not folder.is_dir():
        pytest.skip("no COMSOL data: set MAGTENSE_CYL_FEM to its folder")
    return folder


@pytest.fixture
def ctrl_c():
    """Makes SIGINT raise KeyboardInterrupt, which it does not under nohup or in the background."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, previous)


def pytest_terminal_summary(terminalreporter):
    terminalreporter.write_line(f"instruction sets: {', '.join(INSTRUCTION_SETS)}")


@pytest.fixture(params=INSTRUCTION_SETS)
def each_instruction_set(request, monkeypatch):
    """Runs the test on the build that MAGTENSE_CYL_ISA names, or each that this processor runs."""
    monkeypatch.setattr(extension, "kernels", _kernels(request.param))
