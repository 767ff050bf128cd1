"""The result of `check`, and how it is put into words."""

from dataclasses import dataclass
from typing import Any

from compare.checks import Check
from compare.data.averages import Averages
from compare.data.wording import LABELS
from compare.statistics import Verdict
from heatengine import conventions
from heatengine.engine import Engine
from heatengine.results import Result, Summary, TextTable
from heatengine.shapes.curve import Array
from sde.estimate import Estimate

_SAVED = ("exact", "value", "error", "tolerance", "verdict")


@dataclass(frozen=True, eq=False)
class Assessment(Result, kind="assessment"):
    """The verdicts of `check` on a user's data.

    Attributes:
        engine: The engine that the data were judged against.
        verdict: The verdict on the whole.
        checks: Those of "current", "density", "moves" and "convention" that the data allow.
        best_a: The convention that fits best. None if the data are too short, or a has no effect.
        some_convention_fits: Whether the data suit any a from 0 to 1.
        z: The number of standard errors that each verdict allows for.
        source: What the data were read as, in words.
        averages: The data, reduced to independent groups.
        exact: The probability of each bin in the declared convention.
        by_convention: The same in each named convention.
        notes: What was assumed, and what to do next.
    """

    engine: Engine
    verdict: Verdict
    checks: dict[str, Check]
    best_a: Estimate | None
    some_convention_fits: bool
    z: float
    source: str
    averages: Averages
    exact: Array
    by_convention: dict[str, Array]
    notes: tuple[str, ...]

    @property
    def candidates(self) -> list[str]:
        """The named conventions that the fitted a leaves open."""
        if not self.some_convention_fits:
            return []
        if self.best_a is None:
            return list(conventions.TITLES.values())
        # Half the tolerance is left for the integrator's step bias.
        tolerance = self.checks["convention"].tolerance or 0.0
        reach = max(tolerance, self.z * self.best_a.error + tolerance / 2)
        return [n for a, n in conventions.TITLES.items() if abs(a - self.best_a.value) <= reach]

    @property
    def diagnosis(self) -> str:
        """Which convention the data follow, in one sentence."""
        declared = f"Declared {self.engine.convention_name}"
        if not self.averages.reliable:
            return f"{declared}; the data are too short to tell."
        if not self.some_convention_fits:
            load = f" at the default load, {self.engine.load:g}"
            where = load if "load" in self.engine.defaulted else ""
            return f"{declared}, but no convention fits the data{where}."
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

    def _saved_checks(self) -> dict[str, dict[str, Any]]:
        whole = {name: check.to_dict() for name, check in self.checks.items()}
        return {name: {key: check[key] for key in _SAVED} for name, check in whole.items()}

    def to_dict(self) -> dict[str, Any]:
        checks = self._saved_checks()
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
        return [{"check": name, **check} for name, check in self._saved_checks().items()]

    def summary(self) -> Summary:
        rows = [
            [
                LABELS[name],
                f"{found.exact:.4g}",
                str(found.estimate or "unknown"),
                f"{found.tolerance:.3g}",
                str(found.verdict),
            ]
            for name, found in self.checks.items()
        ]
        notes = [f"Engine: {self.engine.describe()}.", f"Data: {self.source}.", *self.notes]
        grid = TextTable("Checks", ["", "expected", "data", "tolerance", "verdict"], rows)
        return Summary(f"{self.verdict}: {self.diagnosis}", [grid], notes)
