"""Simulations of a relaxation or a passage at two steps, which grow until they are precise."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from analytic.kinetics.first_passage import Interval
from analytic.kinetics.start import Start
from compare.control_variates import scale_density
from compare.extrapolation import Extrapolation
from compare.samplers import Sampler
from heatengine.engine import Engine
from heatengine.errors import InputError
from heatengine.shapes.curve import Array
from sde.coefficients import Coefficients
from sde.estimate import Estimate
from sde.histogram import Histogram
from sde.methods import coefficients_of
from sde.sampling.blocks import Watcher
from sde.sampling.direct import timescales
from sde.sampling.milestoning import estimators
from sde.sampling.milestoning.ensemble import Windows, steps_to
from sde.sampling.milestoning.run import ENOUGH_EXITS, MOVES
from sde.sampling.passage.estimators import passage_estimates
from sde.sampling.passage.route import FewestMilestones, Route
from sde.sampling.transient import BATCH, Transient
from sde.seeds import derive_seed

_SCHEME = "euler"
_FEWEST_STEPS = 16
_FIRST_WALKS = 80_000
_FIRST_WALKS_EACH = 300
_DIRECT_LIMITS = {"direct": (300_000, 1e-5), "auto": (2000, 0.01)}
"""The most steps in a walk, and the least share of an exit, with which a passage is direct."""


@dataclass(frozen=True, eq=False)
class Run:
    """The estimates at one dt."""

    dt: float
    walkers: int
    estimates: dict[str, Estimate]
    density: Histogram | None = None
    audits: dict[str, Estimate] = field(default_factory=dict)
    settled: bool = True
    """Whether enough walkers have left every window at its rarer end."""


Sample = Extrapolation[Run]


class RelaxationSampler(Sampler[Transient, Sample]):
    method, _sample = "direct", Sample

    def __init__(self, engine: Engine, start: Start, time: float, **options: Any) -> None:
        self._coefficients = coefficients = coefficients_of(engine, _SCHEME)
        smallest = timescales.smallest_step(coefficients)
        steps = max(math.ceil(time / timescales.regular_step(coefficients)), _FEWEST_STEPS)
        steps = min(steps, math.floor(time / smallest / 4))
        if steps < _FEWEST_STEPS:
            raise InputError(
                f"time is {time:g}, but the simulator's moves are lost in rounding below a time of "
                f"{4.1 * _FEWEST_STEPS * smallest:.2g}. Leave out that time, or the validation."
            )
        timescales.check_step(coefficients, time / steps)
        super().__init__(engine, _SCHEME, [time / steps / 4, time / steps], 4, smallest)
        self._start, self._time, self._options = start, time, options
        self._wanted = 4 * BATCH

    def _new_walkers(self, dt: float) -> Transient:
        options: dict[str, Any] = self._options | {"seed": derive_seed(self._options["seed"], dt)}
        return Transient(
            self._coefficients, self._start.quantiles, time=self._time, dt=dt, **options
        )

    def steps_left(self) -> float:
        runs = self._walkers.values()
        return sum((self._wanted - run.walkers) * self._time / run.dt for run in runs)

    def _advance(self, walkers: Transient, watcher: Watcher) -> None:
        walkers.walk_until(self._wanted, watcher)

    def _result(self, walkers: Transient) -> Run | None:
        if not walkers.walkers:
            return None
        mean, variance = walkers.moments(self.engine.length)
        edges = self.engine.position(np.linspace(0, 1, self._options["bins"] + 1))
        estimates = {"mean_move": mean, "variance_of_move": variance}
        return Run(walkers.dt, walkers.walkers, estimates, walkers.histogram(edges))

    def lengthen(self) -> None:
        self._wanted *= 2


class PassageSampler(Sampler[Windows, Sample]):
    _sample = Sample

    def __init__(self, engine: Engine, interval: Interval, method: str, **options: Any) -> None:
        self.method, self._route = _choose_route(coefficients_of(engine, _SCHEME), interval, method)
        milestones = self._route.milestones
        finest = milestones.largest_dt(MOVES)
        super().__init__(engine, _SCHEME, [finest, 4 * finest], 4, milestones.smallest_step)
        self._scale, self._options = scale_density(engine), options
        self._wanted = max(_FIRST_WALKS / milestones.places.size, _FIRST_WALKS_EACH)

    def _new_walkers(self, dt: float) -> Windows:
        options: dict[str, Any] = self._options | {"seed": derive_seed(self._options["seed"], dt)}
        return Windows(self._route.milestones, dt=dt, bins=1, scale=self._scale, **options)

    def _walks(self) -> Array:
        return np.full(self._route.milestones.places.size, self._wanted)

    def steps_left(self) -> float:
        runs = self._walkers.values()
        return sum(steps_to(run.milestones, run.dt, self._walks(), run.walkers) for run in runs)

    def _advance(self, walkers: Windows, watcher: Watcher) -> None:
        walkers.walk_until(self._walks(), watcher)

    def _result(self, walkers: Windows) -> Run | None:
        if not walkers.walkers.all():
            return None
        return Run(
            walkers.dt,
            int(walkers.walkers.sum()),
            passage_estimates(self._route, walkers),
            audits=estimators.audits(walkers),
            settled=estimators.rarest_exit(walkers) >= ENOUGH_EXITS,
        )

    def lengthen(self) -> None:
        self._wanted *= 2


def _choose_route(coefficients: Coefficients, interval: Interval, method: str) -> tuple[str, Route]:
    """The method that will be used, and its milestones."""
    stops = interval.left, interval.start, interval.right
    if method != "milestoning":
        route = Route.of(coefficients, *stops, direct=True)
        few, (longest, rarest) = route.milestones, _DIRECT_LIMITS[method]
        assert isinstance(few, FewestMilestones)
        resolved = few.smallest_step <= few.largest_dt(MOVES)
        if resolved and few.walk_lengths(MOVES).max() <= longest and few.rarest_exit() >= rarest:
            return "direct", route
        if method == "direct":
            raise InputError(
                "A direct passage would take too many steps: the barrier is high, the drift is "
                "strong, or the start is very near an end or a jump. Use --method milestoning."
            )
    return "milestoning", Route.of(coefficients, *stops, direct=False)
