"""`validate`: does the simulation agree with the exact solution?"""

from __future__ import annotations

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from compare.statistics import Verdict, combine
from compare.validation.case import Case, SequentialTest, Settings
from heatengine import conventions as named
from heatengine.checks import positive, share, whole_number
from heatengine.defaults import BINS, DENSITY_TOLERANCE, MAX_SECONDS, TOLERANCE
from heatengine.engine import Engine
from heatengine.errors import InputError, Interrupted
from heatengine.results import Progress, Result, Summary, TextTable
from sde import limits
from sde.estimate import Estimate
from sde.lamperti import scheme_name
from sde.seeds import derive_seed, resolve_seed

PROFILES = ("piecewise", "linear", "exponential")
CONVENTIONS = ("ito", "stratonovich", "anti-ito")

_OBSERVABLE_TITLES = {
    "diffusion": "Effective diffusion (shown, not judged)",
    "shannon_entropy": "Shannon entropy of the histogram (shown, not judged)",
    "entropy_production": "Entropy production from the histogram (shown, not judged)",
}


@dataclass(frozen=True, eq=False)
class Validation(Result, kind="validation"):
    """The verdict on one engine or several."""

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
        return [_record(case) for case in self.cases]

    def summary(self) -> Summary:
        agreeing = sum(case.verdict is Verdict.AGREE for case in self.cases)
        headline = f"{self.verdict}: {self.engine.describe()}"
        if len(self.cases) > 1:
            headline = f"{self.verdict}: {agreeing} of {len(self.cases)} cases agree"
        columns = ("case", "exact J", "simulated J", "density", "verdict")
        grids = [TextTable("Current and density", columns, [_row(case) for case in self.cases])]
        grids += [grid for name in _OBSERVABLE_TITLES if (grid := self._observed(name)).rows]
        terms = (
            f"Tolerances: {100 * self.terms.tolerance:g}% on the current J, and "
            f"{self.terms.density_tolerance:g} on the density's total-variation distance. Errors "
            f"are one standard error. Seed {self.seed}; {self.seconds:.1f} s."
        )
        return Summary(headline, grids, [*self._notes(), terms])

    def _observed(self, name: str) -> TextTable:
        rows = []
        for case in self.cases:
            if shown := case.observables.get(name):
                exact = [f"{v:.6g}" for v in (shown.exact, shown.binned) if v is not None]
                rows.append((case.engine.label, *exact, str(Estimate(shown.value, shown.error))))
        exact_columns = ("exact",) if name == "diffusion" else ("exact", "exact, binned")
        return TextTable(_OBSERVABLE_TITLES[name], ("case", *exact_columns, "simulated"), rows)

    def _notes(self) -> list[str]:
        """Each distinct note once, after the cases that it concerns unless that is all of them."""
        concerned: dict[str, list[str]] = {}
        for case in self.cases:
            for note in case.notes:
                concerned.setdefault(note, []).append(case.engine.label)
        return [
            note if len(labels) == len(self.cases) else f"{'; '.join(labels)}: {note}"
            for note, labels in concerned.items()
        ]


def _row(case: Case) -> tuple[str, ...]:
    current, distance = case.checks["current"], case.checks["density"].value
    shown = "-" if distance is None else f"{distance:.4f}"
    return case.engine.label, f"{current.exact:.5g}", str(current), shown, case.verdict.value


def _record(case: Case) -> dict[str, Any]:
    current, density = case.checks["current"], case.checks["density"]
    record = {
        "case": case.engine.label,
        "a": case.engine.a,
        "verdict": case.verdict.value,
        "current_exact": current.exact,
        "current": current.value,
        "current_error": current.error,
        "current_verdict": current.verdict.value,
        "density_distance": density.value,
        "density_error": density.error,
        "density_verdict": density.verdict.value,
    }
    for name in _OBSERVABLE_TITLES:
        shown = case.observables.get(name)
        record[f"{name}_exact"] = getattr(case.solution, name)
        record[name] = shown.value if shown else None
        record[f"{name}_error"] = shown.error if shown else None
    return record | {"dt": case.simulation.dt if case.simulation else None}


def standard_cases(
    engine: Engine | None = None,
    profiles: Sequence[str] | None = None,
    conventions: Sequence[str | float] | None = None,
    overrides: Mapping[str, object] | None = None,
) -> list[Engine]:
    """Every profile in every convention. One left out is the engine's own, or else all three.

    `overrides` are engine-file keys to change in every case.
    """
    base = engine or Engine()
    by_profile = [
        {"temperature.profile": name} for name in profiles or (() if engine else PROFILES)
    ]
    by_convention = [
        {"convention": name} for name in conventions or (() if engine else CONVENTIONS)
    ]
    changes = [p | c for p in by_profile or [{}] for c in by_convention or [{}]]
    if not conventions:
        # No temperature compensates a potential at a = 0, so that case is not implied.
        impossible = {"temperature.profile": "compensating", "convention": "anti-ito"}
        changes = [change for change in changes if change != impossible]
    return [base.override({**(overrides or {}), **change}) for change in changes]


def validate(
    engine: Engine | Sequence[Engine] | None = None,
    *,
    tolerance: float = TOLERANCE,
    density_tolerance: float = DENSITY_TOLERANCE,
    max_seconds: float = MAX_SECONDS,
    scheme: str = "euler",
    dt: float | None = None,
    simulate_as: str | float | None = None,
    bins: int = BINS,
    family: int = 1,
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Validation:
    """Test that simulated and exact current and density are equal within tolerances.

    With no engine, the three standard profiles are tested in the three named conventions.
    `tolerance` is relative to max(|J|, 0.1/γR), and `density_tolerance` is a total-variation
    distance over `bins`. `max_seconds` is for each case. A given `dt` is judged with its bias;
    otherwise the bias is measured and removed. `simulate_as` simulates another convention than the
    one judged against. `family` is the number of such calls whose verdicts will be read together.

    The test cannot see a difference inside the tolerances, or inside a bin.
    """
    began = time.perf_counter()
    engines = (
        [engine] if isinstance(engine, Engine) else standard_cases() if engine is None else engine
    )
    if (
        not isinstance(engines, Sequence)
        or not engines
        or not all(isinstance(e, Engine) for e in engines)
    ):
        raise InputError(
            f"engine is {engine!r}. Give an Engine or a list of them: see load_engine."
        )
    terms = Settings(
        tolerance=share("tolerance", tolerance),
        density_tolerance=share("density_tolerance", density_tolerance),
        max_seconds=positive("max_seconds", max_seconds),
        scheme=scheme_name(scheme),
        dt=dt,
        bins=whole_number("bins", bins, 2, limits.MOST_BINS),
        simulate_as=None if simulate_as is None else named.parse(simulate_as),
        checks=2 * len(engines) * whole_number("family", family, 1, 10**9),
    )
    seed, threads = resolve_seed(seed), limits.thread_count(threads)
    # All are set up first, so that a bad request is refused before any time is spent.
    waiting = [
        SequentialTest(e, terms, derive_seed(seed, k), threads) for k, e in enumerate(engines)
    ]
    cases: list[Case] = []

    def report(done: float, doing: str) -> None:
        if progress:
            progress((len(cases) + done) / len(engines), doing)

    def result(*unknown: Verdict) -> Validation:
        verdict = combine([*(case.verdict for case in cases), *unknown])
        return Validation(verdict, tuple(cases), terms, time.perf_counter() - began, seed)

    try:
        while waiting:
            cases.append(waiting[0].run(report))
            del waiting[0]
    except KeyboardInterrupt:
        if len(cases) < len(engines) and (case := waiting[0].case()).simulation:
            cases.append(case)
        raise Interrupted(result(Verdict.INCONCLUSIVE) if cases else None) from None
    return result()
