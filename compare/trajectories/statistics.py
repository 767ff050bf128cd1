"""What is kept of trajectories as they go by, in a space that does not grow with their length."""

from __future__ import annotations

import numpy as np

from analytic.overdamped.stationary import solve
from compare.trajectories.energetics import Energetics, Frames
from heatengine.engine import Engine
from heatengine.shapes.curve import Array, Index
from sde.estimate import Estimate

MOST_EXACT_STARTS = 8

_LAGS = 20
_DRAWN_WALKERS, _DRAWN_FRAMES = 6, 2000
_SHORT = 0.5
"""The mean entropy of a short path. In much longer ones, ⟨exp(−Δs)⟩ rests on rare paths."""


class PathStatistics:
    """The mean squared displacement, a few paths to draw, and the walkers after a short time."""

    def __init__(self, engine: Engine, times: Array) -> None:
        self.engine, self.times = engine, times
        last = len(times) - 1
        self.lags = np.unique(np.geomspace(1, last, _LAGS).round().astype(int))
        self.squared_moves: list[Estimate] = []
        self.drawn_frames = np.unique(np.linspace(0, last, _DRAWN_FRAMES).round().astype(int))
        self._drawn: list[Array] = []
        rate = 0.0 if engine.mass else solve(engine, bins=1).entropy_production
        self.short = int(np.clip(_SHORT / max(rate * times[1], 1e-12), 1, last))
        self.is_short = rate * times[self.short] <= 4 * _SHORT

    def add(self, first: int, frames: Frames) -> None:
        """Take in the frames from number `first` on."""
        positions = frames.positions

        def among(numbers: Index) -> Index:
            return numbers[(numbers >= first) & (numbers < first + len(positions))] - first

        if first == 0:
            self.energetics = Energetics(self.engine, frames.row(0))
        for row in among(self.lags):
            moves = positions[row] - self.energetics.start.positions
            self.squared_moves.append(Estimate.mean_of(moves**2))
        for row in among(np.array([self.short])):
            self.after_short = frames.row(row)
        if (rows := among(self.drawn_frames)).size:
            self._drawn.append(positions[rows, :_DRAWN_WALKERS])
        self.last = frames.row(-1)

    @property
    def drawn(self) -> Array:
        return np.concatenate(self._drawn)

    def exact_squared_moves(self, stationary: bool) -> list[float | None]:
        """At the `lags`. There is none with a mass, or for more than a few different starts."""
        from analytic.kinetics.propagation import mean_squared_move  # it loads scipy.linalg

        engine, times = self.engine, self.times[self.lags]
        starts, counts = np.unique(self.energetics.start.positions, return_counts=True)
        if engine.mass or (starts.size > MOST_EXACT_STARTS and not stationary):
            return [None] * times.size
        if stationary:
            means = mean_squared_move(engine, times)
        else:
            each = [mean_squared_move(engine, times, float(start)) for start in starts]
            means = np.average(each, axis=0, weights=counts)
        return [None if np.isnan(mean) else float(mean) for mean in means]
