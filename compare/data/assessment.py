"""The result of `check`, and how it is put into words."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

from compare.data.averages import Averages
from compare.statistics import Verdict
from heatengine import conventions
from heatengine.engine import Engine
from heatengine.results import Result, Summary, TextTable
from heatengine.shapes.curve import Array
from sde.estimate import Estimate

LABELS = {
    "current": "current",
    "density": "density distance",
    "moves": "squared move",
    "convention": "convention a",
}


@dataclass(frozen=True)
class Finding:
    """One comparison. `tolerance` is absolute; `value` is NaN where the data do not show it."""

    exact: float
    value: float
    error: float
    tolerance: float
    verdict: Verdict
    floor: float = 0.0
    """How much of the difference noise alone would make."""

    def is_resolved(self, z: float) -> bool:
        """Whether the difference is more than noise, be it inside the tolerance or not."""
        return abs(self.value - self.exact) - self.floor > z * self.error

    def to_dict(self) -> dict[str, Any]:
        measured = math.isfinite(self.value)
        return {
            "exact": float(self.exact),
            "value": float(self.value) if measured else None,
            "error": float(self.error) if measured else None,
            "tolerance": float(self.tolerance),
            "verdict": str(self.verdict),
        }


@dataclass(frozen=True, eq=False)
class Assessment(Result, kind="assessment"):
    """Verdicts on a user's data. `best_a` is None if they are too short, or a has no effect."""

    engine: Engine
    verdict: Verdict
    checks: dict[str, Finding]
    best_a: Estimate | None
    some_convention_fits: bool
    z: float
    """The number of standard errors that each verdict allows for."""
    source: str
    averages: Averages
    exact: Array
    """The probability of each bin in the declared convention."""
    by_convention: dict[str, Array]
    """The same in each named convention."""
    notes: tuple[str, ...]

    @property
    def candidates(self) -> list[str]:
        """The named conventions that the fitted a leaves open."""
        if not self.some_convention_fits:
            return []
        if self.best_a is None:
            return list(conventions.TITLES.values())
        # Half the tolerance is left for the integrator's step bias.
        tolerance = self.checks["convention"].tolerance
        reach = max(tolerance, self.z * self.best_a.error + tolerance / 2)
        return [n for a, n in conventions.TITLES.items() if abs(a - self.best_a.value) <= reach]

    @property
    def diagnosis(self) -> str:
        """Which convention the data follow, in one sentence."""
        declared = f"Declared {self.engine.convention_name}"
        if not self.averages.reliable:
            return f"{declared}; the data are too short to tell."
        if not self.some_convention_fits:
            return f"{declared}, but no convention fits the data."
        if self.best_a is None:
            return (
                f"{declared}; the data cannot tell, since every convention gives this density, "
                "as when the temperature is uniform."
            )
        names = self.candidates
        if len(names) > 1:
            name = f"too uncertain to choose between {', '.join(names[:-1])} and {names[-1]}"
        else:
            name = names[0] if names else "none of the named conventions"
        found = self.checks["convention"]
        link = "but" if found.verdict != Verdict.AGREE and found.is_resolved(self.z) else "and"
        return f"{declared}, {link} the data fit a = {self.best_a}: {name}."

    def to_dict(self) -> dict[str, Any]:
        checks = {name: finding.to_dict() for name, finding in self.checks.items()}
        checks["density"]["distance"] = checks["density"]["value"]
        return {
            "verdict": str(self.verdict),
            "checks": checks,
            "best_a": self.best_a.to_dict() if self.best_a else {"value": None, "error": None},
            "some_convention_fits": bool(self.some_convention_fits),
            "candidates": self.candidates,
            "diagnosis": self.diagnosis,
            "data": self.source,
            "notes": list(self.notes),
            "engine": self.engine.to_dict(),
        }

    def records(self) -> list[dict[str, Any]]:
        return [{"check": name, **finding.to_dict()} for name, finding in self.checks.items()]

    def summary(self) -> Summary:
        rows = [
            [
                LABELS[name],
                f"{found.exact:.4g}",
                str(Estimate(found.value, found.error))
                if math.isfinite(found.value)
                else "unknown",
                f"{found.tolerance:.3g}",
                str(found.verdict),
            ]
            for name, found in self.checks.items()
        ]
        notes = [f"Data: {self.source}.", *self.notes]
        grid = TextTable("Checks", ["", "expected", "data", "tolerance", "verdict"], rows)
        return Summary(f"{self.verdict}: {self.diagnosis}", [grid], notes)
