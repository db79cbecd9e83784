"""The one reader of text tables: points, tiles and material curves."""

import operator
import re
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from magtense_cyl.files import numerals
from magtense_cyl.files.layout import Known, find_layout, split, trimmed
from magtense_cyl.files.reading import naming, quoted
from magtense_cyl.files.units import ONE, Dimension, Factor, mentioned_unit, split_unit

_SAMPLE = 200
SUMMARY = re.compile(r"((grand |sub)?totals?|sum|mean|average):?", re.IGNORECASE)


class Table:
    """The rows of a text, and its column names if it has any.

    `known` tells the names that the caller looks for, and `decimal` is the decimal mark
    where the text leaves it open.
    """

    def __init__(
        self, text: str, known: Known, decimal: str | None = None, allow_empty: bool = False
    ) -> None:
        if decimal not in (None, ".", ","):
            raise ValueError(f"decimal must be '.' or ',', not {decimal!r}")
        self.notes, self.header_line, self.names, self.delimiter, rows = find_layout(text, known)
        self.line_numbers = [number for number, _ in rows]
        self._lines = [line for _, line in rows]
        self._decimal = decimal
        if not rows and not allow_empty:
            raise ValueError(f"there are no rows below the header on line {self.header_line}")
        first = self.row(0) if rows else []
        self.width = len(self.names) or len(trimmed(first))
        for cell in self.row(-1) if len(rows) > 1 else ():
            if SUMMARY.fullmatch(cell):
                raise ValueError(
                    f"line {rows[-1][0]} sums up the table ({quoted(cell)}); delete it"
                )
        self._margin = next(k for k, cell in enumerate([*first, "end"]) if cell)

    @cached_property
    def cells(self) -> list[list[str]]:
        """The rows as text, all of the table's width."""
        rows = [split(line, self.delimiter) for line in self._lines]
        for number, row in zip(self.line_numbers, rows, strict=True):
            if len(row) < self.width or any(row[self.width :]):
                count = len(trimmed(row))
                model = self.header_line or self.line_numbers[0]
                doubled = self.delimiter == "," and self.width < count <= 2 * self.width
                raise ValueError(
                    f"line {number} has {count} value{'s' * (count != 1)}, "
                    f"but line {model} has {self.width}"
                    + ("; decimal commas need semicolons or tabs between values" if doubled else "")
                )
        return rows

    def row(self, index: int) -> list[str]:
        """The cells of one row."""
        return split(self._lines[index], self.delimiter)

    def filled_columns(self) -> list[int]:
        """The columns, without empty ones to the left of the table."""
        margin = self._margin
        if margin:
            margin = next(k for k in range(self.width) if any(row[k] for row in self.cells))
        return list(range(margin, self.width))

    def place(self, row: int, column: int) -> str:
        """Where a cell is, for messages."""
        name = quoted(self.names[column]) if self.names and self.names[column] else column + 1
        return f"line {self.line_numbers[row]}, column {name}"

    def bad_cell(self, row: int, column: int, cell: str) -> ValueError:
        """The error for a cell that should have been a number."""
        fault = f"{quoted(cell)} is not a finite number" if cell else "the value is missing"
        return ValueError(f"{self.place(row, column)}: {fault}")

    def unit(self, column: int) -> str:
        """The unit in a column's name, or ''."""
        return split_unit(self.names[column])[1] if self.names else ""

    def factor(self, column: int, dimension: Dimension) -> Factor:
        """What takes a column to SI units."""
        if not self.unit(column):
            return dimension.factor("")
        with naming(f"line {self.header_line}, column {quoted(self.names[column])}"):
            return dimension.factor(self.unit(column))

    def check_units(self, columns: Sequence[int], dimension: Dimension, remedy: str) -> None:
        """Refuse to take columns without a unit as SI where the file suggests otherwise."""
        bare = [k for k in columns if not self.unit(k)]
        if bare and any(self.factor(k, dimension) != ONE for k in columns):
            name = quoted(self.names[bare[0]])
            raise ValueError(f"line {self.header_line}: column {name} lacks its unit; {remedy}")
        for number, note in self.notes if bare else ():
            if unit := mentioned_unit(note, dimension):
                raise ValueError(
                    f"line {number} mentions the unit {quoted(unit)}, "
                    f"but the columns carry none; {remedy}"
                )

    def decimal_mark(self, columns: Sequence[int]) -> str:
        """The decimal mark of these columns."""
        return self._mark_of(self.cells, columns)

    def numbers(self, columns: Sequence[int]) -> NDArray[np.float64]:
        """These columns as an array. Every cell has to be a finite number."""
        values = self._plain_numbers(columns)
        if values is None:
            mark = self.decimal_mark(columns)
            # None, for a cell that is no number, becomes NaN.
            parsed = [numerals.parse(row[k], mark) for row in self.cells for k in columns]
            values = np.array(parsed, dtype=float).reshape(-1, len(columns))
        if not np.isfinite(values).all():
            row, k = np.argwhere(~np.isfinite(values))[0]
            raise self.bad_cell(row, columns[k], self.row(row)[columns[k]])
        return values

    def _mark_of(self, rows: list[list[str]], columns: Sequence[int]) -> str:
        numbered = zip(self.line_numbers, rows, strict=False)
        cells = ((number, row[k]) for number, row in numbered for k in columns)
        return numerals.decimal_mark(cells, self.delimiter, self._decimal)

    def _plain_numbers(self, columns: Sequence[int]) -> NDArray[np.float64] | None:
        """The columns through NumPy's parser, or None if the table is not regular enough."""
        lines, delimiter = self._lines, self.delimiter
        if len(lines) <= _SAMPLE:
            return None
        if delimiter is None:
            regular = all(len(line.split()) == self.width for line in lines)
        else:
            count = lines[0].count(delimiter)
            tail = delimiter * (count + 1 - self.width)
            regular = count + 1 >= self.width and all(
                line.count(delimiter) == count and line.endswith(tail) for line in lines
            )
        if not regular:
            return None
        try:
            mark = self._mark_of([self.row(k) for k in range(_SAMPLE)], columns)
        except (ValueError, IndexError):
            return None  # later rows may settle it
        if mark == ",":
            if delimiter == ",":
                return None
            # A stray point has to fail rather than pass for a decimal mark.
            lines = [line.replace(".", "?").replace(",", ".") for line in lines]
        unread = iter(lines)
        try:
            return np.loadtxt(
                unread, delimiter=delimiter, usecols=columns, comments=None, quotechar='"', ndmin=2
            )
        except ValueError:
            # Going through all rows again would take ten times as long to find the same fault.
            row = max(len(lines) - operator.length_hint(unread) - 1, 0)
            for column, cell in enumerate(self.row(row)):
                if column in columns and not numerals.is_number(cell):
                    raise self.bad_cell(row, column, cell) from None
            return None
