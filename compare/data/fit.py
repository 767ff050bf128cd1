"""What the engine predicts in every convention, and which convention a histogram fits."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from analytic.overdamped.stationary import Solution, solve
from compare.data.coordinates import ConventionCoordinates
from heatengine.engine import Engine
from heatengine.shapes.curve import Array
from sde.estimate import Estimate

CONVENTIONS = np.linspace(0, 1, 21)
_STEP = 0.01
_FINE_BINS = 1200
_TINY = 1e-300


def probabilities(engine: Engine, edges: Array) -> tuple[Solution, Array]:
    """The exact solution, and the probability between any `edges` that span one period."""
    bins, fractions = edges.size - 1, engine.fraction(edges)
    if np.allclose(fractions, np.linspace(0, 1, bins + 1), rtol=0, atol=1e-9):
        solution = solve(engine, bins=bins)
        return solution, np.asarray(solution.density.probability)
    solution = solve(engine, bins=_FINE_BINS)
    cumulative = np.concatenate([[0], np.cumsum(solution.density.probability)])
    periods, rest = np.divmod(fractions, 1)
    mass = np.diff(periods + np.interp(rest, np.linspace(0, 1, _FINE_BINS + 1), cumulative))
    return solution, np.maximum(mass, 0) / mass.sum()


@dataclass(frozen=True, eq=False)
class ConventionScan:
    """One landscape solved in many conventions.

    Attributes:
        coordinates: What can be fitted of a convention.
        solutions: For the whole noise in each of `CONVENTIONS`, then for any a ≠ b that matter.
        probability: Of shape (solutions, bins).
        slope: ∂ ln p/∂b at a fixed a.
    """

    coordinates: ConventionCoordinates
    solutions: tuple[Solution, ...]
    probability: Array
    slope: Array

    @classmethod
    def of(cls, engine: Engine, edges: Array) -> ConventionScan:
        fixed = engine.frozen()
        engines = [fixed.in_convention(float(a)) for a in CONVENTIONS]
        if engine.friction_varies:
            engines += [fixed.in_convention("physical")] + [fixed] * (engine.a != engine.b)
        solved = [probabilities(each, edges) for each in engines]
        solutions, probability = zip(*solved, strict=True)
        slope = np.zeros(edges.size - 1)
        scan = cls(ConventionCoordinates(engine), solutions, np.array(probability), slope)
        if engine.friction_varies:
            a, b = engines[-1].a, engines[-1].b
            apart = np.log(np.maximum(probability[-1], _TINY)) - scan.log_probability(a, a)
            slope += apart / (b - a)
        return scan

    def log_probability(self, a: float, b: float) -> Array:
        """ln p, linear between the solved conventions and beyond them, as for a factor 1/w."""
        position = a * (CONVENTIONS.size - 1)
        index = int(np.clip(position, 0, CONVENTIONS.size - 2))
        low, high = np.log(np.maximum(self.probability[index : index + 2], _TINY))
        logs = low + (position - index) * (high - low) + (b - a) * self.slope
        return logs - np.logaddexp.reduce(logs)

    def at(self, values: Array) -> Array:
        """ln p at these coordinates."""
        return self.log_probability(*self.coordinates.convention(values))

    def fit(self, groups: Array) -> dict[str, Estimate]:
        """The coordinates that maximise Σ f ln p, or none if the density does not depend on them.

        The samples are correlated, so the error is not the likelihood's own: it is the spread of
        the score ∂ ln p/∂a between the independent `groups`, over the Fisher information.
        """
        values = declared = self.coordinates.declared
        if not values.size or np.abs(self.probability - self.probability[0]).sum(1).max() < 1e-6:
            return {}
        # The fit may pass the ends of [0, 1]: stopping it there would bias it and shrink its error.
        low, high = np.minimum(declared, 0) - 1, np.maximum(declared, 1) + 1
        steps = _STEP * np.eye(values.size)
        for _ in range(40):
            score = np.array([self.at(values + h) - self.at(values - h) for h in steps]) / _STEP / 2
            expected = np.exp(self.at(values))
            information = (score * expected) @ score.T
            shifts = np.linalg.pinv(information) @ score @ (groups - expected).T
            values = np.clip(values + np.clip(shifts.mean(axis=1), -0.25, 0.25), low, high)
        return {
            name: Estimate(float(value), Estimate.mean_of(shift).error)
            for name, value, shift in zip(self.coordinates.names, values, shifts, strict=True)
        }
