"""Sweeps random extruded solids and hard points against 60-digit arithmetic.

Usage: accuracy.py [tensors per kind] [gradients per kind]. The defaults take a few minutes.
"""

import sys
from pathlib import Path

import numpy as np

from magtense_cyl import H_gradient, field_tensor

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests" / "support"))

import references
from kernel_helpers import relative_error
from sampling import KINDS, random_point, random_solid, rounding_cost

WELL_POSED = 1e-14
"""A point counts as such if one rounding step in its coordinates moves the result by less."""


def tensor(solid, point):
    return field_tensor(solid, point)[0]


def exact_gradient(solid, point):
    return references.gradient(solid, point, 1e-22 * max(1, np.abs(point).max()))


def sweep(title, field, exact, count):
    print(f"{title:10}{'well posed':>12}{'median':>9}{'worst':>9}{'others':>9}{'worst/cost':>12}")
    for kind in KINDS:
        rng, rows = np.random.default_rng([7, KINDS.index(kind)]), []
        for index in range(count):
            solid = random_solid(rng, kind, [0.1, 1e-2, 1e-4][index % 3])
            point = random_point(rng, solid)
            if 0.01 < -np.trace(tensor(solid, point)) < 0.99:
                continue  # within rounding of a face, where the reference does not take the mean
            error = relative_error(field(solid, point), exact(solid, point))
            rows.append((error, rounding_cost(field, solid, point)))
        errors, costs = np.array(rows).T
        good = costs < WELL_POSED
        print(
            f"{kind:10}{good.sum():12}{np.median(errors[good]):9.0e}{errors[good].max():9.0e}"
            f"{(~good).sum():9}{(errors[~good] / costs[~good]).max(initial=0):12.0f}",
            flush=True,
        )


if __name__ == "__main__":
    tensors, gradients = map(int, sys.argv[1:]) if sys.argv[1:] else (1000, 100)
    sweep("K", tensor, references.tensor, tensors)
    sweep("gradient", H_gradient, exact_gradient, gradients)
