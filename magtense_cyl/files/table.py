"""The one reader of tables: points, tiles and material curves."""

import itertools
import re
from collections.abc import Collection, Iterator, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from magtense_cyl.constants import Array
from magtense_cyl.files import exports, lines, numerals, reading, workbook
from magtense_cyl.files.layout import Known, find_layout
from magtense_cyl.files.lines import split, trimmed
from magtense_cyl.files.reading import naming, quoted
from magtense_cyl.files.text import Text
from magtense_cyl.files.units import ONE, Dimension, Factor, is_unit, mentioned_unit, split_unit

SUMMARY = re.compile(r"((grand |sub)?totals?|sum|mean|average):?", re.IGNORECASE)
_SAMPLE = 200  # rows that are searched first for proof of the decimal mark
_MOST_NOTES = 1000
_DIGITS = str.maketrans("0123456789", "1" * 10)
_SWAP_MARKS = str.maketrans(".,", ",.")


def table_text(content: reading.Content, sheet: str | None = None) -> Text:
    """The text of a file, or of a workbook's sheet."""
    if workbook.is_zip(content):
        return Text(workbook.as_text(content, sheet))
    if sheet is not None:
        raise ValueError(f"{sheet!r} was asked for, but this is not a .mat file or a workbook")
    return Text(content)


class Table:
    """The rows of a text, and its column names if it has any.

    `known` tells the names that the caller looks for, `decimal` is the decimal mark where the
    text leaves it open, and `limit` is the most rows that it may have, with a word for them.
    """

    def __init__(
        self,
        text: Text,
        known: Known,
        decimal: str | None = None,
        limit: tuple[int, str] = (reading.MAX_ROWS, "rows"),
    ) -> None:
        if decimal not in (None, ".", ","):
            raise ValueError(f"decimal must be '.' or ',', not {decimal!r}")
        self.text, self._decimal, self._limit = exports.plain(text), decimal, limit
        self._known = known
        self._layout = layout = find_layout(self.text.head, known)
        self.header_line, self.names = layout.header_line, layout.names
        self.delimiter, self.notes = layout.delimiter, dict(layout.notes)
        self.first_line, row = layout.rows[0] if layout.rows else (0, "")
        self.first = split(row, self.delimiter)
        """The cells of the first row."""
        self.last = split(layout.rows[-1][1], self.delimiter) if layout.rows else []
        """The cells of a later row: the last, unless the table is long."""
        self.width = len(self.names) or len(trimmed(self.first))
        if stated := [cell for cell in self.first if is_unit(cell) and cell.isalpha()]:
            self.notes[self.first_line] = " ".join(stated)  # a column of units
        if len(self.text.content) > 2 * limit[0]:
            above = self.text.head.split("\n", self.first_line)[: self.first_line]
            starts = self.text.count(b"\n", unless_before=b"\n\r#%/")
            reading.check_count(starts + 2 - sum(map(bool, above)), *limit)

    def _runs(self) -> Iterator[tuple[Sequence[int], list[str]]]:
        """The rows, some thousands at a time, with their line numbers."""
        start, count = 1, 0
        pieces = self.text.pieces() if self.first_line else ()
        for piece, following in itertools.pairwise(itertools.chain(pieces, [""])):
            skip = max(self.first_line - start, 0)
            body = piece.split("\n", skip)[-1]
            numbers, rows, comments = lines.sort_lines(body, start + skip, self._layout.header)
            start += piece.count("\n")
            self.notes.update(comments[: max(_MOST_NOTES - len(self.notes), 0)])
            if "#" in piece and self.names and not self._known(self.names[0]):
                lines.refuse_numbered_labels(
                    piece, start, self.header_line, self.delimiter, self.width
                )
            count += len(rows)
            reading.check_count(count, *self._limit)
            if rows:
                for cell in split(rows[-1], self.delimiter) if count > 1 and not following else ():
                    if SUMMARY.fullmatch(cell):
                        raise ValueError(
                            f"line {numbers[-1]} sums up the table ({quoted(cell)}); delete it"
                        )
                yield numbers, rows
        if (stated := self._layout.count_line) and stated[1].lstrip("0") != str(count):
            raise ValueError(f"line {stated[0]} counts {stated[1][:20]} rows, but {count} follow")

    def line_numbers(self) -> list[int]:
        """The line of each row."""
        return [number for numbers, _ in self._runs() for number in numbers]

    def count(self) -> int:
        """The number of rows."""
        return sum(len(rows) for _, rows in self._runs())

    def blocks(self, numeric: Sequence[int], texts: Collection[int] = ()) -> Iterator["Block"]:
        """The rows in blocks, from which these columns will be read as numbers and as text."""
        evidence = self._evidence(numeric)
        mark = numerals.decimal_mark(evidence, self.delimiter, self._decimal)
        for numbers, rows in self._runs():
            block = Block(self, numbers, rows, mark)
            if not block.read_at_once(numeric, texts):
                other = mark.translate(_SWAP_MARKS)
                mixed = [k for k in numeric if other in "".join(block.cells(k))]
                cells = numerals.samples(block.marked_cells(mixed))
                numerals.decimal_mark(evidence + cells, self.delimiter, self._decimal)
            yield block

    def _evidence(self, columns: Sequence[int]) -> list[lines.Line]:
        """Cells that bear on the decimal mark, gathered until one of them proves it."""
        evidence: list[lines.Line] = []
        for numbers, rows in self._runs():
            for part in slice(_SAMPLE), slice(_SAMPLE, None):
                block = Block(self, numbers[part], rows[part], ".")
                # Only a comma can speak against the point, and between commas it takes quotes.
                sign = '"' if self.delimiter == "," else ","
                unsure = self.delimiter == ";" or self._decimal == ","
                if unsure or not part.start or sign in "".join(block.rows):
                    evidence = numerals.samples([*evidence, *block.marked_cells(columns)])
                if any(len(numerals.marks(cell)) == 1 for _, cell in evidence):
                    return evidence
        return evidence

    def numbers(self, columns: Sequence[int]) -> Array:
        """These columns as an array. Every cell has to be a finite number."""
        self.require_rows()
        parts = []
        for block in self.blocks(columns):
            parts.append(np.column_stack([block.numbers(k)[0] for k in columns]))
            if not np.isfinite(parts[-1]).all():
                row, k = np.argwhere(~np.isfinite(parts[-1]))[0]
                raise block.bad_cell(row, columns[k])
        return np.concatenate(parts)

    def require_rows(self) -> None:
        """Refuse a header without rows."""
        if not self.first_line:
            raise ValueError(f"there are no rows below the header on line {self.header_line}")

    def filled_columns(self) -> list[int]:
        """The columns, without empty ones to the left of the table."""
        columns = list(range(self.width))
        while columns and not self.first[columns[0]]:
            if any(any(Block(self, *run, ".").cells(columns[0])) for run in self._runs()):
                break
            del columns[0]
        return columns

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
        """Refuse to take columns without a unit as SI where the file suggests otherwise.

        Comments among and below the rows count once the rows have been read.
        """
        bare = [k for k in columns if not self.unit(k)]
        if bare and any(self.factor(k, dimension) != ONE for k in columns):
            name = quoted(self.names[bare[0]])
            raise ValueError(f"line {self.header_line}: column {name} lacks its unit; {remedy}")
        loose = [name for name in self.names if is_unit(name.strip("()[]"))]
        for number, note in [*self.notes.items(), (self.header_line, " ".join(loose))]:
            if bare and (unit := mentioned_unit(note, dimension)):
                raise ValueError(
                    f"line {number} mentions the unit {quoted(unit)}, "
                    f"but the columns carry none; {remedy}"
                )


class Block:
    """Consecutive rows of a table, by column."""

    def __init__(self, table: Table, numbers: Sequence[int], rows: list[str], mark: str) -> None:
        self.table, self.line_numbers, self.rows, self.mark = table, numbers, rows, mark
        self._numbers: dict[int, Array] = {}
        self._texts: dict[int, list[str]] = {}

    def read_at_once(self, numeric: Sequence[int], texts: Collection[int]) -> bool:
        """Hand the rows to NumPy's parser, and say whether they were regular enough for it."""
        table, rows, delimiter = self.table, self.rows, self.table.delimiter
        width = max(table.width, len(table.first))
        texts = [*texts, *range(table.width, width)]  # beyond the table, cells must be empty
        if delimiter and any(f'{delimiter} "' in row for row in rows if '"' in row):
            return False
        swap = _SWAP_MARKS if self.mark == "," else {}
        if swap:  # a stray point then fails, rather than pass for a decimal mark
            rows = [row.translate(swap) for row in rows]
            delimiter = delimiter and delimiter.translate(swap)
        kinds = dict.fromkeys(range(width), "U1") | dict.fromkeys(texts, "O")
        dtype = [(str(k), kind) for k, kind in (kinds | dict.fromkeys(numeric, "f8")).items()]
        try:
            found = np.loadtxt(rows, dtype, None, delimiter, quotechar='"', ndmin=1)
        except ValueError:
            return False
        cells = {k: list(map(str.strip, found[str(k)].tolist())) for k in texts}
        if swap:
            cells = {k: [cell.translate(swap) for cell in column] for k, column in cells.items()}
        if len(found) != len(rows) or any(any(cells[k]) for k in range(table.width, width)):
            return False
        self._numbers, self._texts = {k: found[str(k)] for k in numeric}, cells
        return True

    @cached_property
    def _columns(self) -> list[tuple[str, ...]]:
        table = self.table
        rows = [split(row, table.delimiter) for row in self.rows]
        for number, row in zip(self.line_numbers, rows, strict=True):
            if len(row) < table.width or any(row[table.width :]):
                count = len(trimmed(row))
                doubled = table.delimiter == "," and table.width < count <= 2 * table.width
                raise ValueError(
                    f"line {number} has {count} value{'s' * (count != 1)}, "
                    f"but line {table.header_line or table.first_line} has {table.width}"
                    + ("; decimal commas need semicolons or tabs between values" if doubled else "")
                )
        return list(zip(*rows, strict=False)) or [()] * table.width

    def cells(self, column: int) -> Sequence[str]:
        """A column as text."""
        return self._texts[column] if column in self._texts else self._columns[column]

    def marked_cells(self, columns: Sequence[int]) -> Iterator[lines.Line]:
        """Cells with their lines: of each column the first of every pattern of digits."""
        for column in columns:
            cells = self.cells(column)
            patterns = "\0".join(cells).translate(_DIGITS).split("\0")
            # A leading zero rules out that the mark separates thousands.
            kinds = zip(patterns, [cell.lstrip("+-")[:1] == "0" for cell in cells], strict=False)
            for row in dict(zip([*kinds][::-1], range(len(cells))[::-1], strict=True)).values():
                yield self.line_numbers[row], cells[row]

    def numbers(self, column: int) -> tuple[Array, NDArray[np.bool_]]:
        """A column as numbers, and which of its cells are none. Those are NaN."""
        if column in self._numbers:
            return self._numbers[column], np.zeros(len(self.rows), bool)
        return numerals.parse_all(self.cells(column), self.mark)

    def place(self, row: int, column: int) -> str:
        """Where a cell is, for messages."""
        names = self.table.names
        name = quoted(names[column]) if names and names[column] else column + 1
        return f"line {self.line_numbers[row]}, column {name}"

    def bad_cell(self, row: int, column: int, cell: str | None = None) -> ValueError:
        """The error for a cell, or a part of one, that should have been a number."""
        cell = cell or self.cells(column)[row]
        fault = f"{quoted(cell)} is not a finite number" if cell else "the value is missing"
        return ValueError(f"{self.place(row, column)}: {fault}")
