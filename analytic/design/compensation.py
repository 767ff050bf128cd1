"""The profile T₀ − U/a, which flattens the density, clipped to the bounds if it must be."""

from dataclasses import dataclass

import numpy as np
import scipy

from analytic.design.problem import Problem
from analytic.overdamped.stationary import solve
from heatengine.engine import Engine
from heatengine.shapes.temperatures import compensating


@dataclass(frozen=True)
class Compensation:
    """The best T₀, whether the bounds clip the profile, and the entropy that it reaches."""

    offset: float
    clipped: bool
    shannon_entropy: float
    engine: Engine


def best_compensation(problem: Problem) -> Compensation:
    """Needs a > 0: for anti-Itô no temperature makes the density uniform."""
    engine = problem.engine
    potential, per_energy = engine.potential_energy, 1 / (engine.a * engine.boltzmann)
    # Above the first offset the top of the barrier is not too cold; below the second the well
    # is not too hot.
    lowest = problem.cold + potential.maximum * per_energy
    highest = problem.hot + potential.minimum * per_energy

    def at(offset: float) -> Compensation:
        chosen = engine.replace(temperature=compensating(problem.hot, problem.cold, float(offset)))
        return Compensation(float(offset), lowest > highest, solve(chosen).shannon_entropy, chosen)

    if lowest <= highest:
        return at((lowest + highest) / 2)
    offsets = np.linspace(highest, lowest, 9)
    best = int(np.argmax([at(offset).shannon_entropy for offset in offsets]))
    found = scipy.optimize.minimize_scalar(
        lambda offset: -at(offset).shannon_entropy,
        bounds=(offsets[max(best - 1, 0)], offsets[min(best + 1, 8)]),
        method="bounded",
        options={"xatol": 1e-6 * problem.hot},
    )
    return at(found.x)
