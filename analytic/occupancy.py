"""How much the share of time that one particle spends in a region fluctuates."""

import numpy as np
from numpy.typing import NDArray

from analytic.kinetics.generator import require_overdamped
from analytic.overdamped.results import Solution
from analytic.overdamped.stationary import solve
from heatengine.engine import Engine
from heatengine.shapes.curve import Array

_CELLS = 200
_TINY = 1e-200
"""The least probability of a cell, which keeps the ring connected."""
_SLOWEST = 1e-14
"""A rate below this share of the fastest is lost in rounding."""


def _links(solution: Solution) -> tuple[Array, Array]:
    """The probability of each bin, and DP/h between it and the next: the mean flow either way."""
    engine, probability = solution.engine, np.maximum(solution.density.probability, _TINY)
    centres = (np.arange(probability.size) + 0.5) / probability.size
    diffusion = engine.thermal_energy.value(centres) / engine.friction_curve.value(centres)
    resistance = 1 / (probability * diffusion)
    link = 2 / (resistance + np.roll(resistance, -1)) * (probability.size / engine.length) ** 2
    link[-1] *= not engine.has_walls
    return probability, link


def occupancy_covariance(engine: Engine, fractions: Array) -> Array:
    """C, where the shares of a long time t spent between these x/L have covariance C/t.

    It leaves out the current, which can only lower it.
    """
    require_overdamped(engine, "the master equation")
    probability, link = _links(solve(engine, bins=_CELLS))
    root = np.sqrt(probability)
    forward = np.roll(np.diag(link / root / np.roll(root, -1)), 1, axis=1)
    decay = np.diag((link + np.roll(link, 1)) / probability) - forward - forward.T
    rates, modes = np.linalg.eigh(decay)
    periods, rest = np.divmod(fractions, 1)
    below = periods[:, None] + np.clip(rest[:, None] * _CELLS - np.arange(_CELLS), 0, 1)
    binned = np.diff(below, axis=0) @ (modes[:, 1:] * root[:, None])
    return 2 * (binned / np.maximum(rates[1:], _SLOWEST * rates[-1])) @ binned.T


def occupancy_variance(solution: Solution, inside: NDArray[np.bool_]) -> float:
    """σ², where the share of a long time t spent in the marked bins has variance σ²/t.

    With h the region's indicator, σ² = 2∮ P (h − ⟨h⟩) χ dx, where (DPχ′)′ + Jχ′ = −P (h − ⟨h⟩).
    """
    probability, link = _links(solution)
    # χ is fixed at 0 in the likeliest cell, which opens the ring into a line.
    start = -int(probability.argmax())
    source = np.roll(probability * (inside - probability @ inside), start)[1:]
    link = np.roll(link, start)
    up, down = (
        (link[1:] + solution.current / 2).tolist(),
        (link[:-1] - solution.current / 2).tolist(),
    )
    # Gaussian elimination in the form of Grassmann, Taksar and Heyman, whose pivots are sums. A
    # library's are differences, and lose the escape from a second well deeper than 30 k_B T.
    escape, carried, rows = 1.0, 0.0, []
    for forward, backward, own in zip(up, down, source.tolist(), strict=True):
        pivot = forward + backward * escape
        escape, carried = backward * escape / pivot, (own + backward * carried) / pivot
        rows.append((own, carried, forward / pivot))
    response = total = 0.0
    for own, carried, onward in reversed(rows):
        response = carried + onward * response
        total += own * response
    return max(2 * total, 0.0)
