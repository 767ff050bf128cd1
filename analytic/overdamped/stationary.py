"""The exact stationary state of an engine, for any convention. docs/theory.md has the equations."""

import math
import sys
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from analytic.overdamped.integrals import stationary_state
from analytic.overdamped.quadrature import interpolate
from analytic.overdamped.stall import stall
from heatengine.checks import whole_number
from heatengine.defaults import BINS
from heatengine.engine import Engine, require_engine
from heatengine.errors import InputError
from heatengine.results import Result, Summary, TextTable
from heatengine.shapes.curve import Array

MOST_BINS = 1_000_000

OBSERVABLES = {
    "current": "net turns per unit time, J",
    "velocity": "J × length",
    "affinity": "A = −∮U′/T dx, in k_B per turn",
    "resistance": "R in J = (1 − e^−A)/(γR)",
    "stall_force": "the load at which J = 0",
    "efficiency": "work over heat, at stall",
    "power": "load × velocity",
    "entropy_production": "γJ² ∮dx/(PT), in k_B per time",
    "entropy_extraction": "entropy passed to the baths",
    "shannon_entropy": "−∮P ln P dx",
    "diffusion": "effective diffusion coefficient",
}

_LOG_LARGEST = math.log(sys.float_info.max)


@dataclass(frozen=True, eq=False)
class Density:
    """The probability of each bin. The edges are in the engine's unit of length."""

    edges: Array
    probability: Array


@dataclass(frozen=True, eq=False)
class Solution(Result, kind="solution"):
    """The stationary state. Entropies are in units of k_B.

    Above a barrier of some 700 k_B T `resistance` is infinite in floating point and the current
    is 0; `log_resistance` and the density stay accurate.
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
    current_scale: float  # max(|J|, 0.1/(γR)): a size for the current that survives at stall
    density: Density = field(repr=False)
    _panel_edges: Array = field(repr=False)
    _log_density: Array = field(repr=False)

    def density_at(self, x: ArrayLike, side: str = "right") -> Array:
        """P(x), periodic in x. `side` picks the limit at a jump; x = L gives the left one."""
        s = as_fractions(x, self.engine.length)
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
        ]
        grid = TextTable("Exact stationary state", ("quantity", "value", "meaning"), rows)
        return Summary(self.engine.describe(), [grid], [*self.engine.notes, *self._remarks()])

    def _remarks(self) -> list[str]:
        remarks = []
        if self.affinity == 0:
            remarks.append("The affinity is zero, so no current flows.")
        elif self.stall_force < 0:
            remarks.append(
                "Without a load this engine runs backwards, so its stall force and efficiency are "
                "negative. Mirror it to get the efficiency of its own direction."
            )
        elif self.affinity < 0:
            remarks.append("The load exceeds the stall force, and drags the particle backwards.")
        if math.isinf(self.resistance):
            remarks.append(
                f"The resistance is e^{self.log_resistance:.6g}, too large for floating point."
            )
        if self.current == 0 and self.affinity != 0:
            remarks.append("The current is not zero, but is too small for floating point.")
        return remarks


def solve(engine: Engine, bins: int = BINS) -> Solution:
    """The stationary state, to about 1e-12, with the probabilities of `bins` equal bins."""
    require_engine(engine)
    bins = whole_number("bins", bins, 1, MOST_BINS)
    state = stationary_state(engine, bins)
    ring, log_density = state.ring, state.log_density
    panels, length = ring.panels, engine.length

    log_diffusivity = math.log(ring.energy_unit) - math.log(engine.friction)
    log_rate = log_diffusivity - 2 * math.log(length)
    log_flow = log_drive(ring.affinity) - state.log_resistance
    current = math.copysign(safe_exp(log_flow + log_rate), ring.affinity)
    log_dissipation = 2 * log_flow + ring.log_integral(-log_density - ring.log_temperature)
    log_spread = ring.log_integral(
        (2 * engine.a - 1) * ring.log_temperature
        + log_density
        + 2 * (ring.log_behind() - state.log_resistance)
    )
    log_resistance = state.log_resistance + 2 * math.log(length) - math.log(ring.energy_unit)

    density = np.exp(log_density)
    fractions = np.arange(bins + 1) / bins
    probability = np.add.reduceat(panels.each(density), panels.edges.searchsorted(fractions[:-1]))
    # The term ∮aT′/T, jumps included, is zero. Summing it would only add its rounding.
    entropy_per_turn = panels.integral(panels.slope / panels.temperature)
    stalled = stall(engine, panels)
    return Solution(
        engine=engine,
        current=current,
        velocity=current * length,
        affinity=ring.affinity,
        resistance=safe_exp(log_resistance),
        log_resistance=log_resistance,
        stall_force=stalled.work / length,
        efficiency=stalled.efficiency,
        power=engine.load * current * length + 0.0,  # adding 0 turns −0 into 0
        entropy_production=safe_exp(log_dissipation + log_rate),
        entropy_extraction=0.0 - current * entropy_per_turn,
        shannon_entropy=math.log(length) - panels.integral(density * log_density),
        diffusion=safe_exp(log_spread + log_diffusivity),
        current_scale=max(abs(current), 0.1 * safe_exp(log_rate - state.log_resistance)),
        density=Density(fractions * length, probability),
        _panel_edges=panels.edges,
        _log_density=log_density,
    )


def log_drive(affinity: float) -> float:
    """ln|1 − e^(−A)|."""
    if affinity == 0:
        return -math.inf
    return max(-affinity, 0.0) + math.log(-math.expm1(-abs(affinity)))


def safe_exp(exponent: float) -> float:
    """e^exponent, infinite rather than an error when it overflows."""
    return math.inf if exponent > _LOG_LARGEST else math.exp(exponent)


def as_fractions(x: ArrayLike, length: float) -> Array:
    """Positions as fractions of the period, with those outside [0, L] wrapped into it."""
    try:
        s = np.asarray(x, dtype=float) / length
    except (TypeError, ValueError):
        raise InputError(f"x is {x!r}. Give a position or an array of positions.") from None
    if not np.isfinite(s).all():
        raise InputError("x holds NaN or infinity. Give finite positions.")
    return np.where((s >= 0) & (s <= 1), s, s % 1)
