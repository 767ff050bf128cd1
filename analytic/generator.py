"""The engine as a master equation, for what the stationary state alone cannot tell."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analytic.overdamped.stationary import Solution, solve
from heatengine.engine import Engine
from heatengine.fields import CLASSIC_FIELDS
from heatengine.shapes.curve import Array

CELLS = 200

_FIELDS = (*CLASSIC_FIELDS, "varying friction", "boundary")
_TINY = 1e-200
"""The least probability of a cell, which keeps the ring connected."""
_SLOWEST = 1e-14
"""A rate below this share of the fastest is lost in rounding."""


@dataclass(frozen=True, eq=False)
class MasterEquation:
    """Hops between equal cells of width h, right to second order in h.

    Attributes:
        probability: The exact stationary probability of each cell.
        link: D P/h between each cell and the next, with D = T/γ: the mean of the flows either way.
        current: The exact current, which is the difference between those flows.
    """

    probability: Array
    link: Array
    current: float

    @classmethod
    def of(cls, engine: Engine, cells: int = CELLS) -> MasterEquation:
        return cls.on_bins(solve(engine, bins=cells))

    @classmethod
    def on_bins(cls, solution: Solution) -> MasterEquation:
        """The one whose cells are the bins of this solution."""
        engine, probability = solution.engine, np.maximum(solution.density.probability, _TINY)
        engine.require_support("the master equation", _FIELDS)
        cells = probability.size
        centres = (np.arange(cells) + 0.5) / cells
        diffusion = engine.thermal_energy.value(centres) / engine.friction_curve.value(centres)
        resistance = 1 / (probability * diffusion)
        link = 2 / (resistance + np.roll(resistance, -1)) * (cells / engine.length) ** 2
        link[-1] *= not engine.has_walls
        return cls(probability, link, solution.current)

    def _modes(self) -> tuple[Array, Array]:
        """The decay rates and modes of the generator's symmetric part, but for the constant one."""
        link, root = self.link, np.sqrt(self.probability)
        forward = np.roll(np.diag(link / root / np.roll(root, -1)), 1, axis=1)
        decay = np.diag((link + np.roll(link, 1)) / self.probability) - forward - forward.T
        rates, modes = np.linalg.eigh(decay)
        return np.maximum(rates[1:], _SLOWEST * rates[-1]), modes[:, 1:] * root[:, None]

    def relaxation_time(self) -> float:
        """No correlation decays more slowly than this."""
        return 1 / float(self._modes()[0][0])

    def occupancy_covariance(self, fractions: Array) -> Array:
        """C, where the shares of a long time t spent between these x/L have covariance C/t.

        It leaves out the current, which can only lower it.
        """
        cells = self.probability.size
        periods, rest = np.divmod(fractions, 1)
        below = periods[:, None] + np.clip(rest[:, None] * cells - np.arange(cells), 0, 1)
        rates, modes = self._modes()
        binned = np.diff(below, axis=0) @ modes
        return 2 * (binned / rates) @ binned.T

    def occupancy_variance(self, inside: NDArray[np.bool_]) -> float:
        """σ², where the share of a long time t spent in the marked cells has variance σ²/t.

        With h the region's indicator, σ² = 2∮ DP χ′² dx for the periodic solution of
        (DPχ′)′ + Jχ′ = −P (h − ⟨h⟩). It allows for the current, and thousands of cells are cheap.
        """
        from scipy.linalg import solve_banded

        source = self.probability * (inside - self.probability @ inside)
        # Fixing χ = 0 in the likeliest cell opens the ring into a line, and a well-conditioned one.
        start = -int(self.probability.argmax())
        source, link, flow = np.roll(source, start), np.roll(self.link, start), self.current / 2
        # Rows have a unit diagonal, or rounding in the well would swamp those on the barrier.
        total = link[:-1] + link[1:]
        above, below = (-link[1:] - flow) / total, (flow - link[:-1]) / total
        bands = np.stack((np.roll(above, 1), np.ones_like(total), np.roll(below, -1)))
        response = np.concatenate(([0], solve_banded((1, 1), bands, source[1:] / total), [0]))
        return 2 * float(link @ np.diff(response) ** 2)

    def squared_move(self, lag: float) -> float:
        """The mean of `squared_chord` over moves that last `lag`."""
        from scipy.linalg import expm

        forward = np.roll(np.diag(self.link + self.current / 2), 1, axis=1)
        backward = np.roll(np.diag(self.link - self.current / 2), 1, axis=1).T
        rates = (forward + backward) / self.probability[:, None]
        rates -= np.diag(rates.sum(axis=1))
        lag = min(lag, 1e10 / np.abs(rates).max())  # or rounding would grow with each squaring
        places = np.arange(self.probability.size) / self.probability.size
        chords = squared_chord(places - places[:, None])
        return float(self.probability @ (expm(lag * rates) * chords).sum(axis=1))


def squared_chord(moves: Array) -> Array:
    """(sin(πΔ)/π)² for a move of Δ periods: Δ² if it is short, and blind to any wrapping."""
    return (np.sin(np.pi * moves) / np.pi) ** 2
