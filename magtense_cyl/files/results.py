"""Writing a field and its points."""

from collections.abc import Iterator

import numpy as np

from magtense_cyl.constants import Array
from magtense_cyl.files import mat, numerals
from magtense_cyl.files.atomic import atomic_write, check_output
from magtense_cyl.files.reading import PathLike

UNITS = {"H": "A/m", "B": "T"}
_DELIMITERS = {".csv": ",", ".tsv": "\t", ".txt": " ", ".dat": " "}
ENDINGS = (*_DELIMITERS, ".npy", ".mat")
_CHUNK = 20_000


def field_text(points: Array, field: Array, name: str, delimiter: str = ",") -> Iterator[str]:
    """A table in pieces, each number in the fewest digits that read back exactly."""
    labels = [f"{axis} [m]" for axis in "xyz"] + [f"{name}{a} [{UNITS[name]}]" for a in "xyz"]
    # Matlab's `load` skips a line that starts with %.
    yield "% " * (delimiter == " ") + delimiter.join(labels) + "\n"
    points, field = points.reshape(-1, 3), field.reshape(-1, 3)
    for start in range(0, len(points), _CHUNK):
        block = np.hstack([points[start : start + _CHUNK], field[start : start + _CHUNK]])
        rows = numerals.spell_rows(block, as_python=False)
        yield b"\n".join([*rows, b""]).decode().replace(",", delimiter)


def save_field(path: PathLike, points: Array, field: Array, name: str) -> None:
    """Write the field `name` ("H" or "B") in the format that the ending of `path` names."""
    ending = check_output(path, ENDINGS)
    with atomic_write(path) as stream:
        if ending == ".npy":
            np.save(stream, field)
        elif ending == ".mat":
            stream.write(mat.encode({"points": points, name: field}))
        else:
            for piece in field_text(points, field, name, _DELIMITERS[ending]):
                stream.write(piece.encode())
