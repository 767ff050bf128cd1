"""Simulations at several steps that grow until they are precise enough, by either method."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property, lru_cache
from itertools import count
from typing import Any, Generic, TypeVar

import numpy as np

from analytic.overdamped.stationary import Solution, safe_exp, solve
from compare.control_variates import ensemble_maker, scale_density
from compare.extrapolation import Extrapolation, Run, Runs
from compare.options import checked
from compare.time_budget import TimeBudget, TimeUpError
from heatengine.defaults import WALKERS
from heatengine.engine import Engine
from heatengine.errors import InputError
from heatengine.shapes.curve import Array
from sde.coefficients import Coefficients
from sde.control_variate import ScaleDensity
from sde.methods import SCHEMES, coefficients_of
from sde.sampling.blocks import Watcher
from sde.sampling.direct import run as direct
from sde.sampling.direct import timescales
from sde.sampling.direct.ensemble import Ensemble
from sde.sampling.direct.layout import TALLY
from sde.sampling.milestoning import run as milestoning
from sde.sampling.milestoning.ensemble import Windows, steps_to
from sde.sampling.milestoning.milestones import Milestones
from sde.seeds import derive_seed
from sde.simulation import ENOUGH_CROSSINGS, Simulation

_FIRST_MIXING_TIMES = 8
_FIRST_MOST_STEPS = 50_000
_FIRST_MOVES, _WINDOW_RATIO = 18, 3
"""So the three first runs have 18, 10.4 and 6 typical moves in a gap, and 6 is the fewest."""
_FIRST_WALKS = 110_000
_FIRST_WALKS_EACH = 300
_WINDOW_STEP_COST = 0.5
"""Against a direct step: one in a window is quicker, and its first sample more often decides."""
_WORTH_A_FORECAST = 4e7
"""Direct sampling seldom needs fewer steps than this, and could then save only milliseconds."""

_milestones_of = lru_cache(maxsize=1)(Milestones.of)  # the forecast and the run both need them

Walkers = TypeVar("Walkers")
Sample = TypeVar("Sample", bound=Extrapolation[Any])


class Sampler(ABC, Generic[Walkers, Sample]):
    """Runs at three steps, which can be lengthened or joined by a finer one. A given dt has one."""

    method: str
    _sample: type[Sample]

    def __init__(
        self, engine: Engine, scheme: str, steps: list[float], ratio: int, smallest_step: float
    ) -> None:
        self.engine, self.scheme, self.steps = engine, scheme, steps
        self._orders, self._ratio = SCHEMES[scheme].bias_orders(engine), ratio
        self._smallest_step = smallest_step
        self._walkers: dict[float, Walkers] = {}

    @abstractmethod
    def _new_walkers(self, dt: float) -> Walkers:
        """Set up the run at one dt. The first call compiles the kernel."""

    @abstractmethod
    def steps_left(self) -> float:
        """About how many walker-steps it is to the next sample."""

    @abstractmethod
    def _advance(self, walkers: Walkers, watcher: Watcher) -> None:
        """Bring one run up to the present length."""

    @abstractmethod
    def _result(self, walkers: Walkers) -> Run | None:
        """One run's estimates, if it has measured anything."""

    @abstractmethod
    def lengthen(self) -> None:
        """Double the length of every run."""

    def start_smaller(self, share: float) -> None:
        """Take only this share of the usual first sample, if the method can be trusted with it."""

    def _settle(self) -> None:
        """Give walkers more time to forget their start."""
        self.lengthen()

    def samples(self, budget: TimeBudget) -> Iterator[Sample]:
        """Ever better samples, until the time is up.

        After a trustworthy one, the caller says how to improve it. Any other is simply lengthened.
        """
        with suppress(TimeUpError):
            for number in count(1):
                self._walkers = {
                    dt: self._walkers.get(dt) or self._new_walkers(dt) for dt in self.steps
                }
                doing = f"{self.engine.label}, dt = {self.steps[0]:.2g}"
                budget.expect(self.steps_left(), doing, first=number == 1)
                for walkers in reversed(self._walkers.values()):
                    self._advance(walkers, budget.watch)
                runs = self.so_far()
                assert runs is not None
                yield runs
                if not runs.finest.settled:
                    self._settle()
                elif not runs.trusted:
                    self.lengthen()

    def so_far(self) -> Sample | None:
        """The runs as they stand, finished or not, if each has measured something."""
        results = [self._result(walkers) for walkers in self._walkers.values()]
        runs = tuple(run for run in results if run)
        return self._sample(runs, self._orders, self._ratio) if runs and all(results) else None

    def improve(self, noise: float, step_error: float, wanted: float, noise_cut: float = 1) -> None:
        """Take the cheaper way towards a wanted error: longer runs, or one at a finer step.

        Twice the length divides the noise by √2. The next finer step costs more than that, but it
        cuts the bias. With a good control variate it cuts the noise too, as `noise_cut` shows.
        """
        finer = self.steps[0] / self._ratio
        if (
            len(self.steps) == 1
            or finer < self._smallest_step
            or math.hypot(noise / math.sqrt(2), step_error) < wanted
            or (noise_cut < math.sqrt(self._ratio) and step_error < noise)
        ):
            self.lengthen()
        else:
            self._refine(finer, noise_cut)

    def _refine(self, dt: float, noise_cut: float) -> None:
        """Add a run at a finer step."""
        self.steps.insert(0, dt)


class DirectSampler(Sampler[Ensemble, Runs]):
    method, _sample = "direct", Runs

    def __init__(
        self, engine: Engine, coefficients: Coefficients, dt: float | None, **options: Any
    ) -> None:
        finest = dt or timescales.default_step(coefficients)
        ratio = 4 if 16 * finest <= timescales.regular_step(coefficients) else 2
        steps = [finest * ratio**power for power in range(1 if dt else 3)]
        for step in reversed(steps):
            timescales.check_step(coefficients, step, engine.notes, given=dt is not None)
        smallest = timescales.smallest_step(coefficients)
        super().__init__(engine, coefficients.scheme, steps, ratio, smallest)
        self._coefficients, self._options = coefficients, options
        self._burn_in = timescales.mixing_time(coefficients)
        self.time = min(_FIRST_MIXING_TIMES * self._burn_in, _FIRST_MOST_STEPS * finest)
        # The diffusion needs two whole windows, and a window is rounded up to a tally.
        self.time = max(self.time, 2 * (self._burn_in + TALLY * finest), TALLY * steps[-1])

    def _new_walkers(self, dt: float) -> Ensemble:
        options = self._options | {"seed": derive_seed(self._options["seed"], dt)}
        return self._make(dt=dt, walkers=WALKERS, window=self._burn_in, **options)

    @cached_property
    def _make(self) -> Callable[..., Ensemble]:
        return ensemble_maker(self.engine, self._coefficients, weighted=True)

    def steps_left(self) -> float:
        total = 0.0
        for dt in self.steps:
            run = self._walkers.get(dt)
            total += self.time / dt + (-run.steps if run and run.measuring else self._burn_in / dt)
        return max(total, 0) * WALKERS

    def steps_to_verdict(self, solution: Solution) -> float:
        """A forecast: walkers must mix several times over, and enough of them go round."""
        mixed = self.steps_left() * max(_FIRST_MIXING_TIMES * self._burn_in / self.time, 1)
        return max(mixed, self.steps_to_cross(solution))

    def steps_to_cross(self, solution: Solution) -> float:
        """The walker-steps in which enough walkers would go round. It only forecasts the wait.

        Walkers go round forwards at the rate 1/γR, and backwards at e^(−A) times that.
        """
        if self.engine.has_walls:
            return 0.0
        if self.engine.mass:
            return sum(
                ENOUGH_CROSSINGS / max(solution.current_scale, 1e-300) / dt for dt in self.steps
            )
        log_rate = np.logaddexp(0, -solution.affinity) - solution.log_resistance
        time = ENOUGH_CROSSINGS * solution.mean_friction * safe_exp(-log_rate)
        return sum((time + WALKERS * self._burn_in) / dt for dt in self.steps)

    def _advance(self, walkers: Ensemble, watcher: Watcher) -> None:
        if not walkers.measuring:
            walkers.burn(self._burn_in, watcher)
        walkers.measure_until(self.time, watcher)

    def _result(self, walkers: Ensemble) -> Simulation | None:
        measured = walkers.measuring and walkers.steps > 0
        return direct.result_of(self.engine, walkers) if measured else None

    def lengthen(self) -> None:
        self.time *= 2

    def _settle(self) -> None:
        """Count all the time so far as burn-in, after the samples showed too little of it."""
        self._burn_in *= 2
        self.lengthen()
        for walkers in self._walkers.values():
            walkers.measuring = False
            walkers.window_steps *= 2


class MilestoningSampler(Sampler[Windows, Runs]):
    method, _sample = "milestoning", Runs

    def __init__(
        self, engine: Engine, coefficients: Coefficients, dt: float | None, **options: Any
    ) -> None:
        self._milestones = milestones = _milestones_of(coefficients)
        finest = dt or milestones.largest_dt(_FIRST_MOVES)
        milestones.moves(finest)
        steps = [finest * _WINDOW_RATIO**power for power in range(1 if dt else 3)]
        super().__init__(
            engine, coefficients.scheme, steps, _WINDOW_RATIO, milestones.smallest_step
        )
        self._options = options
        self._mean_walks = max(_FIRST_WALKS / milestones.places.size, _FIRST_WALKS_EACH)
        self._shares: Array | None = None

    @cached_property
    def _scale(self) -> ScaleDensity:
        return scale_density(self.engine)

    def _new_walkers(self, dt: float) -> Windows:
        options = self._options | {"seed": derive_seed(self._options["seed"], dt)}
        return Windows(self._milestones, dt=dt, scale=self._scale, **options)

    def _walks(self) -> Array:
        even = np.ones(self._milestones.places.size)
        return self._mean_walks * (even if self._shares is None else self._shares)

    def steps_left(self) -> float:
        done = {dt: run.walkers for dt, run in self._walkers.items()}
        return sum(
            steps_to(self._milestones, dt, self._walks(), done.get(dt, 0)) for dt in self.steps
        )

    def _advance(self, walkers: Windows, watcher: Watcher) -> None:
        if self._shares is None:
            seed, threads = self._options["seed"], self._options["threads"]
            self._shares = milestoning.allocate(self._milestones, self._scale, seed, threads)
        walkers.walk_until(self._walks(), watcher)

    def _result(self, walkers: Windows) -> Simulation | None:
        return milestoning.result_of(self.engine, walkers) if walkers.walkers.all() else None

    def lengthen(self) -> None:
        self._mean_walks *= 2

    def _refine(self, dt: float, noise_cut: float) -> None:
        """Where a finer step cuts the noise too, it is tried with half the walks."""
        super()._refine(dt, noise_cut)
        if noise_cut > math.sqrt(2):
            self.start_smaller(0.5)

    def start_smaller(self, share: float) -> None:
        self._mean_walks = max(share * self._mean_walks, _FIRST_WALKS_EACH)


def choose_method(method: str, engine: Engine, coefficients: Coefficients, direct: bool) -> str:
    """The method named, or for "auto" the one predicted to reach a verdict sooner.

    `direct` says that other options were given that suit direct sampling, which settles "auto".
    """
    method, scheme = checked(method=method)["method"], SCHEMES[coefficients.scheme]
    if method == "milestoning" and engine.mass:
        raise InputError(
            "Milestoning needs a walker that forgets its past at each milestone, and one with a "
            "mass keeps its velocity. Use --method direct, or set mass = 0."
        )
    if method not in ("auto", *scheme.methods):
        raise InputError(
            f"The {scheme.name} scheme cannot be used with {method}. Use the euler scheme, or "
            f"--method {' or '.join(scheme.methods)}."
        )
    if method != "auto":
        return method
    if direct or len(scheme.methods) == 1:
        return scheme.methods[0]
    costs = dict.fromkeys(("direct", "milestoning"), math.inf)
    with suppress(InputError):
        steps = MilestoningSampler(engine, coefficients, None).steps_left()
        costs["milestoning"] = _WINDOW_STEP_COST * steps
    if costs["milestoning"] > _WORTH_A_FORECAST:
        with suppress(InputError):
            sampler = DirectSampler(engine, coefficients, None)
            costs["direct"] = sampler.steps_to_verdict(solve(engine, bins=1))
    return min(costs, key=costs.__getitem__)


def make_sampler(
    engine: Engine,
    *,
    method: str,
    scheme: str | None,
    dt: float | None,
    bins: int,
    seed: int,
    threads: int,
) -> Sampler[Any, Runs]:
    """A sampler that has yet to take a step. A request that it cannot meet is refused now."""
    coefficients = coefficients_of(engine, scheme)
    chosen = choose_method(method, engine, coefficients, direct=dt is not None)
    kind = DirectSampler if chosen == "direct" else MilestoningSampler
    return kind(engine, coefficients, dt, bins=bins, seed=seed, threads=threads)
