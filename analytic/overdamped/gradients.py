"""Exact derivatives of the design objectives with respect to T(x), U(x), the barrier and the load.

Every objective but the two taken at stall depends on the engine through 1/w, wγ/T and the rate
Φ′ = U′/T alone. One pass round the ring gives its response to all three, at every place at once,
and each derivative is then a product or one integral. docs/theory.md derives the formulas.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from analytic.overdamped.gradient_result import Gradient
from analytic.overdamped.integrals import State, stationary_state
from analytic.overdamped.results import as_fractions
from analytic.overdamped.stall import stall
from analytic.overdamped.stationary import MOST_BINS, log_drive, safe_exp
from analytic.panels import Panels
from analytic.quadrature import interpolate
from heatengine import conventions
from heatengine.checks import known_name, whole_number
from heatengine.engine import Engine, require_engine
from heatengine.errors import InputError
from heatengine.fields import CLASSIC_FIELDS
from heatengine.results import in_words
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
_FIELDS = (*CLASSIC_FIELDS, "varying friction", "boundary")


class Powers(NamedTuple):
    """With f the friction, or 1/D if the diffusivity is given: 1/w = T^speed f^b and
    wγ/T = T^scale f^(1−b).
    """

    speed: float
    scale: float
    b: float

    @classmethod
    def of(cls, engine: Engine) -> "Powers":
        if engine.diffusivity is None:
            return cls(-engine.a, engine.a - 1, engine.b)
        # engine.b is 0 while T/D happens to be uniform, which it is not once T has changed.
        stated = engine.friction_convention
        b = conventions.for_friction(engine.convention if stated is None else stated)
        return cls(b - engine.a, engine.a - b, b)


def temperature_gradient(
    engine: Engine, objective: str, x: ArrayLike | None = None, cells: int = 400
) -> Gradient:
    """δ(objective)/δT(x), the response of an objective to heating at x.

    At a jump of T or a kink of U the value is the limit from the right. What the engine was given
    stays fixed: the friction γ(x), or else the diffusivity D(x), so that γ = k_B T/D follows T.

    Args:
        engine: The engine at which to take the derivative.
        objective: "efficiency", "current", "power", "entropy-production", "shannon-entropy",
            "affinity" or "stall-force". Between walls, only "shannon-entropy".
        x: The positions. By default, the centres of equal cells.
        cells: The number of those cells.

    Returns:
        `x` and `values`. A small change δT(x) changes the objective by ∫ values δT dx.
    """
    objective = _checked(engine, objective)
    x, s = _positions(engine, x, cells)
    state = stationary_state(engine)
    panels = state.action.panels
    if objective in _AT_STALL:
        at_nodes = _gradient_at_stall(engine, panels, objective)
    else:
        to_speed, to_scale, to_rate = _response(engine, state, objective)
        powers, rate = Powers.of(engine), panels.slope / panels.temperature
        at_nodes = powers.speed * to_speed + powers.scale * to_scale - rate * to_rate
        at_nodes /= panels.temperature
    values = interpolate(panels.edges, at_nodes, s) * engine.boltzmann / engine.length
    return Gradient(engine, objective, x, values)


def potential_gradient(
    engine: Engine, objective: str, x: ArrayLike | None = None, cells: int = 400
) -> Gradient:
    """δ(objective)/δU(x), the response to lifting the potential at x, at fixed T(x) and load.

    It has a delta function at each jump of T, and for the efficiency at each top and bottom of U
    at stall. On cells, each is shared between the two nearest centres, so that the sum of
    values × δU × width is the whole change. With `x`, they are listed apart.

    Args:
        engine: The engine at which to take the derivative.
        objective: "efficiency", "current", "power", "entropy-production", "shannon-entropy",
            "affinity" or "stall-force". Between walls, only "shannon-entropy".
        x: The positions. By default, the centres of equal cells.
        cells: The number of those cells.

    Returns:
        `x`, `values`, `point_x` and `point_weights`. A small change δU(x) changes the objective by
        ∫ values δU dx + Σ point_weights δU(point_x).
    """
    objective = _checked(engine, objective)
    places, s = _positions(engine, x, cells)
    state = stationary_state(engine)
    panels, turns = state.action.panels, np.empty((2, 0))
    beta = 1 / panels.temperature
    if objective in _AT_STALL:
        per_work, turns = _per_stall_work(engine, panels, objective)
        to_rate, its_slope = np.full_like(beta, -per_work / panels.integral(beta)), 0 * beta
    else:
        to_speed, to_scale, to_rate = _response(engine, state, objective)
        its_slope = to_speed - to_scale
    # The change is ∮ to_rate δU′/T ds, integrated by parts.
    heating = engine.thermal_energy.slope(panels.nodes.ravel()).reshape(beta.shape)
    values = interpolate(panels.edges, (to_rate * heating * beta - its_slope) * beta, s)
    at, left, right = engine.thermal_energy.jumps()
    steps = np.array([at, interpolate(panels.edges, to_rate, at) * (1 / left - 1 / right)])
    at, weights = np.hstack((steps[:, (at > 0) | (not engine.has_walls)], turns))
    if x is None:
        below, beyond = np.divmod(at * len(s) - 0.5, 1)
        for cell, share in ((below, 1 - beyond), (below + 1, beyond)):
            cell = np.clip(cell, 0, len(s) - 1) if engine.has_walls else cell % len(s)
            np.add.at(values, cell.astype(int), share * weights * len(s))
        at = weights = np.empty(0)
    values /= engine.length
    return Gradient(engine, objective, places, values, "potential", engine.position(at), weights)


def barrier_derivative(engine: Engine, objective: str) -> float:
    """d(objective)/d(barrier), scaling the potential's shape, at fixed T(x) and load.

    Args:
        engine: The engine at which to take the derivative.
        objective: "efficiency", "current", "power", "entropy-production", "shannon-entropy",
            "affinity" or "stall-force". Between walls, only "shannon-entropy".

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
    return panels.integral(_response(engine, state, objective)[2] * rate)


def load_derivative(engine: Engine, objective: str) -> float:
    """d(objective)/d(load), at fixed T(x) and barrier.

    Args:
        engine: The engine at which to take the derivative.
        objective: "efficiency", "current", "power", "entropy-production", "shannon-entropy",
            "affinity" or "stall-force". Between walls, only "shannon-entropy".

    Returns:
        The exact derivative, per unit of force.
    """
    objective = _checked(engine, objective)
    if objective in _AT_STALL:
        return 0.0
    state = stationary_state(engine)
    panels = state.action.panels
    change = panels.integral(_response(engine, state, objective)[2] / panels.temperature)
    if objective == "power":
        change += _current(engine, state)[0]
    return change * engine.length


def _checked(engine: Engine, objective: str) -> str:
    require_engine(engine)
    engine.require_support("the exact derivative", _FIELDS)
    objective = known_name("objective", objective, OBJECTIVES)
    require_meaning(engine, objective)
    return objective


def require_meaning(engine: Engine, objective: str) -> None:
    """Refuse an objective that belongs to a turn of the ring, if there is no ring."""
    if engine.has_walls and objective != "shannon-entropy":
        raise InputError(
            f"Between walls no current flows, so the {in_words(objective)} says nothing of a "
            'design. Choose the objective shannon-entropy, or a ring: boundary = "ring".'
        )


def _positions(engine: Engine, x: ArrayLike | None, cells: int) -> tuple[Array, Array]:
    if x is None:
        cells = whole_number("cells", cells, 1, MOST_BINS)
        x = engine.position((np.arange(cells) + 0.5) / cells)
    s = as_fractions(x, engine)
    return np.array(x, dtype=float), s


def _per_stall_work(engine: Engine, panels: Panels, objective: str) -> tuple[float, Array]:
    """The derivative by the work at stall, and rows of the places and weights of delta functions.

    Lifting a top of U adds to the climb, and lifting a bottom takes from it.
    """
    if objective == "stall-force":
        return 1 / engine.length, np.empty((2, 0))
    stalled = stall(engine, panels)
    if stalled.climb == 0:
        raise InputError(
            "The efficiency of a flat potential has no derivative by its shape. Set a barrier."
        )

    def rising(s: Array) -> Array:
        return np.where(engine.potential_energy.slope(s) + stalled.work > 0, 1.0, 0.0)

    nodes = np.append(panels.nodes, panels.nodes[0, 0] + 1)
    change = np.diff(rising(nodes))
    low, high, change = nodes[:-1][change != 0], nodes[1:][change != 0], change[change != 0]
    for _ in range(50):
        middle = (low + high) / 2
        before = rising(middle) == rising(low)
        low, high = np.where(before, middle, low), np.where(before, high, middle)
    turns = np.array([high % 1, change * stalled.efficiency / stalled.climb])
    return (1 - stalled.efficiency * stalled.uphill) / stalled.climb, turns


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
        math.log(state.action.energy_unit / state.action.mean_friction)
        - 2 * math.log(engine.length)
        - state.log_resistance
    )
    current = math.copysign(safe_exp(log_drive(affinity) + log_conductance), affinity)
    return current, safe_exp(log_conductance - affinity)


def _response(engine: Engine, state: State, objective: str) -> Array:
    """Stacked: the objective's responses to ln(1/w), to ln(wγ/T) and to Φ′, at each place."""
    log_density, affinity, panels = state.log_density, state.action.affinity, state.action.panels
    zero, entropy = 0 * log_density, -panels.integral(np.exp(log_density) * log_density)
    if engine.has_walls:
        to_speed = -np.exp(log_density) * (log_density + entropy)
        return np.stack((to_speed, zero, panels.running(to_speed)))
    of_affinity = np.stack((zero, zero, zero - 1))
    if objective == "affinity":
        return of_affinity
    of_log_resistance = _weighted_response(state, 0.0)
    if objective == "shannon-entropy":
        # δS = −∮(ln P + S) δ(RP)/R. The shift keeps the weight positive, so it has a logarithm.
        shift = log_density.max() + 1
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

    That is a double integral over paths from x to a place y less than a period ahead. 1/w enters at
    a path's start and wγ/T at its end, and Φ′(s) enters every path that passes over s.
    """
    action = state.action
    starting = np.exp(state.log_density + log_weight)
    log_ending = action.log_scale + action.log_behind(log_weight)
    ending = np.exp(log_ending - state.log_resistance)
    over_seam = math.exp(action.log_across_seam(log_weight) - state.log_resistance)
    passing = over_seam + action.panels.running(starting - ending)
    return np.stack((starting, ending, passing))
