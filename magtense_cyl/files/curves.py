"""Material curves from text tables."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from magtense_cyl.constants import MU0, Array
from magtense_cyl.files import reading, units
from magtense_cyl.files.reading import PathLike, quoted
from magtense_cyl.files.table import Table, table_text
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
_HEADER = "add a header such as `H [kA/m], B [T]`"


def load_curve(
    path: PathLike,
    kind: str | None = None,
    *,
    decimal: str | None = None,
    variable: str | None = None,
) -> Curve:
    """Read a soft material's curve from an M-H or B-H table, or from one in MagTense's format.

    A header tells the tables apart and may give units. Without one, `kind` has to: "MH" for the
    columns H and M in A/m, "BH" for H in A/m and B in T, or "magtense" for a first row of
    temperatures. Numbers without a unit that no soft material has in SI units are refused, and
    so are columns that seem swapped, except for FEMM's order: B in T, then H in A/m.

    `decimal` ("." or ",") settles an ambiguous decimal mark. `variable` names a workbook's sheet.
    """
    spellings = {name.lower(): name for name in KINDS}
    if kind is not None and (kind := spellings.get(str(kind).lower().replace("-", ""))) is None:
        raise ValueError(f"kind must be one of {', '.join(KINDS)}")
    with reading.naming(path):
        text = table_text(reading.read_bytes(path), variable)
        limit = (reading.MAX_CURVE_ROWS, "rows")
        table = Table(text, lambda label: _quantity(label) is not None, decimal, limit)
        table.require_rows()
        _name_by_units(table, kind)
        lines = table.line_numbers()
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
                with _locating(lines[1:], values[1:, 0], values[1:, 1:], "M"):
                    return Curve(values[1:, 0], values[1:, 1:].T, values[0, 1:])
            quantity = _unnamed_quantity(table, columns, kind)
            if quantity == "B" and not table.names and _is_femm(*values.T):
                columns.reverse()
        H, other = _in_si(table, quantity, columns)
        with _locating(lines, H, other, quantity):
            return Curve.from_BH(H, other) if quantity == "B" else Curve(H, other)


def _bare(label: str) -> str:
    name = units.split_unit(label)[0].lower().replace("₀", "0")
    return re.sub(r"[\s_*·.,()-]", "", re.sub("[µμ]", "mu", name))


def _quantity(label: str) -> str | None:
    return next((q for q, names in _QUANTITIES.items() if re.fullmatch(names, _bare(label))), None)


def _name_by_units(table: Table, kind: str | None) -> None:
    """Rename two columns that only their units tell apart, such as `Oersted, Gauss`."""
    bare = [label.strip("()[]") for label in table.names]
    columns = [k for k, label in enumerate(bare) if units.is_unit(label) or table.unit(k)]
    named = [k for k, label in enumerate(table.names) if _quantity(label)]
    if len(columns) != 2 or len(named) > 1 or not set(named) <= set(columns):
        return
    alone = [units.is_unit(bare[k]) for k in columns]
    found = [bare[k] if units.is_unit(bare[k]) else table.unit(k) for k in columns]
    fields = [units.FIELD.has(unit) for unit in found]
    # An unknown name over teslas may mean B or J, so it takes `kind`.
    if sum(fields) == 1 and units.FLUX_DENSITY.has(found[fields.index(False)]):
        other = _quantity(table.names[columns[fields.index(False)]])
        if kind or other or all(alone):
            for k, unit, field in zip(columns, found, fields, strict=True):
                if not _quantity(table.names[k]):
                    table.names[k] = f"{'H' if field else 'J' if kind == 'MH' else 'B'} [{unit}]"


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
            + ("" if kind or any(found) else "; rename the columns, or give kind='MH' or 'BH'")
        )
    return quantity, [found.index("H"), found.index(quantity)]


def _unnamed_quantity(table: Table, columns: list[int], kind: str | None) -> str:
    line = table.first_line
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


def _starts_with_temperatures(values: Array, delimiter: str | None) -> bool:
    """Whether the first row is 0 and temperatures, and cannot be a point of a curve."""
    if min(values.shape) < 2 or values[0, 0] != 0:
        return False
    T = values[0, 1:]
    several = len(T) > 1 and delimiter == ";" and T.min() > _MOST_TESLA
    return bool(T.min() > 0 and T.max() < _HOTTEST and (values[1, 0] == 0 or several))


def _in_si(table: Table, quantity: str, columns: list[int]) -> list[Array]:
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
    polarization = other - MU0 * H if quantity == "B" else MU0 * other
    _refuse_magnet(H, polarization)
    if not all(map(table.unit, columns)) or not any(map(_quantity, table.names)):
        _check_order(H, other, quantity)
    if not table.unit(columns[1]):
        _check_saturation(H, other, polarization, quantity)
    if not table.unit(columns[0]):
        _check_permeability(H, polarization)
    return converted


def _saturates(x: Array, y: Array) -> bool:
    """Whether y / x ends far below its peak, as a permeability does in saturation."""
    chords = y[x > 0] / x[x > 0]
    return len(chords) > 1 and bool(0 < 3 * chords[-1] < chords.max())


def _is_femm(first: Array, second: Array) -> bool:
    """Whether the first column can only be B in tesla, and the second cannot."""
    return _saturates(second, first) and first.max() < 5 and second.max() > 5 * _MOST_TESLA


def _refuse_magnet(H: Array, J: Array) -> None:
    if (J[H < 0] > 0).any() or (J[H == 0] > 0.05 * np.abs(J).max()).any():
        raise ValueError(
            "the table has a remanence, as a permanent magnet's demagnetization curve in the "
            "second quadrant or a hysteresis loop does; give a magnet Mrem and mu_r_ea instead, "
            "and a soft material its initial curve from the origin"
        )


def _check_order(H: Array, other: Array, name: str) -> None:
    rising = (np.diff(H) > 0).all() and (np.diff(other) > 0).all()
    if rising and _saturates(other, H) and not _saturates(H, other):
        raise ValueError(
            f"the column taken as H saturates and that taken as {name} does not, so their order "
            f"seems swapped; {_HEADER} that names both, with their units"
        )


def _check_saturation(H: Array, other: Array, J: Array, name: str) -> None:
    """Without a unit, values that no material has in SI units mean that they are in others."""
    full = _saturates(H, other)
    if name == "B" and J.max() > (3 if full else _MOST_TESLA):
        raise ValueError(f"B reaches {other.max():g}, too much for tesla; name its unit")
    if name == "M" and 0 < other.max() < (3e4 if full else _MOST_TESLA):
        raise ValueError(f"M reaches only {other.max():g}, too little for A/m; name its unit")


def _check_permeability(H: Array, J: Array) -> None:
    """Iron passes for a far softer alloy if its H is in kA/m or Oe, but those saturate lower."""
    peak = np.max(J[H > 0] / (MU0 * H[H > 0]), initial=0)
    if peak > (1e5 if J.max() > 1.6 else 5e5 if J.max() > 1.3 else 1e6):
        raise ValueError(
            f"with H in A/m the relative permeability would reach {peak:.2g}, too much for a "
            f"material of {J.max():.2g} T; state the unit of H, even if it is A/m: {_HEADER}"
        )


@contextmanager
def _locating(lines: list[int], H: Array, values: Array, name: str) -> Iterator[None]:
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
