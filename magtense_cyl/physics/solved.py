"""What field and force calls need of a `Solution`, which they take in the place of tiles."""

from collections.abc import Callable
from typing import Any

from magtense_cyl.constants import Array
from magtense_cyl.engine.job import Quantity
from magtense_cyl.tiles import Tiles


class Solved:
    """The base of `Solution`. It is a plain class, since every field call tests for it."""

    tiles: Tiles
    error: float
    _rtol: float

    def _field(
        self, quantity: Quantity, points: Array, workers: int | None, progress: bool
    ) -> Array:
        """The quantity at points (m, 3), with a warning if the mesh is too coarse for them."""
        raise NotImplementedError

    def _loads(
        self, sources: Any, pivots: Array | None, rtol: float | None, workers: int, progress: bool
    ) -> tuple[Array, Array]:
        """Forces and torques (n, 3): of `sources` on all these parts, or if None on each."""
        raise NotImplementedError

    def _derived(self, function: Callable[[Any], Array], what: str) -> Array:
        """A result that is made of field calls, with a warning that names `what` if it is unsure.

        `function` is called with this solution on each of its last meshes. The field calls on
        those give no warnings of their own.
        """
        raise NotImplementedError

    def _unchecked(self) -> "Solved":
        """The solution on its last mesh alone, whose field calls do not warn: for pictures."""
        raise NotImplementedError
