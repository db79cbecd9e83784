"""Tiles as a table with one tile a row, under Matlab's field names."""

import csv
import io
import json
import math
import re
from typing import Any

import numpy as np

from magtense_cyl.files import numerals, reading, units
from magtense_cyl.files.plain import extra_columns, field_columns, spelled
from magtense_cyl.files.table import SUMMARY, Table
from magtense_cyl.files.tile_json import dumps
from magtense_cyl.structs import FIELDS, as_tiles, check_field_name
from magtense_cyl.tiles import Tiles

_DIMENSIONS = (
    dict.fromkeys(["r0", "z0", "dr", "dz", "offset", "abc", "vertices"], units.LENGTH)
    | dict.fromkeys(["theta0", "dtheta", "rotAngles"], units.ANGLE)
    | dict.fromkeys(["Mrem", "M"], units.MAGNETIZATION)
)
_SIZES = {name: math.prod(field.shape) for name, field in FIELDS.items()}


def _bare(name: str) -> str:
    return re.sub(r"[\s_.()\[\]-]", "", name).lower()


def _spellings() -> dict[str, tuple[str, int | None]]:
    """By bare column name: the field, and which of its numbers (None for all of them)."""
    table: dict[str, tuple[str, int | None]] = {_bare(name): (name, None) for name in FIELDS}
    for name, size in _SIZES.items():
        for k in range(size if size > 1 else 0):
            table[f"{_bare(name)}{k + 1}"] = (name, k)
            if size == 3 and name != "symmOps":
                table[_bare(name) + ("rgb" if name == "color" else "xyz")[k]] = (name, k)
    return table


_SPELLINGS = _spellings()


def _meaning(label: str) -> tuple[str, int | None] | None:
    return _SPELLINGS.get(_bare(units.split_unit(label)[0]))


def encode(tiles: Tiles) -> bytes:
    """A table whose vectors are spread over columns as Matlab's `writetable` spreads them."""
    header, columns = [], []
    for name, values in field_columns(tiles).items():
        flat = values.reshape(len(tiles), _SIZES[name], order="F")
        header += [f"{name}_{k + 1}" for k in range(_SIZES[name])] if FIELDS[name].shape else [name]
        columns += [list(map(spelled, column)) for column in flat.T.tolist()]
    for name, extra in extra_columns(tiles, _can_name_extra).items():
        header.append(name)
        columns.append(list(map(_extra_cell, extra)))
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([header, *zip(*columns, strict=True)])
    return text.getvalue().encode()


def _can_name_extra(name: str) -> bool:
    try:
        _check_extra_name(name, "")
    except ValueError:
        return False
    return _is_plain_text(name) and name == " ".join(name.split()) and not _meaning(name)


def _check_extra_name(label: str, where: str) -> None:
    """Refuse a near miss of a field's column, which would otherwise leave the field unset."""
    name = units.split_unit(label)[0]
    check_field_name(name, where)
    check_field_name(re.sub(r"_?\(?\d+\)?$|_[xyz]$", "", name), where)


def _mentioned_field(label: str) -> str | None:
    """The field in a label that is not understood, such as `dz (mm) total`, `t.dz` or `dzmm`."""
    name = units.split_unit(label)[0]
    words = [*re.findall(r"\w+", name)[:1], name.rpartition(".")[2]]
    for word in map(_bare, words):
        if word in _SPELLINGS:
            return _SPELLINGS[word][0]
        for spelling, (field, _) in _SPELLINGS.items():
            unit = word[len(spelling) :] if word.startswith(spelling) else ""
            if unit in _DIMENSIONS.get(field, units.PURE).factors and unit != "1":
                return field
    return None


def _is_plain_text(text: str) -> bool:
    """Whether this reader and a spreadsheet both take a cell for the text that it is."""
    plain = text[:1].isalpha() and text.isprintable() and text == text.strip()
    return plain and not (
        numerals.is_number(text) or text in ("true", "false") or SUMMARY.fullmatch(text)
    )


def _extra_cell(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        return spelled(value)
    return value if isinstance(value, str) and _is_plain_text(value) else dumps(value)


def _extra_value(cell: str, mark: str) -> Any:
    if re.fullmatch(r"[-+]?(0|[1-9][0-9]{0,18})", cell):
        return int(cell)
    if not re.match(r"0[0-9]", cell) and (number := numerals.parse(cell, mark)) is not None:
        return number
    if cell[0] in '"[{' or cell in ("true", "false"):
        try:
            return json.loads(cell)
        except (ValueError, RecursionError):
            pass
    return cell


def parse(text: str, decimal: str | None) -> Tiles:
    """The tiles of a table. Missing columns and empty cells take the defaults."""
    table = Table(text, lambda label: _meaning(label) is not None, decimal, allow_empty=True)
    reading.check_count(len(table.line_numbers), reading.MAX_TILES, "tiles")
    fields, extras = _sort_columns(table)
    for dimension in (units.LENGTH, units.ANGLE, units.MAGNETIZATION):
        measured = [
            k for name, ks in fields.items() if _DIMENSIONS.get(name) is dimension for k in ks
        ]
        table.check_units(measured, dimension, "name it in the header, as in `dr [mm]`")
    single = [k for name, ks in fields.items() if len(ks) == _SIZES[name] for k in ks]
    mark = table.decimal_mark(sorted(single))
    structs: list[dict[str, Any]] = [{} for _ in table.cells]
    for name, columns in fields.items():
        for struct, value in zip(structs, _values(table, name, columns, mark), strict=True):
            struct[name] = value
    for struct, cells in zip(structs, table.cells, strict=True):
        struct.update(
            {name: _extra_value(cells[k], mark) for name, k in extras.items() if cells[k]}
        )
    return as_tiles(structs)


def _sort_columns(table: Table) -> tuple[dict[str, list[int]], dict[str, int]]:
    """The columns of each field in the order of its numbers, and the column of each extra."""
    where = f"line {table.header_line}"
    parts: dict[str, dict[int | None, int]] = {}
    extras: dict[str, int] = {}
    if not any(map(_meaning, table.names)):
        raise ValueError("found no header with tile fields (r0, dr, abc_1, Mrem, ...)")
    for column, label in enumerate(table.names):
        if meaning := _meaning(label):
            first = parts.setdefault(meaning[0], {}).setdefault(meaning[1], column)
        elif label:
            _check_extra_name(label, where)
            first = extras.setdefault(label, column)
        elif column and any(row[column] for row in table.cells):
            raise ValueError(f"{where}: column {column + 1} has values but no name")
        else:
            continue  # empty, or the row numbers that pandas and R put first
        if first != column:
            raise ValueError(f"{where}: columns {first + 1} and {column + 1} are both {label!r}")
    for label in extras:
        if (meant := _mentioned_field(label)) and meant not in parts:
            raise ValueError(
                f"{where}: column {reading.quoted(label)} would leave {meant} unset; write just "
                "the name and a unit, as in `dr [mm]`, or rename the column if it is your own"
            )
    fields = {}
    for name, found in parts.items():
        order: list[int | None] = [None] if None in found else list(range(_SIZES[name]))
        if found.keys() != set(order):
            raise ValueError(
                f"{where}: {name} needs one column, or all of {name}_1 to {name}_{_SIZES[name]}"
            )
        fields[name] = [found[part] for part in order]
    return fields, extras


def _values(table: Table, name: str, columns: list[int], mark: str) -> list[Any]:
    """One field of every tile: numbers in SI units, a colour's name, or None for the default."""
    size, shape = _SIZES[name], FIELDS[name].shape
    spread = columns * (size // len(columns))
    factors = [table.factor(k, _DIMENSIONS.get(name, units.PURE)) for k in spread]
    values: list[Any] = []
    for row, cells in enumerate(table.cells):
        words = [cells[k] for k in columns]
        if not any(words):
            values.append(None)
            continue
        if len(columns) < size:
            if name == "color" and (words[0][0].isalpha() or words[0][0] == "#"):
                values.append(words[0])
                continue
            gaps = r"[\s;()\[\]]+|,\s" if mark == "," else r"[\s;,()\[\]]+"
            words = [word for word in re.split(gaps, words[0]) if word]
            if len(words) != size or size > 3:
                raise ValueError(
                    f"{table.place(row, columns[0])}: expected {size} numbers, "
                    f"best in the columns {name}_1 to {name}_{size}"
                )
        numbers = []
        for word, column, factor in zip(words, spread, factors, strict=True):
            number = numerals.parse(word, mark)
            if number is None and FIELDS[name].integer:
                number = {"true": 1, "false": 0}.get(word.lower())
            if number is None:
                raise table.bad_cell(row, column, word)
            if FIELDS[name].integer and number % 1:
                raise ValueError(f"{table.place(row, column)}: {word} is not a whole number")
            numbers.append(units.to_si(number, factor))
        values.append(np.reshape(numbers, shape, order="F") if size > 3 else numbers)
    return values
