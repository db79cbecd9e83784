"""The field that tiles give at each other's collocation points: H = K M."""

import numpy as np

from magtense_cyl.constants import Array, Indices
from magtense_cyl.engine.evaluate import evaluate
from magtense_cyl.engine.job import ON_EDGE, Flags, Job, Quantity
from magtense_cyl.engine.schedule import run_on_threads, slices
from magtense_cyl.engine.sources import Sources
from magtense_cyl.engine.summation.operator import Operator
from magtense_cyl.physics.iteration.collocation import Probes

BYTES_PER_PAIR = 72
ALL = slice(None)

# Rough times in nanoseconds, which decide when a factorization pays. They are constants so
# that the route, and with it the result, is the same in every run.
STORED_PAIR = 4
_KERNEL_PAIR = 100
_FAST_TILE = 50_000


class Interaction:
    """K, as a matrix if `store` is set, and otherwise from the kernels at every use."""

    def __init__(self, sources: Sources, probes: Probes, workers: int, store: bool) -> None:
        self.sources, self.probes, self.workers = sources, probes, workers
        self.on_edges = 0
        """At least this many of the points lie on an edge of a tile."""
        self.matrix = self._assemble(ALL) if store else None
        """The transpose of K: one row for each component of each source."""

    @property
    def nanoseconds(self) -> float:
        """Roughly what `field` takes."""
        pair = _KERNEL_PAIR * self.sources.cost if self.matrix is None else STORED_PAIR
        return pair * self.sources.n**2

    def field(self, M: Array, rows: slice = ALL) -> Array:
        """H at all points, from the tiles `rows` with the magnetizations M."""
        if self.matrix is None:
            sources = self.sources.take(rows).with_M(M)
            H, on_edges = evaluate(Quantity.H, sources, self.probes.points, self.workers)
            self.on_edges = max(self.on_edges, on_edges)
            return self.probes.mean(H)
        part = self.matrix[rows].reshape(M.size, -1)
        H = np.zeros(part.shape[1])
        for strip in slices(M.size, 3072):
            H += M.reshape(-1)[strip] @ part[strip]
        return H.reshape(-1, 3)

    def jacobian(self, X: Array, rows: slice = ALL) -> Array:
        """The block of I - X K within the tiles `rows`, as a new array in Fortran order."""
        if self.matrix is None:
            K = result = self._assemble(rows)
        else:
            K = self.matrix[rows, :, rows]
            result = np.empty(K.shape)
        n, minus_X = len(K), np.ascontiguousarray(-X[rows].transpose(0, 2, 1))
        for strip in slices(n, 64):
            old, new = (A[strip].reshape(-1, n, 3).transpose(1, 0, 2) for A in (K, result))
            np.matmul(old, minus_X, out=new)
        result.reshape(-1)[:: 3 * n + 1] += 1
        return result.reshape(3 * n, 3 * n).T

    def _assemble(self, rows: slice) -> Array:
        sources, probes = self.sources.take(rows), self.probes.take(rows)
        n, m = sources.n, len(probes.points)
        job = Job(Quantity.MATRIX, sources, np.zeros(n))
        matrix, flags = np.empty((n, 3, n, 3)), np.zeros(m, np.int8)

        def work(strip: slice) -> Flags:
            if m == n:  # whole rows are contiguous, so the kernels write them in place
                return job.run(strip, probes.points, None, matrix[strip])
            values = np.empty((strip.stop - strip.start, 3, m, 3))
            new = job.run(strip, probes.points, None, values)
            matrix[strip] = probes.mean(values)
            return new

        def collect(_: slice, new: Flags) -> None:
            np.bitwise_or(flags, new, out=flags)

        step = max(job.PAIRS // (m * sources.cost), 1)
        run_on_threads(slices(n, step), work, collect, self.workers if n > step else 1)
        self.on_edges = max(self.on_edges, int(np.count_nonzero(flags & ON_EDGE)))
        return matrix


class FastInteraction(Interaction):
    """K by fast summation. `rows` are the numbers that the sources have in the operator."""

    def __init__(
        self, operator: Operator, sources: Sources, rows: Indices, probes: Probes, workers: int
    ) -> None:
        super().__init__(sources.take(rows), probes, workers, False)
        self._operator, self._rows, self._count = operator, rows, sources.n

    @property
    def nanoseconds(self) -> float:
        return _FAST_TILE * self.sources.n + STORED_PAIR * self._operator.pairs

    def field(self, M: Array, rows: slice = ALL) -> Array:
        every = np.zeros((self._count, 3))
        every[self._rows[rows]] = M
        H = self._operator(every)
        self.on_edges = max(self.on_edges, self._operator.on_edges)
        return self.probes.mean(H)
