"""Piecewise-smooth functions on the ring, of the fraction s = x/L."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Index = NDArray[np.intp]
Side = Literal["left", "right"]

ROUNDING = 1e-11
"""Limits at a knot that differ by less than this share of the curve's size are no jump."""


class Curve(ABC):
    """A function of s in [0, 1] that is smooth between its `knots`, which include 0 and 1."""

    knots: Array
    is_linear = False
    """Whether every piece is a straight line."""

    @abstractmethod
    def value_in(self, s: Array, piece: Index) -> Array:
        """The value at s of the piece that starts at knots[piece]."""

    @abstractmethod
    def slope_in(self, s: Array, piece: Index) -> Array:
        """The derivative at s of the piece that starts at knots[piece]."""

    def turning_points(self) -> Array:
        """Points that, with the knots, cut the curve into monotone stretches."""
        return np.empty(0)

    def value(self, s: ArrayLike, side: Side = "right") -> Array:
        """The value, or at a knot the limit from `side`. s = 0 and 1 give the inside limits."""
        return self.value_in(*self.locate(s, side))

    def slope(self, s: ArrayLike, side: Side = "right") -> Array:
        """The derivative with respect to s, taken at knots as `value` is."""
        return self.slope_in(*self.locate(s, side))

    def locate(self, s: ArrayLike, side: Side = "right") -> tuple[Array, Index]:
        """s brought onto the ring, and the piece that holds it."""
        points = np.asarray(s, dtype=float)
        if points.size and (points.min() < 0 or points.max() > 1):
            points = np.where((points < 0) | (points > 1), points % 1, points)
        return points, self.knots[1:-1].searchsorted(points, side)

    @cached_property
    def ends(self) -> tuple[Array, Array]:
        """The value at the start and at the end of each piece."""
        pieces = np.arange(len(self.knots) - 1)
        return self.value_in(self.knots[:-1], pieces), self.value_in(self.knots[1:], pieces)

    def jumps(self) -> tuple[Array, Array, Array]:
        """Where the curve is discontinuous, the seam at s = 0 included: (s, left, right)."""
        right, stops = self.ends
        left = np.concatenate((stops[-1:], stops[:-1]))
        real = right != left
        if np.count_nonzero(real):  # the extremes would be much of the cost of an engine
            real = np.abs(right - left) > ROUNDING * max(abs(self.minimum), abs(self.maximum))
        return self.knots[:-1][real], left[real], right[real]

    @cached_property
    def _extremes(self) -> tuple[float, float]:
        turns = self.turning_points()
        values = np.concatenate((*self.ends, self.value(turns) if turns.size else turns))
        return float(np.minimum.reduce(values)), float(np.maximum.reduce(values))

    @property
    def minimum(self) -> float:
        return self._extremes[0]

    @property
    def maximum(self) -> float:
        return self._extremes[1]

    def trace(self, points: int = 400) -> tuple[Array, Array]:
        """(s, values) on an even grid and at every knot, with s repeated at the inner jumps."""
        grid = np.linspace(0, 1, points)
        piece = self.locate(grid)[1]
        clear = np.minimum(grid - self.knots[piece], self.knots[piece + 1] - grid) > 1e-9
        s = np.union1d(grid[clear], self.knots)
        at, left, _ = self.jumps()
        inner = at > 0
        places = np.searchsorted(s, at[inner])
        return np.insert(s, places, at[inner]), np.insert(self.value(s), places, left[inner])

    def scaled(self, factor: float) -> Curve:
        """This curve times a number."""
        return self if factor == 1 else Clipped(self, factor)


class Polyline(Curve):
    """Straight pieces, each from starts[i] to stops[i]."""

    is_linear = True

    def __init__(self, knots: ArrayLike, starts: ArrayLike, stops: ArrayLike) -> None:
        self.knots = np.asarray(knots, dtype=float)
        self.starts = np.asarray(starts, dtype=float)
        self.stops = np.asarray(stops, dtype=float)
        self._slopes = (self.stops - self.starts) / (self.knots[1:] - self.knots[:-1])

    def value_in(self, s: Array, piece: Index) -> Array:
        return self.starts[piece] + self._slopes[piece] * (s - self.knots[piece])

    def slope_in(self, s: Array, piece: Index) -> Array:
        return self._slopes[piece]

    @cached_property
    def ends(self) -> tuple[Array, Array]:
        return self.starts, self.stops

    def scaled(self, factor: float) -> Curve:
        if factor == 1:
            return self
        return Polyline(self.knots, factor * self.starts, factor * self.stops)


class Wave(Curve):
    """mean + amplitude · sin 2π(s − shift)."""

    def __init__(self, mean: float, amplitude: float, shift: float = 0.0) -> None:
        self.knots = np.array([0.0, 1.0])
        self.mean, self.amplitude, self.shift = mean, amplitude, shift

    def value_in(self, s: Array, piece: Index) -> Array:
        return self.mean + self.amplitude * np.sin(2 * np.pi * (s - self.shift))

    def slope_in(self, s: Array, piece: Index) -> Array:
        return 2 * np.pi * self.amplitude * np.cos(2 * np.pi * (s - self.shift))

    def turning_points(self) -> Array:
        return (self.shift + np.array([0.25, 0.75])) % 1

    @cached_property
    def ends(self) -> tuple[Array, Array]:
        start = np.array([self.mean - self.amplitude * math.sin(2 * math.pi * self.shift)])
        return start, start

    @cached_property
    def _extremes(self) -> tuple[float, float]:
        return self.mean - abs(self.amplitude), self.mean + abs(self.amplitude)


class Geometric(Curve):
    """start · (stop/start)^s."""

    def __init__(self, start: float, stop: float) -> None:
        self.knots = np.array([0.0, 1.0])
        self.start, self.ratio = start, stop / start

    def value_in(self, s: Array, piece: Index) -> Array:
        return self.start * np.power(self.ratio, s)

    def slope_in(self, s: Array, piece: Index) -> Array:
        return np.log(self.ratio) * self.value_in(s, piece)


class Clipped(Curve):
    """offset + factor · base, held between low and high. It has a knot where it meets either."""

    def __init__(
        self,
        base: Curve,
        factor: float,
        offset: float = 0.0,
        low: float = -np.inf,
        high: float = np.inf,
    ) -> None:
        self.base, self.factor, self.offset, self.low, self.high = base, factor, offset, low, high
        self.is_linear = base.is_linear
        self.knots = base.knots
        for level in (low, high):
            if np.isfinite(level):
                self._add_knots_at(level)
        middles, self._base_piece = base.locate((self.knots[:-1] + self.knots[1:]) / 2)
        # A curve may touch a bound at the middle of a piece, so look off-centre too.
        probes = [middles, middles + 0.123 * np.diff(self.knots)]
        values = [self._unclipped(s, self._base_piece) for s in probes]
        self._free = np.any([(low < value) & (value < high) for value in values], axis=0)

    def _unclipped(self, s: Array, base_piece: Index) -> Array:
        return self.offset + self.factor * self.base.value_in(s, base_piece)

    def _add_knots_at(self, level: float) -> None:
        edges = np.union1d(self.knots, self.base.turning_points())
        start, stop = edges[:-1], edges[1:]
        piece = self.base.locate(start)[1]
        before, after = (self._unclipped(s, piece) - level for s in (start, stop))
        clear = np.minimum(np.abs(before), np.abs(after)) > 1e-13 * abs(level)
        crosses = clear & ((before < 0) != (after < 0))
        start, stop, piece, below = (row[crosses] for row in (start, stop, piece, before < 0))
        for _ in range(60):
            middle = (start + stop) / 2
            same = (self._unclipped(middle, piece) < level) == below
            start, stop = np.where(same, middle, start), np.where(same, stop, middle)
        self.knots = np.union1d(self.knots, stop)

    def value_in(self, s: Array, piece: Index) -> Array:
        return np.clip(self._unclipped(s, self._base_piece[piece]), self.low, self.high)

    def slope_in(self, s: Array, piece: Index) -> Array:
        return self._free[piece] * self.factor * self.base.slope_in(s, self._base_piece[piece])

    def turning_points(self) -> Array:
        return self.base.turning_points()
