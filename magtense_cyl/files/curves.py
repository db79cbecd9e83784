"""Material curves from text tables."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from numpy.typing import NDArray

from magtense_cyl.constants import MU0
from magtense_cyl.files import reading, units
from magtense_cyl.files.reading import PathLike, quoted
from magtense_cyl.files.table import Table
from magtense_cyl.physics.curves import Curve

KINDS = ("MH", "BH", "magtense")

_QUANTITIES = {
    "H": r"h|(magnetic)?field(strength|intensity)?h?|hfield|mu0h",
    "M": r"m|magneti[sz]ationm?|mu0m|j|(magnetic)?polari[sz]ationj?",
    "B": r"b|(magnetic)?(fluxdensity|induction)b?|bfield",
}
_DIMENSIONS = {"H": units.FIELD, "M": units.MAGNETIZATION, "B": units.FLUX_DENSITY}
_HOTTEST = 1e4  # K
_MOST_TESLA = 10  # four times the highest saturation known


def load_curve(path: PathLike, kind: str | None = None, *, decimal: str | None = None) -> Curve:
    """Read a soft material's curve from an M-H or B-H table, or from one in MagTense's format.

    A header tells the tables apart and may give units. Without one, `kind` has to: "MH" for the
    columns H and M in A/m, "BH" for H in A/m and B in T, or "magtense" for a first row of
    temperatures. `decimal` ("." or ",") settles an ambiguous decimal mark.
    """
    spellings = {name.lower(): name for name in KINDS}
    if kind is not None and (kind := spellings.get(str(kind).lower().replace("-", ""))) is None:
        raise ValueError(f"kind must be one of {', '.join(KINDS)}")
    with reading.naming(path):
        text, _ = reading.decode(reading.read_bytes(path))
        table = Table(text, lambda label: _quantity(label) is not None, decimal)
        reading.check_count(len(table.line_numbers), reading.MAX_CURVE_ROWS, "rows")
        if table.names and (kind is None or any(map(_quantity, table.names))):
            quantity, columns = _named_columns(table, kind)
        else:
            columns = table.filled_columns()
            values = table.numbers(columns)
            if kind == "magtense" or _starts_with_temperatures(values, table.delimiter):
                if kind == "BH" or min(values.shape) < 2:
                    raise ValueError(
                        "MagTense's format has a row of temperatures, then rows of H and M"
                    )
                with _locating(table.line_numbers[1:], values[1:, 0], values[1:, 1:], "M"):
                    return Curve(values[1:, 0], values[1:, 1:].T, values[0, 1:])
            quantity = _unnamed_quantity(table, columns, kind)
        H, other = _in_si(table, quantity, columns)
        with _locating(table.line_numbers, H, other, quantity):
            return Curve.from_BH(H, other) if quantity == "B" else Curve(H, other)


def _bare(label: str) -> str:
    name = units.split_unit(label)[0].lower().replace("₀", "0")
    return re.sub(r"[\s_*·.,()-]", "", re.sub("[µμ]", "mu", name))


def _quantity(label: str) -> str | None:
    return next((q for q, names in _QUANTITIES.items() if re.fullmatch(names, _bare(label))), None)


def _named_columns(table: Table, kind: str | None) -> tuple[str, list[int]]:
    """The quantity that the table gives against H, and the columns of both."""
    found = [_quantity(label) for label in table.names]
    if kind == "magtense":
        raise ValueError(f"line {table.header_line}: MagTense's format has no header")
    quantity = kind[0] if kind else "M" if "M" in found else "B"
    if found.count("H") != 1 or found.count(quantity) != 1:
        wanted = f"{quantity}, for the kind {kind!r}," if kind else "M or B"
        raise ValueError(
            f"line {table.header_line}: the header must name H and {wanted} once each, "
            f"but is {quoted(', '.join(table.names))}"
        )
    return quantity, [found.index("H"), found.index(quantity)]


def _unnamed_quantity(table: Table, columns: list[int], kind: str | None) -> str:
    line = table.line_numbers[0]
    if len(columns) != 2:
        raise ValueError(
            f"line {line} has {len(columns)} values, and a curve without a header takes 2; "
            "name the columns H and M or B"
        )
    if kind is None:
        raise ValueError(
            f"line {line}: nothing says whether the second column is M or B; add a header such as "
            "`H [A/m], B [T]`, or give kind='MH' or 'BH' (--curve-kind)"
        )
    return kind[0]


def _starts_with_temperatures(values: NDArray[np.float64], delimiter: str | None) -> bool:
    """Whether the first row is 0 and temperatures, and cannot be a point of a curve."""
    if min(values.shape) < 2 or values[0, 0] != 0:
        return False
    T = values[0, 1:]
    several = len(T) > 1 and delimiter == ";" and T.min() > _MOST_TESLA
    return bool(T.min() > 0 and T.max() < _HOTTEST and (values[1, 0] == 0 or several))


def _in_si(table: Table, quantity: str, columns: list[int]) -> list[NDArray[np.float64]]:
    converted = []
    for name, column, values in zip(
        ("H", quantity), columns, table.numbers(columns).T, strict=True
    ):
        dimension = _DIMENSIONS[name]
        # J, mu0 M and mu0 H are in tesla.
        if table.names and re.search("mu0|^j$|polari", _bare(table.names[column])):
            values, dimension = values / MU0, units.FLUX_DENSITY
        table.check_units([column], dimension, "name it in the header, as in `H [kA/m]`")
        converted.append(units.to_si(values, table.factor(column, dimension)))
    H, other = converted
    # Without a unit, values that no material has in SI units mean that they are in others.
    if not table.unit(columns[1]):
        if quantity == "B" and (other - MU0 * H).max() > _MOST_TESLA:
            raise ValueError(f"B reaches {other.max():g}, too much for tesla; name its unit")
        if quantity == "M" and 0 < other.max() < _MOST_TESLA:
            raise ValueError(f"M reaches only {other.max():g}, too little for A/m; name its unit")
    return converted


@contextmanager
def _locating(
    lines: list[int], H: NDArray[np.float64], values: NDArray[np.float64], name: str
) -> Iterator[None]:
    """If `Curve` refuses a table that is out of order, name the line."""
    try:
        yield
    except ValueError:
        falls = (np.diff(values, axis=0) < 0).reshape(len(H) - 1, values[0].size).any(axis=1)
        for rule, broken in ("H must increase", np.diff(H) <= 0), (f"{name} must not fall", falls):
            if broken.any():
                line = lines[broken.argmax() + 1]
                raise ValueError(f"line {line}: {rule}, as a curve is monotone") from None
        raise
