"""Times `solve` against NGSolve on one core, meshing included, on the finite-element references.

NGSolve gets the symmetry, and the cheapest of a grid of settings that has every value within 1 %.
`solve` gets neither, and pays for its own error estimate. `--large` times the biggest meshes.
"""

import argparse
import itertools
import os
import sys
import time
from pathlib import Path

os.environ |= dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
sys.path.append(str(Path(__file__).resolve().parents[1] / "tests" / "support"))

import iron_fem
import numpy as np
from contender import peak_memory

from iron_cases import CASES, errors, forces_of, probes_of, tiles_of
from magtense_cyl import B_field, force_torque, solve

# The case, the ratio aimed at, and NGSolve's settings: order, and mesh size at edges in mm.
RACES = [
    ("c_core_mu1000", 5, itertools.product((3, 4), (4, 3, 2))),
    ("pot_magnet_linear", 1, itertools.product((2, 3, 4), (2, 1, 0.5, 0.2))),
    ("pot_magnet_saturating", 10, itertools.product((2, 3, 4), (2, 1, 0.5, 0.2))),
]


def timed(call, repeats=3):
    """The least processor time, and the result."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        result = call()
        times.append(time.process_time() - start)
    return min(times), result


def worst_error(case, B, forces):
    found = [errors(F, expected) for F, (_, expected) in zip(forces, forces_of(case), strict=True)]
    return max([*errors(B, probes_of(case)[1]), *found])


def ours(case, rtol=1e-2, **options):
    points = probes_of(case)[0]
    solution = solve(tiles_of(case), rtol, points, workers=1, **options)
    forces = [force_torque(solution[on], solution, workers=1)[0] for on, _ in forces_of(case)]
    return solution, B_field(solution, points, workers=1), forces


def race():
    for name, aim, settings in RACES:
        case, best = CASES[name], (np.inf, None, np.nan)
        for setting in settings:
            seconds, result = timed(lambda: iron_fem.run(case, *setting), 1)  # noqa: B023
            if (error := worst_error(case, *result)) <= 1e-2 and seconds < best[0]:
                best = seconds, setting, error
        theirs = min(best[0], timed(lambda: iron_fem.run(case, *best[1]), 2)[0])  # noqa: B023
        seconds, (solution, *result) = timed(lambda: ours(case), 5)  # noqa: B023
        print(f"{name}\n  NGSolve {theirs:7.3f} s, error {best[2]:.2%}, order and size {best[1]}")
        print(f"  solve   {seconds:7.3f} s, error {worst_error(case, *result):.2%}, {solution}")
        print(f"  {theirs / seconds:.1f} times as fast (aim {aim})", flush=True)


def references():
    print("case, rtol, cells, seconds, estimate, and the errors in air, in iron and of the force")
    for case, rtol in itertools.product(CASES.values(), (1e-2, 2e-3)):
        seconds, (solution, B, forces) = timed(lambda: ours(case, rtol), 1)  # noqa: B023
        _, expected, leeway = probes_of(case)
        found = errors(B, expected)
        force = [errors(F, want) for F, (_, want) in zip(forces, forces_of(case), strict=True)]
        worst = solution.error, found[leeway == 1].max(), found[leeway > 1].max(), *force
        cells = len(solution._levels[-1].cells)
        shown = "".join(f"{value:8.2%}" for value in worst)
        print(f"{case['name']:23}{rtol:6g}{cells:7}{seconds:7.2f}{shown}", flush=True)


def large():
    for rtol in 4e-3, 1e-3, 5e-4:
        seconds, (solution, *_) = timed(lambda: ours(CASES["c_core_mu1000"], rtol), 1)  # noqa: B023
        cells = len(solution._levels[-1].cells)
        print(
            f"{cells:7,} cells: {seconds:5.1f} s, {1e3 * seconds / cells:.2f} ms a cell, "
            f"peak {peak_memory() / 1e9:.2f} GB",
            flush=True,
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--large", action="store_const", const=large, dest="run")
    parser.add_argument("--references", action="store_const", const=references, dest="run")
    (parser.parse_args().run or race)()
