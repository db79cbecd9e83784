"""Fast summation on one core: cubes in three layers on a torus, and as many points inside it.

The exact sum is timed on a sample of the points, which also gives the error. fmm3dpy, if it is
installed, sums a point dipole for each cube. Times are processor time.
"""

import argparse
import os
import sys
import time
from pathlib import Path

os.environ["OMP_NUM_THREADS"] = "1"
sys.path.append(str(Path(__file__).resolve().parents[1] / "tests" / "support"))

import numpy as np

from assemblies import torus
from magtense_cyl import H_field, iterate_magnetization

RTOL = 1e-6
SAMPLED_PAIRS = 3e7


def timed(call, *arguments, **options):
    start = time.process_time()
    return call(*arguments, **options), time.process_time() - start


def peak_memory():
    if sys.platform == "win32":
        return "unknown"
    import resource

    unit = 1 if sys.platform == "darwin" else 1024
    return f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9:.2f} GB"


def exact_sample(tiles, points):
    """Some rows, the exact field there, and the time that all points would take."""
    rows = np.linspace(0, len(points) - 1, max(int(SAMPLED_PAIRS / tiles.n), 100)).astype(int)
    H, seconds = timed(H_field, tiles, points[rows])
    return rows, H, seconds * len(points) / len(rows)


def field(n, with_peer):
    tiles, points = torus(n, n, np.random.default_rng(0))
    H, seconds = timed(H_field, tiles, points, rtol=RTOL)
    rows, exact, exact_seconds = exact_sample(tiles, points)
    error = np.linalg.norm(H[rows] - exact) / np.linalg.norm(exact)
    print(
        f"field, {tiles.n:,} tiles: {seconds:.1f} s, {exact_seconds / seconds:,.0f} times as fast "
        f"as the exact sum; error {error:.0e}; peak memory {peak_memory()}"
    )
    if with_peer:
        peer(tiles, points, seconds)
    return seconds


def peer(tiles, points, ours):
    try:
        import fmm3dpy
    except ImportError:
        print("fmm3dpy is not installed")
        return
    dipoles = {"sources": tiles.offset.T, "dipvec": tiles.M.T, "pgt": 2}
    fast, seconds = timed(fmm3dpy.lfmm3d, eps=RTOL, targets=points.T, **dipoles)
    exact = fmm3dpy.l3ddir(targets=points[:300].T, **dipoles).gradtarg
    error = np.linalg.norm(fast.gradtarg[:, :300] - exact) / np.linalg.norm(exact)
    print(f"fmm3dpy: {seconds:.1f} s, {seconds / ours:.1f} times as long; error {error:.0e}")


def iteration(n, memory):
    tiles, _ = torus(n, 1, np.random.default_rng(0))
    _, seconds = timed(iterate_magnetization, tiles, memory=memory)
    rows, H, exact_seconds = exact_sample(tiles, tiles.offset)
    axes = tiles.u_ea[rows]
    along = (H * axes).sum(axis=1, keepdims=True) * axes
    miss = np.linalg.norm(1e6 * axes + 0.05 * along + 0.15 * (H - along) - tiles.M[rows], axis=1)
    print(
        f"iteration, {tiles.n:,} magnets: {seconds:.2f} s, {seconds / exact_seconds:.2g} of one "
        f"exact sum; true residual {miss.max() / 1e6:.0e}; peak memory {peak_memory()}"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    sizes = {"type": lambda text: int(float(text)), "nargs": "*", "metavar": "N"}
    parser.add_argument("--field", default=[10**5, 10**6], **sizes)
    parser.add_argument("--iteration", default=[10**3, 3000, 10**4, 10**5], **sizes)
    parser.add_argument("--memory", type=float, metavar="BYTES", help="the iteration's budget")
    args = parser.parse_args()
    times = [field(n, with_peer=n == args.field[0]) for n in args.field]
    if len(times) > 1:
        print(f"the last field took {times[-1] / times[0]:.1f} times as long as the first")
    iterate_magnetization(torus(1500, 1, np.random.default_rng(0))[0])  # imports scipy
    for n in args.iteration:
        iteration(n, args.memory)


if __name__ == "__main__":
    main()
