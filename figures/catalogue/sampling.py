"""The simulated points of a figure."""

import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from analytic.overdamped.results import Solution
from analytic.overdamped.stationary import solve
from compare.extrapolation import Runs
from compare.measure import measure_current, measure_quantity
from compare.simulate import simulate
from compare.stall import efficiency_at, measure_stall
from figures.catalogue.chart import Series
from heatengine.defaults import WALKERS
from heatengine.engine import Engine
from heatengine.errors import InputError
from sde.estimate import Estimate
from sde.methods import coefficients_of
from sde.sampling.direct.run import Plan
from sde.sampling.milestoning.milestones import Milestones
from sde.seeds import derive_seed
from sde.simulation import ENOUGH_CROSSINGS, Simulation

PRECISION = 0.004
"""The wanted error of a point, as a share of the height of its curve."""

_ON_LOG_AXIS = 0.015
"""The same as a share of the point's own value, where the axis spans decades."""

_FIRST_FOR_CURRENT, _FIRST_FOR_STALL = 1 / 5, 1 / 12
"""Shares of the sample that `validate` starts from, which resolve the gap between close curves."""

_MOST_FAILURES = 2
_MOST_WALKER_STEPS = 3e9
_FEW_BINS, _FEW_MILESTONES = 10, 16
_HISTOGRAM_MOVES, _HISTOGRAM_WALKS = 10, 450_000

T = TypeVar("T")


def staggered(curve: int, first: int, stride: int) -> slice:
    """Which points of a curve to simulate, so that markers on close curves miss each other."""
    return slice(first + curve % 2 * stride // 2, -2, stride)


def _histogram_method(engine: Engine) -> str:
    """Direct sampling, unless walkers would take too long to explore the landscape."""
    unset = dict.fromkeys(("dt", "time", "burn_in"))
    plan = Plan.of(engine, coefficients_of(engine), walkers=WALKERS, **unset)
    if WALKERS * plan.time / plan.dt <= _MOST_WALKER_STEPS:
        return "direct"
    if engine.mass:
        raise InputError(f"{engine.label}: the histogram would take too long to settle.")
    return "milestoning"


def _histogram_options(engine: Engine, bins: int) -> dict[str, Any]:
    """Milestoning fills wide bins of a gentle landscape in half the time, with no more bias."""
    if bins <= _FEW_BINS and not engine.mass:
        with suppress(InputError):
            milestones = Milestones.of(coefficients_of(engine))
            if (count := milestones.places.size) <= _FEW_MILESTONES:
                dt = milestones.largest_dt(_HISTOGRAM_MOVES)
                return {"method": "milestoning", "dt": dt, "walkers": _HISTOGRAM_WALKS // count}
    return {"method": _histogram_method(engine)}


@dataclass
class Sampler:
    """Simulates for one figure. It gives up early on an engine that walkers cannot get round."""

    seed: int
    threads: int | None
    enabled: bool = True
    stopping: threading.Event = field(default_factory=threading.Event)
    """Ends `run`, for Ctrl-C reaches only the main thread."""
    failures: list[str] = field(default_factory=list)

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(f"Some simulated points are left out. {why}" for why in self.failures[:1])

    def points(
        self, label: str, cases: Mapping[float, T], measure: Callable[[T, int], Estimate]
    ) -> list[Series]:
        """`measure(case, seed)` at each x: one series, or none if nothing could be measured."""
        found = []
        for index, (x, case) in enumerate(cases.items()):
            if not self.enabled or len(self.failures) >= _MOST_FAILURES:
                break
            try:
                estimate = measure(case, derive_seed(self.seed, label, index))
            except InputError as error:
                self.failures.append(str(error))
            else:
                found.append((x, estimate.value, estimate.error))
        if not found:
            return []
        x, y, errors = np.transpose(found)
        return [Series(label, x, y, errors, "simulated")]

    def current(self, engine: Engine, seed: int, height: float) -> Estimate:
        """The current at dt → 0, precise enough for a curve of this height."""
        wanted = PRECISION * max(height, solve(engine).current_scale)
        found = measure_current(
            engine, error=wanted, first_share=_FIRST_FOR_CURRENT, seed=seed, threads=self.threads
        )
        if found.error > wanted:
            raise InputError(f"{engine.label}: the time ran out before the current was precise.")
        return found

    def efficiency(self, engine: Engine, seed: int) -> Estimate:
        stall = measure_stall(
            engine,
            precision=PRECISION,
            first_share=_FIRST_FOR_STALL,
            seed=seed,
            threads=self.threads,
        )
        if not stall.error <= 2 * PRECISION * abs(stall.value):
            raise InputError(f"{engine.label}: the time ran out before the stall was located.")
        return efficiency_at(engine, stall)

    def heat(self, exact: Solution, seed: int) -> Estimate:
        """The heat taken in at dt → 0, for a logarithmic axis. `exact` only sets the precision."""
        engine, wanted = exact.engine, _ON_LOG_AXIS * exact.heat_in
        found = measure_quantity(
            engine, Runs.heat_in, error=wanted, seed=seed, threads=self.threads
        )
        if found.error > wanted:
            raise InputError(f"{engine.label}: the time ran out before the heat was precise.")
        return found

    def efficiency_at_load(self, exact: Solution, seed: int) -> Estimate:
        """The power over the heat taken in, from independent runs."""
        engine, heat = exact.engine, self.heat(exact, derive_seed(seed, "heat"))
        current = self.current(engine, seed, exact.current * _ON_LOG_AXIS / PRECISION)
        value = engine.load * engine.length * current.value / heat.value
        share = np.hypot(current.error / current.value, heat.error / heat.value)
        return Estimate(value, float(abs(value) * share))

    def run(self, engine: Engine, seed: int, **options: Any) -> Simulation:
        """One run at one dt. It must go round often enough for its errors to be trusted."""
        options |= {"seed": seed, "threads": self.threads, "progress": self._stop_if_asked}
        found = simulate(engine, control_variate=True, **options)
        if found.crossings < ENOUGH_CROSSINGS:
            raise InputError(
                f"{engine.label}: walkers went round only {found.crossings} times. "
                "A lower barrier would let them."
            )
        return found

    def _stop_if_asked(self, _done: float, _doing: str) -> None:
        if self.stopping.is_set():
            raise KeyboardInterrupt

    def density(self, label: str, engine: Engine, panel: str = "", bins: int = 20) -> list[Series]:
        """The density of x/L from a histogram."""
        if not self.enabled or len(self.failures) >= _MOST_FAILURES:
            return []
        try:
            seed = derive_seed(self.seed, label, panel)
            options = _histogram_options(engine, bins)
            run = simulate(engine, bins=bins, seed=seed, threads=self.threads, **options)
            if not run.settled:
                raise InputError(f"{engine.label}: the histogram had not settled.")
        except InputError as error:
            self.failures.append(str(error))
            return []
        found = run.density
        centres = (np.arange(bins) + 0.5) / bins
        return [Series(label, centres, found.probability * bins, found.error * bins, "simulated")]
