"""What a simulated passage, or the simulated state at one time, must show to agree."""

from __future__ import annotations

import math
import time
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

from compare.checks import Check, DensityCheck
from compare.kinetics.samplers import Sample
from compare.kinetics.verdicts import Comparison, TimeValidation
from compare.observables import JUDGED, check_audit
from compare.samplers import Sampler
from compare.statistics import Verdict, combine, judge
from compare.time_budget import TimeBudget
from compare.validation.sequential import SamplingLoop, verdict_of
from heatengine.errors import InputError, Interrupted
from heatengine.results import Progress, in_words
from sde.estimate import PRECISION

Exact = TypeVar("Exact", bound=Any)


class Target(NamedTuple):
    """An exact value, or for "density" a state, and the difference from it that is allowed."""

    exact: Any
    allowed: float


class TimeTest(SamplingLoop[Sample]):
    """A sampler that has yet to take a step, and what it is to find."""

    def __init__(
        self,
        sampler: Sampler[Any, Sample],
        targets: dict[str, Target],
        max_seconds: float,
        time: float | None = None,
    ) -> None:
        super().__init__(sampler, max_seconds)
        self.targets, self._time = targets, time

    def run(self, checks_in_all: int, progress: Progress | None) -> Comparison:
        self._sample(checks_in_all, progress)
        runs = self._runs
        checks = self._checks(runs)
        notes = [_fault(name, c) for name, c in checks.items() if c.verdict is Verdict.DISAGREE]
        if verdict_of(checks) is Verdict.INCONCLUSIVE:
            notes.append(_remedy(runs, self._budget))
        return Comparison(
            time=self._time,
            verdict=verdict_of(checks),
            checks=checks,
            method=self._sampler.method,
            steps=tuple(run.dt for run in runs.runs) if runs else (),
            walkers=runs.finest.walkers if runs else 0,
            walker_steps=self._budget.walker_steps,
            histogram=runs.finest.density if runs else None,
            notes=tuple(notes),
        )

    def _checks(self, runs: Any) -> dict[str, Check]:
        checks = {
            name: JUDGED[name].check(runs, *target, self._z)
            if name == "density"
            else _check(runs, name, target, self._z)
            for name, target in self.targets.items()
        }
        # The control variates would hide a fault in the kernel, and the audits show it.
        audits = runs.finest.audits if runs and runs.trusted else {}
        return checks | {name: check_audit(audit) for name, audit in audits.items()}


def validated(
    exact: Exact,
    tests: Sequence[TimeTest],
    tolerance: float,
    family: int,
    seed: int,
    progress: Progress | None,
) -> Exact:
    """The exact result, with the verdict of the tests as its `validation`."""
    began, cases = time.perf_counter(), list[Comparison]()
    checks = family * sum(len(test.targets) for test in tests)

    def report(done: float, doing: str) -> None:
        if progress:
            progress((len(cases) + done) / len(tests), doing)

    def result(*unknown: Verdict) -> Exact:
        verdict = combine([*(case.verdict for case in cases), *unknown])
        seconds = time.perf_counter() - began
        return replace(
            exact, validation=TimeValidation(verdict, tuple(cases), tolerance, seconds, seed)
        )

    try:
        for test in tests:
            cases.append(test.run(checks, report))
    except KeyboardInterrupt:
        raise Interrupted(result(Verdict.INCONCLUSIVE) if cases else exact) from None
    return result()


def refuse_idle(defaults: dict[str, Any], **options: Any) -> None:
    """Without `validate`, an option of the simulation must be at its default."""
    for name, value in options.items():
        if value != defaults[name]:
            raise InputError(
                f"{name} is {value!r}, but the exact result has no use for it. Add --validate "
                "(in Python, validate=True) for a simulation, or leave it out."
            )


def _check(runs: Sample | None, name: str, target: Target, z: float) -> Check:
    if runs is None or not runs.trusted:
        return Check(target.exact, None, None, Verdict.INCONCLUSIVE, target.allowed)
    found, step_error = runs.extrapolate(lambda run: run.estimates[name])
    error = math.hypot(found.error, step_error, PRECISION * target.exact)
    verdict = judge(found.value - target.exact, error, target.allowed, z)
    return Check(target.exact, found.value, error, verdict, target.allowed, step_error)


def _fault(name: str, check: Check) -> str:
    if check.tolerance is None:
        return f"The kernel's audit of {name} gives {check}, not 0. The simulator is at fault."
    if isinstance(check, DensityCheck):
        return f"The histogram is {check} from the exact density in total variation."
    return f"The simulated {in_words(name)} is {check}, but the exact one is {check.exact:.6g}."


def _remedy(runs: Sample | None, budget: TimeBudget) -> str:
    if runs is None:
        return (
            f"The first sample was not finished. That alone needs a --max-seconds of about "
            f"{budget.seconds_to_goal():.2g}, and a verdict may need several times as long."
        )
    if not runs.trusted:
        return "Too few walkers took a rare exit. Use --method milestoning, or raise --max-seconds."
    return "The errors are too wide for a verdict. Raise --max-seconds, or the tolerance."
