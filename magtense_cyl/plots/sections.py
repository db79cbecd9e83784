"""Where a plane cuts the tiles."""

import math
from typing import NamedTuple

import numpy as np

from magtense_cyl.constants import Array
from magtense_cyl.physics.forces.bodies import explicit_images
from magtense_cyl.plots import meshes
from magtense_cyl.solids import Applied, Winding, are, rotation_matrices, solid_of
from magtense_cyl.tiles import Tiles, geometry, take

_FINENESS = 5
_WIRE_STEP = math.radians(1.5)
_SLACK = 1e-9  # of a tile's radius


class Plane(NamedTuple):
    """One square to a global axis."""

    axes: tuple[int, int]
    """Those that run across and up the picture."""
    level: float

    @property
    def normal(self) -> int:
        """The third axis."""
        return 3 - sum(self.axes)

    def points(self, across: Array, up: Array) -> Array:
        """A grid in the plane, as (up, across, 3)."""
        points = np.full((len(up), len(across), 3), self.level, float)
        points[..., self.axes[0]], points[..., self.axes[1]] = across, up[:, None]
        return points


class Section(NamedTuple):
    """In the plane's two coordinates."""

    lines: Array
    """The pieces of the outlines, (k, 2, 2)."""
    wires: Array
    """Where wires without thickness pass through, (k, 2)."""

    def path(self) -> Array:
        """The lines as one, broken by rows of NaN only where no piece goes on."""
        lines = self.lines
        ends = np.round(lines / (1e-7 * np.ptp(lines) if len(lines) else 1)).tolist()
        starting: dict[tuple[float, ...], list[tuple[int, int]]] = {}
        for k, pair in enumerate(ends):
            for end in 0, 1:
                starting.setdefault(tuple(pair[end]), []).append((k, end))
        path, left = [], set(range(len(lines)))
        while left:
            k = left.pop()
            path += [np.full(2, np.nan), lines[k, 0]]
            piece: tuple[int, int] | None = k, 0
            while piece:
                k, end = piece
                left.discard(k)
                path.append(lines[k, 1 - end])
                piece = next((p for p in starting[tuple(ends[k][1 - end])] if p[0] in left), None)
        return np.array(path).reshape(-1, 2)


def pieces(tiles: Tiles) -> tuple[Tiles, Array, Array]:
    """Each tile and mirror image that has a place, and the centre and radius of its ball."""
    tiles = explicit_images(take(tiles, ~are(tiles.tile_type, Applied)))[0]
    radii = geometry.ask(tiles, lambda solid, d: solid.radius(d, solid.measure(d)[1]))
    return tiles, geometry.centroids(tiles), radii


def section(tiles: Tiles, plane: Plane) -> Section:
    """The outlines of the tiles and their mirror images. A face in the plane counts as cut."""
    tiles, centres, radii = pieces(tiles)
    met = np.abs(centres[:, plane.normal] - plane.level) <= 1.001 * radii
    if not met.any():
        return Section(np.empty((0, 2, 2)), np.empty((0, 2)))
    slack = _SLACK * radii[met].max()
    thin = are(tiles.tile_type, Winding) & (geometry.volumes(tiles) == 0)
    solid = _cut(meshes.tessellate(take(tiles, met & ~thin), _FINENESS).quads, plane, slack)
    lines = [solid[np.ptp(solid, axis=1).max(axis=1) > 10 * slack]]
    for i in np.flatnonzero(met & thin).tolist():
        lines += _thin_winding(tiles, i, plane, slack)
    flat = np.concatenate(lines)[..., list(plane.axes)]
    # The cuts on either side of the plane are mostly the same.
    flat = flat[np.unique(np.round(flat.sum(axis=1) / (1e3 * slack)), axis=0, return_index=True)[1]]
    short = np.ptp(flat, axis=1).max(axis=1) <= 10 * slack
    return Section(flat[~short], flat[short, 0])


def _cut(quads: Array, plane: Plane, slack: float) -> Array:
    """The lines (k, 2, 3) in which it cuts convex quadrilaterals.

    If corners lie in it, planes just above and just below take its place.
    """
    lines, grazes = [], (np.abs(quads[..., plane.normal] - plane.level) < slack).any()
    for level in (plane.level - slack, plane.level + slack) if grazes else (plane.level,):
        above = quads[..., plane.normal] > level
        crossing = above != np.roll(above, -1, axis=1)
        which, side = np.nonzero(crossing & (crossing.sum(axis=1, keepdims=True) == 2))
        start, end = quads[which, side], quads[which, (side + 1) % 4]
        share = (level - start[:, plane.normal]) / (end - start)[:, plane.normal]
        lines.append((start + share[:, None] * (end - start)).reshape(-1, 2, 3))
    return np.concatenate(lines)


def _thin_winding(tiles: Tiles, i: int, plane: Plane, slack: float) -> list[Array]:
    solid, lines = solid_of(tiles.tile_type[i]), []
    assert isinstance(solid, Winding)
    for conductor in solid.conductors(geometry.dimensions(tiles, i)):
        face = meshes.thin_face(conductor).placed(rotation_matrices(tiles.rot[i]), tiles.offset[i])
        grid = meshes.face_grid(face, _WIRE_STEP)
        if np.abs(grid[..., plane.normal] - plane.level).max() < slack:
            lines += [np.stack([rim[:-1], rim[1:]], axis=1) for rim in meshes.rim_of(face, grid)]
        else:
            lines.append(_cut(meshes.grid_quads(grid), plane, slack))
    return lines
