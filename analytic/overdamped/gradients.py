"""Exact derivatives of the design objectives with respect to T(x), the barrier and the load.

Every objective but the two taken at stall depends on the engine through ln T and the rate
Φ′ = U′/T alone. One pass round the ring gives its response to both, at every place at once, and
each derivative is then a product or one integral. docs/theory.md derives the formulas.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from analytic.overdamped.integrals import State, stationary_state
from analytic.overdamped.panels import Panels
from analytic.overdamped.quadrature import interpolate
from analytic.overdamped.results import Gradient, as_fractions
from analytic.overdamped.stall import stall
from analytic.overdamped.stationary import MOST_BINS, log_drive, safe_exp
from heatengine.checks import known_name, whole_number
from heatengine.engine import Engine, require_engine
from heatengine.shapes.curve import Array

OBJECTIVES = (
    "efficiency",
    "current",
    "power",
    "entropy-production",
    "shannon-entropy",
    "affinity",
    "stall-force",
)
_AT_STALL = ("efficiency", "stall-force")
_FIELDS = ("potential", "temperature", "load", "convention", "length", "friction", "boltzmann")


def temperature_gradient(
    engine: Engine, objective: str, x: ArrayLike | None = None, cells: int = 400
) -> Gradient:
    """δ(objective)/δT(x), the response of an objective to heating at x.

    At a jump of T or a kink of U the value is the limit from the right.

    Args:
        engine: The engine at which to take the derivative.
        objective: "efficiency", "current", "power", "entropy-production", "shannon-entropy",
            "affinity" or "stall-force".
        x: The positions. By default, the centres of equal cells.
        cells: The number of those cells.

    Returns:
        `x` and `values`. A small change δT(x) changes the objective by ∫ values δT dx.
    """
    objective = _checked(engine, objective)
    if x is None:
        cells = whole_number("cells", cells, 1, MOST_BINS)
        x = (np.arange(cells) + 0.5) / cells * engine.length
    s = as_fractions(x, engine)
    state = stationary_state(engine)
    panels = state.action.panels
    if objective in _AT_STALL:
        at_nodes = _gradient_at_stall(engine, panels, objective)
    else:
        to_heat, to_rate = _response(engine, state, objective)
        at_nodes = (to_heat - to_rate * panels.slope / panels.temperature) / panels.temperature
    values = interpolate(panels.edges, at_nodes, s) * engine.boltzmann / engine.length
    return Gradient(engine, objective, np.array(x, dtype=float), values)


def barrier_derivative(engine: Engine, objective: str) -> float:
    """d(objective)/d(barrier), scaling the potential's shape, at fixed T(x) and load.

    Args:
        engine: The engine at which to take the derivative.
        objective: "efficiency", "current", "power", "entropy-production", "shannon-entropy",
            "affinity" or "stall-force".

    Returns:
        The exact derivative, per unit of energy.
    """
    objective = _checked(engine, objective)
    if objective == "efficiency":
        return 0.0  # the work and the climb both scale with the barrier
    state = stationary_state(engine)
    panels = state.action.panels
    # A flat potential has lost its shape, which only a description with a barrier can restore.
    shaped = engine if engine.barrier > 0 else engine.frozen().override({"potential.barrier": 1.0})
    shape = shaped.potential_energy.slope(panels.nodes.ravel()) / shaped.barrier
    rate = shape.reshape(panels.nodes.shape) / panels.temperature
    if objective == "stall-force":
        return -panels.integral(rate) / panels.integral(1 / panels.temperature) / engine.length
    return panels.integral(_response(engine, state, objective)[1] * rate)


def load_derivative(engine: Engine, objective: str) -> float:
    """d(objective)/d(load), at fixed T(x) and barrier.

    Args:
        engine: The engine at which to take the derivative.
        objective: "efficiency", "current", "power", "entropy-production", "shannon-entropy",
            "affinity" or "stall-force".

    Returns:
        The exact derivative, per unit of force.
    """
    objective = _checked(engine, objective)
    if objective in _AT_STALL:
        return 0.0
    state = stationary_state(engine)
    panels = state.action.panels
    change = panels.integral(_response(engine, state, objective)[1] / panels.temperature)
    if objective == "power":
        change += _current(engine, state)[0]
    return change * engine.length


def _checked(engine: Engine, objective: str) -> str:
    require_engine(engine)
    engine.require_support("the exact derivative", _FIELDS)
    return known_name("objective", objective, OBJECTIVES)


def _gradient_at_stall(engine: Engine, panels: Panels, objective: str) -> Array:
    """δW = ∮(V′ + W) δT/T² ds / ∮ds/T for the work W, and the climb grows by uphill × δW."""
    stalled = stall(engine, panels)
    slope = engine.potential_energy.slope(panels.nodes.ravel()).reshape(panels.nodes.shape)
    beta = 1 / panels.temperature
    work = (slope + stalled.work) * beta * (beta / panels.integral(beta))
    if objective == "stall-force":
        return work / engine.length
    if stalled.climb == 0:
        return np.zeros_like(work)
    return work * (1 - stalled.efficiency * stalled.uphill) / stalled.climb


def _current(engine: Engine, state: State) -> tuple[float, float]:
    """J, and ∂J/∂A at fixed R."""
    affinity = state.action.affinity
    log_conductance = (
        math.log(state.action.energy_unit / engine.friction)
        - 2 * math.log(engine.length)
        - state.log_resistance
    )
    current = math.copysign(safe_exp(log_drive(affinity) + log_conductance), affinity)
    return current, safe_exp(log_conductance - affinity)


def _response(engine: Engine, state: State, objective: str) -> Array:
    """Two stacked fields: the objective changes by ∮(first × δ ln T + second × δΦ′) ds."""
    log_density, affinity = state.log_density, state.action.affinity
    of_affinity = np.stack((np.zeros_like(log_density), -np.ones_like(log_density)))
    if objective == "affinity":
        return of_affinity
    of_log_resistance = _weighted_response(state, 0.0)
    if objective == "shannon-entropy":
        # δS = −∮(ln P + S) δ(RP)/R. The shift keeps the weight positive, so it has a logarithm.
        shift = log_density.max() + 1
        entropy = -state.action.panels.integral(np.exp(log_density) * log_density)
        shifted = _weighted_response(state, np.log(shift - log_density))
        return shifted - (shift + entropy) * of_log_resistance
    current, per_affinity = _current(engine, state)
    of_current = per_affinity * of_affinity - current * of_log_resistance
    if objective == "power":
        return engine.load * engine.length * of_current
    if objective == "entropy-production":
        return affinity * of_current + current * of_affinity
    return of_current


def _weighted_response(state: State, log_weight: Array | float) -> Array:
    """The response of ∮ h·RP ds, divided by R, for a fixed positive weight h.

    That is a double integral over paths from x to a place y less than a period ahead. T enters at
    both ends of a path, and Φ′(s) enters every path that passes over s.
    """
    action = state.action
    starting = np.exp(state.log_density + log_weight)
    log_ending = (action.a - 1) * action.log_temperature + action.log_behind(log_weight)
    ending = np.exp(log_ending - state.log_resistance)
    over_seam = math.exp(action.log_across_seam(log_weight) - state.log_resistance)
    passing = over_seam + action.panels.running(starting - ending)
    return np.stack(((action.a - 1) * ending - action.a * starting, passing))
