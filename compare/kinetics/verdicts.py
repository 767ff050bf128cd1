"""What simulation says of an exact relaxation or passage, with the evidence and in words."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from compare.checks import Check, DensityCheck
from compare.statistics import Verdict
from heatengine.results import Summary, TextTable, in_words
from sde.histogram import Histogram

_METHODS = {"direct": "Direct simulation", "milestoning": "Milestoning"}


@dataclass(frozen=True, eq=False)
class Comparison:
    """The verdict on one passage, or on the state at one time.

    Attributes:
        time: The time, or None for a passage.
        verdict: The verdict of all the checks together.
        checks: By name, the judged quantities and any audits of the kernel.
        method: "direct" or "milestoning".
        steps: The dt of each run, finest first. In a passage it is that of the widest window.
        walkers: The number of walks at the finest step.
        walker_steps: The steps of all walkers in all runs.
        histogram: The simulated density at the finest step, or None if there is none.
        notes: What failed, or what would settle the case.
    """

    time: float | None
    verdict: Verdict
    checks: dict[str, Check]
    method: str
    steps: tuple[float, ...]
    walkers: int
    walker_steps: int
    histogram: Histogram | None = field(repr=False)
    notes: tuple[str, ...]

    @property
    def judged(self) -> dict[str, Check]:
        """The checks but for the audits."""
        return {name: check for name, check in self.checks.items() if check.tolerance is not None}

    def to_dict(self) -> dict[str, Any]:
        """The attributes in plain Python types."""
        return vars(self) | {
            "verdict": self.verdict.value,
            "checks": {name: check.to_dict() for name, check in self.checks.items()},
            "steps": list(self.steps),
            "histogram": self.histogram and self.histogram.to_dict(),
            "notes": list(self.notes),
        }

    def record(self) -> dict[str, Any]:
        """The simulated values as columns of a flat row."""
        row: dict[str, Any] = {"verdict": self.verdict.value, "method": self.method}
        for name, check in self.judged.items():
            key = "density_distance" if isinstance(check, DensityCheck) else f"simulated_{name}"
            row |= {key: check.value, f"{key}_error": check.error}
        return row


@dataclass(frozen=True, eq=False)
class TimeValidation:
    """The verdict of simulation on the result of `evolve` or `passage`.

    Attributes:
        verdict: `disagree` if any case does, `agree` if all do, and otherwise `inconclusive`.
        cases: The evidence for the passage, or for each time after 0.
        tolerance: The relative difference that was allowed.
        seconds: The time that the simulations took.
        seed: The seed that repeats them.
    """

    verdict: Verdict
    cases: tuple[Comparison, ...]
    tolerance: float
    seconds: float
    seed: int

    def to_dict(self) -> dict[str, Any]:
        """The attributes in plain Python types."""
        cases = [case.to_dict() for case in self.cases]
        return vars(self) | {"verdict": self.verdict.value, "cases": cases}

    def added_to(self, exact: Summary) -> Summary:
        """The summary of an exact result, with this verdict.

        Args:
            exact: That summary.
        """
        timed = any(case.time is not None for case in self.cases)
        columns = ("time", "quantity", "exact", "simulated", "tolerance", "verdict")
        rows = [
            (f"{case.time or 0:g}", *_cells(name, check))[not timed :]
            for case in self.cases
            for name, check in case.judged.items()
        ]
        notes = [
            f"At time {case.time:g}: {note}" if timed else note
            for case in self.cases
            for note in case.notes
        ]
        steps = [dt for case in self.cases for dt in case.steps]
        if steps:
            widest = "" if timed else " in the widest window, with the bridge test at the ends"
            notes.append(
                f"{_METHODS[self.cases[0].method]} at dt = {min(steps):.2g} to {max(steps):.2g}"
                f"{widest}. The bias of the step is measured and removed. Errors are one standard "
                f"error. Seed {self.seed}; {self.seconds:.1f} s."
            )
        table = TextTable("Simulation against theory", columns[not timed :], rows)
        headline = f"{self.verdict}: {exact.headline}"
        return Summary(headline, [*exact.grids, table], [*exact.notes, *notes])


def _cells(name: str, check: Check) -> tuple[str, ...]:
    exact = f"{check.exact:.6g}"
    if isinstance(check, DensityCheck):
        name, exact = "density's distance", "-"
    return in_words(name), exact, str(check), f"{check.tolerance:.2g}", check.verdict
