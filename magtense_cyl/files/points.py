"""Points from a text table, a .npy array or a .mat file."""

import io
import math
import re
from tokenize import TokenError

import numpy as np
from numpy.typing import NDArray

from magtense_cyl.files import mat, reading, units
from magtense_cyl.files.reading import PathLike, quoted
from magtense_cyl.files.table import Table

Points = NDArray[np.float64]

_PLACE = r"(?:p|pts?|points?|pos|position|coords?|coordinates?|axis|obs)"
_AXIS = re.compile(rf"(?:{_PLACE}[\s_.:-]*)?([xyz])(?:[\s_.-]*{_PLACE})?", re.IGNORECASE)
# Known so that a header of them is refused rather than skipped as a title.
_OTHER_COORDINATE = re.compile(
    r"r|rho|radius|theta|phi|angle|azimuth|height|θ|φ|[xyz](_\w+|[cmnu]m|\d)", re.IGNORECASE
)
# Variables that have the shape of points but, by their names, hold results or a tile's vectors.
_NOT_POINTS = re.compile(
    r"[HBMJFTN](\d+|_\w+)?|[HBM](app|ext|tot|sim|ref|fem|mt)|(?i:\w*(field|force|torque|colou?r)s?)"
    r"|offset|abc|rotAngles|u_(ea|oa\d)|symmOps|ax"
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

    `variable` names the array in a .mat file, or three as "X,Y,Z". `unit` is that of coordinates
    that state none, and `decimal` ("." or ",") settles an ambiguous decimal mark.
    """
    factor = units.LENGTH.factor(unit or "")
    with reading.naming(path):
        content = reading.read_bytes(path)
        # Octave's default text format is a table under comments, if it holds one matrix.
        if mat.is_mat(content) and not (variable is None and mat.is_octave_matrix(content)):
            return units.to_si(_checked(_from_mat(content, variable)), factor)
        mat.refuse_variable(variable)
        if content.startswith(b"\x93NUMPY"):
            return units.to_si(_checked(_from_npy(content)), factor)
        return _from_table(Table(reading.decode(content)[0], _is_coordinate, decimal), unit)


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


def _from_mat(content: bytes, name: str | None) -> np.ndarray:
    found = mat.variables(content)
    shapes = {key: variable.shape for key, variable in found.items() if variable.kind == "numeric"}
    triples = [",".join(axes) for axes in ("xyz", "XYZ") if shapes.keys() >= set(axes)]
    arrays = [
        key
        for key, shape in shapes.items()
        if (shape[-1] == 3 or shape == (3, 1)) and not any(key in triple for triple in triples)
    ]
    unlikely = [key for key in arrays if _NOT_POINTS.fullmatch(key)]
    candidates = [key for key in arrays if key not in unlikely] + triples
    if not (name or candidates) and unlikely:
        raise ValueError(
            f"only {', '.join(unlikely)} could be n x 3 points, but not by name; "
            "to use one as points, name it with variable= (--points-variable)"
        )
    candidates = candidates or list(shapes)[:1] * (len(shapes) == 1)
    name = name or mat.choose(found, None, candidates, "n x 3 points", "--points-variable")
    parts = []
    for key in name.split(","):
        variable = found[mat.choose(found, key.strip(), [], "", "")]
        if variable.kind != "numeric":
            raise ValueError(f"the variable {key!r} is not an array of numbers")
        count = math.prod(variable.shape) // (1 if "," in name else 3)
        reading.check_count(count, reading.MAX_ROWS, "points")
        parts.append(variable.load())
    if len(parts) == 1:
        return parts[0]
    parts = [np.atleast_1d(part.squeeze()) for part in parts]
    if len(parts) != 3 or len({part.shape for part in parts}) > 1:
        raise ValueError(f"{name} must be three arrays of one size, as from meshgrid or ndgrid")
    return np.stack(parts, axis=-1)


def _axis(label: str) -> str | None:
    match = _AXIS.fullmatch(units.split_unit(label)[0])
    return match[1].lower() if match else None


def _is_coordinate(label: str) -> bool:
    return bool(_axis(label) or _OTHER_COORDINATE.fullmatch(units.split_unit(label)[0]))


def _from_table(table: Table, unit: str | None) -> Points:
    columns = _columns(table)
    common, declared = units.LENGTH.factor(unit or ""), False
    for number, note in table.notes:
        if (match := _DECLARED_UNIT.fullmatch(note)) and match[1].upper() != "SI":
            with reading.naming(f"line {number}"):
                common, declared = units.LENGTH.factor(match[1]), True
    if not (unit or declared):
        remedy = "name it in the header, as in `x [mm]`, or with unit= (--unit)"
        table.check_units(columns, units.LENGTH, remedy)
    factors = [table.factor(k, units.LENGTH) if table.unit(k) else common for k in columns]
    if unit and set(factors) != {units.LENGTH.factor(unit)}:
        raise ValueError(f"the file states its own unit, which is not {unit}")
    values = table.numbers(columns)
    return np.column_stack([units.to_si(v, f) for v, f in zip(values.T, factors, strict=True)])


def _columns(table: Table) -> list[int]:
    """The columns of x, y and z."""
    axes = [_axis(label) for label in table.names]
    if all(axes.count(axis) == 1 for axis in "xyz"):
        return [axes.index(axis) for axis in "xyz"]
    if table.names:
        named = [k for k, label in enumerate(table.names) if label]
        stems = [units.split_unit(table.names[k])[0] for k in named]
        # Matlab, R and ParaView number the columns of an array that has no names.
        if len({stem[:-1] for stem in stems}) == 1 and [s[-1:] for s in stems] in (
            list("123"),
            list("012"),
        ):
            return named
        raise ValueError(
            f"line {table.header_line}: the header must name x, y and z once each, "
            f"but is {quoted(', '.join(table.names))}"
        )
    columns = table.filled_columns()
    if len(columns) != 3:
        hint = " (decimal commas need semicolons or tabs)" * (table.delimiter == ",")
        raise ValueError(
            f"line {table.line_numbers[0]} has {len(columns)} values, and a point takes 3"
            + (f"; name the columns x, y and z in a header{hint}" if len(columns) > 3 else "")
        )
    # Only the spelling of the numbers below tells this header from the point (0, 1, 2).
    if table.row(0) == ["0", "1", "2"] and all("." in cell for cell in table.row(-1)):
        raise ValueError(
            f"line {table.line_numbers[0]} may be a point or the column numbers that pandas "
            "writes; put the header x, y, z above it or in its place"
        )
    return columns
