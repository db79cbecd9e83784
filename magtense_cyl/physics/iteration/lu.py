"""LU factors of a large matrix, in LAPACK calls short enough for Ctrl-C to get through."""

import numpy as np

from magtense_cyl.constants import Array
from magtense_cyl.engine.blas import hold_new_blas
from magtense_cyl.engine.schedule import slices

_PANEL = 256
_STRIP = 512


class Factors:
    """Right-looking block LU with partial pivoting. Overwrites `A`, which is in Fortran order."""

    def __init__(self, A: Array) -> None:
        from scipy.linalg import blas, lapack

        hold_new_blas()
        n = len(A)
        self._A, self._panels = A, []
        for panel in slices(n, _PANEL):
            start, stop = panel.start, panel.stop
            factors, pivots, _ = lapack.dgetrf(A[start:, panel])
            corner = np.asfortranarray(factors[: stop - start])
            lower = np.asfortranarray(factors[stop - start :])
            A[stop:, panel] = lower
            # Earlier panels keep their row order: `solve` swaps as it goes.
            self._panels.append((panel, pivots, corner))
            for first in range(stop, n, _STRIP):
                columns = slice(first, first + _STRIP)
                strip = lapack.dlaswp(A[start:, columns], pivots)
                upper = blas.dtrsm(1.0, corner, strip[: stop - start], lower=1, diag=1)
                A[panel, columns] = upper
                A[stop:, columns] = blas.dgemm(-1.0, lower, upper, 1.0, strip[stop - start :])

    def solve(self, b: Array) -> Array:
        """x such that A x = b, in the shape of b. It is not finite if A is singular."""
        from scipy.linalg import blas, lapack

        A, x = self._A, b.flatten()
        for panel, pivots, corner in self._panels:
            x[panel.start :] = lapack.dlaswp(x[panel.start :, None], pivots)[:, 0]
            x[panel] = blas.dtrsv(corner, x[panel], lower=1, diag=1)
            x[panel.stop :] -= A[panel.stop :, panel] @ x[panel]
        for panel, _, corner in reversed(self._panels):
            x[panel] = blas.dtrsv(corner, x[panel])
            x[: panel.start] -= A[: panel.start, panel] @ x[panel]
        return x.reshape(b.shape)
