"""What the exact solver returns, and its summaries."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from analytic.overdamped.quadrature import interpolate
from heatengine.engine import Engine
from heatengine.errors import InputError
from heatengine.results import Result, Summary, TextTable
from heatengine.shapes.curve import Array

OBSERVABLES = {
    "current": "net turns per unit time, J",
    "velocity": "J × length",
    "affinity": "A = −∮U′/T dx, in k_B per turn",
    "resistance": "R in J = (1 − e^−A)/(γR)",
    "stall_force": "the load at which J = 0",
    "efficiency": "work over heat, at stall",
    "power": "load × velocity",
    "entropy_production": "J² ∮γ dx/(PT), in k_B per time",
    "entropy_extraction": "entropy passed to the baths",
    "shannon_entropy": "−∮P ln P dx",
    "diffusion": "effective diffusion coefficient",
}


@dataclass(frozen=True, eq=False)
class Density:
    """The probability of each bin.

    Attributes:
        edges: The edges of the bins, in the engine's unit of length.
        probability: The integral of P over each bin. They add up to 1.
    """

    edges: Array
    probability: Array


@dataclass(frozen=True, eq=False)
class Solution(Result, kind="solution"):
    """The stationary state. Entropies are in units of k_B.

    Above a barrier of some 700 k_B T `resistance` is infinite in floating point and the current
    is 0; `log_resistance` and the density stay accurate. In the formulas T stands for k_B T, and
    U for the potential V plus load × x. Between walls no current flows, so the rates are 0, and
    the affinity, resistance, stall force and efficiency are NaN.

    Attributes:
        engine: The engine solved.
        current: Net turns per unit time, J = (1 − e^−A)/(γR).
        velocity: The mean velocity, JL.
        affinity: A = −∮U′/T dx, the entropy given to the baths in one turn.
        resistance: R in the formula for J.
        log_resistance: ln R.
        stall_force: The load at which J = 0, which is −∮(V′/T) dx / ∮dx/T.
        efficiency: The work of one turn over the total climb of U, at the stall force.
        power: load × velocity.
        entropy_production: J² ∮γ dx/(PT), per unit time.
        entropy_extraction: The entropy passed to the baths per unit time, −J ∮U′/T dx.
        shannon_entropy: −∮P ln P dx.
        diffusion: The effective diffusion coefficient D, such that Var x → 2Dt.
        current_scale: max(|J|, 0.1/(γR)), a size for the current that does not vanish at stall.
        mean_friction: The mean of γ over x, which is the γ of these formulas.
        density: The `edges` of equal bins, and the `probability` of each.
    """

    engine: Engine
    current: float
    velocity: float
    affinity: float
    resistance: float
    log_resistance: float
    stall_force: float
    efficiency: float
    power: float
    entropy_production: float
    entropy_extraction: float
    shannon_entropy: float
    diffusion: float
    current_scale: float
    mean_friction: float
    density: Density = field(repr=False)
    _panel_edges: Array = field(repr=False)
    _log_density: Array = field(repr=False)

    def density_at(self, x: ArrayLike, side: str = "right") -> Array:
        """P(x), the probability per unit length. On a ring it is periodic in x.

        Args:
            x: A position, or an array of them.
            side: "left" or "right", the limit to take at a jump. x = L gives the left one.
        """
        s = as_fractions(x, self.engine)
        log_density = interpolate(self._panel_edges, self._log_density, s, side)
        return np.exp(log_density) / self.engine.length

    def observables(self) -> dict[str, float]:
        """Every scalar result by name."""
        return {name: getattr(self, name) for name in (*OBSERVABLES, "log_resistance")}

    def to_dict(self) -> dict[str, Any]:
        density = {
            "edges": self.density.edges.tolist(),
            "probability": self.density.probability.tolist(),
        }
        return {"engine": self.engine.to_dict(), **self.observables(), "density": density}

    def records(self) -> list[dict[str, Any]]:
        return [self.observables()]

    def summary(self) -> Summary:
        rows = [
            (name.replace("_", " "), f"{getattr(self, name):.10g}", meaning)
            for name, meaning in OBSERVABLES.items()
            if name in ("current", "shannon_entropy") or not self.engine.has_walls
        ]
        grid = TextTable("Exact stationary state", ("quantity", "value", "meaning"), rows)
        return Summary(self.engine.describe(), [grid], [*self.engine.notes, *self._notes()])

    def _notes(self) -> list[str]:
        if self.engine.has_walls:
            return [
                "Between walls no current flows, so there is no stall force, efficiency or power. "
                "The result is the density: see --json or --output."
            ]
        notes = ["The γ in γR is the mean friction."] * self.engine.friction_varies
        if self.affinity == 0:
            notes.append("The affinity is zero, so no current flows.")
        elif self.stall_force < 0:
            notes.append(
                "Without a load this engine runs backwards, so its stall force and efficiency are "
                "negative. Mirror it to get the efficiency of its own direction."
            )
        elif self.affinity < 0:
            notes.append("The load exceeds the stall force, and drags the particle backwards.")
        if math.isinf(self.resistance):
            notes.append(
                f"The resistance is e^{self.log_resistance:.6g}, too large for floating point."
            )
        if self.current == 0 and self.affinity != 0:
            notes.append("The current is not zero, but is too small for floating point.")
        return notes


def as_fractions(x: ArrayLike, engine: Engine) -> Array:
    """Positions as fractions of the period, with those outside [0, L] wrapped into it."""
    try:
        s = np.asarray(engine.fraction(np.asarray(x, dtype=float)))
    except (TypeError, ValueError):
        raise InputError(f"x is {x!r}. Give a position or an array of positions.") from None
    if not np.isfinite(s).all():
        raise InputError("x holds NaN or infinity. Give finite positions.")
    if engine.has_walls:
        if np.abs(s - 0.5).max(initial=0) > 0.5 + 1e-9:
            walls = " and ".join(f"{engine.position(end):g}" for end in (0, 1))
            raise InputError(f"x holds a position outside the walls. Keep it between {walls}.")
        return np.clip(s, 0, 1)
    return np.where((s >= 0) & (s <= 1), s, s % 1)
