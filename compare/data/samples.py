"""The two forms in which another program's output arrives."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from heatengine.errors import InputError
from heatengine.shapes.curve import Array

MAX_SAMPLES = 100_000_000
_CHUNK_SAMPLES = 1_000_000


@dataclass(frozen=True, eq=False)
class Trajectories:
    """`positions[time, walker]`, wrapped or not, with `interval` the time between rows."""

    positions: NDArray[Any]
    interval: float
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for first, chunk in row_chunks(self.positions):
            if not np.isfinite(chunk).all():
                row, walker = np.argwhere(~np.isfinite(chunk))[0]
                raise InputError(
                    f"Walker {walker + 1} is at {chunk[row, walker]} in frame {first + row + 1}. "
                    "The integrator has probably diverged: try a smaller step."
                )


@dataclass(frozen=True, eq=False)
class Histogram:
    """The weight in each bin: counts, or probabilities with or without their standard errors."""

    edges: Array
    weights: Array
    errors: Array | None = None
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.weights.size < 4:
            raise InputError(f"The histogram has {self.weights.size} bins, but needs at least 4.")
        if self.edges.shape != (self.weights.size + 1,) or not (np.diff(self.edges) > 0).all():
            raise InputError("A histogram needs increasing edges, one more than it has bins.")
        for name, column in ("value", self.weights), ("error", self.errors):
            if column is not None and (bad := ~(np.isfinite(column) & (column >= 0))).any():
                raise InputError(
                    f"Bin {bad.argmax() + 1} has the {name} {column[bad][0]}, but it must be "
                    "finite and not negative."
                )
        if not self.weights.any():
            raise InputError("Every bin of the histogram is empty.")


def row_chunks(positions: NDArray[Any], overlap: int = 0) -> Iterator[tuple[int, Array]]:
    """Runs of rows with the index of their first, so that no step copies a whole large record."""
    rows = max(1, _CHUNK_SAMPLES // positions.shape[1])
    for first in range(0, len(positions) - overlap, rows):
        yield first, np.asarray(positions[first : first + rows + overlap], dtype=np.float64)
