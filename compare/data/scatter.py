"""Tells from a histogram's scatter how far its samples were from independent.

Samples from a walk of duration t add a covariance C/t to that of independent ones, nearly all of it
in the longest waves. A fault shows in those too, so 1/t is read from the rest.
"""

import numpy as np

from analytic.kinetics.occupancy import occupancy_covariance
from compare.data.fit import ConventionScan
from heatengine.engine import Engine
from heatengine.shapes.curve import Array

MEDIAN_SIZE = 0.6745
"""The median of |ξ| for a standard normal ξ."""

_CAUTION = 2
"""Twenty bins fix 1/t only to about a factor of 2, and the lesser of two estimates is low."""


def walk_time(engine: Engine, edges: Array, observed: Array, samples: float) -> float | None:
    """A cautious t for probabilities from `samples` samples, or None if they look independent."""
    scan = ConventionScan.of(engine, edges)
    best = [found.value for found in scan.fit(np.array([observed, observed])).values()]
    expected = np.exp(scan.at(np.array(best) if best else scan.coordinates.declared))
    seen = expected * samples > 1
    if seen.sum() < 4:
        return None
    expected = expected[seen]
    ratio = observed[seen] / expected - 1
    walk = occupancy_covariance(engine, engine.fraction(edges))
    walk = walk[seen][:, seen] / np.outer(expected, expected)
    independent = 1 / (expected * samples)
    # A fault can only raise either estimate, and few faults raise both.
    per_time = min(_by_waves(ratio, independent, walk), _by_bends(ratio, walk))
    return 1 / (_CAUTION * per_time) if per_time > 0 else None


def _by_waves(ratio: Array, independent: Array, walk: Array) -> float:
    """The likeliest 1/t from all but the two longest waves. It is the sharper estimate."""
    error = np.sqrt(independent)
    gains, waves = np.linalg.eigh(walk / np.outer(error, error))
    gains, sizes = np.maximum(gains[1:-2], 1e-300), (ratio / error) @ waves[:, 1:-2]
    trials = np.append(0, np.geomspace(0.1, 1e12, 300) / gains[-1])
    variance = 1 + trials[:, None] * gains
    return float(trials[(np.log(variance) + sizes**2 / variance).sum(axis=1).argmin()])


def _by_bends(ratio: Array, walk: Array) -> float:
    """The most that the median second difference allows. No smooth or local fault moves that."""
    bend = np.diff(np.eye(ratio.size), 2, axis=0)
    return float(np.median((bend @ ratio / MEDIAN_SIZE) ** 2 / ((bend @ walk) * bend).sum(axis=1)))
