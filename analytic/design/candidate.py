"""What a search hands back, and how the exact solver scores it."""

import math
from dataclasses import dataclass

from analytic.overdamped.stationary import Solution, solve
from heatengine.engine import Engine
from heatengine.errors import InputError


@dataclass(frozen=True)
class Candidate:
    engine: Engine
    residual: float
    converged: bool
    notes: tuple[str, ...] = ()


def objective_value(solution: Solution, objective: str) -> float:
    """The efficiency at load of a design that does no work counts as 0."""
    value = getattr(solution, objective.replace("-", "_"))
    return float(value or 0.0 if objective == "efficiency-at-load" else value)


def value_or_nan(engine: Engine, objective: str) -> float:
    """For a design that is only shown, and may be beyond the solver though the optimum is not."""
    try:
        return objective_value(solve(engine), objective)
    except InputError:
        return math.nan


def objective_scale(solution: Solution, objective: str) -> float:
    """The size against which a change of the objective is judged. It does not vanish at stall."""
    engine, current = solution.engine, max(solution.current_scale, 1e-290)
    work = abs(engine.load or solution.stall_force or 0.0) * engine.length
    if engine.mass and objective == "efficiency-at-load":
        return current * work / solution.heat_in
    return {
        "current": current,
        "power": current * (work or engine.thermal_energy.maximum),
        "entropy-production": current * max(abs(solution.affinity or 0.0), 0.1),
    }.get(objective, 1.0)
