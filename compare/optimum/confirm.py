"""Confirm an optimum by simulation: theory holds there, and no neighbour does better."""

import math
import time
from itertools import count

from analytic.design.candidate import objective_scale, objective_value
from analytic.design.curves import penalty
from analytic.design.problem import Problem
from analytic.overdamped.stationary import Solution, solve
from compare.checks import Check
from compare.observables import JUDGED
from compare.optimum.confirmation import Confirmation
from compare.optimum.neighbours import neighbours
from compare.optimum.objectives import ObjectiveSampler
from compare.statistics import Verdict, combine, judge, threshold
from compare.validation.validate import validate
from heatengine.defaults import TOLERANCE
from heatengine.engine import Engine
from heatengine.results import Progress
from sde import limits
from sde.estimate import Estimate
from sde.sampling.blocks import GROUPS
from sde.seeds import derive_seed, resolve_seed

_ATTEMPTS = 4
_OWN_CHECKS = len(JUDGED) + 3  # with the objective, and either side of stall
_STALL_MARGIN = 0.05
_LEAST_AFFINITY = 1e-4  # below this a design is at stall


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
    sampler = ObjectiveSampler(problem.objective, max_seconds, threads)
    comparisons = _Comparisons(problem, engine, sampler, allowed, family, seed)
    value = Check(
        objective_value(solution, problem.objective), None, None, Verdict.INCONCLUSIVE, allowed
    )
    stall, gains = {}, {}
    if theory.verdict is Verdict.AGREE:
        value = comparisons.own_value()
    if value.value is not None:
        if problem.objective in ("efficiency", "efficiency-at-load") and not engine.mass:
            stall = comparisons.sign_change(solution.stall_force)
        for index, (name, other) in enumerate(others.items()):
            report((index + 2) / (len(others) + 2), f"simulating a neighbour: {name}")
            gains[name] = comparisons.gain(other, value)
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


class _Comparisons:
    """Each measurement has a fresh seed, and is repeated with half the error until it decides."""

    def __init__(
        self,
        problem: Problem,
        engine: Engine,
        sampler: ObjectiveSampler,
        allowed: float,
        family: int,
        seed: int,
    ) -> None:
        self.problem, self.engine, self.sampler, self.allowed = problem, engine, sampler, allowed
        self._thresholds = [
            threshold(family, attempt + 1, GROUPS - 1) for attempt in range(_ATTEMPTS)
        ]
        self._seeds = (derive_seed(seed, run) for run in count(1))

    def _exact(self, engine: Engine) -> float:
        return objective_value(solve(engine), self.problem.objective)

    def own_value(self) -> Check:
        exact = self._exact(self.engine)
        check = Check(exact, None, None, Verdict.INCONCLUSIVE, self.allowed)
        for attempt, z in enumerate(self._thresholds):
            wanted = self.allowed / (2 * z) / 2**attempt
            found = self.sampler.measure(self.engine, wanted, next(self._seeds))
            if found is None:
                break
            verdict = judge(found.value - exact, found.error, self.allowed, z)
            check = Check(exact, found.value, found.error, verdict, self.allowed)
            if verdict is not Verdict.INCONCLUSIVE or found.error > 2 * wanted:
                break
        return check

    def gain(self, other: Engine, own: Check) -> Check:
        """One-sided: a neighbour may be as much worse as it likes."""
        cost = penalty(self.problem, other) - penalty(self.problem, self.engine)
        exact = self._exact(other) - own.exact - cost
        check = Check(exact, None, None, Verdict.INCONCLUSIVE, self.allowed)
        for attempt, z in enumerate(self._thresholds):
            # Theory only sets the effort: a neighbour that is far behind needs few samples.
            wanted = max(self.allowed, abs(exact - self.allowed)) / (2 * z) / 2**attempt
            found = self.sampler.measure(other, wanted, next(self._seeds))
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
            found = self.sampler.current(loaded, abs(exact) / (3 * z), next(self._seeds))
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
