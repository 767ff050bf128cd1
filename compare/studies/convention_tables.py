"""The tables of a convention study."""

import math

from compare.studies.convention_scan import NAMED, ConventionScan
from compare.studies.convention_wording import percent, range_of, what
from compare.studies.discrimination import Measurement
from compare.studies.places import brief
from heatengine.results import TextTable, in_words

_HEADINGS = ("anti-Itô, a = 0", "Strat., a = ½", "Itô, a = 1")
_SHORT_HEADINGS = ("anti-Itô", "Strat.", "Itô")
_DESIGNS = {
    "best barrier": "best_barrier",
    "  its current": "best_barrier_current",
    "maximum power": "maximum_power",
    "  its barrier": "maximum_power_barrier",
    "  its load": "maximum_power_load",
    "current, best profile": "best_profile_current",
}


def tables(study: ConventionScan) -> list[TextTable]:
    """Those that have any rows."""
    places = study.named
    columns = ("quantity", *(_SHORT_HEADINGS if study.mixed else _HEADINGS), *study.mixed)
    rows = dict(zip(study.states, study.records(), strict=False))

    def line(title: str, key: str, digits: int = 6) -> tuple[str, ...]:
        values = (rows[place][key] for place in places)
        return (title, *("-" if value is None else f"{value:.{digits}g}" for value in values))

    exact = [(*line(in_words(name), name), range_of(study, name)) for name in study.observables]
    if not study.equilibrium:
        exact.append((*line("distance from physical", "physical_distance", 3), ""))
    boltzmann = study.equilibrium and [
        ("spurious drift left out", *map(percent, NAMED)),
        line("distance of the density", "boltzmann_distance", 3),
        line("free-energy error, k_B T", "free_energy_error", 3),
    ]
    simulated = [
        (in_words(name), *(str(found.get(place, "-")) for place in places))
        for name in study.observables
        if (found := study.simulated(name))
    ]
    designs = [line(title, key) for title, key in _DESIGNS.items() if study.designs]
    designs += [line(f"current, {name}", f"current_{name}") for name in study.standard_currents]
    ways = [_measurement_row(way) for way in study.measurements]
    grids = [
        TextTable("Against Boltzmann's distribution", columns, boltzmann or []),
        TextTable("Exact", (*columns, "range"), exact),
        # More than three columns of estimates would not fit a terminal.
        TextTable("Simulated", columns[:4], [row[:4] for row in simulated]),
        TextTable(
            "Simulated, where a and b differ",
            ("quantity", *study.mixed),
            [(row[0], *row[4:]) for row in simulated if study.mixed],
        ),
        TextTable("Designs", columns, designs),
        TextTable("Telling them apart", ("a", "measure", "predictions", "time needed"), ways),
    ]
    return [table for table in grids if table.rows]


def _measurement_row(way: Measurement) -> tuple[str, ...]:
    told = math.isfinite(way.time)
    return (
        " or ".join(map(brief, way.a)),
        what(way) if told or way.region is None else "time in any region",
        "{:.4g} or {:.4g}".format(*way.expected) if told else "equal",
        f"{way.time:.3g}" if told else "never",
    )
