"""The work that is timed, as plain arrays that any contender's process can rebuild."""

import numpy as np

EXAMPLE_2 = {
    "center_pos": [[0.3, np.pi / 2, 0.5]],
    "dev_center": [[0.3, np.pi / 4, 0.1]],
    "offset": [[0.8, -0.1, 0.3]],
}
EXAMPLE_2_CENTRE = np.array([0.8, 0.2, 0.8])


def _tiles(tile_type, M=((3.4e5, 3.4e5, 8.3e5),), **geometry):
    arrays = {name: np.array(value, dtype=float) for name, value in {"M": M, **geometry}.items()}
    return {"tile_type": np.full(len(M), tile_type, dtype=np.int32), **arrays}


def _cube(count, centre=0.0):
    return centre + np.random.default_rng(0).uniform(-0.4, 0.4, (count, 3))


def segment(count):
    """The paper's second tile, and points uniform in a cube of side 0.8 about it."""
    return _tiles(1, **EXAMPLE_2), _cube(count, EXAMPLE_2_CENTRE)


def near_edges(count):
    """The same tile. Points are spread over its twelve edges, within 1e-3 of its radial width."""
    draws = np.random.default_rng(0).random((count, 5))
    along = np.arange(count)[:, None] % 3 == np.arange(3)
    fractions = np.where(along, draws[:, :3], np.round(draws[:, :3])) - 0.5
    r, theta, z = (EXAMPLE_2["center_pos"] + fractions * EXAMPLE_2["dev_center"]).T
    across = ~along
    away, angle = 0.3e-3 * np.sqrt(draws[:, 3]), 2 * np.pi * draws[:, 4]
    step = np.zeros((count, 3))
    step[across] = (away[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])).ravel()
    r, theta, z = r + step[:, 0], theta + step[:, 1] / r, z + step[:, 2]
    points = np.column_stack([r * np.cos(theta), r * np.sin(theta), z]) + EXAMPLE_2["offset"]
    return _tiles(1, **EXAMPLE_2), points


def ring(count):
    return _tiles(1, center_pos=[[0.225, 0, 0]], dev_center=[[0.15, 2 * np.pi, 0.1]]), _cube(count)


def prism(count):
    return _tiles(2, size=[[0.3, 0.2, 0.1]]), _cube(count)


def tetrahedron(count):
    corners = [[0, -0.1, -0.2, 0.2], [-0.1, -0.2, 0.1, 0.2], [-0.2, 0.2, 0.1, 0]]
    return _tiles(5, vertices=[corners]), _cube(count)


def halbach(radial, angular, axial):
    index = np.stack(np.meshgrid(*map(np.arange, (radial, angular, axial)), indexing="ij"), -1)
    extent = np.array([0.04 / radial, 2 * np.pi / angular, 0.1 / axial])
    centre = [0.04, 0, -0.05] + (index.reshape(-1, 3) + 0.5) * extent
    turn = 2 * centre[:, 1]
    M = 1e6 * np.column_stack([np.cos(turn), np.sin(turn), 0 * turn])
    return _tiles(1, M, center_pos=centre, dev_center=np.tile(extent, (len(centre), 1)))


def halbach_bore(count):
    """A dipole ring of 128 segments, and points along its bore, out to 90 % of the radius."""
    u, v, w = np.random.default_rng(0).random((count, 3)).T
    r, angle = 0.036 * np.sqrt(u), 2 * np.pi * v
    return halbach(1, 128, 1), np.column_stack(
        [r * np.cos(angle), r * np.sin(angle), 0.1 * w - 0.05]
    )


def many_tiles(count):
    """The same ring and points, with the ring cut into 100,000 segments."""
    return halbach(10, 400, 25), halbach_bore(count)[1]
