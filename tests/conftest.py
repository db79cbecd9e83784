import functools
import os
import signal
from pathlib import Path

import pytest

from magtense_cyl.engine import extension

os.environ.setdefault("MPLBACKEND", "Agg")

_kernels = functools.cache(extension.Kernels)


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
    terminalreporter.write_line(f"instruction sets: {', '.join(extension.instruction_sets())}")


@pytest.fixture(params=extension.instruction_sets())
def each_instruction_set(request, monkeypatch):
    """Runs the test on each build of the kernels that this processor can run."""
    monkeypatch.setattr(extension, "kernels", _kernels(request.param))
