"""The engine as hops between equal cells, for what the stationary state alone cannot tell."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from analytic.overdamped.stationary import solve
from heatengine.engine import Engine
from heatengine.shapes.curve import Array
from sde.estimate import Estimate

_CELLS = 200
_TINY = 1e-300
_SLOWEST = 1e-14
"""A rate below this share of the fastest is lost in rounding."""


@dataclass(frozen=True, eq=False)
class Chain:
    """It has the exact stationary probabilities and current, and the engine's D = T/γ."""

    mass: Array
    link: Array
    """D P/h between each cell and the next: the mean of the flows either way."""
    current: float

    @classmethod
    def of(cls, engine: Engine, cells: int = _CELLS) -> Chain:
        solution = solve(engine, bins=cells)
        mass = np.maximum(solution.density.probability, _TINY)
        diffusion = engine.thermal_energy.value((np.arange(cells) + 0.5) / cells) / engine.friction
        resistance = 1 / (mass * diffusion)
        link = 2 / (resistance + np.roll(resistance, -1)) * (cells / engine.length) ** 2
        return cls(mass, link, solution.current)

    def _modes(self) -> tuple[Array, Array]:
        """The decay rates and modes of the generator's symmetric part, but for the constant one."""
        mass, link, root = self.mass, self.link, np.sqrt(self.mass)
        forward = np.roll(np.diag(link / root / np.roll(root, -1)), 1, axis=1)
        decay = np.diag((link + np.roll(link, 1)) / mass) - forward - forward.T
        rates, modes = np.linalg.eigh(decay)
        return np.maximum(rates[1:], _SLOWEST * rates[-1]), modes[:, 1:] * root[:, None]

    def relaxation_time(self) -> float:
        """No correlation decays more slowly than this."""
        return 1 / float(self._modes()[0][0])

    def occupancy_covariance(self, fractions: Array) -> Array:
        """C, where the shares of a long time t spent between these x/L have covariance C/t.

        It leaves out the current, which can only lower it.
        """
        cells = self.mass.size
        periods, rest = np.divmod(fractions, 1)
        below = periods[:, None] + np.clip(rest[:, None] * cells - np.arange(cells), 0, 1)
        rates, modes = self._modes()
        binned = np.diff(below, axis=0) @ modes
        return 2 * (binned / rates) @ binned.T

    def squared_move(self, lag: float) -> float:
        """The mean of `squared_chord` over moves that last `lag`."""
        from scipy.linalg import expm

        forward = np.roll(np.diag(self.link + self.current / 2), 1, axis=1)
        backward = np.roll(np.diag(self.link - self.current / 2), 1, axis=1).T
        rates = (forward + backward) / self.mass[:, None]
        rates -= np.diag(rates.sum(axis=1))
        lag = min(lag, 1e10 / np.abs(rates).max())  # or rounding would grow with each squaring
        places = np.arange(self.mass.size) / self.mass.size
        chords = squared_chord(places - places[:, None])
        return float(self.mass @ (expm(lag * rates) * chords).sum(axis=1))


def squared_chord(moves: Array) -> Array:
    """(sin(πΔ)/π)² for a move of Δ periods: Δ² if it is short, and blind to any wrapping."""
    return (np.sin(np.pi * moves) / np.pi) ** 2


def expected_squared_move(engine: Engine, lag: float) -> Estimate:
    """The model's mean squared move, with the difference between two grids in its error.

    Both grids miss the moves in a well narrower than a cell, so those count too: up to h²/6.
    """
    coarse, fine = (Chain.of(engine, cells).squared_move(lag) for cells in (_CELLS // 2, _CELLS))
    return Estimate(fine, abs(fine - coarse) + _CELLS**-2 / 6)
