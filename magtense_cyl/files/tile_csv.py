"""Tiles as a table with one tile a row, under Matlab's field names."""

import itertools
import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from magtense_cyl.constants import Array
from magtense_cyl.errors import TileError, warn
from magtense_cyl.files import numerals, reading, units
from magtense_cyl.files.plain import batches, extra_columns, field_columns
from magtense_cyl.files.table import SUMMARY, Block, Table
from magtense_cyl.files.text import Text
from magtense_cyl.files.tile_json import dumps, loads
from magtense_cyl.structs import FIELDS, check_field_name
from magtense_cyl.structs.colors import named_color
from magtense_cyl.structs.reading import TileColumns
from magtense_cyl.tiles import Tiles, meshes

_DIMENSIONS = (
    dict.fromkeys(["r0", "z0", "dr", "dz", "offset", "abc", "vertices"], units.LENGTH)
    | dict.fromkeys(["theta0", "dtheta", "rotAngles"], units.ANGLE)
    | dict.fromkeys(["Mrem", "M"], units.MAGNETIZATION)
)
_SIZES = {name: math.prod(field.shape) for name, field in FIELDS.items()}
_SIMPLE_NUMBER = re.compile(r"[-+]?(?:0|[1-9][0-9]{0,18})(?:([.,])[0-9]+)?")
# What people call the fields whose absence gives a wrong result rather than an error.
_SYNONYMS = {
    "offset": r"[xyz](pos|c|0)?|(pos(ition)?|cent(er|re))[xyz1-3]?",
    "Mrem": r"br|b?rem|remanence|j[rxyz]?|(magneti|polari)[sz]ation[xyz]?",
    "rotAngles": r"(rotation|angle)[xyz]?|yaw|pitch|roll",
    "mu_r_ea": r"mur?|[µμ]r?|permeability",
}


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


def encode(tiles: Tiles) -> Iterator[bytes]:
    """A table whose vectors are spread over columns as Matlab's `writetable` spreads them."""
    if polyhedra := meshes.surfaces(tiles):
        raise ValueError(
            f"tile {min(polyhedra)} is a polyhedron, whose mesh a CSV file cannot hold; "
            "save it as .json or .mat"
        )
    columns, extras = field_columns(tiles), extra_columns(tiles, _can_name_extra)
    header = [
        f"{name}_{k + 1}" if FIELDS[name].shape else name
        for name in columns
        for k in range(_SIZES[name])
    ]
    yield b",".join(map(_quote, [*header, *extras])) + b"\n"
    for rows in batches(len(tiles)):
        parts = []
        for _, names in itertools.groupby(columns, lambda name: FIELDS[name].integer):
            flat = [columns[name][rows].reshape(-1, _SIZES[name], order="F") for name in names]
            parts.append(numerals.spell_rows(np.hstack(flat)))
        parts += [[_quote(_extra_cell(value)) for value in e[rows]] for e in extras.values()]
        yield b"\n".join([*map(b",".join, zip(*parts, strict=True)), b""])


def _quote(cell: str) -> bytes:
    return ('"' + cell.replace('"', '""') + '"' if '"' in cell or "," in cell else cell).encode()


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
        return numerals.spelled(value)
    return value if isinstance(value, str) and _is_plain_text(value) else dumps(value)


def _extra_value(cell: str, mark: str) -> Any:
    if cell[0].isalpha() and cell[:3].lower() not in ("inf", "nan", "tru", "fal"):
        return cell
    if simple := _SIMPLE_NUMBER.fullmatch(cell):
        if not simple[1]:
            return int(cell)
        if simple[1] == mark:
            return float(cell.replace(mark, "."))
    padded = cell[0] == "0" and cell[1:2].isdigit()
    if not padded and (number := numerals.parse(cell, mark)) is not None:
        return number
    if cell[0] in '"[{' or cell in ("true", "false"):
        try:
            return loads(cell)
        except (ValueError, RecursionError):
            pass
    return cell


def parse(text: Text, decimal: str | None) -> Tiles:
    """The tiles of a table. Missing columns and empty cells take the defaults."""
    limit = (reading.MAX_TILES, "tiles")
    table = Table(text, lambda label: _meaning(label) is not None, decimal, limit)
    fields, extras = _sort_columns(table)
    tiles, start = TileColumns(table.count()), 0
    for dimension in (units.LENGTH, units.ANGLE, units.MAGNETIZATION):
        measured = [
            k for name, ks in fields.items() if _DIMENSIONS.get(name) is dimension for k in ks
        ]
        table.check_units(measured, dimension, "name it in the header, as in `dr [mm]`")
    numeric = sorted(k for name, ks in fields.items() if len(ks) == _SIZES[name] for k in ks)
    unnamed = [k for k, label in enumerate(table.names) if k and not label]
    texts = [k for k in range(table.width) if k not in numeric]
    for block in table.blocks(numeric, texts):
        for column in unnamed:
            if any(block.cells(column)):
                raise ValueError(
                    f"line {table.header_line}: column {column + 1} has values but no name"
                )
        for name, columns in fields.items():
            read = _spread if len(columns) == _SIZES[name] else _packed
            rows, values = read(block, name, columns)
            tiles.put(name, start + rows, values)
        for name, column in extras.items():
            cells = block.cells(column)
            meanings = {cell: _extra_value(cell, block.mark) for cell in set(cells) if cell}
            rows = np.flatnonzero(list(map(bool, cells)))
            tiles.put(name, start + rows, [meanings[cell] for cell in cells if cell])
        start += len(block.rows)
    return tiles.tiles()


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
        for name, synonyms in _SYNONYMS.items():
            unset = name not in parts and not (name == "Mrem" and "M" in parts)
            if unset and re.fullmatch(synonyms, _bare(units.split_unit(label)[0])):
                warn(f"the column {label!r} is kept as an extra field; did you mean {name}?")
    fields = {}
    for name, found in parts.items():
        order: list[int | None] = [None] if None in found else list(range(_SIZES[name]))
        if found.keys() != set(order):
            raise ValueError(
                f"{where}: {name} needs one column, or all of {name}_1 to {name}_{_SIZES[name]}"
            )
        fields[name] = [found[part] for part in order]
    return fields, extras


def _factor(block: Block, name: str, column: int) -> units.Factor:
    return block.table.factor(column, _DIMENSIONS.get(name, units.PURE))


def _spread(block: Block, name: str, columns: list[int]) -> tuple[np.ndarray, Array]:
    """The rows that set a field with a column for each number, and its values in SI units."""
    field, found = FIELDS[name], [block.numbers(column) for column in columns]
    filled = np.ones(len(block.rows), bool)
    if any(failed.any() for _, failed in found):
        filled = np.array(list(map(any, zip(*map(block.cells, columns), strict=True))))
    for column, (values, failed) in zip(columns, found, strict=True):
        for row in np.flatnonzero(failed & filled).tolist():
            word = block.cells(column)[row].lower()
            if not (field.integer and word in ("true", "false")):
                raise block.bad_cell(row, column)
            values[row] = word == "true"
        if field.integer and len(wrong := np.flatnonzero(filled & (values != np.round(values)))):
            word = block.cells(column)[wrong[0]]
            raise ValueError(f"{block.place(wrong[0], column)}: {word} is not a whole number")
        values[:] = units.to_si(values, _factor(block, name, column))
    rows, table = np.flatnonzero(filled), np.column_stack([values for values, _ in found])
    return rows, table[rows].reshape(len(rows), *field.shape, order="F")


def _packed(block: Block, name: str, columns: list[int]) -> tuple[np.ndarray, list[Any]]:
    """The same for a vector in one cell, which for a colour may be its name."""
    (column,), size = columns, _SIZES[name]
    cells, factor = block.cells(column), _factor(block, name, column)
    gaps = r"[\s;()\[\]]+|,\s" if block.mark == "," else r"[\s;,()\[\]]+"
    meanings: dict[str, Any] = {}
    for row, cell in enumerate(cells):
        if not cell or cell in meanings:
            continue
        if name == "color" and (cell[0].isalpha() or cell[0] == "#"):
            try:
                meanings[cell] = named_color(cell)
            except ValueError as error:
                raise TileError(f"{block.place(row, column)} {error}") from None
            continue
        words = [word for word in re.split(gaps, cell) if word]
        if len(words) != size or size > 3:
            raise ValueError(
                f"{block.place(row, column)}: expected {size} numbers, "
                f"best in the columns {name}_1 to {name}_{size}"
            )
        meanings[cell] = []
        for word in words:
            if (number := numerals.parse(word, block.mark)) is None:
                raise block.bad_cell(row, column, word)
            meanings[cell].append(units.to_si(number, factor))
    return np.flatnonzero(list(map(bool, cells))), [meanings[cell] for cell in cells if cell]
