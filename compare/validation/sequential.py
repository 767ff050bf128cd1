"""The sequential test: sample until the verdict is clear or the time is up."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from typing import Any, Generic

from analytic.overdamped.stationary import solve
from compare.checks import Check, DensityCheck
from compare.extrapolation import Runs
from compare.observables import JUDGED, check_kernel, observe
from compare.samplers import DirectSampler, Sample, Sampler, make_sampler
from compare.statistics import Verdict, combine, threshold
from compare.time_budget import TimeBudget
from compare.validation import wording
from compare.validation.case import Case, Settings
from heatengine.engine import Engine
from heatengine.errors import InputError
from heatengine.results import Progress
from sde.methods import SCHEMES
from sde.sampling.blocks import GROUPS
from sde.simulation import ENOUGH_CROSSINGS, SMALLEST_CURRENT


class SamplingLoop(ABC, Generic[Sample]):
    """Short of the time limit, every decision depends on the samples alone."""

    def __init__(self, sampler: Sampler[Any, Sample], max_seconds: float) -> None:
        self._sampler, self._budget = sampler, TimeBudget(max_seconds)
        self._runs: Sample | None = None
        # An unfinished first sample is too short to have tested its burn-in, so it decides nothing.
        self._z = math.inf

    @abstractmethod
    def _checks(self, runs: Sample | None) -> dict[str, Check]:
        """The judged quantities at the present z, and the audits."""

    def _hopeless(self, runs: Sample) -> bool:
        return False

    def _noise_cut(self, name: str, runs: Sample) -> float:
        return 1.0

    def _sample(self, checks_in_all: int, progress: Progress | None) -> None:
        """`checks_in_all` share the risk of a wrong verdict."""
        self._budget = TimeBudget(self._budget.max_seconds, progress)
        for number, runs in enumerate(self._sampler.samples(self._budget), 1):
            self._runs, self._z = runs, threshold(checks_in_all, number, GROUPS - 1)
            checks = self._checks(runs)
            if verdict_of(checks) is not Verdict.INCONCLUSIVE or self._hopeless(runs):
                break
            if runs.trusted:
                self._improve(runs, checks)

    def _improve(self, runs: Sample, checks: dict[str, Check]) -> None:
        """Work on the last of the judged quantities that is still open."""
        name = next(n for n in reversed(checks) if checks[n].verdict is not Verdict.AGREE)
        check = checks[name]
        noise = (check.error or 0) * math.sqrt(1 - (check.step_error / (check.error or 1)) ** 2)
        # A distance must also shed its floor, so no error is small enough by itself.
        wanted = 0 if isinstance(check, DensityCheck) else (check.tolerance or 0) / (self._z + 1)
        tolerance, off = check.tolerance or 0, abs((check.value or 0) - check.exact)
        if off > tolerance / 2 and (check.error or 0) < wanted:
            # So near the edge of the tolerance, it takes a smaller error to tell the side.
            wanted = abs(off - tolerance) / (self._z + 1)
        self._sampler.improve(noise, check.step_error, wanted, self._noise_cut(name, runs))


class SequentialTest(SamplingLoop[Runs]):
    """That of one engine's stationary state."""

    def __init__(self, engine: Engine, settings: Settings, seed: int, threads: int) -> None:
        self.engine, self.settings = engine, settings
        simulated = engine
        if settings.simulate_as is not None:
            if engine.mass:
                raise InputError(
                    "--simulate-as would change nothing, because no convention has any effect on a "
                    "particle with a mass. Leave it out, or compare them with `conventions`."
                )
            simulated = engine.frozen().in_convention(settings.simulate_as)
        self._judged = settings.judged(engine)
        if settings.diffusion_tolerance and "diffusion" not in self._judged:
            raise InputError(
                "The effective diffusion can be judged only on a ring and without a mass: between "
                "walls it is 0, and with a mass it has no exact value. Leave out its tolerance."
            )
        self._solution = solve(engine, bins=settings.bins)
        options = {name: getattr(settings, name) for name in ("method", "scheme", "dt", "bins")}
        sampler = make_sampler(simulated, seed=seed, threads=threads, **options)
        super().__init__(sampler, settings.max_seconds)

    def run(self, progress: Progress | None) -> Case:
        self._sample(self.settings.checks, progress)
        return self.case()

    def case(self) -> Case:
        """The case as it stands."""
        runs = self._runs or self._sampler.so_far()
        checks = self._checks(runs)
        verdict = verdict_of(checks)
        notes = [self._remedy(checks)] if verdict is Verdict.INCONCLUSIVE else []
        notes += wording.findings(checks, self._solution, self.settings, self._sampler.engine)
        notes += SCHEMES[self._sampler.scheme].blind_spot(self._sampler.engine)
        return Case(
            engine=self.engine,
            verdict=verdict,
            checks=checks,
            observables=observe(runs, self._solution) if runs else {},
            notes=(*self.engine.notes, *notes),
            solution=self._solution,
            simulation=runs.for_density[0] if runs else None,
            walker_steps=self._budget.walker_steps,
            seconds=self._budget.seconds,
            method=self._sampler.method,
            runs=runs,
        )

    def _checks(self, runs: Runs | None) -> dict[str, Check]:
        checks = {}
        for name, judged in self._judged.items():
            allowed = getattr(self.settings, judged.option) * judged.unit(self._solution)
            checks[name] = judged.check(runs, self._solution, allowed, self._z)
        return checks | (check_kernel(runs) if runs else {})

    def _improve(self, runs: Runs, checks: dict[str, Check]) -> None:
        if checks["density"].verdict is Verdict.AGREE or runs.for_density[0] is runs.finest:
            super()._improve(runs, checks)
        else:  # the finer runs exist already, and only lack the walks for a histogram
            self._sampler.lengthen()

    def _noise_cut(self, name: str, runs: Runs) -> float:
        return JUDGED[name].noise_cut(runs)

    def _hopeless(self, runs: Runs) -> bool:
        """Whether the current is beyond floating point, or walkers all but never go round."""
        if self.engine.has_walls:
            return False
        if self._solution.current_scale < SMALLEST_CURRENT:
            return True
        crossings = min(run.crossings for run in runs.runs)
        least_wait = self._budget.seconds * ENOUGH_CROSSINGS / (crossings + 1)
        return crossings < 10 and self._budget.hopeless(least_wait)

    def _remedy(self, checks: dict[str, Check]) -> str:
        """What would settle an inconclusive case."""
        runs, budget, sampler = self._runs, self._budget, self._sampler
        on_ring = not self.engine.has_walls
        if on_ring and self._solution.current_scale < SMALLEST_CURRENT:
            return wording.UNDERFLOW
        if runs and runs.trusted:
            return wording.wide_errors(checks, self._solution, self._z)
        if on_ring and isinstance(sampler, DirectSampler) and not (runs and runs.current_measured):
            wait = budget.seconds_for(sampler.steps_to_cross(self._solution))
            if runs or wait > budget.seconds_to_goal():
                return wording.few_crossings(wait, budget.seconds, self.settings, self.engine)
        if runs is None:
            return wording.no_first_sample(budget.seconds_to_goal())
        return wording.RARE_EXITS if runs.finest.settled else wording.UNSETTLED


def verdict_of(checks: dict[str, Check]) -> Verdict:
    return combine(check.verdict for check in checks.values())
