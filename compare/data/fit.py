"""What the engine predicts in every convention, and which convention a histogram fits."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from analytic.overdamped.stationary import Solution, solve
from heatengine.engine import Engine
from heatengine.shapes.curve import Array
from sde.estimate import Estimate

CONVENTIONS = np.linspace(0, 1, 21)
# The fit may pass the ends of [0, 1]: stopping it there would bias it and shrink its error.
_SEARCH = np.linspace(-1, 2, 301)
_FINE_BINS = 1200
_TINY = 1e-300


def probabilities(engine: Engine, edges: Array) -> tuple[Solution, Array]:
    """The exact solution, and the probability between any `edges` that span one period."""
    bins, fractions = edges.size - 1, edges / engine.length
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
    """One landscape solved at each of `CONVENTIONS`, with `probability[convention, bin]`."""

    solutions: tuple[Solution, ...]
    probability: Array

    @classmethod
    def of(cls, engine: Engine, edges: Array) -> ConventionScan:
        fixed = engine.frozen()
        solved = [probabilities(fixed.replace(convention=float(a)), edges) for a in CONVENTIONS]
        return cls(tuple(each[0] for each in solved), np.array([each[1] for each in solved]))

    def log_probability(self, a: float) -> Array:
        """ln p, linear in a between the solved conventions and beyond them, as for a factor T⁻ᵃ."""
        position = a * (CONVENTIONS.size - 1)
        index = int(np.clip(position, 0, CONVENTIONS.size - 2))
        low, high = np.log(np.maximum(self.probability[index : index + 2], _TINY))
        logs = low + (position - index) * (high - low)
        return logs - np.logaddexp.reduce(logs)

    def fit(self, groups: Array) -> Estimate | None:
        """The a that maximises Σ f ln p(a), or None if the density does not depend on a.

        The samples are correlated, so the error is not the likelihood's own: it is the spread of
        the score ∂ ln p/∂a between the independent `groups`, over the Fisher information.
        """
        from scipy.optimize import minimize_scalar

        if np.abs(self.probability[-1] - self.probability[0]).sum() < 1e-6:
            return None
        observed = groups.mean(axis=0)

        def misfit(a: float) -> float:
            return -float(observed @ self.log_probability(a))

        start, step = min(_SEARCH, key=misfit), _SEARCH[1] - _SEARCH[0]
        a = float(minimize_scalar(misfit, bounds=(start - step, start + step)).x)
        score = (self.log_probability(a + step) - self.log_probability(a - step)) / (2 * step)
        information = float(np.exp(self.log_probability(a)) @ score**2)
        return Estimate(a, Estimate.mean_of(groups @ score).error / information)
