"""The paper's account of a best barrier, worked out for any potential and convention."""

import math
from dataclasses import dataclass

import numpy as np

from analytic.overdamped.gradients import barrier_derivative
from analytic.overdamped.stationary import Solution
from heatengine.engine import Engine


@dataclass(frozen=True)
class BarrierBalance:
    """At the best barrier the marginal gain in drive equals the marginal rise of resistance."""

    drive_gain: float  # K/(e^A − 1) with K = ∂A/∂U₀, and K/A more for the entropy production
    resistance_rise: float  # ∂ ln R/∂U₀
    curvature: float  # the objective's second derivative, at fixed T(x) and load
    activation_estimate: float  # k T_act, the paper's estimate of the best barrier
    onset_barrier: float | None  # below it the load wins; None if it wins at every barrier


def barrier_balance(solution: Solution, objective: str) -> BarrierBalance | None:
    """None where the objective is not a flux, nothing flows, or the particle has a mass."""
    engine = solution.engine.frozen()
    barrier, affinity = engine.barrier, solution.affinity
    flux = objective in ("current", "power", "entropy-production")
    if not flux or engine.mass or barrier == 0 or solution.current == 0:
        return None
    per_barrier = barrier_derivative(engine, "affinity")
    gain = per_barrier / math.expm1(min(affinity, 700))
    resistance_rise = gain - barrier_derivative(engine, "current") / solution.current
    if objective == "entropy-production":
        gain += per_barrier / affinity
    below, above = (
        barrier_derivative(engine.override({"potential.barrier": barrier * factor}), objective)
        for factor in (1 - 1e-4, 1 + 1e-4)
    )
    stall = solution.stall_force
    onset = max(barrier * engine.load / stall, 0.0) if stall > 0 else None
    curvature = (above - below) / (2e-4 * barrier)
    return BarrierBalance(gain, resistance_rise, curvature, _activation_energy(engine), onset)


def _fine_cells(engine: Engine) -> tuple[np.ndarray, np.ndarray]:
    knots = np.union1d(engine.potential_energy.knots, engine.thermal_energy.knots)
    edges = np.union1d(np.linspace(0, 1, 20_001), knots)
    return edges, np.diff(engine.potential_energy.value(edges))


def _activation_energy(engine: Engine) -> float:
    """The harmonic mean of kT over the climb, weighted by the height gained."""
    edges, rise = _fine_cells(engine)
    climb = np.maximum(rise, 0)
    return float(
        climb.sum() / (climb / engine.thermal_energy.value((edges[1:] + edges[:-1]) / 2)).sum()
    )


def cycle_efficiency(engine: Engine) -> float:
    """The work of one turn over the total climb of U, at the engine's own load."""
    edges, rise = _fine_cells(engine)
    work = engine.load * engine.length
    return work / float(np.maximum(rise + work * np.diff(edges), 0).sum())
