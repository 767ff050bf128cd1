"""What simulation says of an optimum, and its tables."""

from dataclasses import dataclass
from typing import Any

from compare.checks import Check
from compare.statistics import Verdict
from compare.validation.result import Validation
from heatengine.engine import Engine
from heatengine.results import Result, Summary, TextTable, in_words

_WIDE = 3  # a threshold beyond this many times the tolerance's share of the value gets a note
_LABELS = {"density": "density (distance)"}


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
            **{_LABELS.get(name, in_words(name)): check for name, check in case.checks.items()},
            in_words(self.objective): self.value,
            **self.stall,
        }
        rows = [(name, f"{c.exact:.6g}", str(c), c.verdict.value) for name, c in checks.items()]
        if "current" in case.checks and not case.current_measured:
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
