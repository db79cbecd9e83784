"""A sheet of an .xlsx workbook as a text table."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from magtense_cyl.errors import import_extra
from magtense_cyl.files import reading

_Rows = list[tuple[Any, ...]]


def is_zip(content: reading.Content) -> bool:
    """Whether a file is a zip archive, as workbooks are."""
    return content[:4] == b"PK\x03\x04"


@contextmanager
def _opening() -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # of styles and charts that are dropped
            yield
    except MemoryError:
        raise
    except Exception as error:  # the libraries have no one class for bad content
        raise ValueError(
            f"this zip archive is no readable .xlsx spreadsheet ({error}); save it as .xlsx or CSV"
        ) from None


def _sheets(content: bytes, name: str | None, values: bool) -> dict[str, _Rows]:
    """The visible sheets that are not empty, or the named one; with formulas, or their values."""
    import zipfile

    with _opening():
        size = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist())
    reading.check_size(size, "unpacked, the workbook")
    openpyxl = import_extra("openpyxl", "xlsx")
    sheets = {}
    with _opening():
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=values)
        for sheet in book.worksheets:
            if sheet.title == name or (name is None and sheet.sheet_state == "visible"):
                sheet.reset_dimensions()  # some programs state them wrongly
                sheets[sheet.title] = list(sheet.iter_rows(values_only=True))
    if name is not None and not sheets:
        raise ValueError(f"there is no sheet {name!r}, only {', '.join(book.sheetnames)}")
    return {
        title: rows
        for title, rows in sheets.items()
        if any(value is not None for row in rows for value in row)
    }


def as_text(content: reading.Content, name: str | None) -> bytes:
    """The named sheet, or the only one, with tabs between its cells and a line for each row."""
    sheets = _sheets(content[:], name, values=False)
    if not sheets:
        raise ValueError("the sheet is empty")
    # A sheet of remarks is no rival of one with numbers.
    sheets = {title: rows for title, rows in sheets.items() if _has_numbers(rows)} or sheets
    if len(sheets) > 1:
        raise ValueError(
            f"the workbook has the sheets {', '.join(sheets)}; name one with variable= "
            "(--variable, --points-variable), or save it alone"
        )
    ((name, typed),) = sheets.items()
    rows = typed
    if any(_is_formula(entry) for row in typed for entry in row):
        rows = _sheets(content[:], name, values=True).get(name) or [(None,) * len(r) for r in typed]
    width = max(map(len, rows))
    lines = (
        "\t".join([*map(_cell, row, entries), *[""] * (width - len(row))])
        for row, entries in zip(rows, typed, strict=True)
    )
    return "\n".join(lines).encode()


def _has_numbers(rows: _Rows) -> bool:
    return any(isinstance(v, int | float) or _is_formula(v) for row in rows for v in row)


def _is_formula(entry: Any) -> bool:
    return entry.startswith("=") if isinstance(entry, str) else hasattr(entry, "ref")


def _cell(value: Any, entry: Any) -> str:
    if value is None:
        # A formula that no spreadsheet program has computed must not pass for an empty cell.
        return "#UNCOMPUTED!" if _is_formula(entry) and '""' not in str(entry) else ""
    if isinstance(value, int | float):
        text = repr(value).lower()
        return text + "0" * (text[-4:-3] == "." and "e" not in text)  # 1.125 could be thousands
    return '"' + " ".join(str(value).split()).replace('"', '""') + '"'
