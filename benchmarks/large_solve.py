"""Solves an assembly whose interaction matrix would not fit the memory budget.

Two rows of magnets of alternating polarity face each other across a gap, each on an iron plate.
A pole pair has 1,800 magnet cells and 200 iron cells, so the default is 20,000 tiles.
"""

import argparse
import resource
import sys
import time
import warnings

import numpy as np

from magtense_cyl import MU0, B_field, Tiles, refine
from magtense_cyl.engine.schedule import worker_count
from magtense_cyl.physics.curves import SplineCurve, saturating_table
from magtense_cyl.physics.iteration.solver import solve

PITCH, WIDTH, MAGNET, PLATE, GAP = 0.02, 0.04, 0.018, 0.008, 0.01
MU_IRON = 1000


def undulator(poles, saturating):
    pole, side = np.divmod(np.arange(2 * poles), 2)
    x, up = pole * PITCH, 2.0 * side - 1
    magnets = Tiles(
        2 * poles,
        tile_type=2,
        size=[PITCH, WIDTH, MAGNET],
        offset=np.column_stack([x, 0 * x, up * (GAP + MAGNET) / 2]),
        M_rem=1.2 / MU0,
        easy_axis=np.outer((-1.0) ** pole, [0, 0, 1]),
        mu_r_ea=1.05,
        mu_r_oa=1.17,
    )
    plates = Tiles(
        2 * poles,
        tile_type=2,
        size=[PITCH, WIDTH, PLATE],
        offset=np.column_stack([x, 0 * x, up * (GAP / 2 + MAGNET + PLATE / 2)]),
        magnet_type=2 if saturating else 3,
        mu_r_ea=MU_IRON,
    )
    return refine(magnets, (10, 10, 9)) + refine(plates, (5, 10, 2))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--poles", type=int, default=10, help="2,000 tiles each (default: 10)")
    parser.add_argument("--memory", type=float, metavar="BYTES", help="the solver's budget")
    parser.add_argument("--saturating", action="store_true", help="iron that saturates at 2.1 T")
    parser.add_argument("--workers", type=int)
    args = parser.parse_args()
    warnings.filterwarnings("ignore", "the iron's mesh is too coarse")

    tiles = undulator(args.poles, args.saturating)
    start = time.perf_counter()
    solution = solve(
        tiles,
        curves=[SplineCurve(*saturating_table(MU_IRON))],
        memory=args.memory,
        workers=args.workers,
        progress=sys.stderr.isatty(),
    )
    seconds = time.perf_counter() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    peak *= 1 if sys.platform == "darwin" else 1024
    tiles.M = solution.M

    print(f"tiles        {tiles.n:,}, of which {np.count_nonzero(tiles.magnet_type > 1):,} iron")
    print(f"operator     {'matrix-free' if solution.matrix_free else 'stored'}")
    print(f"full matrix  {8 * solution.unknowns**2 / 1e9:.2f} GB")
    print(f"workers      {worker_count(args.workers)}")
    print(f"time         {seconds:.1f} s")
    print(f"iterations   {solution.iterations} (Newton steps: {solution.steps})")
    print(f"residual     {solution.residual:.1e}")
    print(f"peak memory  {peak / 1e9:.2f} GB")
    print(f"gap field    {B_field(tiles, [args.poles // 2 * PITCH, 0, 0])[2]:.5f} T")
    return 0 if solution.converged else 1


if __name__ == "__main__":
    sys.exit(main())
