"""The engine's messages in the words of someone who gave structs."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from magtense_cyl.errors import TileError
from magtense_cyl.structs.fields import FIELDS, fields_of

_RENAMED = {field.attribute for field in FIELDS.values()} - FIELDS.keys()
# "size" and "rot" are attributes only where they follow the tile's number.
_ATTRIBUTE = re.compile(
    r"(?<=\d: )(?:size|rot)\b|\b(?:" + "|".join(sorted(_RENAMED - {"size", "rot"})) + r")\b"
)


def with_field_names(message: str) -> str:
    """A message about attributes of `Tiles`, with the struct's name after each that differs."""
    return _ATTRIBUTE.sub(lambda found: f"{found[0]} ({', '.join(fields_of(found[0]))})", message)


@contextmanager
def field_names() -> Iterator[None]:
    """Apply `with_field_names` to the engine's errors."""
    try:
        yield
    except TileError as error:
        error.args = (with_field_names(str(error)),)
        raise
