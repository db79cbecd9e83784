"""The kernels run on a thread with 128 KiB of stack, which is what musl gives.

An overflow kills the interpreter, so the test runs this file as a script.
"""

import subprocess
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest

from magtense_cyl import B_field, H_field, H_gradient, field_tensor
from magtense_cyl.engine import extension
from magtense_cyl.physics.fields import magnetization_at
from magtense_cyl.solids import SOLIDS
from magtense_cyl.tiles import from_arrays, geometry

CORNERS = np.array([[0, 1, 0, 0.3], [0, 0, 1, 0.3], [0, 0, 0, 1]])
DEEP = [
    {"tile_type": 1, "center_pos": (1, 0, 0), "dev_center": (0.2, 2 * np.pi, 1)},
    {"tile_type": 1, "center_pos": (1, 0, 0), "dev_center": (0.2, 2 * np.pi - 0.01, 5)},
    {"tile_type": 1, "center_pos": (0.5, 0, 0), "dev_center": (1, 1, 1e-3), "use_sym": 1},
    {"tile_type": 5, "vertices": CORNERS * [[1], [1], [1e-5]]},
    {"tile_type": 5, "vertices": CORNERS * [[1], [1e-10], [1e-10]]},
]
"""Shapes with routes of their own: a ring, a slit ring, a thin pie, a sliver and a needle."""


def hard_points(tiles):
    """On corners, edges and faces, beside them, on the axis, and at every distance."""
    rng, grid = np.random.default_rng(0), np.array([0, 0.4, 1])
    faces = geometry.faces(tiles, 0)[:8]
    on = np.reshape([face(grid[:, None], grid)[0] for face in faces], (-1, 3))
    beside = on + rng.normal(size=on.shape) * 10 ** rng.uniform(-10, -1, (len(on), 1))
    around = rng.normal(size=(300, 3)) * 10 ** rng.uniform(-1, 3, (300, 1))
    return np.vstack([on, beside, around, [[0, 0, 0], [0, 0, 0.3], [1e9, 0, 1], [1e30, 1, 1]]])


def calls():
    samples = [{"tile_type": kind, **solid.sample} for kind, solid in SOLIDS.items()]
    for attributes in samples + DEEP:
        tiles = from_arrays(1, **{"M": (1, 2, 3), **attributes})
        points, solid = hard_points(tiles), SOLIDS[attributes["tile_type"]]
        for field in (B_field, field_tensor, magnetization_at):
            yield solid.name, partial(field, tiles, points, workers=1)
        yield solid.name, partial(H_field, tiles, points[0])
        yield solid.name, partial(H_field, tiles, points[::8], "paper", workers=1)
        if solid.plain:
            yield solid.name, partial(H_field, tiles, points, obs_size=(0.1, 1e-3, 2), workers=1)
        else:
            yield solid.name, partial(H_gradient, tiles, points, workers=1)


def main(kibibytes):
    warnings.simplefilter("ignore")
    threading.stack_size(kibibytes * 1024)
    with ThreadPoolExecutor(1) as pool:
        for instruction_set in extension.instruction_sets():
            extension.kernels = extension.Kernels(instruction_set)
            for name, call in calls():
                print(instruction_set, name, call.func.__name__, flush=True)
                expected = call()
                np.testing.assert_array_equal(pool.submit(call).result(), expected)
    print("done")


@pytest.mark.slow
def test_every_solid_runs_in_128_kibibytes_of_stack():
    command = [sys.executable, __file__, "128"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300, check=False)
    assert (done.returncode, done.stdout.splitlines()[-1:]) == (0, ["done"]), done.stderr


if __name__ == "__main__":
    main(int(sys.argv[1]))
