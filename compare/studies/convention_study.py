"""The result of a convention study, in words and tables."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict
from itertools import groupby
from typing import Any

from analytic.overdamped.results import OBSERVABLES
from compare.statistics import Verdict
from compare.studies.convention_scan import ConventionScan
from compare.studies.discrimination import SCORE, Measurement
from heatengine import conventions
from heatengine.defaults import DENSITY_TOLERANCE, TOLERANCE
from heatengine.results import Result, Summary, TextTable, in_words

_NAMED = {0.0: "anti-Itô, a = 0", 0.5: "Strat., a = ½", 1.0: "Itô, a = 1"}


class ConventionStudy(ConventionScan, Result, kind="convention-study"):
    """One engine across the conventions. The dictionaries are keyed by a, in rising order.

    Attributes:
        engine: The engine studied.
        solutions: Its exact stationary state at each a.
        standard_currents: By name, the current with each standard profile in place of the
            engine's, between the same baths.
        measurements: For each pair of named conventions, what to measure to tell them apart, and
            the `time` that it takes.
        seed: The seed that repeats the simulations.
        designs: Each design problem at each a: its `optimum`, or the `reason` that it has none.
        validation: The simulations at a = 0, ½ and 1, or None if there were none.
        remarks: Why nothing was simulated, if the simulator refused the engine.
    """

    def to_dict(self) -> dict[str, Any]:
        return {
            "engine": self.engine.to_dict(),
            "answer": _answer(self),
            "rows": self.records(),
            "spread": {name: self.spread(name) for name in OBSERVABLES},
            "measurements": [
                {key: list(v) if isinstance(v, tuple) else v for key, v in asdict(way).items()}
                for way in self.measurements
            ],
            "designs": [design.to_dict() for design in self.designs],
            "validation": self.validation.to_dict() if self.validation else None,
            "notes": _findings(self),
            "seed": self.seed,
        }

    def summary(self) -> Summary:
        notes = [f"Engine: {self.engine.describe()}.", *_findings(self)]
        return Summary(_answer(self), _grids(self), notes)


def _answer(study: ConventionStudy) -> str:
    """Whether the convention matters, in a sentence."""
    current, density = study.spread("current"), study.density_distance(0, 1)
    thermal = study.engine.thermal_energy
    if thermal.minimum == thermal.maximum:
        return (
            "The convention does not matter: the temperature is uniform, so nothing depends on a."
        )
    matters = current > TOLERANCE or density > DENSITY_TOLERANCE
    return (
        f"The convention {'matters' if matters else 'hardly matters'}: as a goes from 0 to 1, the "
        f"current varies by {_percent(current)} and the density moves by {density:.2g} in total "
        "variation."
    )


def _findings(study: ConventionStudy) -> list[str]:
    """What depends on a and by how much, what to measure, and what went amiss."""
    steady = [in_words(name) for name in OBSERVABLES if not study.spread(name)]
    varying = [
        f"{in_words(name)} {_spread(study, name)}" for name in OBSERVABLES if study.spread(name)
    ]
    notes = [f"Independent of a: {', '.join(steady)}."]
    if varying:
        notes.append(f"Dependent on a, with their range: {', '.join(varying)}.")
    notes += [
        _ranking(study) + _backwards(study),
        *_advice(study.measurements),
        *_design_notes(study),
    ]
    if study.validation:
        verdict = study.validation.verdict
        notes.append(f"Simulation against theory: {verdict}. Seed {study.seed}.")
        if verdict is not Verdict.AGREE:
            cases = [case for case in study.validation.cases if case.notes]
            notes += [f"a = {case.engine.a:g}: {case.notes[-1]}" for case in cases]
    if study.engine.frozen() is not study.engine:
        notes.append(f"T(x) is held at the profile that compensates for a = {study.engine.a:g}.")
    return [*notes, *study.remarks, *study.engine.notes]


def _grids(study: ConventionStudy) -> list[TextTable]:
    columns = ("quantity", *_NAMED.values())
    named = [row for row in study.records() if row["a"] in _NAMED]

    def line(title: str, key: str) -> tuple[str, ...]:
        return (title, *("-" if row[key] is None else f"{row[key]:.6g}" for row in named))

    exact = [(*line(in_words(name), name), _spread(study, name)) for name in OBSERVABLES]
    simulated = [
        (in_words(name), *(str(found.get(a, "-")) for a in _NAMED))
        for name in OBSERVABLES
        if (found := study.simulated(name))
    ]
    designs = [
        line("best barrier", "best_barrier"),
        line("  its current", "best_barrier_current"),
        line("maximum power", "maximum_power"),
        line("  its barrier", "maximum_power_barrier"),
        line("  its load", "maximum_power_load"),
        line("current, best profile", "best_profile_current"),
    ] * bool(study.designs)
    designs += [line(f"current, {name}", f"current_{name}") for name in study.standard_currents]
    ways = [_measurement_row(way) for way in study.measurements]
    tables = [
        TextTable("Exact", (*columns, "range"), exact),
        TextTable("Simulated", columns, simulated),
        TextTable("Designs", columns, designs),
        TextTable("Telling them apart", ("a", "measure", "predictions", "time needed"), ways),
    ]
    return [table for table in tables if table.rows]


def _percent(share: float) -> str:
    return f"{float(f'{100 * share:.2g}'):g}%"


def _spread(study: ConventionStudy, name: str) -> str:
    spread = study.spread(name)
    if not spread:
        return "none"
    return f"{spread:.2g} k_B" if name == "shannon_entropy" else _percent(spread)


def _ranking(study: ConventionStudy) -> str:
    stretches = [(order, list(run)) for order, run in groupby(study.solutions, study.ranking)]
    if len(stretches) == 1:
        return f"By current, the standard profiles rank {stretches[0][0]} at every a."
    parts = [
        f"{order} at a = {run[0]:.3g}" + (f" to {run[-1]:.3g}" if len(run) > 1 else "")
        for order, run in stretches
    ]
    return f"By current, the ranking of the standard profiles depends on a: {'; '.join(parts)}."


def _backwards(study: ConventionStudy) -> str:
    """The ranking is by signed current, which reads wrongly unless the signs are told."""
    currents = study.standard_currents
    names = [name for name in currents if min(currents[name].values()) < 0]
    if not names:
        return ""
    which = "All these" if len(names) == len(currents) else f"The {' and '.join(names)}"
    return (
        f" {which} currents are negative: the engine runs backwards. The ranking is by signed "
        "value, so the fastest backward current comes last."
    )


def _what(way: Measurement) -> str:
    if way.region is None:
        return "current"
    start, stop = way.region
    if start < stop:
        return f"time in x = {start:.3g} to {stop:.3g}"
    return f"time outside x = {stop:.3g} to {start:.3g}"


def _measurement_row(way: Measurement) -> tuple[str, ...]:
    told = math.isfinite(way.time)
    return (
        "{:g} or {:g}".format(*way.a),
        _what(way) if told or way.region is None else "time in any region",
        "{:.4g} or {:.4g}".format(*way.expected) if told else "equal",
        f"{way.time:.3g}" if told else "never",
    )


def _advice(ways: Sequence[Measurement]) -> list[str]:
    """How to tell Itô from Stratonovich, the usual question, and what the current cannot do."""
    best, other = ways[:2]
    if math.isinf(best.time):
        return ["Neither the current nor the density tells the conventions apart."]
    first, second = map(conventions.label, best.a)
    what = "the current" if best.region is None else f"the share of {_what(best)}"
    rival = "current" if other.region is None else "density"
    slower = "cannot tell" if math.isinf(other.time) else f"would need {other.time:.3g}"
    notes = [
        f"To tell {first} from {second}, measure {what}. That takes a time of {best.time:.3g}, "
        f"summed over particles in the steady state, for {SCORE:g} standard errors on each side; "
        f"the {rival} {slower}."
    ]
    for way in ways[2:]:
        if way.region is None and math.isinf(way.time) and math.isfinite(other.time):
            notes.append("The current is the very same at a = {:g} and a = {:g}.".format(*way.a))
    return notes


def _design_notes(study: ConventionStudy) -> list[str]:
    """Each note of the optimiser once, with the conventions that it concerns."""
    concerned: dict[tuple[str, str], list[str]] = {}
    for design in study.designs:
        said = design.optimum.notes if design.optimum else (design.reason,)
        if design.optimum and not design.optimum.converged:
            said = ("The search did not converge.", *said)
        for note in said:
            if note not in study.engine.notes:
                concerned.setdefault((design.name, note), []).append(f"{design.a:g}")
    tried = Counter(design.name for design in study.designs)
    notes = []
    for (name, note), values in concerned.items():
        where = "" if len(values) == tried[name] else f", a = {', '.join(values)}"
        notes.append(f"{name.capitalize()}{where}: {note}")
    return notes
