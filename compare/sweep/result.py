"""The result of a sweep: one tidy row for each point."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from compare.statistics import RISK, Verdict, combine
from compare.sweep.jobs import Row
from compare.sweep.labels import key_label, value_labels
from compare.sweep.study import Study
from heatengine.engine import Engine
from heatengine.io.engine_file import engine_from_dict
from heatengine.results import Result, Summary, TextTable, in_words
from sde.estimate import Estimate

_SHOWN = {
    "solve": ("current", "power", "efficiency"),
    "simulate": ("current", "diffusion"),
    "validate": ("current_exact", "current"),
    "optimize": ("value", "best_barrier", "best_load", "best_current"),
    "passage": (),
}
_SHOWN_BETWEEN_WALLS = {
    "solve": ["shannon_entropy"],
    "simulate": ["shannon_entropy"],
    "validate": ["density_distance"],
}
UNMEASURED = ("current", "diffusion")
"""The columns that are only noise in a row whose `current_measured` is false."""
_MOST_ROWS_SHOWN = 20
_MOST_REASONS_SHOWN = 3


@dataclass(frozen=True, eq=False)
class Sweep(Result, kind="sweep"):
    """The points of a study that have been run, in the study's order.

    Attributes:
        study: The engine, the swept keys with their values, the job and the seed.
        outcomes: What the job gave, by the number of the point.
        folder: Where the points are saved, or None.
        notes: What the user may not expect, as sentences.
    """

    study: Study = field(repr=False)
    outcomes: dict[int, Row] = field(repr=False)
    folder: Path | None = None
    notes: tuple[str, ...] = ()

    @property
    def engine(self) -> Engine:
        """The engine before any key is swept."""
        return self.study.engine

    @property
    def seed(self) -> int | None:
        """The seed from which those of the points derive, or None if nothing is simulated."""
        return self.study.seed

    @property
    def complete(self) -> bool:
        """Whether every point has been run, with or without success."""
        return len(self.outcomes) == len(self.study)

    @property
    def failed(self) -> int:
        """How many points failed."""
        return sum("failure" in row for row in self.outcomes.values())

    @property
    def verdict(self) -> Verdict | None:
        """The verdict on all points, if the job gives any. A missing one is inconclusive."""
        if not self.study.job.gives_verdict:
            return None
        found = [Verdict(row.get("verdict", "inconclusive")) for row in self.outcomes.values()]
        return combine(found if self.complete else [*found, Verdict.INCONCLUSIVE])

    @property
    def optima(self) -> dict[int, Engine]:
        """For the optimize job: the best engine at each point, by the `point` column."""
        return {number: engine_from_dict(best) for number, best in self._optima().items()}

    @property
    def has_mass(self) -> bool:
        """Whether the particle has a mass at any point."""
        return any(self.study.axes.get("mass", [self.engine.mass]))

    def _optima(self) -> dict[int, dict[str, Any]]:
        return {number: row["optimum"] for number, row in self.outcomes.items() if "optimum" in row}

    @cached_property
    def _rows(self) -> list[Row]:
        names = dict.fromkeys(name for row in self.outcomes.values() for name in row)
        columns = [name for name in names if name not in ("optimum", "failure")]
        rows = []
        for number, point in enumerate(self.study.points()):
            if (outcome := self.outcomes.get(number)) is not None:
                row: Row = {"point": number, **point}
                row["status"] = "failed" if "failure" in outcome else "done"
                row |= {name: outcome.get(name) for name in columns}
                if self.seed is not None:
                    row["seed"] = self.study.seed_at(point)
                rows.append(row | {"failure": outcome.get("failure")})
        return rows

    def records(self) -> list[Row]:
        """One row for each point: its number, its swept keys, and the job's numbers."""
        return [dict(row) for row in self._rows]

    def to_dict(self) -> dict[str, Any]:
        optima = [{"point": number, "engine": best} for number, best in self._optima().items()]
        return {
            **({"verdict": self.verdict.value} if self.verdict else {}),
            "job": self.study.job.name,
            "options": self.study.job.options,
            "seed": self.seed,
            "engine": self.engine.to_dict(),
            "sweep": {key: list(values) for key, values in self.study.axes.items()},
            "points": len(self.study),
            "complete": self.complete,
            "failed": self.failed,
            "notes": list(self.notes),
            "rows": self.records(),
            **({"optima": optima} if optima else {}),
        }

    def inputs(self) -> dict[str, dict[str, Any]]:
        return {"The study file": self.study.to_file()}

    def summary(self) -> Summary:
        grids = [self._grid()] if self.outcomes else []
        return Summary(
            self._headline(), grids, [*self._failures(), *self._explanations(), *self.notes]
        )

    def _headline(self) -> str:
        counts = Counter(row.get("verdict") or row["status"] for row in self._rows)
        counts["not run yet"] = len(self.study) - len(self.outcomes)
        tally = ", ".join(f"{count:,} {state}" for state, count in counts.items() if count)
        points = f"{len(self.study):,} point{'s' * (len(self.study) > 1)}"
        return f"{self.verdict or 'sweep'}: {self.study.job.name} at {points} ({tally})"

    def _grid(self) -> TextTable:
        rows, title = self._rows, ""
        if len(rows) > _MOST_ROWS_SHOWN:
            sound = [row for row in rows if not _needs_attention(row)]
            room = max(_MOST_ROWS_SHOWN // 2, _MOST_ROWS_SHOWN - len(sound))
            chosen = [*[*filter(_needs_attention, rows)][:room], *sound][:_MOST_ROWS_SHOWN]
            title = f"{len(chosen)} of {len(rows):,} rows"
            if _needs_attention(chosen[0]):
                title += ", with those that need attention first"
            rows = chosen
        fixed = {"barrier", "load"} - set(self.study.job.options.get("over", ()))
        shown = [n for n in _SHOWN[self.study.job.name] if n.removeprefix("best_") not in fixed]
        if self.engine.has_walls and "boundary" not in self.study.axes:
            shown = _SHOWN_BETWEEN_WALLS.get(self.study.job.name, shown)
        if self.study.job.name == "solve" and self.has_mass:  # and so no efficiency at stall
            walls = shown == _SHOWN_BETWEEN_WALLS["solve"]
            shown = [*shown, "heat_in"] if walls else ["current", "heat_in", "efficiency_at_load"]
        if self.study.job.name == "passage":
            shown = _shown_of_passage(rows, validated=bool(self.verdict))
        axes = self.study.axes
        shown = ["length", *shown] if self._lengths_differ() else shown
        columns = [*shown[: max(5 - len(axes), 1)], "verdict" if self.verdict else "status"]
        heads = [key_label(name, [*axes, *columns]) for name in (*axes, *columns)]
        labels = {
            key: dict(zip(values, value_labels(key, values, 5), strict=True))
            for key, values in axes.items()
        }
        cells = [
            [*(labels[key][row[key]] for key in axes), *(_cell(row, name) for name in columns)]
            for row in rows
        ]
        return TextTable(title, heads, cells)

    def _lengths_differ(self) -> bool:
        """Whether a swept table gave a point another length than the engine's."""
        lengths = {row.get("length") for row in self.outcomes.values()}
        return bool(lengths - {None, self.engine.length})

    def _failures(self) -> list[str]:
        failed = [row for row in self._rows if row["failure"] is not None]
        first: dict[str, int] = {}
        for row in failed:
            first.setdefault(row["failure"], row["point"])
        lines = [f"Point {number} failed: {reason}" for reason, number in first.items()]
        lines = lines[:_MOST_REASONS_SHOWN]
        if len(failed) > len(lines):
            lines.append(f"The `failure` column has the reason for all {len(failed):,}.")
        return lines

    def _explanations(self) -> list[str]:
        lines = [f"Unless swept: {self.study.description or self.engine.describe()}."]
        if self._lengths_differ():
            lines.append("No length is given, so each point has that of its table.")
        options = self.study.fixed_options
        if objective := options.pop("objective", None):
            lines.append(f"The value is that of the objective, {objective}.")
        if options:
            lines.append(f"Options: {', '.join(map(_option, options.items()))}.")
        if stuck := sum(row.get("converged") is False for row in self._rows):
            lines.append(f"The optimiser did not converge at {stuck:,} of the points.")
        if noted := sum(bool(row.get("notes")) for row in self._rows):
            first = next(row for row in self._rows if row.get("notes"))
            lines.append(
                f"Point {first['point']}: {first['notes']} The `notes` column has notes on "
                f"{noted:,} of the points."
            )
        if self.verdict:
            lines.append(
                f"The verdicts allow for their number: all {len(self.study):,} share one risk of "
                f"{RISK:.1%} that any is wrong."
            )
        if self.seed is not None:
            lines.append(f"Errors are one standard error. Seed {self.seed}.")
        if not self.complete and self.folder:
            lines.append(f"These points are saved in {self.folder}. Run it again to carry on.")
        return lines


def _shown_of_passage(rows: list[Row], validated: bool) -> list[str]:
    """A share says nothing if it is 0 or 1 at every point, as it mostly is with one end."""
    sides = ("right_share", "left_share")
    shares = [side for side in sides if any(0 < (row.get(side) or 0) < 1 for row in rows)]
    return ["mean_time", "simulated_mean_time" if validated else "time_spread", *shares[:1]]


def _option(item: tuple[str, Any]) -> str:
    name, value = item
    return f"{in_words(name)} {' and '.join(value) if isinstance(value, list) else value}"


def _needs_attention(row: Row) -> bool:
    return (
        row["status"] == "failed"
        or row.get("converged") is False
        or row.get("verdict") not in (None, Verdict.AGREE)
    )


def _cell(row: Row, name: str) -> str:
    value = row.get(name)
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "failed" if name == "verdict" else "-"
    if name in UNMEASURED and row.get("current_measured") is False:
        return "not measured"
    if (error := row.get(f"{name}_error")) is not None:
        return str(Estimate(value, error))
    return f"{value:.5g}" if isinstance(value, float) else str(value)
