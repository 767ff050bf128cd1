"""One engine's trial: sample until the verdict is clear or the time is up."""

from __future__ import annotations

import math
from dataclasses import asdict, dataclass
from itertools import count
from typing import Any

from analytic.overdamped.stationary import Solution, solve
from compare.checks import Check, DensityCheck
from compare.extrapolation import Runs, StepExtrapolation
from compare.observables import (
    Observable,
    check_current,
    check_density,
    check_kernel,
    observe,
)
from compare.statistics import Verdict, combine, threshold
from compare.time_budget import TimeBudget, TimeUpError
from compare.validation import wording
from heatengine.engine import Engine
from heatengine.results import Progress
from sde.sampling.direct.layout import GROUPS
from sde.simulation import ENOUGH_CROSSINGS, Simulation, blind_spot


@dataclass(frozen=True, eq=False)
class Case:
    """The verdict on one engine, and the evidence for it."""

    engine: Engine
    verdict: Verdict
    checks: dict[str, Check]
    observables: dict[str, Observable]
    notes: tuple[str, ...]
    solution: Solution
    simulation: Simulation | None
    """The run at the smallest dt, or None if time ran out before it measured anything."""
    walker_steps: int
    seconds: float

    def to_dict(self) -> dict[str, Any]:
        run = self.simulation.to_dict() if self.simulation else None
        if run:
            # The notes are the case's, and so is the engine unless another was simulated.
            run["convention"] = run.pop("engine")["convention"]
            del run["notes"]
        return {
            "engine": self.engine.to_dict(),
            "verdict": self.verdict.value,
            "checks": {name: check.to_dict() for name, check in self.checks.items()},
            "observables": {name: asdict(shown) for name, shown in self.observables.items()},
            "notes": list(self.notes),
            "exact_density": {
                "edges": self.solution.density.edges.tolist(),
                "probability": self.solution.density.probability.tolist(),
            },
            "simulation": run,
            "walker_steps": self.walker_steps,
            "seconds": self.seconds,
        }


@dataclass(frozen=True)
class Settings:
    """What a trial must show, and with what."""

    tolerance: float
    density_tolerance: float
    max_seconds: float
    scheme: str
    dt: float | None
    bins: int
    simulate_as: float | None
    checks: int
    """How many checks share the risk of a wrong verdict."""


class SequentialTest:
    """Short of the time limit, every decision depends on the samples alone."""

    def __init__(self, engine: Engine, terms: Settings, seed: int, threads: int) -> None:
        self.engine, self.terms = engine, terms
        simulated = engine
        if terms.simulate_as is not None:
            simulated = engine.frozen().replace(convention=terms.simulate_as)
        self._solution = solve(engine, bins=terms.bins)
        self._ladder = StepExtrapolation(
            simulated, scheme=terms.scheme, dt=terms.dt, bins=terms.bins, seed=seed, threads=threads
        )
        self._clock = TimeBudget(terms.max_seconds)
        self._reading: Runs | None = None
        self._read_at = 0.0
        self._z = threshold(terms.checks, 1, GROUPS - 1)

    def run(self, progress: Progress | None) -> Case:
        self._ladder.prepare()  # compiling the kernel is not charged to the case
        self._clock = clock = TimeBudget(self.terms.max_seconds, progress)
        try:
            for look in count(1):
                doing = f"{self.engine.label}, dt = {self._ladder.dt:.2g}"
                clock.expect(self._ladder.steps_left(), doing, essential=look == 1)
                self._reading = reading = self._ladder.run(clock.watch)
                self._read_at = clock.seconds
                self._z = threshold(self.terms.checks, look, GROUPS - 1)
                checks = self._checks(reading)
                if _verdict(checks) is not Verdict.INCONCLUSIVE or self._never_crosses(reading):
                    break
                self._plan(reading, checks)
                self._ladder.prepare()
        except TimeUpError:
            pass
        return self.case()

    def case(self) -> Case:
        """The case as it stands."""
        reading = self._reading or self._ladder.read_early()
        checks = self._checks(reading)
        verdict = _verdict(checks)
        return Case(
            engine=self.engine,
            verdict=verdict,
            checks=checks,
            observables=observe(reading, self._solution) if reading else {},
            notes=(*self.engine.notes, *self._explain(verdict, checks)),
            solution=self._solution,
            simulation=reading.finest if reading else None,
            walker_steps=self._clock.walker_steps,
            seconds=self._clock.seconds,
        )

    def _checks(self, reading: Runs | None) -> dict[str, Check]:
        solution, terms = self._solution, self.terms
        if reading is None:
            return {
                "current": Check(solution.current, None, None, Verdict.INCONCLUSIVE),
                "density": DensityCheck(0.0, None, None, Verdict.INCONCLUSIVE),
            }
        # An unfinished first look is too short to have tested its burn-in, so it decides nothing.
        z = self._z if self._reading else math.inf
        return {
            "current": check_current(reading, solution, terms.tolerance, z),
            "density": check_density(reading, solution, terms.density_tolerance, z),
            **check_kernel(reading.finest),
        }

    def _plan(self, reading: Runs, checks: dict[str, Check]) -> None:
        """Choose between a longer burn-in, a longer run and a smaller dt."""
        ladder, density = self._ladder, checks["density"]
        if not reading.finest.settled:
            ladder.burn_again()
        elif reading.crossings < ENOUGH_CROSSINGS:
            ladder.lengthen()
        elif density.verdict is Verdict.AGREE:
            tolerance = self.terms.tolerance * self._solution.current_scale
            ladder.improve_current(reading, tolerance / (self._z + 1))
        elif ladder.can_refine and 2 * density.step_error**2 > (density.error or 0) ** 2:
            ladder.refine()
        else:
            ladder.lengthen()

    def _never_crosses(self, reading: Runs) -> bool:
        least_wait = self._read_at * ENOUGH_CROSSINGS / (reading.crossings + 1)
        return reading.crossings < 10 and self._clock.hopeless(least_wait)

    def _explain(self, verdict: Verdict, checks: dict[str, Check]) -> list[str]:
        terms, simulated = self.terms, self._ladder.engine
        notes = []
        if verdict is Verdict.DISAGREE:
            notes += [
                wording.fault(name, check)
                for name, check in checks.items()
                if check.verdict is verdict
            ]
        if verdict is Verdict.INCONCLUSIVE:
            notes.append(self._remedy(checks))
        if terms.simulate_as is not None:
            notes.append(
                f"Simulated as {simulated.convention_name}, and judged against the exact solution "
                f"for {self.engine.convention_name}."
            )
        if checks["current"].verdict is Verdict.AGREE:
            notes += wording.near_stall(self._solution, terms.tolerance)
        notes += blind_spot(simulated, terms.scheme)
        if verdict is not Verdict.AGREE and terms.dt is not None:
            notes.append(
                f"The run at dt = {terms.dt:g} is judged as it is, with the bias of that step. "
                "Leave out --dt to have the bias measured and removed."
            )
        return notes

    def _remedy(self, checks: dict[str, Check]) -> str:
        """What would settle an inconclusive case."""
        reading, ladder = self._reading, self._ladder
        if reading is None:
            return wording.no_first_look(ladder.burn_in, ladder.dt, self._clock.seconds_to_goal())
        if not reading.finest.settled:
            return wording.UNSETTLED
        if reading.crossings < ENOUGH_CROSSINGS:
            return wording.few_crossings(reading, self._solution, self._read_at)
        return wording.wide_errors(checks, self._solution, self._z)


def _verdict(checks: dict[str, Check]) -> Verdict:
    return combine(check.verdict for check in checks.values())
