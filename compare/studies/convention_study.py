"""The result of a convention study."""

from dataclasses import asdict
from typing import Any

from compare.studies.convention_scan import ConventionScan
from compare.studies.convention_tables import tables
from compare.studies.convention_wording import answer, findings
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
        validation: The simulations at a = 0, ½ and 1 and of `mixed`, or None if there were none.
        remarks: Why nothing was simulated, if the simulator refused the engine.
        mixed: Where both temperature and friction vary, the states that no single a gives:
            "physical", and "as given" if the engine has a `friction_convention` of its own.
        equilibrium: For a D(x) at one temperature, the spurious drift and each convention's
            distance from Boltzmann's distribution. Otherwise None.
    """

    def to_dict(self) -> dict[str, Any]:
        return {
            "engine": self.engine.to_dict(),
            "answer": answer(self),
            "rows": self.records(),
            "spread": {name: self.spread(name) for name in self.observables},
            "physical": self.physical,
            "equilibrium": self.equilibrium.to_dict() if self.equilibrium else None,
            "measurements": [
                {key: list(v) if isinstance(v, tuple) else v for key, v in asdict(way).items()}
                for way in self.measurements
            ],
            "designs": [design.to_dict() for design in self.designs],
            "validation": self.validation.to_dict() if self.validation else None,
            "notes": findings(self),
            "seed": self.seed,
        }

    def summary(self) -> Summary:
        notes = [f"Engine: {self.engine.describe()}.", *findings(self)]
        return Summary(answer(self), tables(self), notes)
