"""Units in column names, and their conversion to SI."""

import functools
import math
import re
import unicodedata
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from magtense_cyl.constants import MU0
from magtense_cyl.files.reading import quoted

# A factor is (multiplier, divisor): dividing 9 mm by 1000 gives the double nearest 0.009,
# and multiplying by 0.001 does not.
Factor = tuple[float, float]
ONE: Factor = (1, 1)
_Values = TypeVar("_Values", float, NDArray[np.float64])


class Dimension(NamedTuple):
    """The units that a column may be in."""

    factors: dict[str, Factor]
    accepted: str

    def has(self, unit: str) -> bool:
        """Whether this is one of the units."""
        return _spelling(unit) in self.factors

    def factor(self, unit: str) -> Factor:
        """The factor to SI of a unit as written in a header. No unit means SI."""
        if not unit:
            return ONE
        if not self.has(unit):
            raise ValueError(f"cannot use the unit {quoted(unit)}; use {self.accepted}")
        return self.factors[_spelling(unit)]


_WORDS = {
    "^kilo": "k",
    "^milli(?=t)": "m",
    r"amp(ere)?s?(-?turns?)?(?=/)|at(?=/)": "A",
    "(?<=/)met(er|re)$": "m",
    "teslas?$": "T",
    "gauss$": "G",
    "oersteds?$": "Oe",
}


@functools.lru_cache(maxsize=1024)
def _spelling(unit: str) -> str:
    unit = unicodedata.normalize("NFKC", unit).replace("μ", "u").replace("\u2212", "-")
    unit = re.sub(r"[ _]?per[ _]?|(?<=a)[ _](?=c?m$)", "/", unit.strip(), flags=re.IGNORECASE)
    unit = re.sub(r"[ .*·]?m\^?-1$", "/m", unit).replace(" ", "")
    for word, symbol in _WORDS.items():
        unit = re.sub(word, symbol, unit, flags=re.IGNORECASE)
    # Mega and milli differ only in case.
    return "mega" + unit[1:].lower() if unit == "MA/m" else unit.lower()


def _table(*rows: tuple[str, float, float]) -> dict[str, Factor]:
    return {name: (times, over) for names, times, over in rows for name in names.split()}


def _metric(symbol: str, prefix: str, over: float) -> tuple[str, float, float]:
    words = " ".join(prefix + word for word in ("metre", "metres", "meter", "meters"))
    return f"{symbol} {words}", 1, over


LENGTH = Dimension(
    _table(
        _metric("m", "", 1),
        _metric("cm", "centi", 1e2),
        _metric("mm", "milli", 1e3),
        _metric("um micron microns", "micro", 1e6),
        _metric("nm", "nano", 1e9),
        ("in inch inches", 254, 1e4),
        ("mil mils", 254, 1e7),
    ),
    "m, cm, mm, um, nm, in or mil",
)
ANGLE = Dimension(
    _table(("rad radian radians", 1, 1), ("deg degree degrees °", math.pi, 180)), "rad or deg"
)
FLUX_DENSITY = Dimension(
    _table(("t", 1, 1), ("mt", 1, 1e3), ("g gs", 1, 1e4), ("kg kgs", 1, 10)),
    "T, mT, G or kG",
)
_AMPERES = _table(("a/m", 1, 1), ("a/cm", 1e2, 1), ("ka/m a/mm", 1e3, 1), ("megaa/m", 1e6, 1))
FIELD = Dimension(
    _AMPERES | _table(("oe", 1e3, 4 * math.pi), ("koe", 1e6, 4 * math.pi)),
    "A/m, A/cm, kA/m, MA/m, Oe or kOe",
)
# Gauss is left out: it stands for M in some tables and for 4 pi M in others.
MAGNETIZATION = Dimension(
    _AMPERES | _table(("t", 1, MU0), ("mt", 1, 1e3 * MU0), ("emu/cm3 emu/cc", 1e3, 1)),
    "A/m, A/cm, kA/m, MA/m, emu/cm3, or T or mT for mu0 M",
)
PURE = Dimension(_table(("- 1", 1, 1)), "none")

_ALL = (LENGTH, ANGLE, FLUX_DENSITY, FIELD, MAGNETIZATION, PURE)
_WIDE_BRACKETS = str.maketrans("\uff08\uff09\uff3b\uff3d", "()[]")
_BRACKETED = re.compile(r"(.*?)[\s_]*[(\[{]([^()\[\]{}]*)[)\]}]")
# A word, and what shows that it belongs to one value, as in "gap 2 mm", or is announced as a unit.
_WORD = re.compile(
    r"(\d\s*)?(\bin (?=in\b)|\bunits?\W+(?:\d[\d.e+-]*\s*)?|[(\[])?"
    r"([^\W\d_]+(?:(?:/|_per_)c?m\w*)?|°)",
    re.I,
)
_FOREIGN_LENGTHS = ("ft", "foot", "feet", "zoll", "km", "dm", "thou")


def is_unit(text: str) -> bool:
    """Whether the text is a known unit of any dimension."""
    return any(dimension.has(text) for dimension in _ALL)


def split_unit(label: str) -> tuple[str, str]:
    """Split `x [mm]`, `x (mm)`, `x/mm`, `x_mm` or `x in mm` into name and unit ('' if none)."""
    label = label.translate(_WIDE_BRACKETS).strip()
    if len(label) > 200:
        return label, ""
    if (match := _BRACKETED.fullmatch(label)) and not match[2].isdigit():
        return match[1], match[2].strip()
    for gap in re.finditer(r"[ _]in[ _]|\s*[/,]\s*|[ _]+", label):
        unit = label[gap.end() :]
        if gap.start() and not unit.isdigit() and (is_unit(unit) or "/" in gap[0]):
            return label[: gap.start()], unit.strip()
    return label, ""


def to_si(values: _Values, factor: Factor) -> _Values:
    """The values in SI units."""
    return values if factor == ONE else values * factor[0] / factor[1]


def mentioned_unit(note: str, dimension: Dimension) -> str | None:
    """The unit other than SI that a title or comment such as "lengths in mm" speaks of."""
    for value, announced, word in _WORD.findall(note[:10_000]):
        unit = _spelling(word)
        foreign = dimension is LENGTH and unit in _FOREIGN_LENGTHS
        # The shortest cannot be told from ordinary words and symbols.
        short = word.lower() in ("t", "g", "kg") or (unit == "in" and not announced)
        other = foreign or dimension.factors.get(unit, ONE) != ONE
        if other and not short and (announced or not value):
            return word
    return None
