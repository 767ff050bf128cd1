"""The results of `evolve` and `passage`."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from analytic.kinetics.first_passage import Exits
from analytic.kinetics.propagation import Snapshot
from analytic.kinetics.relaxation import relaxation_time
from compare.kinetics.verdicts import TimeValidation
from compare.statistics import Verdict
from heatengine.engine import Engine
from heatengine.results import Result, Summary, TextTable

_NOTABLE_ERROR = 1e-5


@dataclass(frozen=True, eq=False)
class _Validated(Result):
    """An exact result that a simulation may have judged."""

    engine: Engine
    validation: TimeValidation | None = field(repr=False)

    @property
    def verdict(self) -> Verdict | None:
        """The verdict of the simulation, or None if none was asked for."""
        return self.validation.verdict if self.validation else None

    def _document(self, exact: dict[str, Any]) -> dict[str, Any]:
        found = self.validation
        verdict = {"verdict": found.verdict.value, "validation": found.to_dict()} if found else {}
        return {"engine": self.engine.to_dict(), **exact, **verdict}

    def _summary(self, table: TextTable, notes: list[str]) -> Summary:
        exact = Summary(self.engine.describe(), [table], [*self.engine.notes, *notes])
        return self.validation.added_to(exact) if self.validation else exact


@dataclass(frozen=True, eq=False)
class Evolution(_Validated, kind="evolution"):
    """How walkers spread from a given start.

    Attributes:
        engine: The engine.
        validation: The `verdict` of simulation, and its `cases`, one a time. None if not asked for.
        start: The position at time 0, or None for a density.
        rows: For each time in the order given, its `time`, `mean_move`, `variance_of_move`,
            `density` and `accuracy`.
    """

    start: float | None
    rows: tuple[Snapshot, ...]

    @cached_property
    def relaxation_time(self) -> float:
        """1/Re λ of the slowest mode e^(−λt) of the density, which is wrapped on a ring.

        It does not depend on the start. It is NaN if rounding hides it.
        """
        return relaxation_time(self.engine)

    def to_dict(self) -> dict[str, Any]:
        rows = [row.to_dict() for row in self.rows]
        exact = {"start": self.start, "rows": rows, "relaxation_time": self.relaxation_time}
        return self._document(exact | {"notes": [*self.engine.notes, *self._notes()]})

    def records(self) -> list[dict[str, Any]]:
        """One row for each time. The densities are in `rows`, and in the JSON."""
        cases = self.validation.cases if self.validation else ()
        simulated = {case.time: case.record() for case in cases}
        return [
            {name: value for name, value in vars(row).items() if name != "density"}
            | simulated.get(row.time, {})
            for row in self.rows
        ]

    def summary(self) -> Summary:
        rows = [
            (f"{row.time:g}", _mean_in_words(row), f"{row.variance_of_move:.6g}")
            for row in self.rows
        ]
        start = "a density" if self.start is None else f"x = {self.start:g}"
        table = TextTable(f"Exact moves from {start}", ("time", "mean", "variance"), rows)
        slowest = f"The slowest relaxation time is {self.relaxation_time:.6g}. "
        where = "For the density at each time, see --json or --output."
        return self._summary(
            table, [slowest * math.isfinite(self.relaxation_time) + where, *self._notes()]
        )

    def _notes(self) -> list[str]:
        notes = [
            f"The state at time {row.time:g} is only good to about {row.accuracy:.0e}."
            for row in self.rows
            if row.accuracy > _NOTABLE_ERROR
        ]
        if not math.isfinite(self.relaxation_time):
            notes.append("The landscape is so high that rounding hides the relaxation time.")
        return notes


def _mean_in_words(row: Snapshot) -> str:
    """A mean that is no more than the error of the method is 0."""
    resolved = abs(row.mean_move) > row.accuracy * math.sqrt(row.variance_of_move)
    return f"{row.mean_move:.6g}" if resolved else "0"


@dataclass(frozen=True, eq=False)
class Passage(_Validated, kind="passage"):
    """Which end a walker reaches first, and when.

    With one end on a ring, a walker that drifts away from it may never arrive. The share at that
    end is then the chance that it ever does, and the times are infinite.

    Attributes:
        engine: The engine.
        validation: The `verdict` of simulation, and its one case. None if not asked for.
        start: The position at time 0.
        left: The end on the left, or None.
        right: The end on the right, or None.
        left_share: The chance of reaching the left end first.
        right_share: The chance of reaching the right end first.
        mean_time: The mean time until either is reached.
        time_spread: The standard deviation of that time.
        log_mean_time: ln(mean_time), which stays finite above a barrier of 700 k_B T.
        profile: For other starts `x` between the ends, the arrays `left_share`, `right_share`,
            `log_mean_time` and `log_time_spread`.
    """

    start: float
    left: float | None
    right: float | None
    left_share: float
    right_share: float
    mean_time: float
    time_spread: float
    log_mean_time: float
    profile: Exits = field(repr=False)

    def _numbers(self) -> dict[str, Any]:
        others = ("engine", "validation", "profile")
        return {name: value for name, value in vars(self).items() if name not in others}

    def to_dict(self) -> dict[str, Any]:
        return self._document(self._numbers() | {"notes": [*self.engine.notes, *self.notes]})

    def records(self) -> list[dict[str, Any]]:
        """One row."""
        return [self._numbers() | (self.validation.cases[0].record() if self.validation else {})]

    def summary(self) -> Summary:
        ends = {side: end for side in ("left", "right") if (end := getattr(self, side)) is not None}
        order = "first" if len(ends) == 2 else "at all"
        meanings = {f"{side}_share": f"reach x = {end:g} {order}" for side, end in ends.items()}
        meanings |= {"mean_time": "until an end is reached", "time_spread": "standard deviation"}
        rows = [
            (name.replace("_", " "), f"{getattr(self, name):.10g}", meaning)
            for name, meaning in meanings.items()
        ]
        title = f"Exact first passage from x = {self.start:g}"
        return self._summary(TextTable(title, ("quantity", "value", "meaning"), rows), self.notes)

    @property
    def notes(self) -> list[str]:
        """Why the time is infinite, if it is."""
        if math.isfinite(self.mean_time):
            return []
        if math.isfinite(self.log_mean_time):
            return [f"The mean time is exp({self.log_mean_time:.10g}), beyond floating point."]
        cause = (
            "Walkers drift away from the end, and some never arrive"
            if self.left_share + self.right_share < 1
            else "With no drift every walker arrives, but after excursions of any length"
        )
        return [f"{cause}, so the mean time is infinite. For a finite one, give the other end too."]
