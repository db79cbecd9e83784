"""Time to a relative error of 1e-4 in force: `force_torque` against magpylib's `getFT`.

magpylib's mesh is made twice as fine until its error is below 1e-4, or until one call would take
too long; only its last mesh is timed. Errors are measured against the opposite of the force on
the source, integrated to 1e-11. Both sides run on one thread.
"""

import time
import timeit

import magpylib as magpy
import numpy as np

from magtense_cyl import force_torque, from_magpylib

GOAL = 1e-4
LONGEST_CALL = 4.0  # seconds
MM = 1e-3


def cases():
    """Name, target and source."""
    cuboid, segment = magpy.magnet.Cuboid, magpy.magnet.CylinderSegment
    up, slant = (0, 0, 1.3), (0.9, 0.5, 0.8)

    def cube(*position):
        return cuboid(dimension=[10 * MM] * 3, polarization=up, position=np.multiply(position, MM))

    def arc(inner, outer, start, end, polarization, position=(0, 0, 0)):
        return segment(
            dimension=(inner * MM, outer * MM, 6 * MM, start, end),
            polarization=polarization,
            position=np.multiply(position, MM),
        )

    yield "cubes, gap 10 mm", cube(3, 2, 20), cube(0, 0, 0)
    yield "cubes, gap 1 mm", cube(3, 2, 11), cube(0, 0, 0)
    yield "cubes, touching", cube(3, 2, 10), cube(0, 0, 0)
    yield "rings, gap 1 mm", arc(10, 15, 0, 360, up, (0.3, 0, 2)), arc(16, 21, 0, 360, up)
    yield "segments, gap 2 mm", arc(15, 20, 10, 50, slant), arc(22, 27, 0, 40, (1.2, 0.4, 0))
    yield "segments, touching", arc(15, 25, 30, 60, slant), arc(15, 25, 0, 30, (1.2, 0.4, 0))


def best_time(call):
    return min(timeit.repeat(call, number=1, repeat=3))


def compare(target, source):
    """(seconds, error) for this package, and (seconds, error, cells) for magpylib."""
    tiles = from_magpylib(target), from_magpylib(source)
    exact = -force_torque(*tiles[::-1], rtol=1e-11)[0]

    def error(force):
        return np.linalg.norm(force - exact) / np.linalg.norm(exact)

    def ours():
        return force_torque(*tiles, rtol=GOAL, workers=1)[0]

    def theirs():
        return magpy.getFT(source, target, meshing=cells, eps=1e-5 * 10 * MM)[0]

    cells = 16
    while True:
        start = time.perf_counter()
        missed = error(theirs())
        seconds = time.perf_counter() - start
        if missed <= GOAL or 2 * seconds > LONGEST_CALL or cells >= 2**17:
            break
        cells *= 2
    if seconds < 0.5:
        seconds = best_time(theirs)
    return (best_time(ours), error(ours())), (seconds, missed, cells)


def main():
    print(f"{'':20}{'force_torque':>18}{'magpylib ' + magpy.__version__ + ' getFT':>28}")
    print(f"{'':20}{'ms':>9}{'error':>9}{'ms':>10}{'error':>9}{'cells':>9}{'time ratio':>12}")
    for name, target, source in cases():
        (ours, error), (theirs, missed, cells) = compare(target, source)
        ratio = f"{'> ' if missed > GOAL else ''}{theirs / ours:.1f}"
        print(
            f"{name:20}{ours * 1e3:9.1f}{error:9.0e}{theirs * 1e3:10.1f}{missed:9.0e}"
            f"{cells:9}{ratio:>12}"
        )
    print(f"'>': magpylib had not reached {GOAL:g} on its last mesh.")


if __name__ == "__main__":
    main()
