"""The objectives on a ring of cells, and their derivatives, at O(N) cost.

Each cell has one temperature, friction and slope, and the current is exact for that model. Lengths
are fractions of the ring. With φ = ΔU/T, w = hT^(−a)γ^b and s = hT^(a−1)γ^(1−b) for a cell of width
h, and Φ the running sum of φ, the resistance is R = Σᵢ Σⱼ wᵢ sⱼ exp(Φⱼ − Φᵢ), where j runs once
round the ring ahead of i. Temperature enters only through φ, w and s.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from analytic.overdamped.gradients import Powers
from heatengine.shapes.curve import Array


@dataclass(frozen=True)
class Cells:
    """What does not depend on the temperature. The friction is the f of `Powers`."""

    width: Array
    rise: Array  # of the potential, without the load
    log_friction: Array
    powers: Powers
    walls: bool


@dataclass(frozen=True)
class Response:
    """An objective, and its derivatives with respect to each cell's φ, ln w and ln s."""

    value: float
    scale: float  # the size against which changes are judged; it does not vanish at stall
    affinity: float
    action: Array  # φ; for the efficiency, at the stall force
    by_action: Array
    by_log_weight: Array
    by_log_source: Array
    powers: Powers
    by_load: float = 0.0  # at fixed action

    def by_log_temperature(self) -> Array:
        direct = self.powers.scale * self.by_log_source + self.powers.speed * self.by_log_weight
        return direct - self.action * self.by_action

    def gain(self, change: Array) -> Array:
        """What each thin cell adds when its ln T alone moves by a finite `change`.

        Not for the Shannon entropy, which is not linear in a thin cell's weight.
        """
        return (
            self.by_log_source * np.expm1(self.powers.scale * change)
            + self.by_log_weight * np.expm1(self.powers.speed * change)
            + self.by_action * self.action * np.expm1(-change)
        )


def _within_cell(action: Array) -> tuple[Array, Array]:
    """ln c and its derivative, where c(φ) = (e^φ − 1 − φ)/φ² sums the pairs inside one cell."""
    log = action * (1 / 3 + action * (1 / 36 + action / 810)) - np.log(2)
    slope = 1 / 3 + action * (1 / 18 + action / 270)
    large = np.abs(action) > 0.01
    if large.any():
        phi = action[large]
        shift = np.maximum(phi, 0)
        grown = -np.sign(phi) * np.expm1(-np.abs(phi))
        excess = grown - phi * np.exp(-shift)
        log[large] = shift + np.log(excess / phi**2)
        slope[large] = grown / excess - 2 / phi
    return log, slope


def _cell_mean(
    ahead: Array, ahead_slope: Array, behind: Array, behind_slope: Array
) -> tuple[Array, Array]:
    """ln √(c(φ) + c(−φ)), the mean of e^(Φ − Φ_middle) over a cell, and its derivative."""
    both = np.logaddexp(ahead, behind)
    share = np.exp(ahead - both)
    return both / 2, (share * ahead_slope - (1 - share) * behind_slope) / 2


def _log_sum_before(logs: Array) -> Array:
    return np.concatenate(([-np.inf], np.logaddexp.accumulate(logs[:-1])))


def _log_sum_after(logs: Array) -> Array:
    return _log_sum_before(logs[::-1])[::-1]


class _Resistance:
    """The double sum R, kept in logarithms so that no barrier overflows it."""

    def __init__(self, log_weight: Array, log_source: Array, action: Array) -> None:
        self.total = float(action.sum())
        middle = np.cumsum(action) - action / 2
        ahead, self.ahead_slope = _within_cell(action)
        behind, self.behind_slope = _within_cell(-action)
        mean, self.mean_slope = _cell_mean(ahead, self.ahead_slope, behind, self.behind_slope)
        self.weight = log_weight + mean - middle
        self.source = log_source + mean + middle
        own = log_weight + log_source
        terms = np.array(
            [
                self.weight + _log_sum_after(self.source),
                self.weight + _log_sum_before(self.source) + self.total,
                own + ahead,
                own + behind + self.total,
            ]
        )
        largest = terms.max()
        shares = np.exp(terms - largest)
        self.log = float(largest + np.log(shares.sum()))
        self.shares = shares / shares.sum()
        self.probability = self.shares.sum(axis=0)

    def derivatives(self, factor: Array) -> Array:
        """Those of Σ factorᵢ Rᵢ, divided by R, by φ, ln w and ln s. Rᵢ is row i of the sum."""
        direct, wrapped, ahead, behind = self.shares * factor
        weight = self.weight + np.log(factor)
        upstream = np.logaddexp(_log_sum_before(weight), _log_sum_after(weight) + self.total)
        columns = np.exp(self.source + upstream - self.log)
        rows = direct + wrapped
        net = columns - rows
        by_action = (
            net / 2
            - np.cumsum(net)
            + (wrapped.sum() + behind.sum())
            + (rows + columns) * self.mean_slope
            + ahead * self.ahead_slope
            - behind * self.behind_slope
        )
        return np.array([by_action, rows + ahead + behind, columns + ahead + behind])


class _Confined:
    """Between walls the density is a single sum, Σᵢ wᵢ exp(−Φᵢ). It is used as `_Resistance` is."""

    def __init__(self, log_weight: Array, action: Array) -> None:
        mean, self.mean_slope = _cell_mean(*_within_cell(action), *_within_cell(-action))
        self.probability = scipy.special.softmax(log_weight + mean - np.cumsum(action) + action / 2)

    def derivatives(self, factor: Array) -> Array:
        rows = self.probability * factor
        by_action = np.cumsum(rows) - rows.sum() + rows * (self.mean_slope - 0.5)
        return np.array([by_action, rows, 0 * rows])


def _efficiency(cells: Cells, log_temperature: Array, load: float) -> Response:
    width, rise, beta = cells.width, cells.rise, np.exp(-log_temperature)
    drag = float(width @ beta)
    stall = -float(rise @ beta) / drag
    tilted = rise + stall * width
    uphill = tilted > 0
    climb = max(float(tilted[uphill].sum()), 1e-300)
    by_stall = float(rise[uphill].sum()) / climb / climb
    by_action = np.full_like(width, -by_stall / drag)
    zero = np.zeros_like(width)
    affinity = (stall - load) * drag
    return Response(
        stall / climb, 1.0, affinity, tilted * beta, by_action, zero, zero, cells.powers
    )


def _entropy(density: _Resistance | _Confined, cells: Cells, action: Array) -> Response:
    surprise = -np.log(np.maximum(density.probability, 1e-300) / cells.width)
    entropy = float(density.probability @ surprise)
    # Logarithms need positive factors; a constant added to them is taken off again.
    shift = 1 - surprise.min()
    slopes = density.derivatives(surprise + shift)
    slopes -= (entropy + shift) * density.derivatives(np.ones_like(surprise))
    affinity = -float(action.sum())
    return Response(entropy, 1.0, affinity, action, slopes[0], slopes[1], slopes[2], cells.powers)


def respond(objective: str, cells: Cells, log_temperature: Array, load: float) -> Response:
    """Evaluate `objective`. Between walls it must be the Shannon entropy.

    "forward-entropy-production" is J|A|: the entropy production, counted against an engine that
    runs backwards.
    """
    if objective == "efficiency":
        return _efficiency(cells, log_temperature, load)
    width, powers, log_width = cells.width, cells.powers, np.log(cells.width)
    action = (cells.rise + load * width) * np.exp(-log_temperature)
    log_weight = log_width + powers.speed * log_temperature + powers.b * cells.log_friction
    if cells.walls:
        return _entropy(_Confined(log_weight, action), cells, action)
    log_source = log_width + powers.scale * log_temperature + (1 - powers.b) * cells.log_friction
    resistance = _Resistance(log_weight, log_source, action)
    if objective == "shannon-entropy":
        return _entropy(resistance, cells, action)

    affinity = -resistance.total
    by_log_resistance = resistance.derivatives(np.ones_like(width))
    larger_flux = np.exp(max(-affinity, 0) - resistance.log)
    current = float(-np.sign(affinity) * np.expm1(-abs(affinity)) * larger_flux)
    scale = max(abs(current), 0.1 * float(np.exp(-resistance.log)), 1e-290)
    slopes = -current * by_log_resistance
    slopes[0] -= np.exp(-affinity - resistance.log)
    value, by_load = current, 0.0
    if objective == "power":
        slopes *= load
        value, scale, by_load = load * current, scale * (abs(load) or 1.0), current
    elif objective != "current":
        sign = -1.0 if objective == "forward-entropy-production" and affinity < 0 else 1.0
        slopes *= sign * affinity
        slopes[0] -= sign * current
        value, scale = sign * current * affinity, scale * max(abs(affinity), 0.1)
    return Response(
        value, scale, affinity, action, slopes[0], slopes[1], slopes[2], powers, by_load
    )
