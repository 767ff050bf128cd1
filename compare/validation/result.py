"""The result of `validate`, and its tables."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from compare.checks import DensityCheck
from compare.observables import JUDGED, SHOWN
from compare.statistics import Verdict
from compare.validation.case import Case, Settings
from heatengine.engine import Engine
from heatengine.results import Result, Summary, TextTable
from heatengine.wording import PHYSICAL
from sde.estimate import Estimate
from sde.simulation import CONTROL_VARIATE, NO_CURRENT


@dataclass(frozen=True, eq=False)
class Validation(Result, kind="validation"):
    """The verdict on one engine or several.

    Attributes:
        verdict: `disagree` if any case does, `agree` if all do, and otherwise `inconclusive`.
        cases: For each engine, its `verdict`, `checks`, `method`, `solution` and `simulation`.
        terms: The settings: tolerances, time limit, method, scheme, dt and bins.
        seconds: The time that the call took.
        seed: The seed that repeats it.
    """

    verdict: Verdict
    cases: tuple[Case, ...]
    terms: Settings
    seconds: float
    seed: int

    @property
    def engine(self) -> Engine:
        """The first case's engine."""
        return self.cases[0].engine

    def to_dict(self) -> dict[str, Any]:
        settings = {name: value for name, value in vars(self.terms).items() if name != "checks"}
        return {
            "verdict": self.verdict.value,
            "seconds": self.seconds,
            "seed": self.seed,
            **settings,
            "cases": [case.to_dict() for case in self.cases],
        }

    def records(self) -> list[dict[str, Any]]:
        """One row for each case."""
        return [case.record() for case in self.cases]

    def summary(self, details: bool = True) -> Summary:
        """The result for people to read.

        Args:
            details: Whether to add the runs at each dt, and the quantities that are not judged.
        """
        headline, notes = f"{self.verdict}: {self.engine.describe()}", self._notes()
        if len(self.cases) > 1:
            agreeing = sum(case.verdict is Verdict.AGREE for case in self.cases)
            headline = f"{self.verdict}: {agreeing} of {len(self.cases)} cases agree"
            notes.append(f"The first case: {self.engine.describe()}.")
        cells = [_cells(case) for case in self.cases]
        columns = [*max(cells, key=len)]
        rows = [[row.get(column, "-") for column in columns] for row in cells]
        on_ring = any("current" in case.checks for case in self.cases)
        tables = [TextTable("Current and density" if on_ring else "Density", columns, rows)]
        if details:
            tables += [t for t in (*map(self._shown, SHOWN), self._runs()) if t.rows]
        shares = [
            f"{100 * getattr(self.terms, one.option):g}% on {one.described}, "
            for name, one in JUDGED.items()
            if name != "density" and any(name in case.checks for case in self.cases)
        ]
        opening = "" if on_ring else f"{NO_CURRENT} "
        terms = (
            f"{opening}Tolerances: {''.join(shares)}{'and ' * bool(shares)}"
            f"{self.terms.density_tolerance:g} on the distance, which is the total variation "
            "between the simulated and the exact density. Errors are one standard error. "
            f"Seed {self.seed}; {self.seconds:.1f} s."
        )
        return Summary(headline, tables, [*notes, *self.how_simulated(), terms])

    def how_simulated(self) -> list[str]:
        """For each method used: the steps, the extrapolation and the control variate, in words."""
        notes = []
        for method in dict.fromkeys(case.method for case in self.cases):
            cases = [case for case in self.cases if case.method == method]
            if not (found := [case.runs for case in cases if case.runs]):
                continue
            steps = sorted({run.dt for runs in found for run in runs.runs})
            listed = ", ".join(f"{dt:.2g}" for dt in steps)
            listed = listed if len(steps) < 6 else f"{steps[0]:.2g} to {steps[-1]:.2g}"
            extrapolated = not self.terms.dt and any(case.current_measured for case in cases)
            heat = any("heat_in" in case.checks for case in cases)
            limits = "The current and the heat are" if heat else "The current is"
            schemes = " or ".join(dict.fromkeys(runs.finest.scheme for runs in found))
            way = "Direct sampling" if method == "direct" else "Milestoning"
            if len(cases) < len(self.cases):
                way += f" ({'; '.join(case.engine.label for case in cases)})"
            notes.append(
                f"{way} with the {schemes} scheme, at dt = {listed}"
                f"{'' if method == 'direct' else ' in the widest window'}. "
                f"{f'{limits} extrapolated to dt = 0. ' * extrapolated}"
                f"{CONTROL_VARIATE * any(runs.finest.audits for runs in found)}".rstrip()
            )
        return notes

    def _runs(self) -> TextTable:
        rows = [
            (
                case.engine.label,
                f"{run.dt:.3g}",
                run.shown(run.current),
                run.shown(run.counted_current),
            )
            for case in self.cases
            for run in (case.runs.runs if case.runs and "current" in case.checks else ())
        ]
        columns = ("case", "dt", "J, with control variate", "J, counted")
        return TextTable(
            "The runs behind the current, each with the bias of its step", columns, rows
        )

    def _shown(self, name: str) -> TextTable:
        rows = []
        for case in self.cases:
            if name not in case.checks and (shown := case.observables.get(name)):
                exact = [f"{v:.6g}" for v in (shown.exact, shown.binned) if v is not None]
                noise = name != "shannon_entropy" and not case.current_measured
                simulated = "not measured" if noise else str(Estimate(shown.value, shown.error))
                rows.append((case.engine.label, *exact, simulated))
        exact_columns = ("exact",) if name == "diffusion" else ("exact", "exact, binned")
        title = f"{SHOWN[name]} (shown, not judged)"
        return TextTable(title, ("case", *exact_columns, "simulated"), rows)

    def _notes(self) -> list[str]:
        """Each distinct note once, after the cases that it concerns unless it holds for all."""
        concerned: dict[str, list[str]] = {}
        for case in self.cases:
            for note in case.notes:
                concerned.setdefault(note, []).append(case.engine.label)
        return [
            note
            if len(labels) == len(self.cases) or note.startswith(PHYSICAL)
            else f"{'; '.join(labels)}: {note}"
            for note, labels in concerned.items()
        ]


def _cells(case: Case) -> dict[str, str]:
    """The case's row of the main table, by heading."""
    cells = {"case": case.engine.label}
    for name, judged in JUDGED.items():
        if isinstance(check := case.checks.get(name), DensityCheck):
            cells["distance"] = "-" if check.value is None else f"{check.value:.4f}"
        elif check:
            cells[f"exact {judged.symbol}"] = f"{check.exact:.5g}"
            cells[f"simulated {judged.symbol}"] = case.shown(name)
    return cells | {"verdict": case.verdict.value}
