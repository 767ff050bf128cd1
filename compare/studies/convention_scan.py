"""The numbers of a convention study: one engine solved, simulated and optimised at each a."""

import math
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from analytic.design.optimum import Optimum
from analytic.overdamped.results import OBSERVABLES, Solution
from compare.studies.discrimination import Measurement
from compare.studies.equilibrium import Equilibrium
from compare.studies.inertia import Inertia
from compare.studies.places import MASS, Place, label, place_of, total_variation
from compare.validation.case import Case
from compare.validation.result import Validation
from heatengine.engine import Engine
from sde.estimate import Estimate

NAMED = (0.0, 0.5, 1.0)
SIMULATED = ("current", "diffusion", "shannon_entropy", "entropy_production", "heat_in")
DESIGNS = {
    "best barrier": ("current", ("barrier",)),
    "maximum power": ("power", ("barrier", "load")),
    "best profile": ("current", ("temperature",)),
}

_INVARIANT = ("affinity", "stall_force", "efficiency")  # integrals of U′/T and U′ alone
_ROUNDING = 1e-9
# The columns that each design adds to a row, and where its optimum keeps them.
_DESIGN_COLUMNS = {
    "best barrier": {"best_barrier": "barrier", "best_barrier_current": "value"},
    "maximum power": {
        "maximum_power": "value",
        "maximum_power_barrier": "barrier",
        "maximum_power_load": "load",
    },
    "best profile": {"best_profile_current": "value"},
}


@dataclass(frozen=True)
class Design:
    """One of the `DESIGNS` in one convention, or the reason that it has no optimum."""

    name: str
    a: Place
    optimum: Optimum | None
    reason: str = ""

    def columns(self) -> dict[str, float]:
        if self.optimum is None:
            return {}
        attributes = _DESIGN_COLUMNS[self.name]
        return {column: getattr(self.optimum, name) for column, name in attributes.items()}

    def to_dict(self) -> dict[str, Any]:
        found = self.optimum.to_dict() if self.optimum else None
        return {"name": self.name, "a": self.a, "optimum": found, "reason": self.reason}


@dataclass(frozen=True, eq=False)
class ConventionScan:
    """One engine across the conventions. The dictionaries are keyed by a, in rising order."""

    engine: Engine
    solutions: dict[float, Solution]
    standard_currents: dict[str, dict[Place, float]]
    measurements: tuple[Measurement, ...]
    seed: int
    designs: tuple[Design, ...] = ()
    validation: Validation | None = None
    remarks: tuple[str, ...] = ()
    beside: dict[str, Solution] = field(default_factory=dict)
    equilibrium: Equilibrium | None = None
    inertia: Inertia | None = None

    @property
    def states(self) -> dict[Place, Solution]:
        """`solutions`, and after them `beside`."""
        return {**self.solutions, **self.beside}  # type: ignore[dict-item]

    @property
    def named(self) -> list[Place]:
        """The keys in `states` of the conventions that are tabulated and simulated."""
        return [*NAMED, *self.beside]

    @property
    def physical(self) -> Place:
        """The key of the physical convention in `states`: 1, 0, or "physical" if it is neither."""
        return place_of(self.solutions[1].engine.in_convention("physical"))

    @property
    def nearest(self) -> Place:
        """The named overdamped convention whose density is nearest that of the engine as given."""
        own = place_of(self.engine)
        rivals = [self.physical, *NAMED]  # in this order, so that the physical one wins a tie
        return min(rivals, key=lambda place: round(self.density_distance(place, own), 6))

    @property
    def observables(self) -> list[str]:
        """The names of the observables that have a meaning for this engine."""
        return ["shannon_entropy"] if self.engine.has_walls else list(OBSERVABLES)

    @property
    def heats(self) -> list[str]:
        """The names of the heats that are shown beside `observables`, with a mass."""
        names = ["heat_in"] if self.engine.has_walls else ["heat_in", "efficiency_at_load"]
        return names if self.inertia else []

    @property
    def cases(self) -> dict[Place, Case]:
        """The cases of `validation`, by their keys in `states`."""
        return {place_of(c.engine): c for c in (self.validation.cases if self.validation else ())}

    def exact(self, name: str) -> list[float]:
        """An observable at each a.

        Args:
            name: An attribute of `Solution`, such as "current".
        """
        return [getattr(solution, name) for solution in self.solutions.values()]

    def spread(self, name: str) -> float:
        """The range of an observable over a, as a share of its largest size.

        The Shannon entropy has no natural zero, so its range is given in k_B. A range that is only
        rounding counts as 0.

        Args:
            name: An attribute of `Solution`, such as "current".
        """
        if name == "resistance":
            logs = self.exact("log_resistance")
            change = -math.expm1(min(logs) - max(logs))
        else:
            values = self.exact(name)
            size = 1.0 if name == "shannon_entropy" else max(map(abs, values))
            change = (max(values) - min(values)) / size if size else 0.0
        return change if change > _ROUNDING and name not in _INVARIANT else 0.0

    def density_distance(self, a: Place, other: Place) -> float:
        """The total-variation distance between the densities of two conventions.

        Args:
            a: One of the keys of `states`.
            other: Another.
        """
        return total_variation(self.states[a], self.states[other])

    def ranking(self, a: Place) -> str:
        """The standard profiles in falling order of current, as in 'piecewise > linear = …'.

        Args:
            a: One of the keys of `states`.
        """
        currents = {name: by_a[a] for name, by_a in self.standard_currents.items()}
        names = sorted(currents, key=lambda name: -currents[name])
        text = "".join(names[:1])
        for above, name in pairwise(names):
            tied = math.isclose(currents[above], currents[name], rel_tol=_ROUNDING)
            text += f" {'=' if tied else '>'} {name}"
        return text

    def simulated(self, name: str) -> dict[Place, Estimate]:
        """An estimate in each convention whose walkers settled, and on a ring went round enough.

        The two entropies come from a histogram, so the exact effect of its bins is taken off.

        Args:
            name: "current", "diffusion", "shannon_entropy", "entropy_production", or "heat_in",
                which is simulated only with a mass.
        """
        found = {}
        for place, case in self.cases.items():
            if not (case.runs and case.runs.trusted):
                continue
            check, shown = case.checks.get(name), case.observables.get(name)
            if check and check.estimate:
                found[place] = check.estimate
            elif shown:
                binning = 0.0 if shown.binned is None else shown.binned - shown.exact
                found[place] = Estimate(shown.value - binning, shown.error)
        return found

    def records(self) -> list[dict[str, Any]]:
        """A row for each of `states`. Simulations and the best profile are in the named ones."""
        shown = self.observables + self.heats
        simulated = {name: self.simulated(name) for name in SIMULATED if name in shown}
        verdicts = {place: case.verdict.value for place, case in self.cases.items()}
        own, physical = place_of(self.engine), self.physical
        rows = []
        for place, solution in self.states.items():
            row = {"a": solution.engine.a, "convention": label(place), **solution.observables()}
            row["density_distance"] = self.density_distance(place, own)
            for name, estimates in simulated.items():
                found = estimates.get(place)
                row[f"simulated_{name}"] = found and found.value
                row[f"simulated_{name}_error"] = found and found.error
            row |= {"verdict": verdicts.get(place), **self._design_columns(place)}
            row |= {"b": solution.engine.b, "physical": place == physical}
            row["physical_distance"] = self.density_distance(place, physical)
            if self.equilibrium and place != MASS:
                row["boltzmann_distance"] = self.equilibrium.distance(solution.engine.a)
                row["free_energy_error"] = self.equilibrium.free_energy_error(solution.engine.a)
            if self.inertia:
                row["mass"] = solution.engine.mass
                row |= dict.fromkeys(("a", "b")) if place == MASS else {}
            rows.append(row)
        return [dict.fromkeys(rows[0]) | row for row in rows]

    def _design_columns(self, a: Place) -> dict[str, Any]:
        if not self.standard_currents or a == MASS:
            return {}
        row: dict[str, Any] = {key: None for keys in _DESIGN_COLUMNS.values() for key in keys}
        for design in self.designs:
            if design.a == a:
                row |= design.columns()
        row |= {f"current_{name}": by_a[a] for name, by_a in self.standard_currents.items()}
        return row | {"ranking": self.ranking(a)}
