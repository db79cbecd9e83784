import functools
import os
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


@pytest.fixture(params=["baseline", "avx2", "avx512"])
def each_instruction_set(request, monkeypatch):
    """Runs the test on each build of the kernels."""
    if request.param not in extension.instruction_sets():
        pytest.skip(f"no {request.param} kernels on this processor or in this build")
    monkeypatch.setattr(extension, "kernels", _kernels(request.param))
