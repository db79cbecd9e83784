"""`Solution`: what `solve` returns."""

import copy
from collections.abc import Callable
from typing import Any, Self

import numpy as np

from magtense_cyl.constants import MU0, Array, Indices
from magtense_cyl.engine.blas import blas_threads
from magtense_cyl.engine.evaluate import evaluate
from magtense_cyl.engine.job import Quantity
from magtense_cyl.engine.progress import progress_bar
from magtense_cyl.engine.schedule import worker_count
from magtense_cyl.physics.fields import report_edges
from magtense_cyl.physics.iron import queries, symmetry
from magtense_cyl.physics.iron.adaptive import Refiner
from magtense_cyl.physics.iron.level import Level
from magtense_cyl.physics.iron.loads import NOBODY
from magtense_cyl.physics.iron.problem import Problem
from magtense_cyl.physics.iteration.materials import Materials
from magtense_cyl.physics.solved import Solved
from magtense_cyl.plots import cells
from magtense_cyl.tiles import Tiles, forms, take

_FORMAT = 1


class Solution(Solved):
    """The field of some tiles, as `solve` found it. It takes their place in field and force calls.

    `solution[[2, 3]]` stands for those of the tiles alone, magnetized as they are in the whole.

    Each field call estimates its error at its own points, and gives an `AccuracyWarning` where that
    is above `rtol`, as it will be next to an edge. For a gradient three times `rtol` is allowed.
    A force that the mesh does not settle, such as that across a joint in iron or a small difference
    of large ones, gets finer meshes of its own.
    """

    __module__ = "magtense_cyl"  # for pickles

    error: float
    """The estimated relative error: the largest of the field at the points and of the forces."""

    def __init__(
        self,
        tiles: Tiles,
        problem: Problem,
        levels: list[Level],
        error: float,
        rtol: float,
        memory: float | None,
    ) -> None:
        self._given, self._problem, self._levels = tiles, problem, levels
        self.error, self._rtol, self._memory = error, rtol, memory
        self._parts: Indices = np.arange(len(tiles))

    @property
    def tiles(self) -> Tiles:  # type: ignore[override]
        """A copy of its tiles as they were given. Their `M` is not the solved one."""
        return take(self._given, self._parts)

    def __len__(self) -> int:
        return len(self._parts)

    def __getitem__(self, index: Any) -> Self:
        rows = np.atleast_1d(forms.select("the solution's parts", index, len(self)))
        parts = copy.copy(self)
        parts._parts = np.array(list(dict.fromkeys(self._parts[rows].tolist())), np.intp)
        return parts

    def __repr__(self) -> str:
        whole = len(self._given)
        parts = (
            f"{whole} tiles" if len(self) == whole else f"tiles {self._parts.tolist()} of {whole}"
        )
        if not self._levels:
            return f"<Solution: {parts}, exact>"
        mesh = f"{len(self._levels[-1].cells):,} {'ring ' * self._problem.ring}cells"
        return (
            f"<Solution: {parts}, {mesh}, estimated error {self.error:.2g} for rtol {self._rtol:g}>"
        )

    def __copy__(self) -> Self:
        twin = object.__new__(type(self))
        vars(twin).update(vars(self))
        return twin

    def __getstate__(self) -> dict[str, Any]:
        return {
            "format": _FORMAT,
            "tiles": self._given,
            "laws": vars(self._problem.tile_laws),
            "levels": [level._asdict() for level in self._levels],
            "settings": (self.error, self._rtol, self._memory),
            "parts": self._parts,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["format"] > _FORMAT:
            raise ValueError("this Solution was saved by a later release of magtense-cyl")
        problem = Problem(state["tiles"], Materials(**state["laws"]), 1)
        levels = [Level(**level) for level in state["levels"]]
        Solution.__init__(self, state["tiles"], problem, levels, *state["settings"])
        self._parts = state["parts"]

    def plot(self, ax: Any = None) -> Any:
        """Draw the parts coloured by |B|, so that saturation shows, and return the axes.

        With axial symmetry this is a section. Otherwise it is their surface, on 3-D axes.
        """
        problem = self._problem
        rows = np.isin(problem.parent, self._parts)
        others = take(problem.tiles, rows & ~problem.meshed)
        if not self._levels:
            return cells.draw_surface(ax, np.zeros((0, 4, 3)), np.zeros(0), others)
        level = self._levels[-1]
        strength = MU0 * np.linalg.norm(level.cells[:, 0] + level.cells[:, 1], axis=1)
        if not problem.ring or not rows[problem.part].any():
            shown = rows[level.part]
            shown &= np.bincount(level.face, shown)[level.face] == 1
            corners = problem.to_global(level.corners[shown])
            return cells.draw_surface(ax, corners, strength[level.cell[shown]], others)
        sections, owners = [], []
        for block, row, (a, b, c) in zip(problem.blocks, problem.part, level.cuts, strict=True):
            grid = symmetry.fold(block.points(a[:, None], b[0], c))[0][..., ::2]
            grid[..., 1] += problem.origin @ problem.frame[:, 2]
            four = grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]
            sections.append(np.stack(four, axis=2).reshape(-1, 4, 2))
            owners += [row] * len(sections[-1])
        return cells.draw_section(
            ax, np.concatenate(sections)[rows[owners]], strength[rows[owners]]
        )

    def _on(self, workers: int | None) -> Problem:
        problem = copy.copy(self._problem)
        problem.workers = worker_count(workers)
        return problem

    def _field(
        self, quantity: Quantity, points: Array, workers: int | None, progress: bool
    ) -> Array:
        problem = self._on(workers)
        chosen = np.isin(problem.parent, self._parts)
        if not self._levels:
            values, on_edges = evaluate(quantity, problem.sources.take(chosen), points, workers)
            report_edges(0 if quantity is Quantity.M else on_edges, len(points))
            return values
        if len(self._levels) > 1 and quantity is not Quantity.M:
            report_edges(problem.on_edges(chosen, points), len(points))
        some = None if chosen.all() else chosen
        with blas_threads(1, 64 * len(points)):
            return queries.field(
                problem, self._levels, some, quantity, points, self._rtol, progress
            )

    def _loads(
        self, sources: Any, pivots: Array | None, rtol: float | None, workers: int, progress: bool
    ) -> tuple[Array, Array]:
        problem, label = self._on(workers), np.full(len(self._given), NOBODY)
        if sources is None:
            count, label[self._parts] = len(self), np.arange(len(self))
        elif not isinstance(sources, Solution) or sources._problem is not self._problem:
            raise TypeError(
                "targets and sources must be parts of one solution, as in "
                "force_torque(solution[[0]], solution); give solve all the tiles"
            )
        else:
            count, label[sources._parts] = 1, 1
            label[self._parts] = 0
        if not len(self):
            return np.zeros((count, 3)), np.zeros((count, 3))
        group, patient, rtol = label[problem.parent], rtol is not None, rtol or self._rtol
        pivots = queries.middles(problem, group, count) if pivots is None else pivots
        with progress_bar(progress, None, "steps") as bar, blas_threads(1):
            found = queries.loads(
                problem,
                self._levels,
                group,
                pivots,
                rtol,
                lambda: Refiner(problem, rtol, self._memory, bar),
                patient,
            )
        return found[:, 0], found[:, 1]

    def _on_meshes(self, levels: list[Level]) -> Self:
        twin = copy.copy(self)
        twin._levels = levels
        return twin

    def _derived(self, function: Callable[[Any], Array], what: str) -> Array:
        views = [self._on_meshes([level]) for level in self._levels] or [self]
        return queries.derived([function(view) for view in views], self._rtol, what)

    def _unchecked(self) -> Self:
        return self._on_meshes(self._levels[-1:])
