"""The best potential for a temperature without jumps, when its slope is not bounded.

The stationary equation gives U′ from the density P, and closing the ring gives

    J = (N − load·L) / ∮γ dx/P,      N = ∮T′ ln(P γ^(−b)) dx

so P may be varied in the place of U. The best is P ∝ p = T′ + √(T′² + cγ). With Z = ∮p dx, the
number c is the one root of N − load·L = Z/2, and J = c/(2Z). The power is best at load·L = N/2.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from analytic.design.problem import Problem
from analytic.quadrature import gauss
from heatengine.shapes.curve import Array

_LOG_C = (-600.0, 100.0)


@dataclass(frozen=True)
class ClosedForm:
    """In the units of the searches, but for `value`, which is in the user's."""

    value: float
    load: float
    potential: Array  # at the edges. Where it should step, it ramps over the cells either side


def direction(problem: Problem) -> int:
    """The way to drive the particle: a negative load is lifted by running backwards."""
    fixed = problem.objective == "power" and "load" not in problem.over
    return -1 if fixed and problem.engine.load < 0 else 1


def closed_form(problem: Problem, edges: Array) -> ClosedForm | None:
    """None if T jumps, or if the best current is too small for floating point."""
    engine, rule, sign = problem.engine, gauss(8), direction(problem)
    if len(engine.thermal_energy.jumps()[0]):
        return None
    cuts = np.union1d(np.union1d(edges, problem.knots), np.linspace(0, 1, 501))
    s = (cuts[:-1, None] + np.outer(np.diff(cuts), rule.nodes)).ravel()
    ds = np.outer(np.diff(cuts), rule.weights).ravel()
    heating = sign * engine.thermal_energy.slope(s) / problem.energy
    friction = engine.friction_curve.value(s) / engine.friction_curve.maximum

    def density(log_c: float) -> Array:
        spread = np.exp(log_c) * friction
        larger = np.abs(heating) + np.sqrt(heating**2 + spread)
        return np.where(heating > 0, larger, spread / larger)

    def load(p: Array) -> float:
        return float(ds @ p / 2 if "load" in problem.over else sign * problem.scalars[1])

    def surplus(log_c: float) -> float:
        p = density(log_c)
        return float(ds @ (heating * np.log(p / p.mean() / friction**engine.b) - p / 2)) - load(p)

    if not surplus(_LOG_C[0]) > 0 > surplus(_LOG_C[1]):
        return None
    log_c = scipy.optimize.brentq(surplus, *_LOG_C, xtol=1e-13)
    p = density(log_c)
    current, work = sign * np.exp(log_c) / (2 * ds @ p), sign * load(p)

    # U = −J∫γ/P − T ln wP + ∫T′ ln wP, which needs no derivative of P.
    temperature = engine.thermal_energy.value(s) / problem.energy
    log_wp = np.log(p * temperature**engine.a / friction**engine.b)
    gains = ds * (sign * heating * log_wp - current * (ds @ p) * friction / p - work)
    potential = np.interp(edges, s, np.cumsum(gains) - gains / 2 - temperature * log_wp, period=1)
    value = current * (work if problem.objective == "power" else 1) * problem.unit
    return ClosedForm(float(value), work, potential)
