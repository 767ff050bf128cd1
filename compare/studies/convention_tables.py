"""The tables of a convention study."""

import math
from collections.abc import Iterable

from compare.studies.convention_scan import NAMED, ConventionScan
from compare.studies.convention_wording import percent, range_of, what
from compare.studies.discrimination import Measurement
from compare.studies.inertia import Inertia
from compare.studies.places import MASS, brief, current_gap, total_variation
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
    columns = ("quantity", *(_SHORT_HEADINGS if study.beside else _HEADINGS), *study.beside)
    rows = dict(zip(study.states, study.records(), strict=False))

    def line(title: str, key: str, digits: int = 6) -> tuple[str, ...]:
        values = (rows[place][key] for place in places)
        return (title, *(_number(value, digits) for value in values))

    exact = [(*line(in_words(name), name), range_of(study, name)) for name in study.observables]
    if study.inertia:
        exact += [(*line(in_words(name), name), "") for name in study.heats]
        exact.append((*line("distance of density", "density_distance", 3), ""))
    elif not study.equilibrium:
        exact.append((*line("distance from physical", "physical_distance", 3), ""))
    boltzmann = study.equilibrium and [
        ("spurious drift left out", *map(percent, NAMED)),
        line("distance of the density", "boltzmann_distance", 3),
        line("free-energy error, k_B T", "free_energy_error", 3),
    ]
    simulated = [
        (in_words(name), *(str(found.get(place, "-")) for place in places))
        for name in study.observables + study.heats
        if (found := study.simulated(name))
    ]
    designs = [line(title, key) for title, key in _DESIGNS.items() if study.designs]
    designs += [line(f"current, {name}", f"current_{name}") for name in study.standard_currents]
    ways = [_measurement_row(way) for way in study.measurements]
    overdamped = len(columns) - (MASS in places)
    grids = [
        TextTable(
            "Against Boltzmann's distribution", columns[:4], [r[:4] for r in boltzmann or ()]
        ),
        TextTable("Exact", (*columns, "range"), exact),
        *([_approach(study.inertia)] if study.inertia else []),
        # More than three columns of estimates would not fit a terminal.
        TextTable("Simulated", columns[:4], _filled(row[:4] for row in simulated)),
        TextTable(
            "Simulated, continued",
            ("quantity", *study.beside),
            _filled((row[0], *row[4:]) for row in simulated),
        ),
        TextTable("Designs", columns[:overdamped], [row[:overdamped] for row in designs]),
        TextTable("Telling them apart", ("a", "measure", "predictions", "time needed"), ways),
    ]
    return [table for table in grids if table.rows]


def _filled(rows: Iterable[tuple[str, ...]]) -> list[tuple[str, ...]]:
    return [row for row in rows if set(row[1:]) - {"-"}]


def _number(value: float | None, digits: int) -> str:
    return "-" if value is None or math.isnan(value) else f"{value:.{digits}g}"


def _approach(inertia: Inertia) -> TextTable:
    limit = inertia.limit
    rows = [
        (
            f"{mass:g}" if mass else "0, physical",
            f"{total_variation(state, limit):.2g}",
            f"{state.heat_in:.4g}",
            f"{state.current:.4g}",
            percent(current_gap(state, limit)),
        )
        for mass, state in (inertia.solutions | {0: limit}).items()
    ]
    columns = ("mass", "distance of the density", "heat in", "current", "gap in the current")
    kept = 3 if limit.engine.has_walls else 5
    return TextTable("Approach to the limit", columns[:kept], [row[:kept] for row in rows])


def _measurement_row(way: Measurement) -> tuple[str, ...]:
    told = math.isfinite(way.time)
    return (
        " or ".join(map(brief, way.a)),
        what(way) if told or way.region is None else "time in any region",
        "{:.4g} or {:.4g}".format(*way.expected) if told else "equal",
        f"{way.time:.3g}" if told else "never",
    )
