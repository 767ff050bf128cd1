"""The two forms in which another program's output arrives."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from heatengine.errors import InputError
from heatengine.shapes.curve import Array
from heatengine.tables.columns import Index

MAX_SAMPLES = 100_000_000
_CHUNK_SAMPLES = 1_000_000


@dataclass(frozen=True)
class Reading:
    """Another way to read the same data, to be tried before they are called wrong.

    Attributes:
        read: Makes the tracks, with a note that says how.
        column: What `column` would be to ask for it. With none it is taken without asking.
        is_part: Whether it is one of the walkers of the first reading.
    """

    read: Callable[[], Tracks]
    column: str | None = None
    is_part: bool = False


@dataclass(frozen=True, eq=False)
class Tracks:
    """Unbroken stretches of walkers' paths. Their rows are numbered through, track after track.

    Attributes:
        positions: Wrapped or not: (frames, walkers), or one track after another.
        interval: The usual time between rows.
        starts: The first row of each track, and then the number of rows.
        walkers: How many there are. A restart gives one walker a second track.
        clock: The time of each row in intervals, rising through all tracks. None if it is even.
        period: That of the box which the file says the positions are wrapped into.
        stationary: Whether the walkers are known to start in the stationary state.
        notes: What was made of the data that their owner may not expect.
        others: The other readings.
    """

    positions: NDArray[Any]
    interval: float
    starts: Index
    walkers: int
    clock: Array | None = None
    period: float | None = None
    stationary: bool = False
    notes: tuple[str, ...] = ()
    others: tuple[Reading, ...] = ()

    @property
    def size(self) -> int:
        return self.positions.size

    @cached_property
    def extent(self) -> tuple[float, float]:
        """The least and the greatest position."""
        return float(self.positions.min()), float(self.positions.max())

    @cached_property
    def durations(self) -> Array:
        """How many intervals each track lasts."""
        return self.time(self.starts[1:] - 1) - self.time(self.starts[:-1])

    @property
    def usual_duration(self) -> float:
        """That of the track which the median row is in, by length."""
        order = self.durations.argsort()
        rows = np.diff(self.starts)[order].cumsum()
        return float(self.durations[order[rows.searchsorted(self.size / 2)]])

    def at(self, rows: Index) -> Array:
        return np.asarray(self.positions.T.flat[rows], dtype=float)

    def time(self, rows: Index) -> Array:
        """The clock, in intervals."""
        return rows.astype(float) if self.clock is None else self.clock[rows]

    def first_row_at(self, times: Array) -> Index:
        """The first row at or after each time on the clock, less a little for jitter."""
        if self.clock is None:
            return np.ceil(times - 1e-6).astype(np.intp)
        return self.clock.searchsorted(times - 0.25)

    def track_of(self, rows: Index) -> Index:
        return self.starts.searchsorted(rows, "right") - 1

    def moves(self, rows: Index, lag: int = 1) -> tuple[Index, Index]:
        """Those rows from which their track goes on for `lag` intervals, and where it then is."""
        later = rows + lag if self.clock is None else self.first_row_at(self.time(rows) + lag)
        inside = later < self.starts[self.track_of(rows) + 1]
        return rows[inside], later[inside]

    def some_rows(self, count: int = 50_000) -> Index:
        """All rows, or so many from all over the data."""
        if self.size <= count:
            return np.arange(self.size)
        return np.sort(np.random.default_rng(0).integers(self.size, size=count))

    def some_steps(self) -> Array:
        """The sizes of a sample of the moves from one frame to the next."""
        before, after = self.moves(self.some_rows())
        return np.abs(self.at(after) - self.at(before))


def row_chunks(low: int, high: int) -> Iterator[Index]:
    """These rows in runs, so that no step copies a whole large record."""
    for first in range(low, high, _CHUNK_SAMPLES):
        yield np.arange(first, min(first + _CHUNK_SAMPLES, high))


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
