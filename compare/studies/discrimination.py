"""Which measurement tells two conventions apart, and how long one particle must be watched."""

import math
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from analytic.generator import MasterEquation
from analytic.overdamped.stationary import Solution, solve
from heatengine.engine import Engine

SCORE = 3.0
"""Standard errors from each prediction to the threshold between them: a 0.13% risk either way."""

_BINS = 2000
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Measurement:
    """One way to tell convention `a[0]` from `a[1]`."""

    a: tuple[float, float]
    quantity: str  # "current", or "occupancy": the share of time spent in the region
    region: tuple[float, float] | None  # forwards from the first x to the second, round the ring
    expected: tuple[float, float]
    time: float  # summed over independent particles; infinite if the predictions are equal


def measurements(engine: Engine, conventions: tuple[float, ...]) -> list[Measurement]:
    """For each pair of conventions, the current and the most telling region, the quicker first."""
    solutions = [solve(engine.replace(convention=a), _BINS) for a in conventions]
    return [
        found
        for pair in combinations(solutions, 2)
        for found in sorted((_by_occupancy(*pair), _by_current(*pair)), key=lambda m: m.time)
    ]


def _time_to_separate(expected: tuple[float, float], variances: list[float], scale: float) -> float:
    """The t at which a gap is SCORE × (σ₁ + σ₂)/√t."""
    gap = abs(expected[0] - expected[1])
    if gap <= _ROUNDING * scale:
        return math.inf
    root = SCORE * sum(map(math.sqrt, variances)) / gap
    return root * root


def _by_current(one: Solution, other: Solution) -> Measurement:
    expected = (one.current, other.current)
    variances = [2 * side.diffusion / side.engine.length**2 for side in (one, other)]
    time = _time_to_separate(expected, variances, one.current_scale)
    return Measurement((one.engine.a, other.engine.a), "current", None, expected, time)


def _by_occupancy(one: Solution, other: Solution) -> Measurement:
    """The stretch of the ring whose probability differs most, where `one` has the more."""
    excess = np.cumsum(one.density.probability - other.density.probability)
    excess = np.append(0, excess[:-1])
    start, stop = int(excess.argmin()), int(excess.argmax()) or _BINS
    inside = (np.arange(_BINS) - start) % _BINS < (stop - start) % _BINS
    expected = (float(one.density.probability @ inside), float(other.density.probability @ inside))
    variances = [MasterEquation.on_bins(side).occupancy_variance(inside) for side in (one, other)]
    return Measurement(
        (one.engine.a, other.engine.a),
        "occupancy",
        (float(one.density.edges[start]), float(one.density.edges[stop])),
        expected,
        _time_to_separate(expected, variances, 1.0),
    )
