"""The integrals over one period ahead and behind, from which every exact result follows.

With the action Φ(s) = ∫₀ˢ U′/T and w = T^a γ^(−b), and with T in units of its largest value and γ
of its mean,

    ahead(s)  = ∫ₛ^(s+1) (wγ/T)(y) e^(Φ(y) − Φ(s)) dy
    behind(s) = ∫_(s−1)^s (1/w)(y) e^(Φ(s) − Φ(y)) dy

Both are held as logarithms and built from sums of positive terms only, so nothing overflows or
cancels however high the barrier.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from analytic.panels import Panels, cut, even_edges, parts_for, refine, running_sum
from heatengine.engine import Engine
from heatengine.shapes.curve import Array


class ActionIntegrals:
    """The action on a set of panels, and integrals against its exponential."""

    def __init__(self, panels: Panels, a: float, b: float) -> None:
        self.panels, self.a, self.b = panels, a, b
        self.energy_unit = float(panels.temperature.max())
        self.log_temperature = np.log(panels.temperature / self.energy_unit)
        friction = panels.friction
        self.mean_friction = (
            panels.integral(friction) if isinstance(friction, np.ndarray) else friction
        )
        self.log_friction = np.log(friction / self.mean_friction)
        self.log_scale = (a - 1) * self.log_temperature + (1 - b) * self.log_friction
        """ln(wγ/T). Times e^Φ, that is the scale density."""
        self.log_speed = b * self.log_friction - a * self.log_temperature
        """ln(1/w). Times e^(−Φ), that is the speed density."""
        rate = panels.slope / panels.temperature
        steps = panels.each(rate)
        self._action = running_sum(steps)  # at the edges
        self._rise = (rate @ panels.rule.head) * panels.widths[:, None]  # from a panel's left edge
        self.rounding = 4 * math.ulp(1) * float(np.abs(steps).sum())
        # Rounding alone must not give an engine in equilibrium a direction.
        self.affinity = -float(self._action[-1]) if abs(self._action[-1]) > self.rounding else 0.0

    def at_nodes(self) -> Array:
        """Φ itself."""
        return self._action[:-1, None] + self._rise

    def log_ahead(self) -> Array:
        """ln ahead(s) at the nodes."""
        return self._log_window(self.log_scale, 1)

    def log_behind(self, log_factor: Array | float = 0.0) -> Array:
        """ln behind(s) at the nodes, with an optional factor under the integral."""
        return self._log_window(log_factor + self.log_speed, -1)

    def log_integral(self, log_values: Array) -> float:
        """ln ∮ exp(log_values) ds."""
        top = float(log_values.max())
        return top + float(np.log(self.panels.integral(np.exp(log_values - top))))

    def log_across_seam(self, log_factor: Array | float = 0.0) -> float:
        """ln of the part of ∮ (wγ/T) behind ds whose path from y to s passes over s = 0."""
        panels = self.panels
        source = np.exp(log_factor + self.log_speed - self._rise)
        totals = panels.each(source)
        later = _log_sums((np.log(totals) - self._action[:-1])[::-1])[::-1][1:]
        within = np.log((source @ panels.rule.tail) * panels.widths[:, None])
        remaining = np.logaddexp(within, (later + self._action[:-1])[:, None]) + self._rise
        return self.log_integral(remaining + self.log_scale) - self.affinity

    def _log_window(self, log_source: Array, sign: int) -> Array:
        panels, rule = self.panels, self.panels.rule
        action, rise = sign * self._action, sign * self._rise
        source = np.exp(log_source + rise)
        means = source @ rule.weights
        log_totals = np.log(means * panels.widths) + action[:-1]
        before, after = _log_sums(log_totals), _log_sums(log_totals[::-1])[::-1]
        # The part of the window beyond the seam is the same integral, a period further on.
        if sign > 0:
            at_edges = np.logaddexp(after, before - self.affinity)
        else:
            at_edges = np.logaddexp(before, after - self.affinity)
        # Inside a panel the window's integral is a weighted mean of its values at the two edges.
        left, right = at_edges[:-1], at_edges[1:]
        top = np.maximum(left, right)
        inside = (source @ rule.tail) * (np.exp(left - top) / means)[:, None]
        inside += (source @ rule.head) * (np.exp(right - top) / means)[:, None]
        return np.log(inside) + (top - action[:-1])[:, None] - rise


def _log_sums(log_terms: Array) -> Array:
    """The logarithms of 0 and of each partial sum."""
    sums = np.empty(len(log_terms) + 1)
    sums[0] = -np.inf
    np.logaddexp.accumulate(log_terms, out=sums[1:])
    return sums


@dataclass(frozen=True, eq=False)
class State:
    """The stationary state at the nodes, in units of the length and of the largest k_B T."""

    action: ActionIntegrals
    log_density: Array
    log_resistance: float


def stationary_state(engine: Engine, bins: int = 1) -> State:
    """P = ahead/(wR), on panels fine enough for ln P and 1/P too. Between walls, e^(−Φ)/(wR)."""
    panels = cut(engine, even_edges(bins))
    while True:
        action = ActionIntegrals(panels, engine.a, engine.b)
        log_ahead = -action.at_nodes() if engine.has_walls else action.log_ahead()
        # Beside a large jump of T the density all but vanishes, in a layer that neither U nor T
        # shows. It appears only in the solution.
        parts = parts_for(panels, panels.rule.roughness(log_ahead), 64 * action.rounding)
        if parts.max() == 1:
            break
        panels = refine(engine, panels, parts)
    log_density = log_ahead + action.log_speed
    log_resistance = action.log_integral(log_density)
    return State(action, log_density - log_resistance, log_resistance)


class Totals(NamedTuple):
    """The density, and the integrals that a `Solution` is made from.

    The length, `energy_unit` and `mean_friction` are the units. Between walls the integrals that
    belong to a turn are NaN.
    """

    panels: Panels
    log_density: Array
    density: Array
    energy_unit: float
    mean_friction: float
    rounding: float  # of the action
    affinity: float
    shannon_entropy: float
    log_resistance: float
    entropy_per_turn: float = math.nan  # ∮U′/T
    log_drag: float = math.nan  # ln ∮γ/(PT)
    log_spread: float = math.nan  # ln ∮P (γ/T) (w behind/R)²


def totals(engine: Engine, bins: int) -> Totals:
    """For any engine without a mass."""
    state = stationary_state(engine, bins)
    action, log_density = state.action, state.log_density
    panels, density = action.panels, np.exp(log_density)
    found = Totals(
        panels,
        log_density,
        density,
        action.energy_unit,
        action.mean_friction,
        action.rounding,
        action.affinity,
        -panels.integral(density * log_density),
        state.log_resistance,
    )
    if engine.has_walls:
        return found
    log_hindrance = action.log_friction - action.log_temperature
    log_behind = action.log_behind() - action.log_speed - state.log_resistance
    return found._replace(
        # The term ∮(ln w)′, jumps included, is zero. Summing it would only add its rounding.
        entropy_per_turn=panels.integral(panels.slope / panels.temperature),
        log_drag=action.log_integral(log_hindrance - log_density),
        log_spread=action.log_integral(log_hindrance + log_density + 2 * log_behind),
    )
