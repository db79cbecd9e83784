"""The MagTense authors' COMSOL cases, and how far the computed fields are from them."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np

from magtense_cyl.constants import MU0, Array, MagnetType, TileType
from magtense_cyl.files import comsol
from magtense_cyl.physics.fields import H_field
from magtense_cyl.physics.iteration.solver import solve
from magtense_cyl.physics.refinement import refine
from magtense_cyl.tiles import Tiles, from_arrays, spheroid_angles
from magtense_cyl.verification.examples import EXAMPLE_1, EXAMPLE_2, Vector, magnetization

MARGIN = 1.5
"""A case fails if it deviates by more than this many times its expected figures."""


class Line(NamedTuple):
    """COMSOL's values along a line in A/m: (m, 3) for components, else (m, 1)."""

    points: Array
    values: Array


@dataclass(frozen=True)
class Case:
    """A COMSOL model, whose files are named `<stem>_<quantity>_<axis>.txt`."""

    name: str
    stem: str
    tiles: Callable[[], Tiles]
    through: Vector
    expected: tuple[float, float]
    """Median and 95th percentile, in percent of the peak, for an independent solution."""
    quantity: Literal["normH", "components", "Hy"] = "normH"
    shift: Vector = (0, 0, 0)
    axes: str = "xyz"

    def file_names(self) -> list[list[str]]:
        """Return the files of each line."""
        parts = ("Hx", "Hy", "Hz") if self.quantity == "components" else (self.quantity,)
        return [[f"{self.stem}_{part}_{axis}.txt" for part in parts] for axis in self.axes]

    def read(self, files: Mapping[str, Path]) -> list[Line]:
        """Read the case's lines from `files`, which are paths by name."""
        in_tesla = self.quantity == "normH" and not self.stem.startswith("py_")
        lines = []
        for axis, names in enumerate(self.file_names()):
            coordinates, values = _read_together([files[name] for name in names])
            points = comsol.line_points(self.through, axis, coordinates[:, 0] - self.shift[axis])
            lines.append(Line(points, values / MU0 if in_tesla else values))
        return lines


class _Diagonal(Case):
    """Example 1, whose three files hold x, y and z of one line, in millimetres."""

    def file_names(self) -> list[list[str]]:
        return [[f"{self.stem}_H{axis}.txt" for axis in "xyz"]]

    def read(self, files: Mapping[str, Path]) -> list[Line]:
        points, values = _read_together([files[name] for name in self.file_names()[0]])
        return [Line(1e-3 * points, values)]


class _WithIron(Case):
    """Example 003, outside the soft cube on its line. Within that, H all but vanishes."""

    def read(self, files: Mapping[str, Path]) -> list[Line]:
        ((points, values),) = super().read(files)
        outside = np.abs(points[:, 0] - 0.01) > 0.0025 * (1 + 1e-9)
        return [Line(points[outside], values[outside])]


def _read_together(paths: list[Path]) -> tuple[Array, Array]:
    graphs = [comsol.read_graph(path) for path in paths]
    for path, graph in zip(paths, graphs, strict=True):
        if len(graph[0]) != len(graphs[0][0]):
            raise ValueError(f"{path} and {paths[0].name} must have equally many rows")
    coordinates, values = np.transpose(graphs, (1, 2, 0))
    return coordinates, values


def _magnet(kind: TileType, direction: Vector, **shape: Any) -> Callable[[], Tiles]:
    return lambda: from_arrays(1, tile_type=kind, M=magnetization(direction), **shape)


def _spheroid(
    direction: Vector, polar: float, equatorial: float, center: Vector, axis: Vector
) -> Callable[[], Tiles]:
    size, rot = (equatorial, equatorial, polar), spheroid_angles(axis)
    return _magnet(TileType.SPHEROID, direction, size=size, offset=center, rot=rot)


def _magnets_and_iron() -> Tiles:
    """Two magnets and two soft cubes, each of those in 9 x 9 x 9 cells, self-consistent."""
    cubes: dict[str, Any] = {"tile_type": TileType.PRISM, "size": [0.005] * 3}
    M = [magnetization((0, 1, 0)), magnetization((1, 0, 0))]
    magnets = from_arrays(2, offset=[(0, 0, 0), (0.01, 0.01, 0)], M=M, incl_it=0, **cubes)
    soft = {"magnet_type": MagnetType.SOFT_CONSTANT, "mu_r_ea": 4000, "mu_r_oa": 4000}
    iron = from_arrays(2, offset=[(0.01, 0, 0), (0, 0.01, 0)], **soft, **cubes)
    tiles = magnets + refine(iron, (9, 9, 9))
    tiles.M = solve(tiles).M
    return tiles


_SKEW = 1.1, 0.5, 0.3
_SMALL_CENTER = -0.0578169, 0.0080403, 0.0147921
_LONG, _SHORT = 0.00611061, 0.00305531

CASES = (
    _Diagonal(
        EXAMPLE_1.name,
        "Validation_cylinder_example_1",
        EXAMPLE_1.tiles,
        through=EXAMPLE_1.lines[0][0],
        expected=(0.168, 0.774),
        quantity="components",
    ),
    Case(
        EXAMPLE_2.name,
        "Validation_cylinder_example_2",
        EXAMPLE_2.tiles,
        through=(0.8, 0.2, 0.8),
        expected=(0.076, 0.202),
    ),
    Case(
        "prism",
        "Validation_prism",
        _magnet(
            TileType.PRISM,
            (0.35355339, 0.61237244, 0.70710678),
            size=(0.6, 0.1, 0.3),
            offset=(0.5, 0.4, 0.1),
            rot=(math.pi / 2, -math.pi / 3, math.pi / 4),
        ),
        through=(0.5, 0.4, 0.1),
        expected=(0.016, 0.031),
    ),
    Case(
        "circ piece",
        "Validation_circpiece",
        _magnet(
            TileType.CIRC_PIECE,
            (-0.3095974, -0.22493568, 0.92387953),
            center_pos=(0.45, math.pi / 3, 0.35),
            dev_center=(0.5, math.pi / 7, 0.15),
            offset=(0.1, 0.3, 0.2),
        ),
        through=(0.406328622087633, 0.8631363102808783, 0.55),
        expected=(0.060, 0.231),
    ),
    Case(
        "inverted circ piece",
        "Validation_circpiece_inverted",
        _magnet(
            TileType.INVERTED_CIRC_PIECE,
            (0.41562694, 0.41562694, 0.80901699),
            center_pos=(0.3, math.pi / 0.55, 0.6),
            dev_center=(0.15, math.pi / 6, 0.4),
            offset=(0.3, 0.5, 0.1),
        ),
        through=(0.6271937452259475, 0.27251823835641853, 0.7),
        expected=(0.011, 0.285),
    ),
    Case(
        "tetrahedron",
        "Validation_tetrahedron",
        _magnet(
            TileType.TETRAHEDRON,
            (0.324264068, 0.734846928, 0.891545179),
            vertices=[(2.5, 3, 1), (2, 1, 4), (1.5, 4, 3), (4.5, 5, 2)],
        ),
        through=(3, 3, 2.5),
        expected=(0.002, 0.125),
    ),
    Case(
        "sphere, components",
        "Validation_sphere",
        _magnet(TileType.SPHERE, _SKEW, size=[1.6] * 3, offset=(2, 3, 4)),
        through=(2, 3, 4),
        expected=(0.133, 0.489),
        quantity="components",
    ),
    Case(
        "sphere, norm",
        "py_Validation_sphere",
        _magnet(TileType.SPHERE, (1, 0, -1), size=[0.25] * 3, offset=(0.3, 0.5, 0.1)),
        through=(0.3, 0.4, 0.15),
        expected=(0.063, 0.634),
        shift=(0.25, 0.25, 0.75),
    ),
    *(
        Case(
            f"{form} spheroid, components",
            f"Validation_spheroid_{form}",
            _spheroid(_SKEW, polar, equatorial, _SMALL_CENTER, axis),
            through=_SMALL_CENTER,
            expected=expected,
            quantity="components",
        )
        for form, polar, equatorial, axis, expected in [
            ("prolate", _LONG, _SHORT, (-0.84237363, 0.32085598, -0.43296434), (0.012, 0.369)),
            ("oblate", _SHORT, _LONG, (0.101152, -0.0385283, -0.225353), (0.028, 0.371)),
        ]
    ),
    *(
        Case(
            f"{form} spheroid, norm",
            f"py_Validation_spheroid_{form}",
            _spheroid((0, 1, 0), polar, equatorial, (0.1, 0.3, 0.45), (-2, 1, 2)),
            through=(0.3, 0.45, 0.2),
            expected=expected,
            shift=(1, 0.75, 1),
        )
        for form, polar, equatorial, expected in [
            ("prolate", 2, 0.5, (0.296, 0.609)),
            ("oblate", 0.5, 2, (0.546, 0.610)),
        ]
    ),
    _WithIron(
        "magnets and iron",
        "Validation_MagTense_Example003_PM_Fe_cubes",
        _magnets_and_iron,
        through=(0, 0, 0),
        expected=(0.038, 0.424),
        quantity="Hy",
        axes="x",
    ),
)


@dataclass(frozen=True)
class Score:
    """A case's data, and their deviation from the computed field in percent of its peak."""

    case: Case
    lines: list[Line]
    median: float
    percentile_95: float

    @property
    def agrees(self) -> bool:
        """Whether both figures are within their limits. NaN is not."""
        found = self.median, self.percentile_95
        return bool(np.all(np.less_equal(found, MARGIN * np.array(self.case.expected))))


def score(case: Case, files: Mapping[str, Path]) -> Score:
    """Compare by percentiles, since COMSOL may put a point of a surface on either side of it."""
    lines = case.read(files)
    points, values = (np.concatenate(column) for column in zip(*lines, strict=True))
    # COMSOL has nodes on the surfaces. Moving them off gives the value of one side, as COMSOL does,
    # and a second move shows up those on an edge, whose diverging field is no measure of the peak.
    aside = np.ptp(points, axis=0).max() * np.array([0.8, 0.5, 0.3])
    H = H_field(case.tiles(), [points + 1e-9 * aside, points + 1e-7 * aside])
    forms = {"components": H, "Hy": H[..., 1:2], "normH": np.linalg.norm(H, axis=2, keepdims=True)}
    computed = forms[case.quantity][0]
    near, farther = np.linalg.norm(forms[case.quantity], axis=2)
    peak = np.where(near > 1.01 * farther, 0, near).max()
    deviation = 100 * np.linalg.norm(values - computed, axis=1) / peak
    return Score(case, lines, *np.percentile(deviation, [50, 95]).tolist())
