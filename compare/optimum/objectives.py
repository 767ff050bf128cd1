"""Each design objective, measured by simulation."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from analytic.design.notes import at_stall
from analytic.overdamped.stationary import Solution, solve
from compare.extrapolation import Runs
from compare.measure import measure_current, measure_quantity
from compare.stall import efficiency_at, measure_stall
from heatengine.engine import Engine
from heatengine.errors import InputError
from sde.estimate import PRECISION, Estimate
from sde.heat import heat_of_current

_BINS = 500  # so fine that binning adds at most about 1e-4 to an entropy
_CLEAR = 5  # standard errors at which a current has a direction


def _work_over_heat(engine: Engine, load: float) -> float:
    """Of one forward turn without a mass."""
    return (
        load * engine.length / heat_of_current(engine.replace(load=load), Estimate(1.0, 0.0)).value
    )


def _power_over_heat(runs: Runs) -> tuple[Estimate, float]:
    """With the error of its extrapolation. Adding errors covers any correlation of the two."""
    (current, current_step_error), (heat, heat_step_error) = runs.current(), runs.heat_in()
    work = runs.finest.engine.load * runs.finest.engine.length
    value = work * current.value / heat.value

    def error(of_current: float, of_heat: float) -> float:
        return (abs(work) * of_current + abs(value) * of_heat) / abs(heat.value)

    found = Estimate(max(value, 0.0), error(current.error, heat.error))
    return found, error(current_step_error, heat_step_error)


@dataclass(frozen=True)
class ObjectiveSampler:
    """Measures one objective, with the step's bias in the error. `max_seconds` is for each call."""

    objective: str
    max_seconds: float
    threads: int

    def measure(self, engine: Engine, error: float, seed: int) -> Estimate | None:
        """The objective to about this error, or None if the time allows no estimate at all.

        The power and the entropy production are the simulated current times the work and the
        affinity of one turn, which belong to the design and not to the motion.
        """
        if self.objective == "shannon-entropy":
            entropy = partial(measure_quantity, quantity=Runs.entropy, bins=_BINS)
            return self._sample(entropy, engine, error=error, seed=seed)
        solution = solve(engine)
        if self.objective == "efficiency-at-load":
            return self._efficiency_at_load(solution, error, seed)
        if self.objective == "efficiency":
            if abs(solution.efficiency) < 1e-9:  # no bracket of loads scales down to this
                return None
            precision = min(error / abs(solution.efficiency), 0.005)
            stall = self._sample(measure_stall, engine, precision=precision, seed=seed)
            return stall and efficiency_at(engine, stall)
        per_turn = {"power": engine.load * engine.length, "entropy-production": solution.affinity}
        factor = per_turn.get(self.objective, 1.0)
        current = self.current(engine, error / max(abs(factor), 1e-300), seed)
        return current and Estimate(factor * current.value, abs(factor) * current.error)

    def _efficiency_at_load(self, solution: Solution, error: float, seed: int) -> Estimate | None:
        """Without a mass the heat of a turn is fixed, so only the direction is left to simulate.

        No simulation can tell the direction at stall. There the load itself is measured.
        """
        engine = solution.engine
        if engine.mass:
            return self._sample(
                partial(measure_quantity, quantity=_power_over_heat), engine, error=error, seed=seed
            )
        if solution.affinity >= 0 and at_stall(solution):
            precision = min(error / _work_over_heat(engine, engine.load), 0.005)
            if (
                stall := self._sample(measure_stall, engine, precision=precision, seed=seed)
            ) is None:
                return None
            low, middle, high = (
                _work_over_heat(engine, stall.value + side * stall.error) for side in (-1, 0, 1)
            )
            return Estimate(middle, (high - low) / 2)
        current = self.current(engine, abs(solution.current) / (2 * _CLEAR), seed)
        if current is None or abs(current.value) < _CLEAR * current.error:
            return None
        return Estimate(_work_over_heat(engine, engine.load) * (current.value > 0), PRECISION)

    def current(self, engine: Engine, error: float, seed: int) -> Estimate | None:
        return self._sample(measure_current, engine, error=error, seed=seed)

    def _sample(self, run: Callable[..., Estimate], engine: Engine, **goal: Any) -> Estimate | None:
        try:
            return run(engine, max_seconds=self.max_seconds, threads=self.threads, **goal)
        except InputError:  # too slow to simulate, which makes the verdict inconclusive
            return None
