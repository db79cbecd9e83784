"""Write MagTense's material tables, from their formulas, to each place where scripts look."""

from pathlib import Path

import numpy as np

from magtense_cyl.compat.steel import TEMPERATURES, steel_table
from magtense_cyl.physics.curves import saturating_table

STAND_IN = "dropin/search_path/magtense"
FOLDERS = f"{STAND_IN}/mat", f"{STAND_IN}/utils/data", "utils/data"


def table(temperatures, H, M):
    rows = [(0, *temperatures), *np.column_stack([H, *[M] * len(temperatures)])]
    return "".join(";".join(f"{x:.7f}" for x in row) + "\n" for row in rows).encode()


def tables():
    files = {
        f"Fe_mur_{mu}_Ms_2_1.csv": table([300], *saturating_table(mu)) for mu in (20, 100, 4000)
    }
    return files | {"data_stateFcn.csv": table(TEMPERATURES, *steel_table())}


if __name__ == "__main__":
    for folder in FOLDERS:
        path = Path(__file__).resolve().parents[1] / "magtense_cyl" / folder
        path.mkdir(parents=True, exist_ok=True)
        for name, content in tables().items():
            (path / name).write_bytes(content)
