"""Confirm an optimum by simulation: theory holds there, and no neighbour does better."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass
from typing import Any

from analytic.design.candidate import objective_scale, objective_value
from analytic.design.curves import roughness
from analytic.design.problem import Problem
from analytic.overdamped.stationary import Solution, solve
from compare.checks import Check
from compare.observables import JUDGED
from compare.optimum.neighbours import neighbours
from compare.optimum.objectives import ObjectiveSampler
from compare.statistics import Verdict, combine, judge, threshold
from compare.validation.result import Validation
from compare.validation.validate import validate
from heatengine.defaults import TOLERANCE
from heatengine.engine import Engine
from heatengine.results import Progress, Result, Summary, TextTable, in_words
from sde import limits
from sde.estimate import Estimate
from sde.sampling.blocks import GROUPS
from sde.seeds import derive_seed, resolve_seed

_LOOKS = 4
_OWN_CHECKS = len(JUDGED) + 3  # with the objective, and either side of stall
_STALL_MARGIN = 0.05
_WIDE = 3  # a threshold beyond this many times the tolerance's share of the value gets a note
_LEAST_AFFINITY = 1e-4  # below this a design is at stall


@dataclass(frozen=True, eq=False)
class Confirmation(Result, kind="confirmation"):
    """`neighbours` holds each one's gain over the design, penalty included: it must not exceed
    the tolerance. `stall` holds, for the efficiency, the currents either side of the stall force.
    """

    engine: Engine
    objective: str
    verdict: Verdict
    theory: Validation
    value: Check
    stall: dict[str, Check]
    neighbours: dict[str, Check]
    seed: int
    seconds: float
    tolerance: float

    def to_dict(self) -> dict[str, Any]:
        checks = {**self.theory.cases[0].checks, "objective": self.value, **self.stall}
        return {
            "verdict": self.verdict.value,
            "checks": {name.replace(" ", "_"): check.to_dict() for name, check in checks.items()},
            "neighbours": self.records(),
            "notes": self.notes(),
            "seed": self.seed,
            "seconds": self.seconds,
        }

    def records(self) -> list[dict[str, Any]]:
        return [{"neighbour": name, **gain.to_dict()} for name, gain in self.neighbours.items()]

    def summary(self) -> Summary:
        case = self.theory.cases[0]
        checks = {
            "current": case.checks["current"],
            "density (distance)": case.checks["density"],
            in_words(self.objective): self.value,
            **self.stall,
        }
        rows = [(name, f"{c.exact:.6g}", str(c), c.verdict.value) for name, c in checks.items()]
        if not case.current_measured:
            rows[0] = (*rows[0][:2], case.shown("current"), rows[0][3])
        grids = [
            TextTable("Simulation against theory", ("", "exact", "simulated", "verdict"), rows)
        ]
        words = {Verdict.AGREE: "no better", Verdict.DISAGREE: "BETTER"}
        rows = [
            (name, f"{gain.exact:+.3g}", str(gain), words.get(gain.verdict, "unsettled"))
            for name, gain in self.neighbours.items()
        ]
        if rows:
            columns = ("neighbour", "exact gain", "simulated gain", "verdict")
            grids.append(TextTable("Neighbouring designs", columns, rows))
        terms = (
            f"A difference or a gain counts when it exceeds {self.value.tolerance:.2g}. Errors are "
            f"one standard error. Seed {self.seed}; {self.seconds:.1f} s."
        )
        return Summary(
            f"Simulation: {self.verdict}",
            grids,
            [*self.notes(), *self.theory.how_simulated(), terms],
        )

    def notes(self) -> list[str]:
        """Why the verdict is not `agree`, if it is not, and what an agreement leaves open."""
        notes = [note for note in self.theory.cases[0].notes if note not in self.engine.notes]
        better = [name for name, c in self.neighbours.items() if c.verdict is Verdict.DISAGREE]
        if better:
            notes.append(f"This is not the optimum. Simulated to be better: {', '.join(better)}.")
        if self.theory.verdict is not Verdict.AGREE or self.value.value is None:
            notes.append("No neighbours were simulated, since the design itself was not confirmed.")
        elif not self.neighbours:
            notes.append("None of the neighbours tried is admissible, so none was simulated.")
        elif self.verdict is Verdict.INCONCLUSIVE:
            notes.append("Not every check was settled. Raise --max-seconds or --tolerance.")
        return notes + self._wide_threshold()

    def _wide_threshold(self) -> list[str]:
        # The current has a note of its own near stall, and an entropy has no natural zero.
        size, allowed = abs(self.value.exact), self.value.tolerance
        if self.objective in ("current", "shannon-entropy") or allowed is None:
            return []
        if allowed <= _WIDE * self.tolerance * size:
            return []
        name = in_words(self.objective)
        if allowed >= size:
            return [f"The threshold, {allowed:.2g}, exceeds the {name}, so this test shows little."]
        return [
            f"The threshold, {allowed:.2g}, is {100 * allowed / size:.2g}% of the {name}, and a "
            f"smaller gain goes unseen. For {100 * self.tolerance:g}%, use --tolerance "
            f"{self.tolerance**2 * size / allowed:.2g}."
        ]


def confirm(
    problem: Problem,
    engine: Engine,
    *,
    tolerance: float = TOLERANCE,
    max_seconds: float = 30,
    family: int = 1,
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Confirmation:
    """Test by simulation the claim that `engine` solves `problem`.

    The test is local. It tries up to a dozen directions, and cannot see a gain inside the
    tolerance or on another hill. `max_seconds` is for each design simulated. `family` is the
    number of such calls whose verdicts will be read together.
    """
    began = time.perf_counter()
    seed, threads = resolve_seed(seed), limits.thread_count(threads)
    report = progress or (lambda fraction, doing: None)
    others = neighbours(problem, engine)
    family *= len(others) + _OWN_CHECKS
    report(0.0, "simulating the optimum")
    theory = validate(
        engine,
        tolerance=tolerance,
        max_seconds=max_seconds,
        family=family,
        seed=derive_seed(seed, 0),
        threads=threads,
    )
    solution = solve(engine)
    allowed = tolerance * _scale(solution, problem.objective)
    meter = ObjectiveSampler(problem.objective, max_seconds, threads)
    trial = _Trial(problem, engine, meter, allowed, family, seed)
    value = Check(
        objective_value(solution, problem.objective), None, None, Verdict.INCONCLUSIVE, allowed
    )
    stall, gains = {}, {}
    if theory.verdict is Verdict.AGREE:
        value = trial.own_value()
    if value.value is not None:
        if problem.objective == "efficiency":
            stall = trial.sign_change(solution.stall_force)
        for index, (name, other) in enumerate(others.items()):
            report((index + 2) / (len(others) + 2), f"simulating a neighbour: {name}")
            gains[name] = trial.gain(other, value)
    verdicts = [check.verdict for check in (value, *stall.values(), *gains.values())]
    verdict = combine([theory.verdict, *verdicts, *([] if gains else [Verdict.INCONCLUSIVE])])
    seconds = time.perf_counter() - began
    return Confirmation(
        engine, problem.objective, verdict, theory, value, stall, gains, seed, seconds, tolerance
    )


def _scale(solution: Solution, objective: str) -> float:
    """What the tolerance is a share of.

    An entropy has no natural zero. Moving a share of the probability changes it by about that
    share of twice the spread of ln P, which is √(2 × the entropy's distance below ln L).
    """
    if objective == "entropy-production":
        return objective_scale(solution, "current") * max(abs(solution.affinity), _LEAST_AFFINITY)
    if objective != "shannon-entropy":
        return objective_scale(solution, objective)
    deficit = math.log(solution.engine.length) - solution.shannon_entropy
    return 2 * math.sqrt(max(2 * deficit, 0.01))


class _Trial:
    """Each measurement has a fresh seed, and is repeated with half the error until it decides."""

    def __init__(
        self,
        problem: Problem,
        engine: Engine,
        meter: ObjectiveSampler,
        allowed: float,
        family: int,
        seed: int,
    ) -> None:
        self.problem, self.engine, self.meter, self.allowed = problem, engine, meter, allowed
        self._thresholds = [threshold(family, look + 1, GROUPS - 1) for look in range(_LOOKS)]
        self._seed, self._runs = seed, 0

    def _next_seed(self) -> int:
        self._runs += 1
        return derive_seed(self._seed, self._runs)

    def _exact(self, engine: Engine) -> float:
        return objective_value(solve(engine), self.problem.objective)

    def _penalty(self, engine: Engine) -> float:
        return self.problem.smoothness * roughness(engine) if self.problem.smoothness else 0.0

    def own_value(self) -> Check:
        exact = self._exact(self.engine)
        check = Check(exact, None, None, Verdict.INCONCLUSIVE, self.allowed)
        for look, z in enumerate(self._thresholds):
            wanted = self.allowed / (2 * z) / 2**look
            found = self.meter.measure(self.engine, wanted, self._next_seed())
            if found is None:
                break
            verdict = judge(found.value - exact, found.error, self.allowed, z)
            check = Check(exact, found.value, found.error, verdict, self.allowed)
            if verdict is not Verdict.INCONCLUSIVE or found.error > 2 * wanted:
                break
        return check

    def gain(self, other: Engine, own: Check) -> Check:
        """One-sided: a neighbour may be as much worse as it likes."""
        cost = self._penalty(other) - self._penalty(self.engine)
        exact = self._exact(other) - own.exact - cost
        check = Check(exact, None, None, Verdict.INCONCLUSIVE, self.allowed)
        for look, z in enumerate(self._thresholds):
            # Theory only sets the effort: a neighbour that is far behind needs few samples.
            wanted = max(self.allowed, abs(exact - self.allowed)) / (2 * z) / 2**look
            found = self.meter.measure(other, wanted, self._next_seed())
            if found is None or own.value is None or own.error is None:
                break
            gain = Estimate(found.value - own.value - cost, math.hypot(found.error, own.error))
            verdict = _below(gain, self.allowed, z)
            check = Check(exact, gain.value, gain.error, verdict, self.allowed)
            if verdict is not Verdict.INCONCLUSIVE or found.error > 2 * wanted:
                break
        return check

    def sign_change(self, stall_force: float) -> dict[str, Check]:
        """The current must be forwards just below the stall force, and backwards just above."""
        checks, z = {}, self._thresholds[0]
        for name, side in (("current below stall", -1), ("current above stall", 1)):
            loaded = self.engine.replace(load=stall_force + side * _STALL_MARGIN * abs(stall_force))
            exact = solve(loaded).current
            found = self.meter.current(loaded, abs(exact) / (3 * z), self._next_seed())
            if found is None:
                checks[name] = Check(exact, None, None, Verdict.INCONCLUSIVE)
            else:
                verdict = _below(Estimate(side * found.value, found.error), 0.0, z)
                checks[name] = Check(exact, found.value, found.error, verdict)
        return checks


def _below(found: Estimate, limit: float, z: float) -> Verdict:
    if found.value + z * found.error <= limit:
        return Verdict.AGREE
    return Verdict.DISAGREE if found.value - z * found.error > limit else Verdict.INCONCLUSIVE
