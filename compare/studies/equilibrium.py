"""A diffusivity D(x) at one temperature: the spurious drift, and Boltzmann's distribution."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from analytic.overdamped.results import Solution
from analytic.overdamped.stationary import solve
from compare.studies.places import total_variation
from heatengine.engine import Engine
from heatengine.shapes.curve import Array


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """Each convention of a diffusivity D(x) at one temperature, against Boltzmann's distribution.

    Convention a has the Itô drift −U′/γ + (1 − a)D′, and the density P ∝ D^(−a) e^(−U/T). A loaded
    ring has no equilibrium, so there everything here is without the load.

    Attributes:
        solutions: The stationary state at each a. That at a = 0 is Boltzmann's.
        x: The positions of the curves below. One is repeated where D jumps.
        diffusivity: D = k_B T/γ.
        spurious_drift: D′, which an Itô integrator must add. It leaves out the jumps of D.
        force_drift: −U′/γ.
    """

    solutions: dict[float, Solution]
    x: Array
    diffusivity: Array
    spurious_drift: Array
    force_drift: Array

    @property
    def boltzmann(self) -> Solution:
        """The state whose density is P ∝ e^(−U/T)."""
        return self.solutions[0]

    def distance(self, a: float) -> float:
        """The total-variation distance from Boltzmann's distribution.

        Args:
            a: One of the keys of `solutions`.
        """
        return total_variation(self.solutions[a], self.boltzmann)

    def free_energy_error(self, a: float) -> float:
        """The largest error in a difference of −ln P, in k_B T, which is a ln(max D/min D).

        Args:
            a: A convention.
        """
        friction = self.boltzmann.engine.friction_curve
        return a * math.log(friction.maximum / friction.minimum)

    def to_dict(self) -> dict[str, Any]:
        curves = ("x", "diffusivity", "spurious_drift", "force_drift")
        density = self.boltzmann.density
        return {
            **{name: getattr(self, name).tolist() for name in curves},
            "boltzmann": {
                "edges": density.edges.tolist(),
                "probability": density.probability.tolist(),
            },
        }


def equilibrium(engine: Engine, values: Iterable[float], bins: int) -> Equilibrium:
    """For an engine at one temperature, at these values of a."""
    if not engine.has_walls:
        engine = engine.replace(load=0)
    s, friction = engine.friction_curve.trace(bins + 1)
    diffusivity = engine.thermal_energy.maximum / friction
    force = -engine.potential_energy.slope(s) / engine.length - engine.load
    return Equilibrium(
        solutions={a: solve(engine.in_convention(a), bins) for a in values},
        x=engine.position(s),
        diffusivity=diffusivity,
        spurious_drift=0 - diffusivity * engine.friction_curve.slope(s) / friction / engine.length,
        force_drift=force / friction,
    )
