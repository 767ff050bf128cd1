"""The numbers of a convention study: one engine solved, simulated and optimised at each a."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from analytic.design.optimum import Optimum
from analytic.overdamped.results import Solution
from compare.studies.discrimination import Measurement
from compare.validation.result import Validation
from heatengine import conventions
from heatengine.engine import Engine
from sde.estimate import Estimate

NAMED = (0.0, 0.5, 1.0)
SIMULATED = ("current", "diffusion", "shannon_entropy", "entropy_production")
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
    a: float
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
    standard_currents: dict[str, dict[float, float]]
    measurements: tuple[Measurement, ...]
    seed: int
    designs: tuple[Design, ...] = ()
    validation: Validation | None = None
    remarks: tuple[str, ...] = ()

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

    def density_distance(self, a: float, other: float) -> float:
        """The total-variation distance between the densities of two conventions.

        Args:
            a: One of the keys of `solutions`.
            other: Another.
        """
        one, two = (self.solutions[key].density.probability for key in (a, other))
        return float(np.abs(one - two).sum() / 2)

    def ranking(self, a: float) -> str:
        """The standard profiles in falling order of current, as in 'piecewise > linear = …'.

        Args:
            a: One of the keys of `solutions`.
        """
        currents = {name: by_a[a] for name, by_a in self.standard_currents.items()}
        names = sorted(currents, key=lambda name: -currents[name])
        text = names[0]
        for above, name in pairwise(names):
            tied = math.isclose(currents[above], currents[name], rel_tol=_ROUNDING)
            text += f" {'=' if tied else '>'} {name}"
        return text

    def simulated(self, name: str) -> dict[float, Estimate]:
        """An estimate in each convention where walkers went round often enough.

        The two entropies come from a histogram, so the exact effect of its bins is taken off.

        Args:
            name: "current", "diffusion", "shannon_entropy" or "entropy_production".
        """
        found = {}
        for case in self.validation.cases if self.validation else ():
            if not case.current_measured:
                continue
            check, shown = case.checks["current"], case.observables.get(name)
            if name == "current" and check.value is not None and check.error is not None:
                found[case.engine.a] = Estimate(check.value, check.error)
            elif shown:
                binning = 0.0 if shown.binned is None else shown.binned - shown.exact
                found[case.engine.a] = Estimate(shown.value - binning, shown.error)
        return found

    def records(self) -> list[dict[str, Any]]:
        """A row for each a. Simulations and the best profile are filled in at a = 0, ½ and 1."""
        simulated = {name: self.simulated(name) for name in SIMULATED}
        cases = self.validation.cases if self.validation else ()
        verdicts = {case.engine.a: case.verdict.value for case in cases}
        rows = []
        for a, solution in self.solutions.items():
            row = {"a": a, "convention": conventions.label(a), **solution.observables()}
            row["density_distance"] = self.density_distance(a, self.engine.a)
            for name, estimates in simulated.items():
                row[f"simulated_{name}"] = estimates[a].value if a in estimates else None
                row[f"simulated_{name}_error"] = estimates[a].error if a in estimates else None
            rows.append(row | {"verdict": verdicts.get(a)} | self._design_columns(a))
        return rows

    def _design_columns(self, a: float) -> dict[str, Any]:
        row: dict[str, Any] = {key: None for keys in _DESIGN_COLUMNS.values() for key in keys}
        for design in self.designs:
            if design.a == a:
                row |= design.columns()
        row |= {f"current_{name}": by_a[a] for name, by_a in self.standard_currents.items()}
        return row | {"ranking": self.ranking(a)}
