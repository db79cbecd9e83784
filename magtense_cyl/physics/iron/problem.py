"""Sorts the tiles into parts, which are meshed, and sources, whose exact field drives them."""

from dataclasses import replace

import numpy as np

from magtense_cyl.constants import Array, Indices
from magtense_cyl.engine.evaluate import evaluate
from magtense_cyl.engine.job import Quantity
from magtense_cyl.engine.sources import Sources
from magtense_cyl.errors import TileError
from magtense_cyl.physics.forces.bodies import explicit_images
from magtense_cyl.physics.iron import symmetry
from magtense_cyl.physics.iteration.materials import Mask, Materials
from magtense_cyl.solids import Applied, Winding, are, rotation_matrices, solid_of
from magtense_cyl.solids.blocks import Block
from magtense_cyl.solids.prism import Prism
from magtense_cyl.solids.protocol import Conductor, Cylindrical, Matter
from magtense_cyl.tiles import Tiles, geometry

CONTACT = 2e-7
"""Parts touch if their gap, or their overlap, is below this share of the size of them all."""

IRON = 1.0
"""From this susceptibility on, the field in a part is too small a difference to sum."""

_NEAR = 1.3
"""A rigid magnet is meshed if a part comes within so many of its radii of its centre."""


def as_bodies(tiles: Tiles) -> Tiles:
    """A copy for reading laws, in which cylindrical parts of a vector count as Cartesian."""
    plain = tiles.copy()
    plain.tile_type[are(tiles.tile_type, Cylindrical)] = Prism.tile_type
    return plain


def _laws_of_images(tiles: Tiles, laws: Materials) -> Materials:
    """Those of the rows of `explicit_images`."""
    if not tiles.use_sym.any():
        return laws
    probe = tiles.copy()
    probe.M[:] = 1
    images, parent = explicit_images(probe)
    signs, own = images.M, laws.take(parent)
    X = own.susceptibility * signs[:, :, None] * signs[:, None, :]
    return replace(own, remanence=own.remanence * signs, susceptibility=X)


def _turned(laws: Materials, turns: Array) -> Materials:
    X = turns @ laws.susceptibility @ turns.swapaxes(-1, -2)
    return replace(laws, remanence=(turns @ laws.remanence[..., None])[..., 0], susceptibility=X)


class Problem:
    """Every mirror image is a row of its own. Blocks, points and vectors are in the working frame.

    If `ring` is set, that frame's z axis is the problem's axis of symmetry.
    """

    def __init__(self, tiles: Tiles, laws: Materials, workers: int) -> None:
        self.workers = workers
        self.tile_laws, self.laws = laws, _laws_of_images(tiles, laws)
        self.tiles, self.parent = explicit_images(tiles)
        rows = self.tiles
        self.matter = are(rows.tile_type, Matter) & (geometry.volumes(rows) > 0)
        self.winding, self.applied = are(rows.tile_type, Winding), are(rows.tile_type, Applied)
        rows.M[self.matter] = self.laws.remanence[self.matter]
        self.sources = Sources.from_tiles(rows)
        self.centres, self.strong = geometry.centroids(rows), self.laws.steepest >= IRON
        self.radii = geometry.ask(rows, lambda solid, d: solid.radius(d, solid.measure(d)[1]))
        self._turns = rotation_matrices(rows.rot)
        self.cylindrical, X = are(rows.tile_type, Cylindrical), self.laws.susceptibility
        skewed = np.abs(X - X[:, :1, :1] * np.eye(3)).max(axis=(1, 2)) > 1e-9 * self.laws.steepest
        self.uneven = skewed | (self.laws.curve_index > 0) | self.cylindrical
        """The rows that may hold a charge within: all but linear isotropic ones."""

        self.arc = np.zeros(rows.n, bool)
        for i in np.flatnonzero(self.winding).tolist():
            self.arc[i] = not self._conductors(i)[0].closed

        pieces = self._pieces()
        self.part: Indices = np.array([i for i in pieces for _ in pieces[i]], np.intp)
        """The row of each block."""
        self.meshed = np.isin(np.arange(rows.n), self.part)
        self.exact: Indices = np.flatnonzero(~self.meshed & rows.M.any(axis=1))
        """The rows that act through their exact field."""
        self.origin, self.frame, self.ring = np.zeros(3), np.eye(3), False
        self.blocks = [block for i in pieces for block in pieces[i]]
        self.size = self.tolerance = 0.0
        if self.blocks:
            self._choose_frame()

    def _conductors(self, i: int) -> list[Conductor]:
        solid = solid_of(self.tiles.tile_type[i])
        d = geometry.dimensions(self.tiles, i)
        return solid.conductors(d) if isinstance(solid, Winding) else []

    def open_arc(self) -> int | None:
        """A tile whose current ends where no other takes it on, if there is iron to feel that."""
        rows = self.exact[self.arc[self.exact]]
        if not (len(rows) and self.strong.any()):
            return None
        ends = np.concatenate([self.source_points(i)[0][[0, -1]] for i in rows])
        flows = np.outer(
            [self.tiles.M[i, 2] * self._conductors(i)[0].turns for i in rows], (-1, 1)
        ).ravel()
        joined = np.linalg.norm(ends[:, None] - ends, axis=2) < 1e-6 * self.radii[rows].max()
        loose = np.abs(joined @ flows) > 1e-9 * np.abs(flows)
        return int(self.parent[rows[np.argmax(loose) // 2]]) if loose.any() else None

    def _blocks_of(self, i: int) -> list[Block]:
        rows = self.tiles
        try:
            local = solid_of(rows.tile_type[i]).blocks(geometry.dimensions(rows, i))
        except TileError as error:
            raise TileError(f"tile {self.parent[i]}: {error}") from None
        return [block.placed(self._turns[i], rows.offset[i]) for block in local]

    def _pieces(self) -> dict[int, list[Block]]:
        """The blocks of all that responds to the field, and of the rigid magnets close to that."""
        responds = self.matter & (self.laws.steepest > 0)
        pieces = {i: self._blocks_of(i) for i in np.flatnonzero(responds).tolist()}
        rigid = np.flatnonzero(self.matter & ~responds & self.tiles.M.any(axis=1))
        near = np.zeros(len(rigid), bool)
        for block in (block for own in pieces.values() for block in own if len(rigid)):
            near |= block.nearest(self.centres[rigid])[1] < _NEAR * self.radii[rigid]
        for i in rigid[near].tolist():
            try:
                pieces[i] = self._blocks_of(i)
            except TileError:
                continue  # its exact field will do, at the price of a finer mesh beside it
        return dict(sorted(pieces.items()))

    def _choose_frame(self) -> None:
        corners = np.concatenate([block.bounds for block in self.blocks])
        self.size = float(np.ptp(corners, axis=0).max())
        self.tolerance = min(CONTACT * self.size, 1e-2 * min(b.lengths.min() for b in self.blocks))
        placed = self.exact[~self.applied[self.exact]]
        first = self.blocks[0].origin[None]
        push = self.source_field(self.exact, first)[0] + self.laws.remanence[self.part[0]]
        axis = symmetry.likely_axis(self.blocks, self.centres[placed], push, self.tolerance)
        self.blocks = symmetry.aim_spheres(self.blocks, *axis, self.tolerance)
        self.ring = symmetry.coaxial(self.blocks, *axis, self.tolerance) and self._symmetric(*axis)
        self.origin = corners.mean(axis=0)
        if self.ring:
            self.origin = axis[0] + axis[1] * (axis[1] @ (self.origin - axis[0]))
            self.frame = symmetry.frame_about(axis[1])
        self.blocks = [b.placed(self.frame.T, -self.origin @ self.frame) for b in self.blocks]

    def _symmetric(self, point: Array, direction: Array) -> bool:
        """Whether the sources' field and the laws are alike all round the axis, with no swirl."""
        inner = np.array([0.23, 0.71]), np.zeros(1), np.array([0.19, 0.83])
        probes = np.concatenate([block.grid(*inner).reshape(-1, 3) for block in self.blocks])
        points, frames = symmetry.round_the_axis(probes, point, direction)
        laws = self.laws_at(np.tile(np.repeat(self.part, 4), len(points)), points.reshape(-1, 3))
        vectors = laws.remanence, self.source_field(self.exact, points.reshape(-1, 3))
        return all(map(symmetry.is_even, (*vectors, laws.susceptibility), [frames] * 3))

    def to_global(self, points: Array) -> Array:
        """From the working frame."""
        return self.origin + points @ self.frame.T

    def to_working(self, points: Array) -> Array:
        """From the global frame."""
        return (points - self.origin) @ self.frame

    def source_field(self, rows: Indices, points: Array, quantity: Quantity = Quantity.H) -> Array:
        """The exact field of some rows at points (m, 3)."""
        if not len(rows):
            return np.zeros(points.shape)
        where = np.ascontiguousarray(self.to_global(points))
        return evaluate(quantity, self.sources.take(rows), where, self.workers)[0] @ self.frame

    def on_edges(self, chosen: Mask, points: Array) -> int:
        """How many global points lie on an edge of these rows, where the meshes may well agree."""
        rows = self.tiles.copy()
        rows.M[self.meshed] = 1
        return evaluate(Quantity.H, Sources.from_tiles(rows).take(chosen), points, self.workers)[1]

    def source_points(self, i: int) -> tuple[Array, float]:
        """Points on an exact source, and the size of its detail there."""
        if not (conductors := self._conductors(i)):
            return self.to_working(self.centres[i : i + 1]), float(self.radii[i])
        r, z = np.mean([(each.r, each.z) for each in conductors], axis=(0, 2))
        detail = np.ptp([(each.r, each.z) for each in conductors], axis=(0, 2)).max() / 2
        theta = np.linspace(*conductors[0].theta, 9)
        local = np.column_stack([r * np.cos(theta), r * np.sin(theta), z + 0 * theta])
        return self.to_working(self.tiles.offset[i] + local @ self._turns[i].T), float(detail)

    def laws_at(self, rows: Indices, points: Array) -> Materials:
        """The law of each row at its point."""
        if not (round_ := self.cylindrical[rows]).any():
            return _turned(self.laws, self.frame.T).take(rows)
        turns = np.tile(self.frame.T, (len(rows), 1, 1))
        own, arm = self._turns[rows[round_]], self.to_global(points) - self.tiles.offset[rows]
        x, y, _ = np.einsum("nji,nj->in", own, arm[round_])
        turns[round_] @= own @ rotation_matrices(np.outer(np.arctan2(y, x), (0, 0, 1)))
        return _turned(self.laws.take(rows), turns)
