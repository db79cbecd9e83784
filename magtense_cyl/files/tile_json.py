"""Tiles as JSON."""

import collections
import itertools
import json
import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from magtense_cyl.files import reading
from magtense_cyl.files.numerals import spell_rows, spelled
from magtense_cyl.files.plain import (
    batches,
    check_version,
    extra_columns,
    field_columns,
    version_for,
)
from magtense_cyl.files.text import Text
from magtense_cyl.structs import FIELDS
from magtense_cyl.structs.reading import as_tiles_from
from magtense_cyl.tiles import Tiles, concatenate

FORMAT = "magtense-cyl tiles"

# JSON has no numbers for these, so they are written as text. An extra field may hold that very
# text, so there the number stands in an object under this key.
_NOT_FINITE = ("nan", "-nan", "inf", "-inf")
_NUMBER = "$number"
_BATCH = 2000
_LIST = re.compile(r'\s*(?:\{(?:\s*"\w+"\s*:[^\[\]{},]*,)*\s*"tiles"\s*:\s*)?\[\s*(?=\{)')
_GAP = re.compile(r"\s*(?:,\s*|(?=\]))")
_KEY = re.compile(r'\{\s*("\w+")')


def encode(tiles: Tiles) -> Iterator[bytes]:
    """A file with one field a line."""
    columns, extras = field_columns(tiles), extra_columns(tiles, lambda name: True)
    version = version_for(tiles)
    yield f'{{\n  "format": "{FORMAT}",\n  "version": {version},\n  "tiles": [\n'.encode()
    for rows in batches(len(tiles)):
        lines = [_lines(name, values[rows]) for name, values in columns.items()]
        for name, extra in extras.items():
            key = f",\n      {dumps(name)}: "
            lines.append([b"" if v is None else (key + dumps(v)).encode() for v in extra[rows]])
        blocks = (b"    {%b\n    }" % b"".join(row)[1:] for row in zip(*lines, strict=True))
        yield b",\n" * bool(rows.start) + b",\n".join(blocks)
    yield b"\n  ]\n}\n"


def _lines(name: str, values: np.ndarray) -> list[bytes]:
    """One field of each tile, from the comma before it."""
    width, rank = values.shape[-1] if values.ndim > 1 else 1, values.ndim - 1
    rows = spell_rows(
        values.reshape(-1, width), lambda x: repr(x) if x - x == 0 else f'"{spelled(x)}"'
    )
    rows = b"\n".join(rows).replace(b",", b", ").split(b"\n")
    if rank == 2:
        rows = list(map(b"], [".join, zip(*[iter(rows)] * values.shape[1], strict=True)))
    form = f',\n      "{name}": {"[" * rank}%b{"]" * rank}'.encode()
    return [form % row for row in rows]


_strict = json.JSONEncoder(allow_nan=False, ensure_ascii=False).encode


def dumps(value: Any) -> str:
    """An extra field's value as standard JSON on one line."""
    try:
        return _strict(value)
    except ValueError:
        return _strict(_as_words(value))


def loads(text: str) -> Any:
    """The reverse of `dumps`."""
    return _decoder.decode(text)


def parse(source: Text) -> Tiles:
    """The tiles of a saved file, or of a bare list of structs as `jsonencode` writes it."""
    _refuse_too_many(source)
    text = str(source)
    in_words = 'nan"' in text or 'inf"' in text
    try:
        parts, count = [], 0
        structs = _structs(text)
        while batch := list(itertools.islice(structs, _BATCH)):
            for index, struct in enumerate(batch, count):
                if not isinstance(struct, dict):
                    raise ValueError(f"tile {index} is not an object with a tile's fields")
                if in_words:
                    struct.update({k: _as_numbers(struct[k]) for k in FIELDS.keys() & struct})
            parts.append(as_tiles_from(batch, count))
            count += len(parts[-1])
            reading.check_count(count, reading.MAX_TILES, "tiles")
        return concatenate(parts)
    except json.JSONDecodeError as error:
        cause = error.msg.removesuffix(" at")
        raise ValueError(f"line {error.lineno}, column {error.colno}: bad JSON: {cause}") from None
    except RecursionError:
        raise ValueError("the JSON is nested too deeply") from None


def _refuse_too_many(source: Text) -> None:
    """Count, without parsing, the objects that start as the first tile does."""
    start = _LIST.match(source.head)
    first = start and _KEY.match(source.head, start.end())
    if first and len(source.content) > len(first[0]) * reading.MAX_TILES:
        reading.check_count(source.count(first[0].encode()), reading.MAX_TILES, "tiles")


def _structs(text: str) -> Iterator[Any]:
    """The elements of the list of tiles, one by one, so that they are never all in memory."""
    if not (start := _LIST.match(text)):
        yield from _listed(loads(text))
        return
    if '"version"' in start[0]:  # a newer file is named as such before its tiles can fail
        _listed(loads(start[0] + "]}"))
    at = start.end()
    while True:
        struct, end = _decoder.raw_decode(text, at)
        yield struct
        if not (gap := _GAP.match(text, end)):
            raise json.JSONDecodeError("Expecting ',' delimiter", text, end)
        at = gap.end()
        if "," not in gap[0]:
            break
    # What surrounds the list, with as many lines as the file has.
    _listed(loads(start[0] + "\n" * text.count("\n", start.end(), at) + text[at:]))


def _listed(document: Any) -> list[Any]:
    if isinstance(document, dict) and document.keys() & {"format", "version", "tiles"}:
        return _versioned(document)
    return document if isinstance(document, list) else [document]


def _versioned(document: dict[str, Any]) -> list[Any]:
    if document.get("format", FORMAT) != FORMAT:
        raise ValueError(f"the format is {reading.quoted(str(document['format']))}, not {FORMAT!r}")
    version = document.get("version")
    if isinstance(version, bool) or not isinstance(version, int | float) or not version >= 1:
        raise ValueError('the file needs a format version, such as "version": 1')
    check_version(version)
    if not isinstance(document.get("tiles"), list):
        raise ValueError('the file has no list named "tiles"')
    return document["tiles"]


def _object(pairs: list[tuple[str, Any]]) -> Any:
    members = dict(pairs)
    if len(members) < len(pairs):
        name = collections.Counter(name for name, _ in pairs).most_common(1)[0][0]
        raise ValueError(f"an object has the key {reading.quoted(name)} twice")
    if len(members) == 1 and members.get(_NUMBER) in _NOT_FINITE:
        return float(members[_NUMBER])
    return members


_decoder = json.JSONDecoder(object_pairs_hook=_object)


def _as_words(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _as_words(item) for name, item in value.items()}
    if isinstance(value, list):
        return [_as_words(item) for item in value]
    finite = not isinstance(value, float) or math.isfinite(value)
    return value if finite else {_NUMBER: spelled(value)}


def _as_numbers(value: Any) -> Any:
    if isinstance(value, list):
        return [item if isinstance(item, float) else _as_numbers(item) for item in value]
    return float(value) if value in _NOT_FINITE else value
