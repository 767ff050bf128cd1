"""An engine with a mass, and how it nears the overdamped limit as that mass shrinks."""

from dataclasses import dataclass
from typing import Any

from analytic.overdamped.results import Solution
from analytic.overdamped.stationary import solve
from compare.studies.places import current_gap, total_variation
from heatengine.defaults import DENSITY_TOLERANCE, TOLERANCE
from heatengine.errors import InputError

_FEWEST_MASSES, _MOST_MASSES = 3, 8


@dataclass(frozen=True, eq=False)
class Inertia:
    """The engine at its own mass and at ever smaller ones.

    Attributes:
        solutions: The exact state by mass: the engine's own, and then each a tenth of the last.
            They go on until one is within the default tolerances of `limit`, to eight at most.
        limit: The overdamped state in the physical convention.
        refusal: Why the exact solver could go no further, if that is what ended the list.
    """

    solutions: dict[float, Solution]
    limit: Solution
    refusal: str = ""

    @property
    def negligible_mass(self) -> float | None:
        """The largest of the masses from which on all are within the tolerances of `limit`."""
        found = None
        for mass, state in reversed(self.solutions.items()):
            if not is_near(state, self.limit):
                break
            found = mass
        return found

    def records(self) -> list[dict[str, Any]]:
        """A row for each mass."""
        return [
            {
                "mass": mass,
                "current": state.current,
                "current_gap": current_gap(state, self.limit),
                "heat_in": state.heat_in,
                "efficiency_at_load": state.efficiency_at_load,
                "physical_distance": total_variation(state, self.limit),
            }
            for mass, state in self.solutions.items()
        ]


def is_near(state: Solution, limit: Solution) -> bool:
    """Whether `validate`, at its default tolerances, would take one for the other."""
    distance = total_variation(state, limit)
    return current_gap(state, limit) <= TOLERANCE and distance <= DENSITY_TOLERANCE


def approach(own: Solution, limit: Solution) -> Inertia:
    """From the state at the engine's own mass towards the overdamped one."""
    engine = own.engine
    solutions, last = {engine.mass: own}, own
    for power in range(1, _MOST_MASSES):
        if power >= _FEWEST_MASSES and is_near(last, limit):
            break
        mass = float(f"{engine.mass / 10**power:.15g}")
        try:
            last = solutions[mass] = solve(engine.replace(mass=mass), own.density.probability.size)
        except InputError as refusal:
            return Inertia(solutions, limit, str(refusal))
    return Inertia(solutions, limit)
