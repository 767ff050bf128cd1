"""The result of `check`, and how it is put into words."""

from dataclasses import dataclass, field
from typing import Any

from compare.checks import Check
from compare.data.averages import Averages
from compare.data.coordinates import ConventionCoordinates
from compare.data.local import LocalMotion
from compare.data.wording import CONVENTION_CHECKS, LABELS
from compare.statistics import Verdict
from heatengine.engine import Engine
from heatengine.results import Result, Summary, TextTable
from heatengine.shapes.curve import Array
from sde.estimate import Estimate

_SAVED = ("exact", "value", "error", "tolerance", "verdict")
_FITTED = ("force_scale", "diffusion_scale", "load", "a")


def _saved(estimate: Estimate | None) -> dict[str, Any]:
    return estimate.to_dict() if estimate else {"value": None, "error": None}


@dataclass(frozen=True, eq=False)
class Assessment(Result, kind="assessment"):
    """The verdicts of `check` on a user's data.

    Attributes:
        engine: The engine that the data were judged against.
        verdict: The verdict on the whole.
        checks: Those of "current", "density", "moves", "force", "diffusion", "load", "convention",
            "friction_convention", "force_shape" and "diffusion_shape" that the data allow.
        best_a: The convention that fits best: that of the whole noise, unless T and γ vary in
            different shapes, when `checks` has b too. None if the data are too short, or it has
            no effect.
        some_convention_fits: Whether the data suit any a from 0 to 1.
        z: The number of standard errors that each verdict allows for.
        source: What the data were read as, in words.
        averages: The data, reduced to independent groups.
        exact: The probability of each bin in the declared convention.
        by_convention: The same in each named convention.
        notes: What was assumed, and what to do next.
        fit: Those of "force_scale", "diffusion_scale", "load", "a" and "b" that the moves can
            tell. The first two are factors on the declared V′/γ and T/γ.
        faults: A clause for each fault found besides the convention, by its name: "diffusion",
            "force", "friction", "load", "force_shape", "diffusion_shape" or "step".
        lag: How long the judged moves last, or None if there are none.
        step: The Euler–Maruyama step whose bias explains the fit, if it shows one.
        local: The measured drift and diffusivity along x.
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
    fit: dict[str, Estimate] = field(default_factory=dict)
    faults: dict[str, str] = field(default_factory=dict)
    lag: float | None = None
    step: float | None = None
    local: LocalMotion | None = None

    def _conventions(self) -> dict[str, Check]:
        return {
            name: self.checks[key] for name, key in CONVENTION_CHECKS.items() if key in self.checks
        }

    def _groups_of_candidates(self) -> list[list[str]]:
        """The named conventions left open, with those together that are the same in this engine."""
        coordinates, fitted = ConventionCoordinates(self.engine), self._conventions()
        groups: dict[tuple[float, ...], list[str]] = {}
        for name, convention in coordinates.named.items():
            values = coordinates.of(*convention)
            if all(
                self._leaves_open(fitted[key], value)
                for key, value in zip(coordinates.names, values, strict=True)
                if key in fitted
            ):
                groups.setdefault(tuple(values), []).append(name)
        return list(groups.values())

    def _leaves_open(self, check: Check, value: float) -> bool:
        assert check.estimate and check.tolerance
        # Half the tolerance is left for the integrator's step bias.
        reach = max(check.tolerance, self.z * check.estimate.error + check.tolerance / 2)
        return abs(value - check.estimate.value) <= reach

    @property
    def candidates(self) -> list[str]:
        """The named conventions that the fit leaves open."""
        groups = self._groups_of_candidates() if self.some_convention_fits else []
        return [name for group in groups for name in group]

    @property
    def diagnosis(self) -> str:
        """Which convention the data follow, and what else is wrong with them."""
        declared = f"Declared {self.engine.convention_name}"
        faults = "; ".join(self.faults.values())
        if not self.some_convention_fits:
            load = f" at the default load, {self.engine.load:g}"
            blamed = "load" in self.engine.defaulted and (not faults or "load" in self.faults)
            found = f"{declared}, but no convention fits the data{load * blamed}"
            return f"{found}: {faults}." if faults else f"{found}."
        return self._convention_found(declared) + f" But {faults}." * bool(faults)

    def _convention_found(self, declared: str) -> str:
        if not (fitted := self._conventions()):
            if not (self.averages.reliable or self.fit):
                return f"{declared}; the data are too short to tell."
            if self.averages.reliable or not ConventionCoordinates(self.engine).names:
                return (
                    f"{declared}; the data cannot tell, since every convention gives this density, "
                    "as when the temperature and the friction are uniform."
                )
            return f"{declared}; the data are too short to tell the convention."
        names = [", which here is also ".join(group) for group in self._groups_of_candidates()]
        if len(names) > 1:
            name = f"too uncertain to choose between {', '.join(names[:-1])} and {names[-1]}"
        else:
            name = names[0] if names else "none of the named conventions"
        off = (f.verdict != Verdict.AGREE and f.is_resolved(self.z) for f in fitted.values())
        whole = "a = b" if self.engine.friction_varies and list(fitted) == ["a"] else "a"
        numbers = " and ".join(f"{whole if k == 'a' else k} = {f}" for k, f in fitted.items())
        return f"{declared}, {'but' if any(off) else 'and'} the data fit {numbers}: {name}."

    def _saved_checks(self) -> dict[str, dict[str, Any]]:
        whole = {name: check.to_dict() for name, check in self.checks.items()}
        return {name: {key: check[key] for key in _SAVED} for name, check in whole.items()}

    def to_dict(self) -> dict[str, Any]:
        checks = self._saved_checks()
        checks["density"]["distance"] = checks["density"]["value"]
        return {
            "verdict": str(self.verdict),
            "checks": checks,
            "best_a": _saved(self.best_a),
            "fit": {name: _saved(self.fit.get(name)) for name in (*_FITTED, *self.fit)},
            "faults": list(self.faults),
            "lag": self.lag,
            "step": self.step,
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
