"""The findings of a convention study, in words."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import groupby

import numpy as np

from compare.statistics import Verdict
from compare.studies.convention_scan import NAMED, ConventionScan
from compare.studies.discrimination import SCORE, Measurement
from compare.studies.equilibrium import Equilibrium
from compare.studies.inertia_wording import answer_with_mass, approach_notes
from compare.studies.places import Place, brief, current_gap, is_isothermal, label
from heatengine.defaults import DENSITY_TOLERANCE, TOLERANCE
from heatengine.results import in_words


def answer(study: ConventionScan) -> str:
    """Whether the convention matters, in a sentence."""
    return answer_with_mass(study) if study.inertia else _overdamped(study)


def _overdamped(study: ConventionScan) -> str:
    engine = study.engine
    if is_isothermal(engine) and not engine.friction_varies:
        return (
            "The convention does not matter: the temperature and the friction are uniform, so "
            "nothing depends on a."
        )
    current, density = study.spread("current"), study.density_distance(0, 1)
    change = f"the density moves by {density:.2g} in total variation"
    if current or not (engine.has_walls or study.equilibrium):
        change = f"the current varies by {percent(current)} and {change}"
    change = f"as a goes from 0 to 1, {change}"
    if rest := study.equilibrium:
        density = max(density, rest.distance(1))
        distances = (
            f"only anti-Itô gives Boltzmann's distribution. Itô is {rest.distance(1):.2g} from it "
            f"in total variation, and Stratonovich {rest.distance(0.5):.2g}"
        )
        change = f"{change}. Without the load, {distances}" if current else distances
    matters = current > TOLERANCE or density > DENSITY_TOLERANCE
    if study.physical == "physical":
        # The effects of T and γ may cancel in the whole noise, and still not in the physical one.
        physical = study.beside["physical"]
        apart = max(study.density_distance(a, "physical") for a in NAMED)
        matters |= apart > DENSITY_TOLERANCE
        matters |= any(current_gap(study.solutions[a], physical) > TOLERANCE for a in NAMED)
        change += f". The physical density is up to {apart:.2g} from these"
    return f"The convention {'matters' if matters else 'hardly matters'}: {change}."


def findings(study: ConventionScan) -> list[str]:
    """Which is physical, what depends on a and by how much, what to measure, and what is amiss."""
    engine = study.engine
    notes = _physical(study)
    if study.inertia:
        rest = f"The notes below are about the engine without its mass. {_overdamped(study)}"
        notes += [*approach_notes(study, study.inertia), rest]
    if study.equilibrium:
        notes += _spurious_drift(study.equilibrium)
    if engine.has_walls:
        notes.append(
            "Between walls no current flows, so the current, the rates that follow from it, the "
            "designs and the ranking of profiles are left out. Only the density can differ."
        )
    else:
        notes += _dependence(study)
    notes += [*_advice(study.measurements), *_design_notes(study)]
    if study.validation:
        verdict = study.validation.verdict
        notes.append(f"Simulation against theory: {verdict}. Seed {study.seed}.")
        notes += [
            f"{label(place)}: {case.notes[-1]}"
            + " Only `validate` takes a tolerance." * ("-tolerance " in case.notes[-1])
            for place, case in study.cases.items()
            if case.notes and case.verdict is not Verdict.AGREE
        ]
    if engine.frozen() is not engine:
        notes.append(f"T(x) is held at the profile that compensates for a = {engine.a:g}.")
    return [*notes, *study.remarks, *engine.notes]


def _physical(study: ConventionScan) -> list[str]:
    opening = "The physical convention, which is the limit of a small mass, is"
    if study.physical == "physical":
        nearest = min(NAMED, key=lambda a: study.density_distance(a, "physical"))
        return [
            f"{opening} none of the three here. It is Itô for the temperature and anti-Itô for the "
            f"friction (a = 1, b = 0). The nearest in density is {label(nearest)}, at a distance "
            f"of {study.density_distance(nearest, 'physical'):.2g}."
        ]
    if study.equilibrium:
        return [f"{opening} {label(0)} here, since only the friction varies."]
    if is_isothermal(study.engine):
        return []
    return [f"{opening} {label(1)} here, since only the temperature varies."]


def _spurious_drift(rest: Equilibrium) -> list[str]:
    notes = []
    if rest.spurious_drift.any():
        top = np.abs(rest.spurious_drift).argmax()
        notes.append(
            "To reach Boltzmann's distribution, an Itô integrator must add the spurious drift "
            f"D′(x) to the drift −U′/γ of the force. D′ is largest at x = {rest.x[top]:.3g}, "
            f"where it is {rest.spurious_drift[top]:.3g}. Convention a leaves out the share a of "
            "it, which multiplies the density by D^−a."
        )
    engine = rest.boltzmann.engine
    if engine.jumps.size:
        notes.append(
            f"D jumps, first at x = {engine.position(engine.jumps[0]):.3g}. The spurious drift "
            "D′ is a delta function there, which no added drift can supply. In convention a the "
            "density jumps as D^−a does, and Boltzmann's does not."
        )
    return notes


def _dependence(study: ConventionScan) -> list[str]:
    """On a ring: the observables that depend on a, and the ranking of the standard profiles."""
    names = study.observables
    steady = [in_words(name) for name in names if not study.spread(name)]
    varying = [f"{in_words(name)} {range_of(study, name)}" for name in names if study.spread(name)]
    notes = [f"Independent of a: {', '.join(steady)}."]
    if varying:
        notes.append(f"Dependent on a, with their range: {', '.join(varying)}.")
    if not study.equilibrium:
        return [*notes, _ranking(study) + _backwards(study)]
    if study.engine.load:
        notes.append(
            "A loaded ring is not in equilibrium, so the comparison with Boltzmann's distribution "
            "is made without the load."
        )
    return [
        *notes,
        "At one temperature the ring can do no work, so the designs and the ranking of profiles "
        "are left out.",
    ]


def percent(share: float) -> str:
    return f"{float(f'{100 * share:.2g}'):g}%"


def range_of(study: ConventionScan, name: str) -> str:
    spread = study.spread(name)
    if not spread:
        return "none"
    return f"{spread:.2g} k_B" if name == "shannon_entropy" else percent(spread)


def _ranking(study: ConventionScan) -> str:
    stretches = [(order, list(run)) for order, run in groupby(study.solutions, study.ranking)]
    if len(stretches) == 1:
        return f"By current, the standard profiles rank {stretches[0][0]} at every a."
    parts = [
        f"{order} at a = {run[0]:.3g}" + (f" to {run[-1]:.3g}" if len(run) > 1 else "")
        for order, run in stretches
    ]
    return f"By current, the ranking of the standard profiles depends on a: {'; '.join(parts)}."


def _backwards(study: ConventionScan) -> str:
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


def what(way: Measurement) -> str:
    if way.region is None:
        return "current"
    start, stop = way.region
    if start < stop:
        return f"time in x = {start:.3g} to {stop:.3g}"
    return f"time outside x = {stop:.3g} to {start:.3g}"


def _advice(ways: Sequence[Measurement]) -> list[str]:
    """How to tell Itô from Stratonovich, the usual question, and what the current cannot do."""
    best, *others = (way for way in ways if way.a == ways[0].a)
    if math.isinf(best.time):
        return ["No stationary measurement tells Itô from Stratonovich."]
    first, second = map(label, best.a)
    measured = "the current" if best.region is None else f"the share of {what(best)}"
    note = (
        f"To tell {first} from {second}, measure {measured}. That takes a time of {best.time:.3g}, "
        f"summed over particles in the steady state, for {SCORE:g} standard errors on each side"
    )
    for other in others:
        slower = "cannot tell" if math.isinf(other.time) else f"would need {other.time:.3g}"
        note += f"; the {'current' if other.region is None else 'density'} {slower}"
    blind = [way.a for way in ways[2:] if way.region is None and math.isinf(way.time)]
    if any(math.isinf(other.time) for other in others):
        blind = []
    same = (
        f"The current is the very same at {_at(pair[:1])} and {_at(pair[1:])}." for pair in blind
    )
    return [f"{note}.", *same]


def _at(places: Sequence[Place]) -> str:
    """Such as 'a = 0, 0.5, physical'."""
    return "a = " * (not isinstance(places[0], str)) + ", ".join(map(brief, places))


def _design_notes(study: ConventionScan) -> list[str]:
    """Each note of the optimiser once, with the conventions that it concerns."""
    concerned: dict[tuple[str, str], list[Place]] = {}
    about_engines = {note for state in study.states.values() for note in state.engine.notes}
    for design in study.designs:
        said = design.optimum.notes if design.optimum else (design.reason,)
        if design.optimum and not design.optimum.converged:
            said = ("The search did not converge.", *said)
        for note in said:
            if note not in about_engines:
                concerned.setdefault((design.name, note), []).append(design.a)
    tried = Counter(design.name for design in study.designs)
    notes = []
    for (name, note), values in concerned.items():
        where = "" if len(values) == tried[name] else f", {_at(values)}"
        notes.append(f"{name.capitalize()}{where}: {note}")
    return notes
