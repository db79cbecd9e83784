"""Meshes against magpylib's `TriangularMesh`, and `B_sweep` against its paths.

Times are processor time on one thread, the best of several calls, without building the magnet.
The run fails if a ratio is below its goal, or if the fields differ.
"""

import sys
import time
from functools import partial

import magpylib as magpy
import numpy as np
from scipy.spatial import ConvexHull
from scipy.spatial.transform import Rotation
from threadpoolctl import threadpool_limits

from magtense_cyl import B_field, B_sweep, from_magpylib

J = (0.6, -0.3, 1.0)
RNG = np.random.default_rng(0)


def best_time(call, budget=0.3):
    times = []
    while len(times) < 2 or sum(times) < budget:
        start = time.process_time()
        call()
        times.append(time.process_time() - start)
    return min(times)


def hulls():
    """Name and corners of convex bodies about 20 mm in size."""
    ring = np.exp(2j * np.pi * np.arange(64) / 64)
    yield "cube", np.indices((2, 2, 2)).reshape(3, -1).T * 2 - 1
    yield "faceted rod", [(w.real, w.imag, z) for w in ring for z in (-1, 1)]
    for count in 102, 2502:
        yield "ball", Rotation.random(count, 0).apply([0, 0, 1])


def mesh_cases():
    for name, corners in hulls():
        corners = np.array(corners) / 100
        magnet = magpy.magnet.TriangularMesh(
            vertices=corners,
            faces=ConvexHull(corners).simplices,
            polarization=J,
            check_selfintersecting="skip",
        )
        tiles, faces = from_magpylib(magnet), len(magnet.faces)
        for where, reach in ("near", 0.02), ("far", 0.2):
            points = RNG.uniform(-reach, reach, (max(120_000 // faces, 64), 3))
            ours = partial(B_field, tiles, points, workers=1)
            label = f"{name}, {faces} faces, {len(points)} points {where}"
            yield label, 20, ours, partial(magnet.getB, points)


def sweep_cases():
    for poses, sensors in (100, 1), (1000, 1), (360, 8):
        turns = Rotation.from_rotvec(np.outer(np.linspace(0, 2 * np.pi, poses), (0, 0, 1)))
        shifts = np.outer(np.linspace(0, 0.002, poses), (1, 0, 0))
        points = RNG.uniform((-0.01, -0.01, 0.008), (0.01, 0.01, 0.012), (sensors, 3)).squeeze()
        for name, goal, kind, size in (
            ("segment", 10, magpy.magnet.CylinderSegment, (0.01, 0.02, 0.01, 0, 60)),
            ("cube", 1, magpy.magnet.Cuboid, (0.01, 0.01, 0.01)),
        ):
            tiles = from_magpylib(kind(dimension=size, polarization=J))
            path = kind(dimension=size, polarization=J, position=shifts, orientation=turns)
            ours = partial(B_sweep, tiles, points, turns, shifts, workers=1)
            yield f"{name}, {poses} poses x {sensors}", goal, ours, partial(path.getB, points)


def main():
    print("| Case | magtense_cyl, ms | magpylib, ms | Ratio | Goal |\n|---|---|---|---|---|")
    failed = []
    for cases in mesh_cases, sweep_cases:
        for label, goal, ours, theirs in cases():
            got, expected = ours(), theirs()
            own, peer = best_time(ours, 0.05), best_time(theirs)
            print(f"| {label} | {1e3 * own:.3g} | {1e3 * peer:.3g} | {peer / own:.0f} | {goal} |")
            if peer < goal * own or abs(got - expected).max() > 1e-6 * abs(expected).max():
                failed.append(label)
    return f"Too slow, or not the same field: {'; '.join(failed)}" if failed else 0


if __name__ == "__main__":
    with threadpool_limits(1):
        sys.exit(main())
