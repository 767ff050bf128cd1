"""Fits force, diffusion, load and convention to counted moves, by their likelihood.

The chance of a move from cell i to cell j in a time τ is exp(Qτ)[i, j], with Q the generator of the
master equation. Fisher scoring maximises Σ n ln exp(Qτ). The errors are not the likelihood's own:
they come from the spread of its slope between groups of walkers.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from analytic.kinetics.generator import Cells
from compare.data.coordinates import ConventionCoordinates
from compare.data.transitions import Transitions
from heatengine.engine import Engine
from heatengine.shapes.curve import Array

DIFFUSION, FORCE = 0, 1
STRAY = 1e-9
"""The chance allowed to any move, so that a few mislinked points cannot decide the fit."""
_STEP = 1e-4
_MOST_ITERATIONS = 25
_WORST_DIFFUSION = 0.15
"""With a larger error in ln D, the frames are too few or too far apart for a fit."""


class MoveModel:
    """The chances of moves between these cells, as a function of the numbers to be fitted.

    Those are the logarithm of a factor on T/γ, a factor on V′/γ, the coordinates of the convention,
    and the load in units of `force_unit`.

    Attributes:
        names: Of those numbers, as in `Assessment.fit`.
        declared: The engine's own values of them.
        force_unit: The root mean square of U′, but at least k_B T/L.
    """

    def __init__(self, engine: Engine, edges: Array) -> None:
        self.engine, self.edges = engine, edges
        self.coordinates = ConventionCoordinates(engine)
        self._cells = Cells(engine, edges)
        s = (np.arange(1000) + 0.5) / 1000
        slope = engine.potential_energy.slope(s) + engine.load * engine.length
        energy = max(np.sqrt(np.mean(slope**2)), engine.thermal_energy.value(s).mean())
        self.force_unit = float(energy) / engine.length
        self.names = ("diffusion_scale", "force_scale", *self.coordinates.names, "load")
        self.declared = np.array([0, 1, *self.coordinates.declared, engine.load / self.force_unit])

    def natural(self, values: Array) -> Array:
        """The factor on T/γ itself, and the load as a force."""
        return np.array([np.exp(min(values[0], 30)), *values[1:-1], values[-1] * self.force_unit])

    def rates(self, values: Array) -> tuple[Array, Array]:
        """Q, and the blur of the cells: binning both ends adds h²/6 to the variance of a move."""
        diffusion, force, *convention, load = self.natural(values)
        a, b = self.coordinates.convention(np.array(convention))
        rates = self._cells.generator(force, diffusion, load, a, b).matrix()
        return rates, np.eye(len(rates)) + rates / np.maximum(-6 * rates.diagonal(), 1e-300)[
            :, None
        ]

    def chances(self, values: Array, durations: Array) -> Array:
        """Of each move, as (durations, from, to)."""
        from scipy.linalg import expm

        rates, blur = self.rates(values)
        # Beyond that, rounding would grow with each squaring.
        durations = np.minimum(durations, 1e10 / np.abs(rates).max())
        return np.array([blur @ expm(time * rates).clip(1e-30) for time in durations])


@dataclass(frozen=True, eq=False)
class Scoring:
    """The likelihood near one point.

    Attributes:
        values: The point.
        free: Which of its numbers are fitted.
        chances: Of each move there.
        scores: ∂ ln(chance)/∂(each free number), as (numbers, classes, from, to).
        information: Fisher's, for moves from the cells that the data start in.
    """

    values: Array
    free: list[int]
    chances: Array
    scores: Array
    information: Array

    @classmethod
    def at(cls, model: MoveModel, moves: Transitions, values: Array, free: list[int]) -> Scoring:
        chances, steps = model.chances(values, moves.durations), _STEP * np.eye(values.size)[free]
        slopes = np.array([model.chances(values + h, moves.durations) - chances for h in steps])
        scores = slopes / (_STEP * (chances + STRAY))
        expected = (moves.total.sum(axis=2, keepdims=True) * chances).ravel()
        flat = scores.reshape(len(free), -1)
        return cls(values, free, chances, scores, (flat * expected) @ flat.T)

    def only(self, free: list[int]) -> Scoring:
        """With fewer of the free numbers."""
        kept = [self.free.index(each) for each in free]
        information = self.information[np.ix_(kept, kept)]
        return Scoring(self.values, free, self.chances, self.scores[kept], information)

    def shift(self, slopes: Array) -> Array:
        """Where the maximum lies from here, given the likelihood's slopes (..., free numbers)."""
        shift = np.zeros((*slopes.shape[:-1], self.values.size))
        shift[..., self.free] = slopes @ np.linalg.pinv(self.information)
        return shift

    def by_group(self, moves: Transitions) -> Array:
        """(groups, numbers), whose mean and standard error are those of the next step's fit."""
        slopes = moves.summed(self.scores)
        return self.values + len(slopes) * self.shift(slopes)


def identifiable(model: MoveModel, moves: Transitions) -> Scoring | None:
    """The likelihood at the declared values, in those numbers that these moves can tell apart.

    A flat potential has no force to scale, and between walls a uniform force is the same as a load.
    """
    whole = Scoring.at(model, moves, model.declared, list(range(model.declared.size)))
    information = whole.information
    if np.linalg.pinv(information + np.eye(len(information)))[0, 0] > _WORST_DIFFUSION**2:
        return None
    free = [DIFFUSION]
    for index in range(1, len(information)):
        shared = information[index, free]
        own = information[index, index] - shared @ np.linalg.solve(
            whole.only(free).information, shared
        )
        if own > max(1, 1e-5 * information[index, index]):
            free.append(index)
    return whole.only(free)


def maximise(model: MoveModel, moves: Transitions, start: Scoring) -> Scoring | None:
    """The likelihood within a fraction of an error of its maximum, or None if that is not found."""
    scoring, total, pace, last = start, moves.total, 1.0, np.zeros(start.values.size)
    for _ in range(_MOST_ITERATIONS):
        slopes = scoring.scores.reshape(len(scoring.free), -1) @ total.ravel()
        step = scoring.shift(slopes)
        if step[scoring.free] @ slopes < 1 or np.abs(step).max() < 2e-3:
            return scoring
        # Far from the model the expected curvature is not the true one, and steps overshoot.
        pace = pace / 2 if step @ last < -0.5 * last @ last else pace
        last = step * pace / max(1, np.abs(step).max() / 0.7)
        values = scoring.values + last
        if np.abs(values - model.declared).max() > 12:
            return None
        with np.errstate(all="ignore"):
            scoring = Scoring.at(model, moves, values, scoring.free)
        if not np.isfinite(scoring.information).all():
            return None
    return None
