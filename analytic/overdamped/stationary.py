"""The exact stationary state of an engine, for any convention. docs/theory.md has the equations."""

import math
import sys

import numpy as np

from analytic.overdamped.integrals import State, stationary_state
from analytic.overdamped.results import Density, Solution
from analytic.overdamped.stall import stall
from heatengine.checks import whole_number
from heatengine.defaults import BINS
from heatengine.engine import Engine, require_engine
from heatengine.fields import CLASSIC_FIELDS

MOST_BINS = 1_000_000

_FIELDS = (*CLASSIC_FIELDS, "varying friction", "boundary")
_LOG_LARGEST = math.log(sys.float_info.max)
# No current flows, so every rate is 0. What belongs to a turn of the ring has no meaning.
_BETWEEN_WALLS = (
    dict.fromkeys(
        ("current", "velocity", "power", "entropy_production", "entropy_extraction", "diffusion"),
        0.0,
    )
    | dict.fromkeys(
        ("affinity", "resistance", "log_resistance", "stall_force", "efficiency"), math.nan
    )
    | {"current_scale": 0.0}
)


def solve(engine: Engine, bins: int = BINS) -> Solution:
    """The stationary state, from the Fokker–Planck equation by quadrature, to about 1e-12.

    Args:
        engine: The engine to solve.
        bins: The number of equal bins in the density, at most 1,000,000.

    Returns:
        The current, the density, the entropies and the other exact quantities.
    """
    require_engine(engine)
    engine.require_support("the exact solver", _FIELDS)
    bins = whole_number("bins", bins, 1, MOST_BINS)
    state = stationary_state(engine, bins)
    panels, log_density = state.action.panels, state.log_density
    density, fractions = np.exp(log_density), np.arange(bins + 1) / bins
    probability = np.add.reduceat(panels.each(density), panels.edges.searchsorted(fractions[:-1]))
    return Solution(
        engine=engine,
        **(_BETWEEN_WALLS if engine.has_walls else _transport(engine, state)),
        shannon_entropy=math.log(engine.length) - panels.integral(density * log_density),
        mean_friction=state.action.mean_friction,
        density=Density(engine.position(fractions), probability),
        _panel_edges=panels.edges,
        _log_density=log_density,
    )


def _transport(engine: Engine, state: State) -> dict[str, float]:
    """What going round the ring gives rise to."""
    action, log_density = state.action, state.log_density
    panels, length = action.panels, engine.length
    log_diffusivity = math.log(action.energy_unit) - math.log(action.mean_friction)
    log_rate = log_diffusivity - 2 * math.log(length)
    log_flow = log_drive(action.affinity) - state.log_resistance
    current = math.copysign(safe_exp(log_flow + log_rate), action.affinity)
    log_drag = action.log_integral(action.log_friction - log_density - action.log_temperature)
    log_spread = action.log_integral(
        (2 * engine.a - 1) * action.log_temperature
        + (1 - 2 * engine.b) * action.log_friction
        + log_density
        + 2 * (action.log_behind() - state.log_resistance)
    )
    log_resistance = state.log_resistance + 2 * math.log(length) - math.log(action.energy_unit)
    # The term ∮(ln w)′, jumps included, is zero. Summing it would only add its rounding.
    entropy_per_turn = panels.integral(panels.slope / panels.temperature)
    stalled = stall(engine, panels)
    return {
        "current": current,
        "velocity": current * length,
        "affinity": action.affinity,
        "resistance": safe_exp(log_resistance),
        "log_resistance": log_resistance,
        "stall_force": stalled.work / length,
        "efficiency": stalled.efficiency,
        "power": engine.load * current * length + 0.0,  # adding 0 turns −0 into 0
        "entropy_production": safe_exp(2 * log_flow + log_drag + log_rate),
        "entropy_extraction": 0.0 - current * entropy_per_turn,
        "diffusion": safe_exp(log_spread + log_diffusivity),
        "current_scale": max(abs(current), 0.1 * safe_exp(log_rate - state.log_resistance)),
    }


def log_drive(affinity: float) -> float:
    """ln|1 − e^(−A)|."""
    if affinity == 0:
        return -math.inf
    return max(-affinity, 0.0) + math.log(-math.expm1(-abs(affinity)))


def safe_exp(exponent: float) -> float:
    """e^exponent, infinite rather than an error when it overflows."""
    return math.inf if exponent > _LOG_LARGEST else math.exp(exponent)
