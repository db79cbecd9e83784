"""Numbers to and from text, and which of comma and point is the decimal mark."""

import functools
import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from magtense_cyl.constants import Array
from magtense_cyl.files.reading import quoted

_SIGN = "[-+\u2212]?"
_EXPONENT = f"(?:[eEdD]{_SIGN}[0-9]+)?"
_SPACERS = " '\u00a0\u202f\u2009\u2019"
_OTHER = {".": ",", ",": "."}
_PLAIN = {
    mark: re.compile(
        f"{_SIGN}(?:(?:[0-9]+(?:[{mark}][0-9]*)?|[{mark}][0-9]+){_EXPONENT}|(?i:nan|inf|infinity))"
    )
    for mark in _OTHER
}
_GROUPED = {
    mark: re.compile(
        f"{_SIGN}[1-9][0-9]{{0,2}}([{other}{_SPACERS}])[0-9]{{3}}(?:\\1[0-9]{{3}})*(?:[{mark}][0-9]+)?"
    )
    for mark, other in _OTHER.items()
}
_TO_PYTHON = {
    mark: str.maketrans(f"{mark}\u2212dD", ".-ee", other + _SPACERS)
    for mark, other in _OTHER.items()
}


@functools.lru_cache(maxsize=4096)  # tables of tiles repeat most of their cells
def parse(cell: str, mark: str) -> float | None:
    """The cell's value with this decimal mark, or None if it is not a number."""
    if _PLAIN[mark].fullmatch(cell) or _GROUPED[mark].fullmatch(cell):
        return float(cell.translate(_TO_PYTHON[mark]))
    return None


def parse_all(cells: Sequence[str], mark: str) -> tuple[Array, NDArray[np.bool_]]:
    """The cells' values, and which cells are no numbers. Those are NaN."""
    filled = list(filter(None, cells))
    failed = ~np.fromiter(map(bool, cells), bool, len(cells))
    values = np.full(len(cells), np.nan)
    try:
        if filled:
            line = ";".join(filled).replace(_OTHER[mark], "?").replace(mark, ".")
            values[~failed] = np.loadtxt([line], delimiter=";", comments=None)
    except ValueError:
        parsed = [parse(cell, mark) for cell in cells]
        values, failed = np.array(parsed, float), np.array([value is None for value in parsed])
    return values, failed


def spelled(number: float) -> str:
    """The shortest text that reads back as this number, with the sign of a NaN."""
    return "-nan" if number != number and np.signbit(number) else repr(number)


def spell_rows(
    array: NDArray[Any], spell: Callable[[float], str] = spelled, as_python: bool = True
) -> list[bytes]:
    """Each row of a matrix as numbers between commas, in the fewest digits that read back exactly.

    `spell` writes what is not finite and, with `as_python`, the numbers to which the compiled
    writer would give another exponent than Python does.
    """
    import orjson

    size = np.abs(array)
    odd = ~np.isfinite(array)
    if as_python:
        odd |= (size >= 1e16) | ((size < 1e-4) & (size >= 1e-9))
    shown = np.where(odd, np.nan, array) if odd.any() else array
    text = orjson.dumps(np.ascontiguousarray(shown), option=orjson.OPT_SERIALIZE_NUMPY)
    if odd.any():
        words = tuple(spell(number).encode() for number in array[odd].tolist())
        text = text.replace(b"null", b"%b") % words
    return text[2:-2].split(b"],[")


def marks(cell: str) -> list[str]:
    """The decimal marks with which the cell is a number."""
    return [mark for mark in _OTHER if parse(cell, mark) is not None]


def samples(cells: Iterable[tuple[int, str]]) -> list[tuple[int, str]]:
    """Of (line, cell) pairs, the first of each kind that `decimal_mark` tells apart."""
    kinds: dict[tuple[object, ...], tuple[int, str]] = {}
    for line, cell in sorted(cells):
        kind = ("," in cell, "." in cell, cell.lstrip("+-").isdigit(), *marks(cell))
        kinds.setdefault(kind, (line, cell))
    return list(kinds.values())


def is_number(cell: str) -> bool:
    """Whether the cell is a number with either decimal mark."""
    return not cell.endswith(",") and bool(marks(cell))


def decimal_mark(cells: Iterable[tuple[int, str]], delimiter: str | None, told: str | None) -> str:
    """The decimal mark of a table's (line, cell) pairs. Refuses what could mean two things.

    `told` is the user's word. It yields to proof, as it may be meant for another of their files.
    """
    proof: dict[str, tuple[int, str]] = {}  # by decimal mark: a cell that allows no other
    unclear: dict[str, tuple[int, str]] = {}  # by the mark in it: a cell such as 1,234
    grouped = whole = False
    for line, cell in cells:
        if "," not in cell and "." not in cell:
            whole = whole or cell.lstrip("+-").isdigit()
            continue
        possible = marks(cell)
        if len(possible) == 2:
            unclear.setdefault("," if "," in cell else ".", (line, cell))
        elif possible:
            proof.setdefault(possible[0], (line, cell))
            grouped = grouped or _OTHER[possible[0]] in cell
    if len(proof) == 2:
        (first, one), (second, other) = proof.values()
        raise ValueError(
            f"line {second}: {quoted(other)} has another decimal mark "
            f"than {quoted(one)} on line {first}"
        )
    if proof:
        (mark,) = proof
        doubt = None if grouped or told == mark else unclear.get(_OTHER[mark])
    elif told and (delimiter != "," or "," in unclear):
        return told
    elif delimiter == ";":
        # Semicolons go with decimal commas. A program that writes 1.250 also writes 0.000.
        mark = "," if "," in unclear else "."
        doubt = unclear.get(".") if whole or mark == "," else None
    else:
        mark, doubt = ".", unclear.get(",")
    if doubt:
        raise ValueError(
            f"line {doubt[0]}: the mark in {quoted(doubt[1])} may be a decimal mark or separate "
            "thousands; give the decimal mark as decimal='.' or ',' (--decimal)"
        )
    return mark
