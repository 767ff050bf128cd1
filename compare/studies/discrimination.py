"""Which measurement tells two conventions apart, and how long one particle must be watched."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from analytic.kinetics.occupancy import occupancy_covariance
from analytic.overdamped.stationary import Solution, solve
from compare.studies.places import Place, place_of
from heatengine.engine import Engine

SCORE = 3.0
"""Standard errors from each prediction to the threshold between them: a 0.13% risk either way."""

_BINS = 2000
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Measurement:
    """One way to tell two conventions apart.

    Attributes:
        a: The two conventions. Each is the a of the whole noise, or else "physical".
        quantity: "current", or "occupancy": the share of time spent in the region.
        region: It runs from the first x to the second. If the first is the larger, it is everything
            outside the two.
        expected: The value in each convention.
        time: The time needed, summed over independent particles. It is infinite if the two values
            are equal.
    """

    a: tuple[Place, Place]
    quantity: str
    region: tuple[float, float] | None
    expected: tuple[float, float]
    time: float


def measurements(engines: Sequence[Engine]) -> list[Measurement]:
    """For each pair, the most telling region and on a ring the current, the quicker first."""
    solutions = [solve(engine, _BINS) for engine in engines]
    ways = (_by_occupancy,) if engines[0].has_walls else (_by_occupancy, _by_current)
    return [
        found
        for pair in combinations(solutions, 2)
        for found in sorted((way(*pair) for way in ways), key=lambda m: m.time)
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
    return Measurement(
        (place_of(one.engine), place_of(other.engine)), "current", None, expected, time
    )


def _by_occupancy(one: Solution, other: Solution) -> Measurement:
    """The stretch of the ring whose probability differs most, where `one` has the more."""
    excess = np.cumsum(one.density.probability - other.density.probability)
    excess = np.append(0, excess[:-1])
    start, stop = int(excess.argmin()), int(excess.argmax()) or _BINS
    inside = (np.arange(_BINS) - start) % _BINS < (stop - start) % _BINS
    expected = (float(one.density.probability @ inside), float(other.density.probability @ inside))
    region = np.array([start, start + inside.sum()]) / _BINS
    variances = [abs(occupancy_covariance(s.engine, region, _BINS).item()) for s in (one, other)]
    return Measurement(
        (place_of(one.engine), place_of(other.engine)),
        "occupancy",
        (float(one.density.edges[start]), float(one.density.edges[stop])),
        expected,
        _time_to_separate(expected, variances, 1.0),
    )
