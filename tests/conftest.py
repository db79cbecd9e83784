import os
from pathlib import Path

import pytest

os.environ.setdefault("MPLBACKEND", "Agg")


@pytest.fixture(scope="session")
def fem_dir():
    """The MagTense authors' COMSOL results, which are GPL and so not part of this project."""
    default = Path(__file__).resolve().parents[2] / "shared" / "fem"
    folder = Path(os.environ.get("MAGTENSE_CYL_FEM", default))
    if not folder.is_dir():
        pytest.skip("no COMSOL data: set MAGTENSE_CYL_FEM to its folder")
    return folder
