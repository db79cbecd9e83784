"""Magnetization curves of soft materials."""

import math
from numbers import Real
from typing import ClassVar, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from magtense_cyl.constants import MU0, Array
from magtense_cyl.engine.cells import kernels

_ROUNDING = 1e-12
_ROUNDING_OF_B = 5e-3
"""How far M may dip in a B-H table: flux densities are often given to three digits."""


class Cubics(NamedTuple):
    """A curve at one temperature: a cubic on each interval, and constant beyond the last."""

    knots: Array
    coefficients: Array
    """Of 1, t, t² and t³, shape (4, intervals), where t runs from 0 to 1 in each interval."""

    def evaluate(self, h: Array) -> tuple[Array, Array]:
        """M and dM/dH at field strengths h >= 0."""
        M, slope = kernels().curve(*self, np.ravel(h))
        return M.reshape(np.shape(h)), slope.reshape(np.shape(h))


_Cubics = Cubics
Cubics.__module__, Cubics.__qualname__ = "magtense_cyl", "Curve.Cubics"  # for pickles


class Curve:
    """The magnetization M(H) of an isotropic soft material, from a table in A/m.

    The curve starts at the origin, passes through every entry and never falls. Beyond the table
    M keeps its last value. With temperatures `T` in kelvin, `M` has one row for each, and the
    table is interpolated linearly between them.
    """

    __module__ = "magtense_cyl"  # for pickles
    Cubics: ClassVar = Cubics

    def __init__(self, H: ArrayLike, M: ArrayLike, T: ArrayLike | None = None) -> None:
        self.H, self.M, self.T = _table(H, M, T, "M")
        _require_rising(self.H, self.M, "M", _ROUNDING)

    @classmethod
    def from_BH(cls, H: ArrayLike, B: ArrayLike, T: ArrayLike | None = None) -> Self:
        """The curve of a table of B in tesla against H in A/m.

        Where rounding of B makes M = B/mu0 - H dip by less than 0.5 %, M is kept level.
        """
        field, flux, temperatures = _table(H, B, T, "B")
        _require_rising(field, flux, "B", _ROUNDING)
        M = flux / MU0 - field
        M[np.abs(M) <= _ROUNDING * field] = 0
        _require_rising(field, M, "M = B/mu0 - H", _ROUNDING_OF_B)
        return cls(field, np.maximum.accumulate(np.maximum(M, 0), axis=-1), temperatures)

    def __call__(self, H: ArrayLike, T: float = 300.0) -> Array:
        """M in A/m at the fields `H`; it is odd in H."""
        field = np.asarray(H, float)
        return np.sign(field) * self.cubics(T).evaluate(np.abs(field))[0]

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {len(self.H)} points up to H = {self.H[-1]:g} A/m>"

    def cubics(self, T: float) -> "_Cubics":
        """The curve at temperature `T`, as the solver evaluates it."""
        H, M = self.H, np.maximum.accumulate(self._row(T))
        if H[0] > 0:
            H, M = np.append(0.0, H), np.append(0.0, M)
        return Cubics(H, self._coefficients(H, M))

    def _row(self, T: float) -> Array:
        rows = np.atleast_2d(self.M)
        if self.T is None or (rows == rows[0]).all():
            return rows[0]
        lowest, highest = self.T.min(), self.T.max()
        if not lowest <= T <= highest:
            raise ValueError(f"T = {T:g} K is outside the table's {lowest:g} to {highest:g} K")
        order = np.argsort(self.T)
        weights = [np.interp(T, self.T[order], order == k) for k in range(len(rows))]
        return np.array(weights) @ rows

    @staticmethod
    def _coefficients(H: Array, M: Array) -> Array:
        from scipy.interpolate import PchipInterpolator

        # The mirrored entry makes the slope at the origin that of the first interval.
        spline = PchipInterpolator(np.append(-H[1], H), np.append(-M[1], M))
        return spline.c[::-1, 1:] * np.diff(H) ** np.arange(4)[:, None]


class SplineCurve(Curve):
    """A table as MagTense reads it: the control points of a uniform cubic B-spline."""

    @staticmethod
    def _coefficients(H: Array, M: Array) -> Array:
        rises = np.pad(np.diff(M), 1, mode="edge")
        before, here, after = rises[:-2], rises[1:-1], rises[2:]
        bend = here - before
        return np.array(
            [M[:-1] + bend / 6, (before + here) / 2, bend / 2, (after - here - bend) / 6]
        )


def saturating_table(mu_r: float, Ms_tesla: float = 2.1) -> tuple[Array, Array]:
    """MagTense's table (H, M) of constant permeability `mu_r` up to the saturation `Ms_tesla`."""
    if not (isinstance(mu_r, Real) and 1 < float(mu_r) < math.inf):
        raise ValueError(f"mu_r must be a finite number above 1, not {mu_r!r}")
    Ms = Ms_tesla / MU0
    if not 1 < Ms < math.inf:
        raise ValueError(f"the saturation Ms must be finite and above 1 A/m, not {Ms_tesla!r} T")
    H = (2 * Ms) ** (np.arange(100) / 99)
    H[0] = 0
    return H, np.minimum((float(mu_r) - 1) * H, Ms)


def _finite(name: str, values: ArrayLike) -> Array:
    try:
        if np.iscomplexobj(values):
            raise TypeError("they are complex")
        array = np.array(values, float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"the curve's {name} must be real numbers: {error}") from None
    if not np.isfinite(array).all():
        raise ValueError(f"the curve's {name} holds {array[~np.isfinite(array)][0]}")
    array.flags.writeable = False
    return array


def _table(
    H: ArrayLike, values: ArrayLike, T: ArrayLike | None, name: str
) -> tuple[Array, Array, Array | None]:
    """Checked copies of a table's arrays."""
    field, table = _finite("H", H), _finite(name, values)
    if field.ndim != 1 or not field.any():
        raise ValueError(f"the curve's H must be a vector with an entry above 0, not {H!r:.60}")
    if field[0] < 0:
        raise ValueError(f"the curve's H starts at {field[0]:g}; give the part with H >= 0")
    for k in np.flatnonzero(np.diff(field) <= 0)[:1]:
        raise ValueError(
            f"the curve's H must increase monotonically, but {field[k + 1]:g} follows {field[k]:g}"
        )
    temperatures = None if T is None else _finite("T", T).reshape(-1)
    count = 1 if temperatures is None else len(temperatures)
    if temperatures is not None and not 0 < len(np.unique(temperatures)) == count:
        raise ValueError(f"the curve's T must hold different temperatures, not {temperatures}")
    if np.atleast_2d(table).shape != (count, len(field)):
        raise ValueError(
            f"the curve's {name} has shape {table.shape}, but needs the {len(field)} entries of H "
            + ("(and T, for several rows)" if T is None else f"in each of {count} rows, as T has")
        )
    if field[0] == 0 and table[..., 0].any():
        raise ValueError(
            f"the curve's {name} must be 0 at H = 0, not {np.abs(table[..., 0]).max():g}: "
            "a soft material has no remanence"
        )
    return field, table, temperatures


def _require_rising(H: Array, values: Array, name: str, slack: float) -> None:
    rows = np.atleast_2d(values)
    peaks = np.maximum.accumulate(np.maximum(rows, 0), axis=1)
    for row, k in np.argwhere(rows < (1 - slack) * peaks)[:1]:
        raise ValueError(
            f"the curve is not monotone: {name} falls from {peaks[row, k]:g} to {rows[row, k]:g} "
            f"at H = {H[k]:g}" + (f" in row {row}" if len(rows) > 1 else "")
        )
