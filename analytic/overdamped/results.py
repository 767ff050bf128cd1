"""What the exact solver returns, and its summaries."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from analytic.heat import Bath, HeatBalance
from analytic.overdamped.wording import OBSERVABLES, summarise
from analytic.quadrature import interpolate
from heatengine.engine import Engine
from heatengine.errors import InputError
from heatengine.results import Result, Summary
from heatengine.shapes.curve import Array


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
    the affinity, resistance, stall force and efficiency are NaN. With a mass those four are None,
    since their formulas do not hold, and heat flows even between walls.

    Attributes:
        engine: The engine solved.
        current: Net turns per unit time, J = (1 − e^−A)/(γR).
        velocity: The mean velocity, JL.
        affinity: A = −∮U′/T dx, the entropy given to the baths in one turn.
        resistance: R in the formula for J.
        log_resistance: ln R.
        stall_force: The load at which J = 0, which is −∮(V′/T) dx / ∮dx/T.
        efficiency: The work of one turn over the total climb of U, at the stall force. That
            is not work over heat, unless the hot bath is just the climb: see `efficiency_at_load`.
        power: load × velocity.
        entropy_production: J² ∮γ dx/(PT), per unit time. With a mass, −∮ q/T dx for the heat q.
        entropy_extraction: The entropy passed to the baths per unit time, −∮ q/T dx.
        shannon_entropy: −∮P ln P dx.
        diffusion: The effective diffusion coefficient D, such that Var x → 2Dt.
        current_scale: max(|J|, 0.1/(γR)), a size for the current that does not vanish at stall.
            With a mass it is max(|J|, 0.1 D/L²).
        mean_friction: The mean of γ over x, which is the γ of these formulas.
        density: The `edges` of equal bins, and the `probability` of each.
        accuracy: The relative error to expect. That of the current is a share of `current_scale`,
            that of a heat is a share of all the heat exchanged, and that of the density is a
            total-variation distance.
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
    accuracy: float
    _find_heat: Callable[[], HeatBalance] = field(repr=False)
    _kinetic_energy: Array = field(repr=False)

    @cached_property
    def _heat(self) -> HeatBalance:
        return self._find_heat()

    @property
    def heat_in(self) -> float:
        """The heat taken per unit time from the baths that give any, each netted first.

        The heat taken at x is q = JU′ without a mass, and q = (γ/m)(T − m⟨v²⟩)P with one. All the
        stretches at one constant temperature are one bath. Elsewhere each place is its own.
        """
        return self._heat.taken

    @property
    def heat_out(self) -> float:
        """The heat given to the other baths per unit time, which is `heat_in` less the power."""
        return self._heat.given

    @property
    def heat(self) -> Array:
        """The net heat taken per unit time in each of the density's bins."""
        return self._heat.by_bin

    @property
    def baths(self) -> tuple[Bath, ...]:
        """The `temperature` and net `heat` of each bath of constant temperature, hottest first."""
        return self._heat.baths

    @property
    def mode(self) -> str:
        """How it runs: "engine", "refrigerator" or "neither".

        An engine does work. A refrigerator spends work, and takes heat at a lower mean temperature
        than it gives heat at.
        """
        if self.power > 0 and self.heat_in > 0:
            return "engine"
        return "refrigerator" if self.power < 0 and self._heat.pumped else "neither"

    @property
    def efficiency_at_load(self) -> float | None:
        """The power over `heat_in`, or None unless it does work."""
        return self.power / self.heat_in if self.mode == "engine" else None

    @property
    def coefficient_of_performance(self) -> float | None:
        """`heat_in` over the power spent, or None unless it is a refrigerator."""
        return self.heat_in / -self.power if self.mode == "refrigerator" else None

    @property
    def kinetic_temperature(self) -> Array:
        """`kinetic_temperature_at` the centres of the density's bins."""
        return self.kinetic_temperature_at((self.density.edges[:-1] + self.density.edges[1:]) / 2)

    def kinetic_temperature_at(self, x: ArrayLike) -> Array:
        """m⟨v²⟩/k_B of the particles at x. Without a mass it is the bath's temperature.

        Args:
            x: A position, or an array of them.
        """
        energy = interpolate(self._panel_edges, self._kinetic_energy, as_fractions(x, self.engine))
        return energy / self.engine.boltzmann

    def heat_sign(self, s: ArrayLike) -> Array:
        """1 where the bath gives heat and else 0, so that `heat_in` is ∮ q × heat_sign dx.

        Args:
            s: A fraction of the length from 0 to 1, or an array of them.
        """
        return self._heat.sign(self.engine.thermal_energy.locate(s)[0])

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
        """Every scalar result by name. One that has no value is NaN."""
        (values,) = self.records()
        return {name: math.nan if value is None else value for name, value in values.items()}

    def to_dict(self) -> dict[str, Any]:
        density = {
            "edges": self.density.edges.tolist(),
            "probability": self.density.probability.tolist(),
        }
        return {
            "engine": self.engine.to_dict(),
            **self.records()[0],
            "coefficient_of_performance": self.coefficient_of_performance,
            "mode": self.mode,
            "baths": [bath._asdict() for bath in self.baths],
            "density": density,
            "heat": self.heat.tolist(),
            "kinetic_temperature": self.kinetic_temperature.tolist(),
        }

    def records(self) -> list[dict[str, Any]]:
        heats = ("heat_in", "heat_out", "efficiency_at_load")
        names = (*OBSERVABLES, "log_resistance", *heats, "accuracy")
        return [{name: getattr(self, name) for name in names}]

    def summary(self) -> Summary:
        return summarise(self)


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
