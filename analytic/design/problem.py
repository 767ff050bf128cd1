"""A design problem: what is asked, whether it has an answer, and its natural units."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analytic.design.cells import Response, respond
from heatengine.engine import Engine
from heatengine.errors import InputError
from heatengine.shapes.curve import Array

OBJECTIVES = ("efficiency", "current", "power", "entropy-production", "shannon-entropy")
VARIABLES = ("temperature", "barrier", "load")
TOLERANCE = 1e-6  # the KKT residual below which a search has converged
LARGEST_SCALAR = 200.0  # barrier, and load times length, in units of the hot thermal energy
FEWEST_CELLS, MOST_CELLS = 8, 100_000


@dataclass(frozen=True)
class Problem:
    """The searches work with y = ln(T/hot), and `scalars` = (barrier, load·length)/(k·hot)."""

    engine: Engine
    objective: str
    over: tuple[str, ...]
    smoothness: float
    fixed_ends: bool
    monotone: bool
    forward_only: bool
    cells: int
    hot: float
    cold: float

    def __post_init__(self) -> None:
        if not self.over:
            raise InputError(f"over is empty. Name one or more of {', '.join(VARIABLES)}.")
        if not 0 <= self.smoothness < math.inf:
            raise InputError(
                f"smoothness is {self.smoothness:g}, but it weighs a penalty and must be finite "
                "and not negative. Use 0 to allow jumps."
            )
        if "temperature" not in self.over:
            if self.smoothness or self.fixed_ends or self.monotone:
                raise InputError(
                    "smoothness, fixed ends and monotone restrict the temperature, which is not "
                    "being varied. Add temperature to over, or leave them out."
                )
        elif not 0 < self.cold < self.hot < math.inf:
            raise InputError(
                f"hot is {self.hot:g} and cold is {self.cold:g}, which leaves no temperatures to "
                "choose from. Give bounds with 0 < cold < hot."
            )
        if reason := self._why_no_optimum():
            raise InputError(reason)

    def _why_no_optimum(self) -> str | None:
        objective, over, load = self.objective, self.over, self.engine.load
        if objective == "efficiency":
            if "barrier" in over:
                return (
                    "The efficiency has no best barrier: the stall force and the climb both grow "
                    "in proportion to it, so it cancels. Optimise over temperature alone."
                )
            if "load" in over:
                return (
                    "The efficiency has no best load: it is defined at the stall force, whatever "
                    "load is set. Optimise over temperature alone, or optimise the power."
                )
        if self.engine.barrier == 0 and objective != "shannon-entropy" and "barrier" not in over:
            return (
                "The barrier is 0, and no temperature profile drives a particle round a flat "
                "potential. Set a barrier."
            )
        if objective == "power" and "load" not in over:
            if load == 0:
                return (
                    "The load is 0, so the power is 0 for every design. Set a load, add load to "
                    "over, or optimise the current."
                )
            if load < 0 and self.forward_only:
                return (
                    f"The load is {load:g}, so it pushes forwards and an engine that runs "
                    "forwards does no work on it. Make the load positive."
                )
        if "load" in over:
            if objective == "current":
                return (
                    "The current has no best load: it rises without limit as the load is lowered "
                    "and reversed. Fix the load, or optimise the power."
                )
            if objective == "entropy-production" and not self.forward_only:
                return (
                    "The entropy production has no best load: it grows without limit as the load "
                    "drags the particle backwards. Fix the load, or ask for forward only."
                )
            if objective == "shannon-entropy" and not self.forward_only:
                return (
                    "The Shannon entropy has no best load: an ever larger load flattens any "
                    "density. Fix the load, or ask for forward only."
                )
        if objective == "shannon-entropy" and {"temperature", "barrier"} <= set(over):
            needs_barrier = self.forward_only and load > 0 and "load" not in over
            if not needs_barrier and not (self.fixed_ends and self.smoothness):
                return (
                    "The Shannon entropy has no meaningful optimum over temperature and barrier "
                    "together: no barrier and any uniform temperature give a flat density. Fix "
                    "the barrier, or ask for forward only under a fixed load."
                )
        return None

    @property
    def energy(self) -> float:
        return self.engine.boltzmann * self.hot

    @property
    def floor(self) -> float:
        return math.log(self.cold / self.hot)

    @property
    def unit(self) -> float:
        """The objective in the user's units, per unit of the objective on the cells."""
        if self.objective in ("efficiency", "shannon-entropy"):
            return 1.0
        rate = self.energy / (self.engine.friction * self.engine.length**2)
        return rate * self.energy if self.objective == "power" else rate

    @cached_property
    def scalars(self) -> Array:
        return np.array([self.engine.barrier, self.engine.load * self.engine.length]) / self.energy

    @cached_property
    def limits(self) -> tuple[Array, Array]:
        """Bounds on the scalars, equal for one that is not varied."""
        varied = ["barrier" in self.over, "load" in self.over]
        highest = LARGEST_SCALAR * max(1.0, abs(self.scalars[1]) * ("load" not in self.over))
        return np.where(varied, 0.0, self.scalars), np.where(varied, highest, self.scalars)

    @cached_property
    def _barrier(self) -> float:
        return self.engine.barrier or 1.0

    def shape(self, s: Array) -> Array:
        """The potential per unit of barrier."""
        return self.engine.potential_energy.value(s) / self._barrier

    def shape_slopes(self, s: Array) -> tuple[Array, Array]:
        """The slope of `shape` just before and just after each point of the ring."""
        curve = self.engine.potential_energy
        before = curve.slope(np.where(s == 0, 1.0, s), side="left")
        return before / self._barrier, curve.slope(s, side="right") / self._barrier

    def own_profile(self, s: Array) -> Array:
        return np.log(self.engine.thermal_energy.value(s) / self.energy)

    def edges(self, cells: int, knots: Array | None = None) -> Array:
        """About `cells` equal cells, with edges moved onto the kinks of the potential."""
        even = np.linspace(0, 1, cells + 1)
        if knots is None:
            knots = np.asarray(self.engine.potential_energy.knots)
            if len(knots) > cells / 2:
                return even
        after = np.clip(np.searchsorted(knots, even), 1, len(knots) - 1)
        distance = np.minimum(even - knots[after - 1], knots[after] - even)
        return np.union1d(even[distance > 0.4 / cells], knots)

    def respond(self, width: Array, shape_rise: Array, y: Array, scalars: Array) -> Response:
        forward = self.forward_only and self.objective == "entropy-production"
        objective = "forward-entropy-production" if forward else self.objective
        return respond(objective, width, scalars[0] * shape_rise, y, scalars[1], self.engine.a)

    def with_scalars(self, engine: Engine, scalars: Array) -> Engine:
        changes = {}
        if "barrier" in self.over:
            changes["potential.barrier"] = float(scalars[0] * self.energy)
        if "load" in self.over:
            changes["load"] = float(scalars[1] * self.energy / engine.length)
        return engine.override(changes)
