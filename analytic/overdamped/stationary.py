"""The exact stationary state, with or without a mass. docs/theory.md has the equations."""

import math
import sys
from functools import partial
from typing import Any

import numpy as np

from analytic.heat import HeatBalance, heat_balance
from analytic.overdamped.gentle import gentle_totals
from analytic.overdamped.integrals import Totals, totals
from analytic.overdamped.results import Density, Solution
from analytic.overdamped.stall import stall, turning_points
from analytic.panels import Panels
from heatengine.checks import whole_number
from heatengine.defaults import BINS
from heatengine.engine import Engine, require_engine
from heatengine.fields import CLASSIC_FIELDS
from heatengine.shapes.curve import Array

MOST_BINS = 1_000_000

_FIELDS = (*CLASSIC_FIELDS, "varying friction", "boundary", "mass")
_LOG_LARGEST = math.log(sys.float_info.max)
_OF_A_TURN = ("affinity", "resistance", "log_resistance", "stall_force", "efficiency")
"""These belong to an overdamped turn of the ring, and have no value with walls or a mass."""
_RATES = ("current", "velocity", "power", "entropy_production", "entropy_extraction", "diffusion")
_BETWEEN_WALLS = dict.fromkeys((*_RATES, "current_scale"), 0.0)
_BETWEEN_WALLS |= dict.fromkeys(_OF_A_TURN, math.nan)
_WITH_MASS: dict[str, Any] = dict.fromkeys(_OF_A_TURN)


def solve(engine: Engine, bins: int = BINS) -> Solution:
    """The exact stationary state.

    Without a mass it comes from the Fokker–Planck equation by quadrature, to about 1e-12. With one
    it comes from the Kramers equation, to 1e-3 or better and usually to 5e-5.

    Args:
        engine: The engine to solve.
        bins: The number of equal bins in the density, at most 1,000,000.

    Returns:
        The current, the density, the heats, the entropies and the other exact quantities.
    """
    require_engine(engine)
    engine.require_support("the exact solver", _FIELDS)
    bins = whole_number("bins", bins, 1, MOST_BINS)
    return solve_with_mass(engine, bins) if engine.mass else _overdamped(engine, bins)


def _overdamped(engine: Engine, bins: int) -> Solution:
    state = gentle_totals(engine, bins) or totals(engine, bins)
    panels, fractions = state.panels, np.arange(bins + 1.0) / bins
    probability = np.add.reduceat(
        panels.each(state.density), panels.edges.searchsorted(fractions[:-1])
    )
    transport = _BETWEEN_WALLS if engine.has_walls else _transport(engine, state)
    contrast = engine.thermal_energy.maximum / engine.thermal_energy.minimum
    return Solution(
        engine=engine,
        **transport,
        shannon_entropy=math.log(engine.length) + state.shannon_entropy,
        mean_friction=state.mean_friction,
        density=Density(engine.position(fractions), probability),
        _panel_edges=panels.edges,
        _log_density=state.log_density,
        accuracy=max(1e-12, state.rounding, 1e-16 * contrast),
        _find_heat=partial(_overdamped_heat, engine, panels, transport["current"], bins),
        _kinetic_energy=panels.temperature,
    )


def solve_with_mass(engine: Engine, bins: int, aim: float = 5e-5) -> Solution:
    """`solve` for an engine with a mass, which stops at the relative accuracy `aim`."""
    # SciPy takes far longer to import than an overdamped engine to solve.
    from analytic.kramers.state import kinetic_state

    state, accuracy, _ = kinetic_state(engine, aim)
    panels, length, log_density = state.panels, engine.length, np.log(state.density)
    return Solution(
        engine=engine,
        **_WITH_MASS,
        current=state.current,
        velocity=state.current * length,
        power=engine.load * state.current * length + 0.0,
        entropy_production=state.entropy_production,
        entropy_extraction=state.entropy_production,
        shannon_entropy=math.log(length) - panels.integral(state.density * log_density),
        diffusion=state.turn_diffusion * length**2,
        current_scale=state.current_scale,
        mean_friction=panels.integral(panels.friction * np.ones_like(log_density)),
        density=Density(engine.position(np.arange(bins + 1) / bins), state.probability(bins)),
        _panel_edges=panels.edges,
        _log_density=log_density,
        accuracy=accuracy,
        _find_heat=partial(state.heat_balance, engine, bins),
        _kinetic_energy=state.pressure / state.density,
    )


def _overdamped_heat(engine: Engine, panels: Panels, current: float, bins: int) -> HeatBalance:
    """The particle takes heat at the rate JU′, which changes sign where U turns."""
    tilt = engine.load * engine.length

    def between(s: Array) -> Array:
        heights = engine.potential_energy.value(s)
        return current * (heights[1:] - heights[:-1] + tilt * (s[1:] - s[:-1]))

    edges = panels.edges
    if not engine.potential_energy.is_linear:
        turns = turning_points(engine, panels.nodes.ravel(), panels.slope.ravel(), tilt)
        edges = np.concatenate((edges, turns))
    return heat_balance(engine, edges, between, bins)


def _transport(engine: Engine, state: Totals) -> dict[str, float]:
    """What going round the ring gives rise to."""
    panels, length = state.panels, engine.length
    log_diffusivity = math.log(state.energy_unit) - math.log(state.mean_friction)
    log_rate = log_diffusivity - 2 * math.log(length)
    log_flow = log_drive(state.affinity) - state.log_resistance
    current = math.copysign(safe_exp(log_flow + log_rate), state.affinity)
    log_resistance = state.log_resistance + 2 * math.log(length) - math.log(state.energy_unit)
    stalled = stall(engine, panels)
    return {
        "current": current,
        "velocity": current * length,
        "affinity": state.affinity,
        "resistance": safe_exp(log_resistance),
        "log_resistance": log_resistance,
        "stall_force": stalled.work / length,
        "efficiency": stalled.efficiency,
        "power": engine.load * current * length + 0.0,  # adding 0 turns −0 into 0
        "entropy_production": safe_exp(2 * log_flow + state.log_drag + log_rate),
        "entropy_extraction": 0.0 - current * state.entropy_per_turn,
        "diffusion": safe_exp(state.log_spread + log_diffusivity),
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
