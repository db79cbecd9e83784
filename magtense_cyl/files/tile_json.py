"""Tiles as JSON."""

import json
import math
from typing import Any

from magtense_cyl.files import reading
from magtense_cyl.files.plain import extra_columns, field_columns, spelled
from magtense_cyl.structs import FIELDS, as_tiles
from magtense_cyl.tiles import Tiles

FORMAT = "magtense-cyl tiles"
VERSION = 1

# JSON has no numbers for these, so they are written as text.
_NOT_FINITE = ("nan", "-nan", "inf", "-inf")


def encode(tiles: Tiles) -> bytes:
    """A file with one field a line."""
    columns = {name: values.tolist() for name, values in field_columns(tiles).items()}
    columns |= extra_columns(tiles, lambda name: True)
    keys = [f"      {dumps(name)}: " for name in columns]
    blocks = [
        ",\n".join(
            k + dumps(value) for k, value in zip(keys, row, strict=True) if value is not None
        )
        for row in zip(*columns.values(), strict=True)
    ]
    body = ",\n".join(f"    {{\n{block}\n    }}" for block in blocks)
    head = f'  "format": "{FORMAT}",\n  "version": {VERSION},\n'
    return f'{{\n{head}  "tiles": [\n{body}\n  ]\n}}\n'.encode()


_strict = json.JSONEncoder(allow_nan=False, ensure_ascii=False).encode


def dumps(value: Any) -> str:
    """Standard JSON on one line."""
    try:
        return _strict(value)
    except ValueError:
        return _strict(_as_words(value))


def parse(text: str) -> Tiles:
    """The tiles of a saved file, or of a bare list of structs as `jsonencode` writes it."""
    try:
        document = json.loads(text, object_pairs_hook=_unique)
        if isinstance(document, dict) and document.keys() & {"format", "version", "tiles"}:
            document = _versioned(document)
        structs = document if isinstance(document, list) else [document]
        reading.check_count(len(structs), reading.MAX_TILES, "tiles")
        for index, struct in enumerate(structs):
            if not isinstance(struct, dict):
                raise ValueError(f"tile {index} is not an object with a tile's fields")
            struct.update({name: _as_numbers(struct[name]) for name in FIELDS.keys() & struct})
        return as_tiles(structs)
    except json.JSONDecodeError as error:
        cause = error.msg.removesuffix(" at")
        raise ValueError(f"line {error.lineno}, column {error.colno}: bad JSON: {cause}") from None
    except RecursionError:
        raise ValueError("the JSON is nested too deeply") from None


def _versioned(document: dict[str, Any]) -> list[Any]:
    if document.get("format", FORMAT) != FORMAT:
        raise ValueError(f"the format is {reading.quoted(str(document['format']))}, not {FORMAT!r}")
    version = document.get("version")
    if isinstance(version, bool) or not isinstance(version, int | float) or not version >= 1:
        raise ValueError(f'the file needs a format version, such as "version": {VERSION}')
    if version > VERSION:
        raise ValueError(
            f"the file has format version {version}, and this release reads up to {VERSION}; "
            "upgrade magtense-cyl"
        )
    if not isinstance(document.get("tiles"), list):
        raise ValueError('the file has no list named "tiles"')
    return document["tiles"]


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members: dict[str, Any] = {}
    for name, value in pairs:
        if name in members:
            raise ValueError(f"an object has the key {reading.quoted(name)} twice")
        members[name] = value
    return members


def _as_words(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _as_words(item) for name, item in value.items()}
    if isinstance(value, list):
        return [_as_words(item) for item in value]
    return spelled(value) if isinstance(value, float) and not math.isfinite(value) else value


def _as_numbers(value: Any) -> Any:
    if isinstance(value, list):
        return [item if isinstance(item, float) else _as_numbers(item) for item in value]
    return float(value) if value in _NOT_FINITE else value
