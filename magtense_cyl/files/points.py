"""Points from a text table, a .npy array or a .mat file."""

import io
import math
import re
from collections.abc import Mapping
from tokenize import TokenError

import numpy as np
from numpy.typing import NDArray

from magtense_cyl.files import mat, mat5, reading, units
from magtense_cyl.files.reading import PathLike, quoted
from magtense_cyl.files.table import Table, table_text
from magtense_cyl.structs.values import as_text

Points = NDArray[np.float64]

_PLACE = r"(?:p|pts?|points?|pos|positions?|coords?|coordinates?|axis|obs)"
_AXIS = re.compile(rf"(?:{_PLACE}[\s_.:-]*)?([xyz])(?:[\s_.-]*{_PLACE})?", re.IGNORECASE)
# Matlab, R and ParaView number the columns of an array.
_NUMBERED = re.compile(rf"({_PLACE}|xyz|x|v|var|col|column)[\s_.:(\[]*([0-3])[)\]]?", re.IGNORECASE)
# Known so that a header of them is refused rather than skipped as a title.
_OTHER_COORDINATE = re.compile(
    r"r|rho|radius|theta|phi|angle|azimuth|height|θ|φ|[xyz](_\w+|[cmnu]m|\d)", re.IGNORECASE
)
_OTHER_SYSTEM = re.compile(
    r"\b(cylindrical|spherical|polar) coord|\b(r|rho|radius)\W+(theta|phi|angle)\b"
    r"|^\W*(r|rho|radius|theta|phi|angle)\b[^\d:=]*$",
    re.IGNORECASE,
)
# Names of variables that hold points, and of those that have their shape but hold something else.
_POINTS = re.compile(
    rf"(?i:(\w*_)?({_PLACE}|r|xyz|grid|probes?|sensors?)\d*(_\w*)?|\w*(points?|pts|coords|xyz)\d*)"
)
_NOT_POINTS = re.compile(
    r"[HBMJFTN](\d+|_\w+)?|[HBM](app|ext|tot|sim|ref|fem|mt|meas|xyz|field)\w*|ax|u_(ea|oa\d)"
    r"|(?i:\w*(field|force|torque|colou?r|normal|angle|moment)s?|cols?|rgb|cmap|faces|tri\w*"
    r"|offset|abc|symmOps|dims?|sizes?|magneti[sz]ation)"
)
_DECLARED_UNIT = re.compile(r'\W*(?:length )?units?[\s:=,;"]+(\w+)\W*', re.IGNORECASE)


def load_points(
    path: PathLike,
    variable: str | None = None,
    *,
    unit: str | None = None,
    decimal: str | None = None,
) -> Points:
    """Read points in metres, as an array of shape (..., 3).

    `variable` names the array in a .mat file, or three as "X,Y,Z", or a workbook's sheet. `unit`
    is that of coordinates that state none, and `decimal` ("." or ",") settles an ambiguous
    decimal mark.
    """
    factor = units.LENGTH.factor(unit or "")
    with reading.naming(path):
        content = reading.read_bytes(path)
        # Octave's default text format is a table under comments, if it holds one matrix.
        if mat.is_mat(content) and not (variable is None and mat.is_octave_matrix(content)):
            return _from_mat(content, variable, unit)
        if content[:6] == b"\x93NUMPY" and variable is None:
            return units.to_si(_checked(_from_npy(content[:])), factor)
        text, limit = table_text(content, variable), (reading.MAX_ROWS, "points")
        return _from_table(Table(text, _is_coordinate, decimal, limit), unit)


def _checked(array: np.ndarray) -> Points:
    if not isinstance(array, np.ndarray) or array.dtype.kind not in "iuf":
        raise ValueError("the points are not an array of real numbers")
    if array.shape in ((3,), (3, 1)):
        array = array.reshape(1, 3)
    if array.shape[-1:] != (3,) or array.size == 0:
        hint = "; transpose it" if array.ndim == 2 and len(array) == 3 else ""
        raise ValueError(f"points need the shape (n, 3) or (..., 3), not {array.shape}{hint}")
    bad = np.argwhere(~np.isfinite(array).all(axis=-1))
    if len(bad):
        raise ValueError(f"the point at index {bad[0].tolist()}, counted from 0, is not finite")
    return np.ascontiguousarray(array, dtype=np.float64)


def _from_npy(content: bytes) -> np.ndarray:
    stream, npy = io.BytesIO(content), np.lib.format
    try:
        old = npy.read_magic(stream) == (1, 0)
        shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(stream)
    except (ValueError, TypeError, SyntaxError, TokenError):
        raise ValueError("the header of the .npy file is damaged") from None
    if dtype.hasobject:
        raise ValueError("the array holds pickled objects, which are never loaded")
    reading.check_count(math.prod(shape) // 3, reading.MAX_ROWS, "points")
    if math.prod(shape) * dtype.itemsize > len(content) - stream.tell():
        raise ValueError("the .npy file is cut short")
    return np.load(io.BytesIO(content), allow_pickle=False)


def _points_variable(found: Mapping[str, mat5.Variable]) -> str:
    shapes = {key: variable.shape for key, variable in found.items() if variable.kind == "numeric"}
    triples = [",".join(axes) for axes in ("xyz", "XYZ") if shapes.keys() >= set(axes)]
    arrays = [
        key
        for key, shape in shapes.items()
        if (shape[-1] == 3 or shape == (3, 1)) and not any(key in triple for triple in triples)
    ]
    likely = [key for key in arrays if not _NOT_POINTS.fullmatch(key)]
    # Three columns alone do not make points, unless the file holds nothing else.
    candidates = [key for key in likely if _POINTS.fullmatch(key) or len(found) == 1] + triples
    if not candidates and len(likely) < 2 and arrays:
        raise ValueError(
            f"only {', '.join(arrays)} could be n x 3 points, but not by name; "
            "to use one as points, name it with variable= (--points-variable)"
        )
    candidates = candidates or likely or list(shapes)[:1] * (len(shapes) == 1)
    return mat.choose(found, None, candidates, "n x 3 points", "--points-variable")


def _from_mat(content: reading.Content, name: str | None, unit: str | None) -> Points:
    found = mat.variables(content)
    name = name or _points_variable(found)
    texts = [as_text(found[key].load()) for key in ("unit", "units") if key in found]
    for stated in filter(None, [name.rpartition("_")[2] * ("_" in name), *texts]):
        if unit is None and (word := units.mentioned_unit(stated, units.LENGTH)):
            raise ValueError(f"{name} may be in {word}; state its unit with unit= (--unit)")
    parts = []
    for key in name.split(","):
        variable = found[mat.choose(found, key.strip(), [], "", "")]
        if variable.kind != "numeric":
            mat.refuse_object(key, variable)
            raise ValueError(f"the variable {key!r} is not an array of numbers")
        count = math.prod(variable.shape) // (1 if "," in name else 3)
        reading.check_count(count, reading.MAX_ROWS, "points")
        parts.append(variable.load())
    if len(parts) > 1:
        parts = [np.atleast_1d(part.squeeze()) for part in parts]
        if len(parts) != 3 or len({part.shape for part in parts}) > 1:
            raise ValueError(f"{name} must be three arrays of one size, as from meshgrid or ndgrid")
        parts = [np.stack(parts, axis=-1)]
    return units.to_si(_checked(parts[0]), units.LENGTH.factor(unit or ""))


def _axis(label: str) -> str | None:
    match = _AXIS.fullmatch(units.split_unit(label)[0])
    return match[1].lower() if match else None


def _is_coordinate(label: str) -> bool:
    name = units.split_unit(label)[0]
    return bool(_axis(label) or _OTHER_COORDINATE.fullmatch(name) or _NUMBERED.fullmatch(name))


def _from_table(table: Table, unit: str | None) -> Points:
    table.require_rows()
    columns = _columns(table)
    values = table.numbers(columns)
    common, declared = units.LENGTH.factor(unit or ""), False
    for number, note in table.notes.items():
        if (match := _DECLARED_UNIT.fullmatch(note)) and match[1].upper() != "SI":
            with reading.naming(f"line {number}"):
                stated = units.LENGTH.factor(match[1])
                if declared and stated != common:
                    raise ValueError(f"the unit changes to {match[1]}; use one for all rows")
            common, declared = stated, True
    if table.width == 3 and " / " in "".join(table.names[2:]) and not table.unit(0):
        common, declared = table.factor(2, units.LENGTH), True  # as in "x y z / mm"
    if not (unit or declared):
        remedy = "name it in the header, as in `x [mm]`, or with unit= (--unit)"
        table.check_units(columns, units.LENGTH, remedy)
    factors = [table.factor(k, units.LENGTH) if table.unit(k) else common for k in columns]
    if unit and set(factors) != {units.LENGTH.factor(unit)}:
        raise ValueError(f"the file states its own unit, which is not {unit}")
    for column, factor in zip(values.T, factors, strict=True):
        column[:] = units.to_si(column, factor)
    return values


def _columns(table: Table) -> list[int]:
    """The columns of x, y and z."""
    axes = [_axis(label) for label in table.names]
    if all(axes.count(axis) == 1 for axis in "xyz"):
        return [axes.index(axis) for axis in "xyz"]
    if not all(units.LENGTH.has(name.strip("()[]")) for name in table.names if name):
        matches = [_NUMBERED.fullmatch(units.split_unit(label)[0]) for label in table.names]
        numbered = sorted((m[2], m[1], k) for k, m in enumerate(matches) if m)
        if "".join(n[0] for n in numbered) in ("123", "012") and len({n[1] for n in numbered}) == 1:
            # Var1 to Var3 are coordinates only if there is nothing else that could be.
            alone = sum(map(bool, table.names)) == 3
            if alone or re.fullmatch(_PLACE, numbered[0][1], re.IGNORECASE):
                return [n[2] for n in numbered]
        raise ValueError(
            f"line {table.header_line}: the header must name x, y and z once each, "
            f"but is {quoted(', '.join(table.names))}; if it is a title, put x, y, z below it"
        )
    for number, note in table.notes.items():
        order = "".join(re.findall(r"\b[xyz]\b", note.lower()))
        if _OTHER_SYSTEM.search(note) or (sorted(order) == list("xyz") and order != "xyz"):
            raise ValueError(
                f"line {number} suggests other columns than x, y and z; name them in a header"
            )
    columns = table.filled_columns()
    if len(columns) != 3:
        hint = " (decimal commas need semicolons or tabs)" * (table.delimiter == ",")
        raise ValueError(
            f"line {table.first_line} has {len(columns)} values, and a point takes 3"
            + (f"; name the columns x, y and z in a header{hint}" if len(columns) > 3 else "")
        )
    # Only the spelling of the numbers below tells this header from the point (0, 1, 2).
    if table.first == ["0", "1", "2"] and all("." in cell for cell in table.last):
        raise ValueError(
            f"line {table.first_line} may be a point or the column numbers that pandas "
            "writes; put the header x, y, z above it or in its place"
        )
    return columns
