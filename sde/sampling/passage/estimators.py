"""From the walks in each window to the whole passage.

The milestones are a Markov chain. With pᵢ the share that leaves window i on the right, the gap
after milestone i has the resistance ρᵢ = ρᵢ₋₁(1 − pᵢ)/pᵢ. Sums of ρ give the shares, and the number
of visits Nᵢ to each milestone. With tᵢ a walk's time, and τᵢ the mean time left from milestone i:

    τ = Σ Nᵢ⟨tᵢ⟩,     variance = Σ Nᵢ Var(tᵢ + [left on the right] × (τᵢ₊₁ − τᵢ₋₁))

Arrays have a first row for all the groups of walks, and then a row without each, for the jackknife.
"""

import numpy as np

from heatengine.shapes.curve import Array
from sde.estimate import Estimate
from sde.sampling.milestoning.ensemble import Windows
from sde.sampling.milestoning.estimators import Walks, jackknife
from sde.sampling.passage.route import Route


def passage_estimates(route: Route, windows: Windows) -> dict[str, Estimate]:
    """The shares that leave on each side, and the mean and standard deviation of the time."""
    walks = Walks(windows)
    right, time, spread, covariance = (
        values[:, route.windows]
        for values in (walks.share_right, walks.mean_time, *walks.time_moments())
    )
    # All in logarithms, so that no barrier overflows.
    gaps = np.cumsum(np.pad(np.log1p(-right) - np.log(right), ((0, 0), (1, 0))), axis=1)
    behind, ahead = _sums(gaps)[:, 1:-1], _sums(gaps, backwards=True)[:, 1:-1]
    whole, start = _sums(gaps)[:, -1:], slice(route.start, route.start + 1)
    mass = -np.log(right) - gaps[:, 1:]
    visits = np.minimum(behind, behind[:, start]) + np.minimum(ahead, ahead[:, start])
    visits += mass - whole
    log_mean = _sums(visits + np.log(time))[:, -1]

    # The change of τ over each gap is the difference of these two.
    gain = gaps - whole + _sums(mass + np.log(time) + ahead, backwards=True)
    loss = gaps - whole + _sums(mass + np.log(time) + behind)
    larger = np.maximum(gain, loss)
    unit = np.maximum(np.maximum(larger[:, :-1], larger[:, 1:]), np.log(time))
    step = sum(np.exp(gain[:, side] - unit) - np.exp(loss[:, side] - unit) for side in _SIDES)
    variance = step**2 * right * (1 - right)
    variance += (2 * step * covariance + spread * np.exp(-unit)) * np.exp(-unit)
    log_variance = _sums(visits + 2 * unit + np.log(variance.clip(1e-300)))[:, -1]
    logs = {
        "left_share": (ahead[:, start] - whole)[:, 0],
        "right_share": (behind[:, start] - whole)[:, 0],
        "mean_time": log_mean,
        "time_spread": log_variance / 2,
    }
    return {name: jackknife(np.exp(values.clip(max=700))) for name, values in logs.items()}


_SIDES = slice(-1), slice(1, None)


def _sums(logs: Array, backwards: bool = False) -> Array:
    """ln Σ exp(logs) over all before each boundary between columns, or over all after it."""
    if backwards:
        return _sums(logs[:, ::-1])[:, ::-1]
    return np.logaddexp.accumulate(np.pad(logs, ((0, 0), (1, 0)), constant_values=-np.inf), axis=1)
