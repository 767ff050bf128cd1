"""Counts a walker's turns, whether its positions are unwrapped or wrapped into any box."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from compare.data.samples import Tracks
from compare.data.scales import diffusivity_range
from compare.data.wording import too_sparse
from heatengine.engine import Engine
from heatengine.shapes.curve import Array

_EDGE = 0.02
"""Positions that come within this many periods of both walls of a box were wrapped into it."""


@dataclass(frozen=True)
class Winding:
    """Each move is taken to be the shortest modulo `wrap`, or as it stands if that is None."""

    length: float
    wrap: float | None = None
    obstacle: str | None = None
    """Why the turns cannot be counted, if so."""
    longest: float = math.inf
    """Over a gap of more intervals than this, a turn could be missed."""

    @classmethod
    def of(cls, data: Tracks, engine: Engine, speed: float) -> Winding:
        """`speed` is the model's mean speed."""
        length, interval = engine.length, data.interval
        if engine.has_walls:
            return cls(length)
        diffusion = diffusivity_range(engine)[1]
        # A normal step lies within 4 standard deviations, and within 3.2 all but 0.14% of the time.
        reach = speed * interval + 4 * math.sqrt(2 * diffusion * interval)
        box = _box(data, length)
        for periods in sorted({1, box or 1}):
            wrap = periods * length
            if reach <= wrap / 2 and _moves_are_short(data, wrap):
                return cls(length, wrap, longest=max(wrap / 2 / reach, 1.5))
        if box is None:
            return cls(length)
        safe = min(length**2 / (200 * diffusion), interval / 2)
        safe = min(safe, 0.1 * length / speed) if speed else safe
        return cls(length, obstacle=too_sparse(box, interval, safe))

    def turns(self, moves: Array, gaps: Array) -> tuple[float, float]:
        """The net turns in these moves, and the intervals in which they were counted."""
        if self.wrap:
            moves = moves - self.wrap * np.rint(moves / self.wrap)
        counted = gaps <= self.longest
        return float(moves @ counted) / self.length, float(gaps @ counted)


def _box(data: Tracks, length: float) -> int | None:
    """The periods in the box that the positions seem wrapped into: the file's, or one about 0."""
    low, high = (end / length for end in data.extent)
    periods = math.ceil(high - low - 1e-4)
    if periods <= 1:
        return 1
    # LAMMPS lets an atom stray a little from its box before it wraps it.
    if data.period and high - low < data.period / length + 1:
        return max(1, round(data.period / length))
    fills = high - low > periods - _EDGE and min(abs(low), abs(low + periods / 2)) < _EDGE
    return periods if fills else None


def _moves_are_short(data: Tracks, wrap: float) -> bool:
    """Whether hardly any move comes near half of `wrap`, where its direction is in doubt."""
    before, after = data.moves(data.some_rows())
    moves = (data.at(after) - data.at(before))[data.time(after) - data.time(before) <= 1.5] / wrap
    return int(np.count_nonzero(np.abs(moves - np.rint(moves)) > 0.4)) <= 0.002 * moves.size
