"""Each design objective, measured by simulation."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from analytic.overdamped.stationary import solve
from compare.extrapolation import Runs
from compare.measure import measure_current, measure_quantity
from compare.stall import efficiency_at, measure_stall
from heatengine.engine import Engine
from heatengine.errors import InputError
from sde.estimate import Estimate

_BINS = 500  # so fine that binning adds at most about 1e-4 to an entropy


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

    def current(self, engine: Engine, error: float, seed: int) -> Estimate | None:
        return self._sample(measure_current, engine, error=error, seed=seed)

    def _sample(self, run: Callable[..., Estimate], engine: Engine, **goal: Any) -> Estimate | None:
        try:
            return run(engine, max_seconds=self.max_seconds, threads=self.threads, **goal)
        except InputError:  # too slow to simulate, which makes the verdict inconclusive
            return None
