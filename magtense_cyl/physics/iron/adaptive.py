"""Solves on finer and finer meshes until the goals are met."""

import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from magtense_cyl.constants import Array
from magtense_cyl.engine.faces import MOST_FACES, matrix_bytes
from magtense_cyl.engine.machine import available_memory
from magtense_cyl.physics.iron import first_mesh, goals, refinement
from magtense_cyl.physics.iron.goals import FieldGoal, Goal, Push
from magtense_cyl.physics.iron.layout import Layout, Places
from magtense_cyl.physics.iron.level import Level, Work, solve_on
from magtense_cyl.physics.iron.mesh import Mesh
from magtense_cyl.physics.iron.problem import Problem

MEMORY = 2 * 2**30
"""Bytes for one mesh, unless less than twice that is free."""

KEPT = 3
"""The meshes from which an error is estimated."""

_MOST_MESHES = 10
_BYTES_PER_CELL = {False: 30_000, True: 10_000}  # in space, and with axial symmetry


class Outcome(NamedTuple):
    """The last meshes, and how far they got."""

    levels: list[Level]
    error: float
    shortfall: str
    """Why `rtol` was not reached, and where; empty if it was."""

    @property
    def report(self) -> str:
        """The end of a warning."""
        return f"{self.shortfall}: the estimated error is {self.error:.2g}"


class Refiner:
    """One run over a series of meshes."""

    def __init__(self, problem: Problem, rtol: float, memory: float | None, bar: Any) -> None:
        self._problem, self._rtol, self._bar = problem, rtol, bar
        self._memory = min(MEMORY, available_memory() / 2) if memory is None else memory
        self._layout = Layout(problem)

    def _mesh(self, places: Places) -> Mesh | None:
        """None if it needs too much memory."""
        sparse = self._layout.cell_count(places) * _BYTES_PER_CELL[self._problem.ring]
        if sparse > self._memory:
            return None
        mesh = Mesh(self._layout, places)
        return (
            mesh
            if mesh.skin <= MOST_FACES and sparse + matrix_bytes(mesh.skin) <= self._memory
            else None
        )

    def _solve(self, mesh: Mesh, previous: Level | None) -> tuple[Level, Work]:
        self._bar.set_postfix_str(f"{len(mesh.volume):,} cells")
        return solve_on(self._problem, mesh, previous, self._rtol, self._bar.update)

    def from_scratch(self, points: Array | None) -> Outcome:
        """Refine for the field at points of the working frame, and for the forces between parts."""
        problem = self._problem
        given = points is not None
        points = goals.default_points(problem) if points is None else points
        most = self._memory / _BYTES_PER_CELL[problem.ring] / 8
        places = first_mesh.first(self._layout, points, self._rtol, most)
        if (mesh := self._mesh(places)) is None:
            raise MemoryError(
                f"the coarsest mesh of these parts has {self._layout.cell_count(places):,} cells, "
                f"too many for memory = {self._memory:.3g} bytes; raise it, or give whole parts "
                "instead of many small tiles"
            )
        # A coarser mesh costs little, and gives an error estimate one mesh sooner.
        coarse, levels = first_mesh.coarser(self._layout, places), []
        if self._layout.cell_count(coarse) < 0.75 * len(mesh.volume):
            levels = [self._solve(Mesh(self._layout, coarse), None)[0]]
        level, work = self._solve(mesh, levels[0] if levels else None)
        levels, works = [*levels, level], [work]
        del work
        aims: list[Goal] = [FieldGoal(problem, points, given)] if len(points) else []
        if forces := goals.forces_between_parts(problem, level, self._rtol):
            aims.append(forces)
        aims = aims or [FieldGoal(problem, goals.default_points(problem), False)]
        for aim, level in itertools.product(aims, levels):
            aim.observe(level)
        return self._refine(aims, levels, works, _MOST_MESHES)

    def further(self, aim: Goal, levels: Sequence[Level], patient: bool) -> Outcome:
        """Go on for a goal that has seen these levels; in space only briefly unless `patient`."""
        mesh = Mesh(self._layout, levels[-1].places)
        most = _MOST_MESHES if patient or self._problem.ring else 2
        return self._refine([aim], list(levels), [self._solve(mesh, levels[-1])[1]], most)

    def _refine(
        self, aims: list[Goal], levels: list[Level], works: list[Work], most: int
    ) -> Outcome:
        """`works` holds that of the last level, which is dropped before the next one is made."""
        cause = f"with {most} finer meshes"
        for meshes_left in range(most, -1, -1):
            error = max(float(aim.errors.max()) for aim in aims)
            if (error <= self._rtol and len(levels) == KEPT) or not meshes_left:
                break
            if (
                mesh := self._next(aims, levels[-1], works.pop(), error, len(levels) == KEPT)
            ) is None:
                cause = f"within memory = {self._memory:.3g} bytes"
                break
            level, work = self._solve(mesh, levels[-1])
            levels, works = [*levels, level][-KEPT:], [work]
            del work
            for aim in aims:
                aim.observe(level)
        if not levels[-1].converged:
            return Outcome(levels, np.inf, "as its equations did not converge")
        worst = max(aims, key=lambda aim: aim.errors.max()).worst()
        return Outcome(levels, error, f"{cause} in {worst}" if error > self._rtol else "")

    def _next(
        self, aims: list[Goal], level: Level, work: Work, error: float, sure: bool
    ) -> Mesh | None:
        weights = [
            np.maximum(aim.errors / error, 0.5) if 0 < error < np.inf else np.ones(len(aim.errors))
            for aim in aims
        ]
        pushes = [aim.push(level, work, own**2) for aim, own in zip(aims, weights, strict=True)]
        push = Push(*(np.sum(column, axis=0) for column in zip(*pushes, strict=True)))
        shares, cost = refinement.shortcomings(self._layout, level, work, push)
        del work
        # Estimates from fewer than three meshes say little about how far there is to go.
        wanted = min(max(error / self._rtol / 2, 2.2), 4) if sure else 2.2
        for gain in wanted, 2.2:
            if mesh := self._mesh(
                refinement.finer(self._layout, level.places, shares, cost, gain, self._rtol)
            ):
                return mesh
        return None
