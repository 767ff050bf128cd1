"""One engine's trial: sample until the verdict is clear or the time is up."""

from __future__ import annotations

import math
from dataclasses import asdict, dataclass
from itertools import count
from typing import Any

from analytic.stationary import Solution, solve
from compare.clock import Clock, TimeUpError
from compare.evidence import (
    Check,
    DensityCheck,
    Observable,
    check_current,
    check_density,
    check_kernel,
    observe,
)
from compare.ladder import Ladder, Reading
from compare.verdict import Verdict, combine, threshold
from heatengine.engine import Engine
from heatengine.results import Progress
from sde.layout import GROUPS
from sde.simulation import ENOUGH_CROSSINGS, Simulation, blind_spot

_DAY = 86_400
_AUDIT_FAULTS = {
    "turns": "The plain count of turns contradicts the control variate",
    "noise": "The random numbers have the wrong variance",
    "mirror": "Walkers cross the temperature jumps with the wrong odds",
}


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
class Terms:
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


class Trial:
    """Short of the time limit, every decision depends on the samples alone."""

    def __init__(self, engine: Engine, terms: Terms, seed: int, threads: int) -> None:
        self.engine, self.terms = engine, terms
        simulated = engine
        if terms.simulate_as is not None:
            simulated = engine.frozen().replace(convention=terms.simulate_as)
        self._solution = solve(engine, bins=terms.bins)
        self._ladder = Ladder(
            simulated, scheme=terms.scheme, dt=terms.dt, bins=terms.bins, seed=seed, threads=threads
        )
        self._clock = Clock(terms.max_seconds)
        self._reading: Reading | None = None
        self._read_at = 0.0
        self._z = threshold(terms.checks, 1, GROUPS - 1)

    def run(self, progress: Progress | None) -> Case:
        self._ladder.prepare()  # compiling the kernel is not charged to the case
        self._clock = clock = Clock(self.terms.max_seconds, progress)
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

    def _checks(self, reading: Reading | None) -> dict[str, Check]:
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

    def _plan(self, reading: Reading, checks: dict[str, Check]) -> None:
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

    def _never_crosses(self, reading: Reading) -> bool:
        least_wait = self._read_at * ENOUGH_CROSSINGS / (reading.crossings + 1)
        return reading.crossings < 10 and self._clock.hopeless(least_wait)

    def _explain(self, verdict: Verdict, checks: dict[str, Check]) -> list[str]:
        terms, simulated = self.terms, self._ladder.engine
        notes = []
        if verdict is Verdict.DISAGREE:
            notes += [
                _fault(name, check) for name, check in checks.items() if check.verdict is verdict
            ]
        if verdict is Verdict.INCONCLUSIVE:
            notes.append(self._remedy(checks))
        if terms.simulate_as is not None:
            notes.append(
                f"Simulated as {simulated.convention_name}, and judged against the exact solution "
                f"for {self.engine.convention_name}."
            )
        if checks["current"].verdict is Verdict.AGREE:
            notes += self._near_stall()
        notes += blind_spot(simulated, terms.scheme)
        if verdict is not Verdict.AGREE and terms.dt is not None:
            notes.append(
                f"The run at dt = {terms.dt:g} is judged as it is, with the bias of that step. "
                "Leave out --dt to have the bias measured and removed."
            )
        return notes

    def _near_stall(self) -> list[str]:
        """Say so when the tolerance is wider than its share of the current."""
        size, scale = abs(self._solution.current), self._solution.current_scale
        if size >= scale:
            return []
        allowed = self.terms.tolerance * scale
        note = f"Near stall, the current's tolerance is a share of 0.1/γR: ±{allowed:.2g}."
        if size > 1e-6 * scale:
            unresolved = ", so not even its sign is confirmed" if allowed >= size else ""
            note += (
                f" That is {100 * allowed / size:.3g}% of J{unresolved}. For "
                f"{100 * self.terms.tolerance:g}% of J, use --tolerance "
                f"{self.terms.tolerance * size / scale:.2g}."
            )
        return [note]

    def _remedy(self, checks: dict[str, Check]) -> str:
        """What would settle an inconclusive case."""
        reading = self._reading
        if reading is None:
            return (
                f"The burn-in (a time of {self._ladder.burn_in:.2g}, dt = {self._ladder.dt:.2g}) "
                "and the samples for a first verdict were not finished, so any value shown is "
                "provisional. They need a --max-seconds of about "
                f"{self._clock.seconds_to_goal():.2g}."
            )
        if not reading.finest.settled:
            return "The histogram was still settling. Raise --max-seconds for a longer burn-in."
        if reading.crossings < ENOUGH_CROSSINGS:
            # Theory only forecasts the wait here. It has no part in when to stop.
            solution, run = self._solution, reading.finest
            one_way = math.exp(min(-solution.log_resistance, 700)) / self.engine.friction
            expected = max(one_way * run.time * run.walkers, reading.crossings, 1e-300)
            wait = self._read_at * ENOUGH_CROSSINGS / expected
            patience = (
                f"Raise --max-seconds to about {2 * wait:.2g}"
                if wait < _DAY
                else "No practical run would do"
            )
            return (
                f"Walkers crossed the barrier and went round {reading.crossings} times, and the "
                f"current needs {ENOUGH_CROSSINGS} crossings. {patience}. A lower barrier would "
                "settle it."
            )
        remedies = []
        for name, flag, scale in (
            ("current", "--tolerance", self._solution.current_scale),
            ("density", "--density-tolerance", 1.0),
        ):
            check = checks[name]
            if check.verdict is Verdict.INCONCLUSIVE and check.value is not None and check.error:
                reach = (abs(check.value - check.exact) + self._z * check.error) / scale
                remedies.append(f"The {name} is shown to be within {flag} {1.05 * reach:.2g}.")
        return " ".join([*remedies, "Accept that, or raise --max-seconds for a smaller error."])


def _verdict(checks: dict[str, Check]) -> Verdict:
    return combine(check.verdict for check in checks.values())


def _fault(name: str, check: Check) -> str:
    if name == "current":
        return (
            f"The current is {check}, but the exact one is {check.exact:.6g} and the tolerance "
            f"{check.tolerance:.2g}."
        )
    if name == "density":
        return (
            f"The histogram is {check} from the exact density in total variation, but the "
            f"tolerance is {check.tolerance:g}."
        )
    return f"{_AUDIT_FAULTS[name]}: {check} should be 0. The simulator is at fault on this machine."
