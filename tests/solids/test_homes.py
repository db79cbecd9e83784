"""What is known about a solid stays in its module."""

from pathlib import Path

import magtense_cyl
from magtense_cyl.constants import TileType
from magtense_cyl.solids import SOLIDS


def test_every_type_is_registered():
    assert sorted(SOLIDS) == sorted(TileType)


def test_few_files_outside_solids_name_a_type():
    root = Path(magtense_cyl.__file__).parent
    files = [
        path.relative_to(root) for path in root.rglob("*.py") if "TileType." in path.read_text()
    ]
    assert 0 < len([path for path in files if path.parts[0] != "solids"]) <= 10
