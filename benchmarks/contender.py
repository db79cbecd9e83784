"""Times one contender on one task, in a process of its own: `contender.py NAME IN.pkl OUT.pkl`.

MagTense runs this under its own Python, so nothing here may need magtense_cyl.
"""

import functools
import importlib
import os
import pickle
import resource
import sys
import time
from pathlib import Path

import numpy as np


def best_time(call, seconds, clock, prepare=None):
    """The best of the calls that fit in `seconds`, or of four if those fit in four times that.

    Calls that need no preparing run in rounds of a millisecond, so that the clock costs nothing.
    """
    times, repeats, start = [], 1, clock()
    while not times or clock() - start < seconds * (1 if len(times) >= 4 else 4):
        value, subject = None, prepare and prepare()  # frees the last result first
        before = clock()
        for _ in range(repeats):
            value = call(subject)
        times.append((clock() - before) / repeats)
        if not prepare and times[-1] * repeats < 1e-3:
            repeats *= 2
    return min(times), value


def make_tiles(magstatics, arrays):
    arrays = dict(arrays)
    M = arrays.pop("M")
    tiles = magstatics.Tiles(len(M), **arrays)
    tiles.M = M
    return tiles


def make_magpylib(arrays):
    import magpylib
    from magpylib import magnet

    solids = []
    for i, (kind, M) in enumerate(zip(arrays["tile_type"], arrays["M"], strict=True)):
        if kind == 2:
            solids.append(magnet.Cuboid(magnetization=M, dimension=arrays["size"][i]))
        elif kind == 5:
            solids.append(magnet.Tetrahedron(magnetization=M, vertices=arrays["vertices"][i].T))
        else:
            (r, theta, z), (dr, dtheta, dz) = arrays["center_pos"][i], arrays["dev_center"][i]
            angles = np.degrees([theta - dtheta / 2, theta + dtheta / 2])
            position = np.add([0, 0, z], arrays["offset"][i] if "offset" in arrays else 0)
            dimension = r - dr / 2, r + dr / 2, dz, *angles
            solids.append(magnet.CylinderSegment(position, magnetization=M, dimension=dimension))
    return solids[0] if len(solids) == 1 else magpylib.Collection(*solids)


def halbach_cylinder(package):
    halbach = importlib.import_module(f"{package}.halbach")
    return halbach.HalbachCylinder(n_layers=2, n_segs=16, n_axial=4).tiles


def soft_cube(package):
    cells = np.stack(np.meshgrid(*[np.arange(10.0)] * 3, indexing="ij"), axis=-1).reshape(-1, 3)
    tiles = importlib.import_module(f"{package}.magstatics").Tiles(
        1000,
        tile_type=2,
        size=[0.01, 0.01, 0.01],
        offset=0.01 * cells,
        magnet_type=3,
        mu_r_ea=100.0,
        mu_r_oa=100.0,
    )
    tiles.add_uniform_field([0.0, 0.0, 1e5])
    return tiles


def run(name, task):
    options = task.get("options", {})
    # One core's processor time leaves out what other programs take.
    clock = time.perf_counter if options.get("workers", 1) > 1 else time.process_time
    best = functools.partial(best_time, seconds=task["seconds"], clock=clock)
    if name == "magpylib":
        solids = make_magpylib(task["tiles"])
        return best(lambda _: solids.getH(task["points"]))
    magstatics = importlib.import_module(f"{name}.magstatics")
    if task["call"] == "iterate":
        build = {"halbach_cylinder": halbach_cylinder, "soft_cube": soft_cube}[task["model"]]
        return best(
            lambda tiles: magstatics.iterate_magnetization(tiles, **options).M,
            prepare=lambda: build(name),
        )
    if task["call"] == "build":
        return best(lambda _: make_tiles(magstatics, task["tiles"]).n)
    tiles = make_tiles(magstatics, task["tiles"])
    if name == "magtense" or task["call"] == "get_H_field":
        return best(lambda _: magstatics.get_H_field(tiles, task["points"]))
    call = getattr(importlib.import_module(name), task["call"])
    return best(lambda _: call(tiles, task["points"], **options))


def peak_memory():
    """In bytes. Linux's own count, because getrusage includes the parent's peak there."""
    status = Path("/proc/self/status")
    if not status.exists():
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return 1024 * int(status.read_text().partition("VmHWM:")[2].split()[0])


def main(name, source, target):
    with open(source, "rb") as file:
        task = pickle.load(file)
    if "count" in task:  # too many points to pass through a file
        task["points"] = np.random.default_rng(0).random((task["count"], 3))
        task["points"] *= 0.8
        task["points"] += task["corner"]
    if task.get("options", {}).get("workers", 1) == 1 and hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    seconds, values = run(name, task)
    values = np.atleast_2d(values)[:2000].tolist()
    Path(target).write_bytes(pickle.dumps((seconds, values, peak_memory())))


if __name__ == "__main__":
    main(*sys.argv[1:])
