"""Chooses the next mesh, from where the field and the adjoint field both vary within a cell."""

import numpy as np

from magtense_cyl.constants import Array
from magtense_cyl.physics.iron.drive import Drive
from magtense_cyl.physics.iron.faces import dots
from magtense_cyl.physics.iron.goals import Push
from magtense_cyl.physics.iron.layout import Layout, Places
from magtense_cyl.physics.iron.level import Level, Work, cell_means
from magtense_cyl.physics.iron.problem import Problem
from magtense_cyl.physics.iron.system import Field

_MOST = 3.5
"""How many times shorter a cell may become."""


def _adjoint(problem: Problem, level: Level, work: Work, push: Push) -> Field:
    mesh = work.system.mesh
    H, M = (np.linalg.norm(level.cells[:, k], axis=1) for k in (0, 1))
    secant = np.minimum(M / (H + 1e-300), problem.laws.steepest[mesh.part])
    # B in a cell is interpolated, which leaves only a part of the error of its mean.
    M0 = 0.3 * push.moment * ((1 + secant) / mesh.volume)[:, None]
    drive = Drive(push.potential, np.zeros(len(mesh.side_face)))
    return work.solver(M0[mesh.side_cell], drive, 1e-3, None)


def _indicators(work: Work, adjoint: Field) -> Array:
    """For each cell and coordinate, roughly the error that its length along that causes."""
    system, mesh = work.system, work.system.mesh
    inner = np.flatnonzero(mesh.side_face >= mesh.skin)
    sides = inner[np.argsort(mesh.side_face[inner], kind="stable")].reshape(-1, 2).T
    cells, depths = mesh.side_cell[sides], mesh.side_depth[sides]
    slot, size = 6 * mesh.side_cell + mesh.side_slot, 6 * len(mesh.volume)
    on_skin = mesh.side_face < mesh.skin
    areas = np.bincount(slot, mesh.faces.area[mesh.side_face] * on_skin, size).reshape(-1, 6)

    between, within = np.ones(cells.shape[1]), np.ones(len(slot))
    surface = np.ones((cells.shape[1], 6))
    for field in work.field, adjoint:
        H, M = cell_means(system, field.H), cell_means(system, field.M)
        between *= np.abs(dots(*(np.subtract(*means.take(cells, 0)) for means in (H, M))))
        varied = field.H - H.take(mesh.side_cell, 0), field.M - M.take(mesh.side_cell, 0)
        within *= np.abs(dots(*varied))
        net = np.bincount(mesh.side_face, system.charges(field)[0])[mesh.side_face] * on_skin
        density = np.bincount(slot, net, size).reshape(-1, 6) / (areas + 1e-300)
        surface *= np.abs(density[cells[0]] - density[cells[1]])
    shared = (areas[cells] > 0).all(axis=0)
    bulk = mesh.volume[cells] * np.sqrt(between) / 12
    skin = (areas[cells] * shared * surface).sum(axis=2) * depths / 50
    # A difference between two centres is this many times that across one of the cells.
    terms = (bulk + skin) * 2 * (depths / depths.sum(axis=0)) ** 2
    errors = np.bincount(slot[sides].ravel(), terms.ravel(), size)
    errors += np.bincount(slot, system.volume * np.sqrt(within) / 4, size)
    return errors.reshape(-1, 3, 2).sum(axis=2)


def shortcomings(layout: Layout, level: Level, work: Work, push: Push) -> tuple[Array, Array]:
    """For each cell of each track in turn, its share of the error and its cells of the mesh."""
    mesh = work.system.mesh
    errors = _indicators(work, _adjoint(layout.problem, level, work, push))
    firsts = np.cumsum([0, *(len(own) - 1 for own in mesh.places)])
    shares, cost = np.zeros((2, firsts[-1]))
    for (b, axis), lane in layout.lanes.items():
        shape = [len(own.cells) for own in mesh.cuts[b]]
        own = errors[mesh.first[b] : mesh.first[b + 1], axis].reshape(shape)
        rows = firsts[lane.track] + mesh.cuts[b][axis].cells
        shares[rows] += own.sum(axis=((axis + 1) % 3, (axis + 2) % 3))
        cost[rows] += own.size / shape[axis]
    return shares / (shares.sum() + 1e-300), cost


def finer(
    layout: Layout, places: Places, shares: Array, cost: Array, gain: float, rtol: float
) -> Places:
    """The cheapest mesh with `gain` times less error, which goes with a cell's length squared."""
    growth = [layout.least_growth(k, own, rtol) for k, own in enumerate(places)]
    least = [each[own[:-1].astype(np.intp)] for each, own in zip(growth, places, strict=True)]
    merit = np.cbrt(shares / np.maximum(cost, 1))
    trials = merit / (merit.max() + 1e-300) * 1.1 ** np.arange(40)[:, None]
    trials = trials.clip(np.concatenate(least), _MOST)
    enough = (shares / trials**2).sum(axis=1) <= 1 / gain
    factors = np.split(
        trials[np.argmax(enough) if enough.any() else -1], np.cumsum([*map(len, least)])
    )
    return [
        track.denser(own, each, track.counts(own) + (more > 1))
        for track, own, each, more in zip(layout.tracks, places, factors, growth, strict=False)
    ]
