"""Other programs' layouts, rewritten as plain tables. Every row keeps its line number."""

import math
import re

from magtense_cyl.files import units
from magtense_cyl.files.numerals import parse
from magtense_cyl.files.text import Text

_SAMPLE = 200  # rows
_OPERA = re.compile(
    r"\s*(\d+) +(\d+) +(\d+)(?: +\d+)?[ \t]*\n((?: *\d+ +[A-Za-z].*\n)+) *0(?:[ \t]+\[.*)? *\n"
)
_MAXWELL = re.compile(r'(?m)^([\w ,]*?) *(?:Complex ?)?(Vector|Scalar) data *".*\n\s*(.*)')
_MAXWELL_GRID = re.compile(r"Grid Output Min: *\[(.*?)\] *Max: *\[(.*?)\].*")
_COLUMN_LIST = re.compile(r"(?m)(?:^\W*Column \d+ *:.*\n){2,}")
_LABEL = r"[ \t,]*:|[ \t,]+(?=[!/]|(?!(?i:nan|inf))[A-Za-z])"
_LABELLED = re.compile(
    rf"\s*\d+(?:[ \t,]*:|(?:(?:{_LABEL}).*|[ \t,]*)\n[-+.,\deEdD \t]*\d(?:{_LABEL}))"
)
# What opens a curve in a larger file, and the rows that follow. Both programs put B first.
_CURVES = {
    "Elmer": re.compile(r"(?im)^[ \t]*H-B Curve\b.*\n(?:\s*Real\b.*\n)?((?:[-+.\deE \t]*\n)*)"),
    "FEMM": re.compile(r"(?im)^[ \t]*<BHPoints> *= *[1-9].*\n((?:[-+.\deE \t]*\n)*)"),
}


def plain(text: Text) -> Text:
    """The text itself, unless it starts as one of the known layouts does."""
    head = text.head[:100_000]
    if match := _OPERA.match(head):
        return _replacing(text, match.span(), _opera(match))
    if " data" in head[:2000] and (match := _MAXWELL.search(head[:2000])):
        return _replacing(text, (0, match.start(3)), _maxwell(match, head))
    if "Column " in head and (match := _COLUMN_LIST.search(head)):
        names = re.findall(r"Column \d+ *: *(.*)", match[0])
        return _replacing(text, match.span(), "# " + "\t".join(names))
    if _LABELLED.match(head):  # the stand-alone program's points
        return Text(re.sub(rf"(?<=[\d.])(?:{_LABEL})(.*)", r" # :\1", str(text)).encode())
    if re.search(r"(?m)^% (Grid|Coordinates) *$", head) and "COMSOL" in head:
        return _comsol_sections(str(text))
    for program, pattern in _CURVES.items():
        if pattern.search(head):
            match, *others = pattern.finditer(whole := str(text) + "\n")
            if others:
                raise ValueError(f"this {program} file has several curves; keep the one you mean")
            above = "\n" * (whole.count("\n", 0, match.start(1)) - 1)
            return Text(f"{above}B[T] H[A/m]\n{match[1]}".encode())
    return text


def _replacing(text: Text, span: tuple[int, int], header: str) -> Text:
    """The text with a header, padded to as many lines, in place of a span of its head."""
    start, end = span
    padding = "\n" * (text.head.count("\n", start, end) - header.count("\n") - 1)
    rest = str(text)[end:]
    return Text(f"{text.head[:start]}{padding}{header}\n{rest}".encode())


def _opera(match: re.Match[str]) -> str:
    """From the grid's sizes and a numbered line for each column: a header and a count."""
    names = [line.split(None, 1)[1].strip() for line in match[4].splitlines()]
    header = "\t".join(name.replace("[LENGU]", "") for name in names)
    # Opera's own unit is the centimetre, so a table that states none is not taken as metres.
    unsure = "" if re.search(r"\[(?!LENGU)", names[0]) else "# Opera may have written this in cm"
    return f"{unsure}\n# {header}\n{math.prod(map(int, match.group(1, 2, 3)))}"


def _maxwell(match: re.Match[str], head: str) -> str:
    """The field calculator writes metres or model units; a grid's bounds tell which."""
    row, unit = match[3].split(), ""
    if len(row) < (6 if match[2] == "Vector" else 4):
        raise ValueError("this Maxwell export has no columns x, y and z; include the points in it")
    axes = re.findall(r"\w+", match[1])[:3] or ["x", "y", "z"]
    if grid := _MAXWELL_GRID.search(head, 0, match.start()):
        bounds = re.findall(r"([-+.\d]+(?:[eE][-+]?\d+)?)([a-zA-Z]*)", f"{grid[1]} {grid[2]}")
        if axes[0].lower() == "x" and bounds:
            reach, unit = max(
                (abs(units.to_si(float(size), units.LENGTH.factor(name))), name)
                for size, name in bounds
            )
            rows = head[match.start(3) :].splitlines()[:_SAMPLE]
            found = [abs(parse(word, ".") or 0) for line in rows for word in line.split()[:3]]
            unit = f" [{unit}]" if unit and max(found, default=0) > 1.001 * reach else " [m]"
    elif declared := re.search(r"Unit\W+(\w+)", head[: match.end(2)]):
        unit = f" [{declared[1]}]"
    names = [axis + unit for axis in axes] + [f"value{k}" for k in range(len(row) - 3)]
    return "# " + "\t".join(names)


def _comsol_sections(text: str) -> Text:
    """The nodes of a sectionwise export, without the elements and values that follow them."""
    if not (nodes := re.search(r"(?m)^% Coordinates *\n[^%]*", text)):
        raise ValueError("this is COMSOL's grid format; export in its spreadsheet format")
    return Text(text[: nodes.end()].encode())
