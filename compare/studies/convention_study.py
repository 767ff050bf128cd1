"""The result of a convention study."""

from dataclasses import asdict
from typing import Any

from compare.studies.convention_scan import ConventionScan
from compare.studies.convention_tables import tables
from compare.studies.convention_wording import answer, findings
from compare.studies.places import MASS, total_variation
from heatengine.results import Result, Summary


class ConventionStudy(ConventionScan, Result, kind="convention-study"):
    """One engine across the conventions. The dictionaries are keyed by a, in rising order.

    Attributes:
        engine: The engine studied.
        solutions: Its exact stationary state at each a, the convention of the whole noise.
        standard_currents: By name, the current with each standard profile in place of the
            engine's, between the same baths. It is empty between walls, and for a D(x) at one
            temperature.
        measurements: For each pair of named conventions, what to measure to tell them apart, and
            the `time` that it takes.
        seed: The seed that repeats the simulations.
        designs: Each design problem at each a: its `optimum`, or the `reason` that it has none.
        validation: The simulations at a = 0, ½ and 1 and of `beside`, or None if there were none.
        remarks: Why something was not simulated, if the simulator refused it.
        beside: The states that no single a gives. Where both temperature and friction vary,
            these are "physical", and "as given" if the engine has a `friction_convention` of its
            own. An engine with a mass is here as "with mass", and everything else is overdamped.
        equilibrium: For a D(x) at one temperature, the spurious drift and each convention's
            distance from Boltzmann's distribution. Otherwise None.
        inertia: With a mass, the approach to the overdamped limit. Otherwise None.
    """

    def to_dict(self) -> dict[str, Any]:
        return {
            "engine": self.engine.to_dict(),
            "answer": answer(self),
            "rows": self.records(),
            "spread": {name: self.spread(name) for name in self.observables},
            "physical": self.physical,
            "equilibrium": self.equilibrium.to_dict() if self.equilibrium else None,
            "inertia": self._inertia_dict(),
            "measurements": [
                {key: list(v) if isinstance(v, tuple) else v for key, v in asdict(way).items()}
                for way in self.measurements
            ],
            "designs": [design.to_dict() for design in self.designs],
            "validation": self.validation.to_dict() if self.validation else None,
            "notes": findings(self),
            "seed": self.seed,
        }

    def _inertia_dict(self) -> dict[str, Any] | None:
        if not self.inertia:
            return None
        negligible, rows = self.inertia.negligible_mass, self.inertia.records()
        return {"nearest": self.nearest, "negligible_mass": negligible, "rows": rows}

    def records(self) -> list[dict[str, Any]]:
        """A row for each of `states`, and then one for each smaller mass."""
        rows = super().records()
        for mass, state in list(self.inertia.solutions.items())[1:] if self.inertia else ():
            row = dict.fromkeys(rows[0]) | state.observables()
            row |= {"convention": MASS, "mass": mass, "physical": False}
            row["density_distance"] = total_variation(state, self.states[MASS])
            row["physical_distance"] = total_variation(state, self.states[self.physical])
            rows.append(row)
        return rows

    def summary(self) -> Summary:
        notes = [f"Engine: {self.engine.describe()}.", *findings(self)]
        return Summary(answer(self), tables(self), notes)
