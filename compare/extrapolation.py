"""Runs at three or more steps, usually each 4 times the last, that measure the bias of the step.

The bias comes from the differences between the runs, never from the exact answer.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import numpy as np

from analytic.overdamped.control_variate import optimal_weight
from compare.statistics import distance
from compare.time_budget import TimeBudget, TimeUpError
from heatengine.checks import positive
from heatengine.defaults import WALKERS
from heatengine.engine import Engine
from sde import timescales
from sde.control_variate import ControlVariate
from sde.estimate import Estimate
from sde.lamperti import LampertiTransform
from sde.sampling.direct.ensemble import Ensemble, Watcher
from sde.sampling.direct.estimators import PRECISION
from sde.sampling.direct.layout import TALLY
from sde.seeds import derive_seed
from sde.simulation import ENOUGH_CROSSINGS, Simulation

_MISFIT = 4
"""A run this many errors off the fit shows that the series fails, and widens the fit's error."""
_FIRST_MIXING_TIMES = 8
_FIRST_MOST_STEPS = 50_000


@dataclass(frozen=True)
class Runs:
    """The ladder's runs at one moment, finest first, and the powers of dt in their bias."""

    runs: tuple[Simulation, ...]
    orders: tuple[float, float]
    ratio: int
    """Each run's dt over that of the one before."""

    @property
    def finest(self) -> Simulation:
        return self.runs[0]

    @property
    def crossings(self) -> int:
        return min(run.crossings for run in self.runs)

    def current(self) -> tuple[Estimate, float]:
        """The current at dt → 0 with its statistical error, and the error of that extrapolation.

        A weighted fit of J + c₁dt^p + c₂dt^q gives both. The second is a quarter of the first
        term at the finest dt, with all of the second: at z ≈ 4, the interval holds even if the
        whole correction is wrong.
        """
        if self.crossings < ENOUGH_CROSSINGS:
            # With few crossings the control variate only echoes its weight.
            counted, one_turn = self.finest.counted_current, 1 / (self.finest.time * WALKERS)
            return Estimate(counted.value, math.hypot(counted.error, one_turn)), 0.0
        if len(self.runs) == 1:
            return self.finest.current, 0.0
        values = np.array([run.current.value for run in self.runs])
        errors = np.array([run.current.error for run in self.runs])
        # A run whose noise is below the kernel's precision must not outweigh all the others.
        errors = np.hypot(errors, PRECISION * np.abs(values).max() + 1e-3 * errors.max() + 1e-300)
        steps = np.array([run.dt / self.finest.dt for run in self.runs])
        trust = errors.min() / errors
        terms = steps[:, None] ** np.array([0, *self.orders])
        fit = np.linalg.pinv(trust[:, None] * terms) * trust
        limit, first, second = map(float, fit @ values)
        error = float(np.linalg.norm(fit[0] * errors))
        misfit = (values - terms @ fit @ values) / errors
        if np.abs(misfit).max() > _MISFIT:
            error *= float(np.linalg.norm(misfit)) / math.sqrt(max(values.size - 3, 1))
        return Estimate(limit, error), math.hypot(first / 4, second)

    def extrapolate(self, measure: Callable[[Simulation], Estimate]) -> tuple[Estimate, float]:
        """Any measure of a run at dt → 0, from the two finest, and the error of that extrapolation.

        As for the current, the second is a quarter of the correction.
        """
        fine = measure(self.finest)
        if len(self.runs) == 1:
            return fine, 0.0
        coarse, growth = measure(self.runs[1]), self.ratio ** self.orders[0]
        bias = (coarse.value - fine.value) / (growth - 1)
        noise = math.hypot(growth * fine.error, coarse.error) / (growth - 1)
        return Estimate(fine.value - bias, noise), abs(bias) / 4

    def density_bias(self) -> float:
        """The distance of the finest histogram from its limit, judged by the one at 4 dt."""
        if len(self.runs) == 1:
            return 0.0
        coarse = self.runs[1 if self.ratio == 4 else 2]
        change = distance(coarse.density.groups - self.finest.density.groups, np.zeros(1))
        return math.sqrt(max(change.value**2 - change.floor**2, 0)) / (4 ** self.orders[0] - 1)


class StepExtrapolation:
    """Ensembles that can run longer, or gain a rung at a smaller dt. A given dt has one rung."""

    def __init__(
        self, engine: Engine, *, scheme: str, dt: float | None, bins: int, seed: int, threads: int
    ) -> None:
        self.engine, self.seed = engine, seed
        self._lamperti = LampertiTransform.of(engine, scheme)
        rungs = 3 if dt is None else 1
        dt = timescales.default_step(self._lamperti) if dt is None else positive("dt", dt)
        self._ratio = 4 if 16 * dt <= timescales.regular_step(self._lamperti) else 2
        self._steps = [dt * self._ratio**rung for rung in range(rungs)]
        for step in reversed(self._steps):
            timescales.check_step(self._lamperti, step)
        self.burn_in = timescales.mixing_time(self._lamperti)
        self.time = min(_FIRST_MIXING_TIMES * self.burn_in, _FIRST_MOST_STEPS * dt)
        # The diffusion needs two whole windows, and a window is rounded up to a tally.
        self.time = max(self.time, 2 * (self.burn_in + TALLY * dt), TALLY * self._steps[-1])
        blind = scheme == "plain" and engine.thermal_energy.jumps()[0].size > 0
        self._orders = (0.5, 1.0) if blind else (1.0, 1.5)
        self._new_ensemble = partial(
            Ensemble,
            self._lamperti,
            walkers=WALKERS,
            bins=bins,
            weight=ControlVariate(*optimal_weight(engine)),
            threads=threads,
        )
        self._rungs: dict[float, Ensemble] = {}

    @property
    def dt(self) -> float:
        return self._steps[0]

    @property
    def can_refine(self) -> bool:
        return len(self._steps) > 1 and self.dt / self._ratio >= timescales.smallest_step(
            self._lamperti
        )

    def prepare(self) -> None:
        """Set up the rungs that are new. The first call compiles the kernel."""
        self._rungs = {
            dt: self._rungs.get(dt)
            or self._new_ensemble(dt=dt, window=self.burn_in, seed=derive_seed(self.seed, dt))
            for dt in self._steps
        }

    def steps_left(self) -> float:
        """The walker-steps between here and the next reading."""
        total = 0.0
        for dt, rung in self._rungs.items():
            total += self.time / dt + (-rung.steps if rung.measuring else self.burn_in / dt)
        return max(total, 0) * WALKERS

    def run(self, watcher: Watcher) -> Runs:
        """Bring every rung up to the ladder's time."""
        for rung in reversed(self._rungs.values()):
            if not rung.measuring:
                rung.burn(self.burn_in, watcher)
            rung.measure_until(self.time, watcher)
        return self._read()

    def settled_readings(self, max_seconds: float) -> Iterator[Runs]:
        """Readings that pass the test of the burn-in, until the time is up.

        After each, the caller lengthens or refines the ladder.
        """
        self.prepare()  # compiling the kernel is not charged to the time
        clock = TimeBudget(max_seconds)
        with suppress(TimeUpError):
            while True:
                reading = self.run(clock.watch)
                if reading.finest.settled:
                    yield reading
                else:
                    self.burn_again()
                self.prepare()

    def read_early(self) -> Runs | None:
        """A reading from an unfinished run, if every rung has measured something."""
        ready = [rung.measuring and rung.steps > 0 for rung in self._rungs.values()]
        return self._read() if ready and all(ready) else None

    def _read(self) -> Runs:
        return Runs(
            tuple(Simulation.of(self.engine, r) for r in self._rungs.values()),
            self._orders,
            self._ratio,
        )

    def lengthen(self) -> None:
        self.time *= 2

    def refine(self) -> None:
        self._steps = [self.dt / self._ratio, *self._steps]

    def burn_again(self) -> None:
        """Count all the time so far as burn-in, after the samples showed too little of it."""
        self.burn_in *= 2
        self.lengthen()
        for rung in self._rungs.values():
            rung.measuring = False
            rung.window_steps *= 2

    def improve_current(self, reading: Runs, wanted: float) -> None:
        """Take the cheaper way towards a wanted error of the current.

        Twice the time divides the noise by √2. A quarter of dt costs twice as much again, but it
        cuts the bias, and with a good weight it divides the noise by 2.8 too. The runs show whether
        it does.
        """
        estimate, step_error = reading.current()
        longer_suffices = math.hypot(estimate.error / math.sqrt(2), step_error) < wanted
        if longer_suffices or not self.can_refine:
            self.lengthen()
            return
        noise_cut = reading.runs[1].current.error / max(reading.finest.current.error, 1e-300)
        if noise_cut < math.sqrt(self._ratio) and step_error < estimate.error:
            self.lengthen()
        else:
            self.refine()
