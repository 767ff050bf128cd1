"""A design problem: what is asked, and its natural units."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from analytic.design.cells import Cells, Response, respond
from analytic.overdamped.gradients import Powers
from heatengine.engine import Engine
from heatengine.shapes.curve import Array, Side

OBJECTIVES = (
    "efficiency",
    "efficiency-at-load",
    "current",
    "power",
    "entropy-production",
    "shannon-entropy",
)
VARIABLES = ("potential", "temperature", "barrier", "load")
TOLERANCE = 1e-6  # the KKT residual below which a search has converged
_TOLERANCE_WITH_MASS = 3e-3  # the Kramers solver's error, over the step of a central difference
LARGEST_SCALAR = 200.0  # barrier, and load times length, in units of the hot thermal energy
FEWEST_CELLS, MOST_CELLS = 8, 100_000


@dataclass(frozen=True)
class Problem:
    """The searches work with y = ln(T/hot), and `scalars` = (barrier, load·length)/(k·hot).

    A potential whose shape varies is in units of k·hot itself, and the first scalar is then 1.
    """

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
    max_force: float | None = None
    max_gradient: float | None = None

    @property
    def tolerance(self) -> float:
        return _TOLERANCE_WITH_MASS if self.engine.mass else TOLERANCE

    @property
    def continuous(self) -> bool:
        """Whether a T that varies may not jump, but perhaps from x = L back to 0."""
        return self.smoothness > 0 or self.max_gradient is not None

    @property
    def closed(self) -> bool:
        """Whether the bound on the gradient holds from x = L back to 0 as well."""
        open_ends = self.monotone or self.fixed_ends or self.engine.has_walls
        return self.max_gradient is not None and not open_ends

    @property
    def needs_curve(self) -> bool:
        """Whether the best T may take values between hot and cold, and not just a few levels."""
        # Under a fixed diffusivity with a ≠ b, R holds both a power of T and its inverse.
        follows = self.engine.diffusivity is not None and self.powers.scale != 0
        rounded = follows and self.objective != "efficiency"
        return self.continuous or self.objective == "shannon-entropy" or rounded

    @cached_property
    def powers(self) -> Powers:
        return Powers.of(self.engine)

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
        rate = self.energy / (self.engine.friction_curve.maximum * self.engine.length**2)
        return rate * self.energy if self.objective == "power" else rate

    @cached_property
    def scalars(self) -> Array:
        barrier = self.energy if "potential" in self.over else self.engine.barrier
        return np.array([barrier, self.engine.load * self.engine.length]) / self.energy

    @cached_property
    def limits(self) -> tuple[Array, Array]:
        """Bounds on the scalars, equal for one that is not varied."""
        varied = ["barrier" in self.over, "load" in self.over]
        highest = LARGEST_SCALAR * max(1.0, abs(self.scalars[1]) * ("load" not in self.over))
        lowest = [0.0, -highest * self.engine.has_walls]  # a tilt either way can flatten a density
        return np.where(varied, lowest, self.scalars), np.where(varied, highest, self.scalars)

    @cached_property
    def _barrier(self) -> float:
        return self.engine.barrier or 1.0

    def shape(self, s: Array) -> Array:
        """The potential per unit of barrier."""
        return self.engine.potential_energy.value(s) / self._barrier

    def beside(self, s: Array) -> tuple[Array, Array]:
        """The slope of `shape`, and the log friction, just before and just after each point."""
        sides: tuple[tuple[Array, Side], ...] = ((np.where(s == 0, 1.0, s), "left"), (s, "right"))
        slopes = [self.engine.potential_energy.slope(*side) / self._barrier for side in sides]
        frictions = [self._log_friction(*side) for side in sides]
        return np.column_stack(slopes).ravel(), np.column_stack(frictions).ravel()

    def _log_friction(self, s: Array, side: Side = "right") -> Array:
        """ln γ over the unit of friction. With a diffusivity, that which it would be at T = hot."""
        engine, curve = self.engine, self.engine.friction_curve
        logs = np.log(curve.value(s, side) / curve.maximum) if engine.friction_varies else 0 * s
        if engine.diffusivity is not None:
            logs -= np.log(engine.thermal_energy.value(s, side) / self.energy)
        return logs

    def on_cells(self, edges: Array) -> Cells:
        width = np.diff(edges)
        rise, log_friction = np.diff(self.shape(edges)), self._log_friction(edges[1:] - width / 2)
        return Cells(width, rise, log_friction, self.powers, self.engine.has_walls)

    @cached_property
    def knots(self) -> Array:
        """The kinks and jumps of the curves that stay."""
        engine = self.engine
        curves = [engine.friction_curve]
        curves += [engine.potential_energy] * ("potential" not in self.over)
        curves += [engine.thermal_energy] * ("temperature" not in self.over)
        return np.unique(np.concatenate([curve.knots for curve in curves]))

    def own_profile(self, s: Array) -> Array:
        return np.log(self.engine.thermal_energy.value(s) / self.energy)

    def edges(self, cells: int, knots: Array | None = None) -> Array:
        """About `cells` equal cells, with edges moved onto the knots if these are few enough."""
        even = np.linspace(0, 1, cells + 1)
        if knots is None:
            knots = self.knots
            if len(knots) > cells / 2:
                return even
        after = np.clip(np.searchsorted(knots, even), 1, len(knots) - 1)
        distance = np.minimum(even - knots[after - 1], knots[after] - even)
        return np.union1d(even[distance > 0.4 / cells], knots)

    def respond(self, cells: Cells, y: Array, scalars: Array) -> Response:
        forward = self.forward_only and self.objective == "entropy-production"
        objective = "forward-entropy-production" if forward else self.objective
        return respond(objective, replace(cells, rise=scalars[0] * cells.rise), y, scalars[1])

    def with_scalars(self, engine: Engine, scalars: Array) -> Engine:
        changes = {}
        if "barrier" in self.over:
            changes["potential.barrier"] = float(scalars[0] * self.energy)
        if "load" in self.over:
            changes["load"] = float(scalars[1] * self.energy / engine.length)
        return engine.override(changes)
