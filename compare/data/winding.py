"""Counts a walker's turns, whether its positions are unwrapped or wrapped into any box."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from compare.data.samples import row_chunks
from compare.data.scales import diffusivity_range
from compare.data.wording import too_sparse
from heatengine.engine import Engine

_EDGE = 0.02
"""Positions that come within this many periods of both walls of a box were wrapped into it."""


@dataclass(frozen=True)
class Winding:
    """Each move is taken to be the shortest modulo `wrap`, or as it stands if that is None."""

    length: float
    wrap: float | None = None
    obstacle: str | None = None
    """Why the turns cannot be counted, if so."""

    @classmethod
    def of(cls, positions: NDArray[Any], interval: float, engine: Engine, speed: float) -> Winding:
        """`speed` is the model's mean speed."""
        length = engine.length
        if engine.has_walls:
            return cls(length)
        if len(positions) < 2:
            return cls(length, obstacle="A single frame after the burn-in shows no current.")
        diffusion = diffusivity_range(engine)[1]
        # A normal step lies within 4 standard deviations, and within 3.2 all but 0.14% of the time.
        reach = speed * interval + 4 * math.sqrt(2 * diffusion * interval)
        box = _box(positions, length)
        for periods in sorted({1, box or 1}):
            if reach <= periods * length / 2 and _moves_are_short(positions, periods * length):
                return cls(length, periods * length)
        if box is None:
            return cls(length)
        safe = min(length**2 / (200 * diffusion), interval / 2)
        safe = min(safe, 0.1 * length / speed) if speed else safe
        return cls(length, obstacle=too_sparse(box, interval, safe))

    def turns(self, positions: NDArray[Any]) -> float:
        """The net turns of all these walkers, from the first frame to the last."""
        travelled = float(np.sum(positions[-1].astype(float) - positions[0]))
        if self.wrap:
            for _, chunk in row_chunks(positions, overlap=1):
                travelled -= self.wrap * float(np.rint(np.diff(chunk, axis=0) / self.wrap).sum())
        return travelled / self.length


def _box(positions: NDArray[Any], length: float) -> int | None:
    """The periods in the box, from 0 or centred on 0, that the positions seem wrapped into."""
    low, high = float(positions.min()) / length, float(positions.max()) / length
    periods = math.ceil(high - low - 1e-4)
    if periods <= 1:
        return 1
    fills = high - low > periods - _EDGE and min(abs(low), abs(low + periods / 2)) < _EDGE
    return periods if fills else None


def _moves_are_short(positions: NDArray[Any], wrap: float) -> bool:
    """Whether hardly any move comes near half of `wrap`, where its direction is in doubt."""
    long_moves = 0
    for _, chunk in row_chunks(positions, overlap=1):
        moves = np.diff(chunk, axis=0) / wrap
        long_moves += int(np.count_nonzero(np.abs(moves - np.rint(moves)) > 0.4))
    return long_moves <= 0.002 * positions[1:].size
