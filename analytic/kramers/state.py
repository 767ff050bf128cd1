"""The stationary state with a mass: ever longer Hermite series, extrapolated until they settle."""

import math
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np

from analytic.heat import HeatBalance, heat_balance
from analytic.kramers.hermite import HermiteSeries, reference_temperature
from analytic.kramers.layers import graded_panels
from analytic.panels import Panels, on_edges
from analytic.quadrature import gauss
from heatengine.engine import Engine
from heatengine.errors import InputError
from heatengine.shapes.curve import Array

WORST = 1e-3
"""The worst relative accuracy that is not refused."""

# The degree in space rises with the modes, so that the change between them shows both errors.
_RESOLUTIONS = tuple(
    (modes, 4 + level // 2)
    for level, modes in enumerate((12, 16, 24, 32, 48, 64, 96, 128, 192, 256))
)
_MOST_WORK = 3e7
"""Of panels × degree × modes², which is about the number of entries in the matrix's factors."""


@dataclass(frozen=True, eq=False)
class KineticState:
    """The state in the engine's units. Arrays are per unit of s, at the panels' nodes."""

    panels: Panels
    current: float
    turn_diffusion: float  # D/L²
    density: Array
    pressure: Array  # m⟨v²⟩P
    heat: Array

    @property
    def current_scale(self) -> float:
        """Without a mass and near equilibrium D/L² = 1/(γR), so this is the overdamped scale."""
        return max(abs(self.current), 0.1 * self.turn_diffusion)

    @property
    def entropy_production(self) -> float:
        return 0.0 - self.panels.integral(self.heat / self.panels.temperature)

    def probability(self, bins: int) -> Array:
        """The integral of the density over each of that many equal bins."""
        bin_edges = np.arange(bins + 1) / bins
        points = np.union1d(self.panels.edges, bin_edges)
        parts = self.panels.between(self.density, points)
        return np.add.reduceat(parts, points.searchsorted(bin_edges[:-1]))

    def heat_balance(self, engine: Engine, bins: int) -> HeatBalance:
        nodes, heat = self.panels.nodes, self.heat
        changes = (heat[:, 1:] > 0) != (heat[:, :-1] > 0)
        low, high = heat[:, :-1][changes], heat[:, 1:][changes]
        zeros = nodes[:, :-1][changes] + np.diff(nodes)[changes] * low / (low - high)
        edges = np.concatenate((self.panels.edges, zeros))
        return heat_balance(engine, edges, partial(self.panels.between, heat), bins)

    def extrapolated(self, coarser: "KineticState", ratio: float) -> "KineticState":
        """The limit of an error that falls as modes⁻³, as it does at a jump."""
        values = {
            name: value + (value - getattr(coarser, name)) / (ratio**3 - 1)
            for name, value in vars(self).items()
            if name != "panels"
        }
        return KineticState(self.panels, **values)

    def distance(self, other: "KineticState") -> float:
        """The largest relative difference in what `solve` reports."""
        panels = self.panels
        if not (self.density.min() > 0 and self.pressure.min() > 0 and self.turn_diffusion >= 0):
            return math.inf
        heat = panels.integral(np.abs(self.heat)) / 2
        taken = [panels.integral(state.heat.clip(0)) for state in (self, other)]
        differences = [
            (self.current - other.current, self.current_scale),
            (self.turn_diffusion - other.turn_diffusion, self.turn_diffusion),
            (panels.integral(np.abs(self.density - other.density)), 2),
            (np.ptp(panels.each(self.heat - other.heat).cumsum()), heat),
            (taken[0] - taken[1], heat),
            (self.entropy_production - other.entropy_production, abs(self.entropy_production)),
        ]
        return float(np.max([abs(change) / size for change, size in differences if size != 0]))


def kinetic_state(engine: Engine, aim: float = 5e-5) -> tuple[KineticState, float, int]:
    """The state, its relative accuracy, and the most modes that went into it."""
    return _kinetic_state(engine, aim, id(engine))


@lru_cache(maxsize=4)
def _kinetic_state(engine: Engine, aim: float, _identity: int) -> tuple[KineticState, float, int]:
    """A validation asks several times. Equal engines may differ, if they hold a Python function."""
    panels = on_edges(engine, gauss(16), graded_panels(engine).edges)
    count = len(panels.widths)
    resolutions = [(n, degree) for n, degree in _RESOLUTIONS if count * degree * n**2 < _MOST_WORK]
    if len(resolutions) < 4:
        raise InputError(
            f"The engine's curves need {count:,} panels, which is too many for the exact solver "
            "with a mass. Thin or smooth any table to a few hundred rows, or lower the barrier."
        )
    last: tuple[KineticState, int] | None = None
    limit, accuracy = None, math.inf
    for modes, degree in resolutions:
        try:
            with np.errstate(all="ignore"):
                series = HermiteSeries(engine, panels, modes, degree)
                state = _in_engine_units(series)
                if last:
                    limit, earlier = state.extrapolated(last[0], modes / last[1]), limit
                    accuracy = limit.distance(earlier) if earlier else math.inf
        except RuntimeError:  # SuperLU's word for a singular matrix
            break
        last = state, modes
        if accuracy <= aim:
            break
    if limit is None or not accuracy <= WORST:
        raise InputError(_refusal(engine, panels, modes, accuracy))
    return limit, max(accuracy, 1e-10), modes


def _in_engine_units(series: HermiteSeries) -> KineticState:
    engine = series.engine
    energy = reference_temperature(engine)
    rate = math.sqrt(energy) / math.sqrt(engine.mass) / engine.length
    density = series.coefficient(0)
    isothermal = engine.thermal_energy.maximum - energy <= 1e-12 * energy
    # Rounding alone must not give an engine in equilibrium a direction.
    driven = not (isothermal and (engine.has_walls or engine.load == 0))
    return KineticState(
        series.panels,
        current=rate * series.current if driven else 0.0,
        turn_diffusion=0.0 if engine.has_walls else rate * series.diffusion(),
        density=density,
        pressure=energy * (density + math.sqrt(2) * series.coefficient(2)),
        heat=energy * rate * series.heat() if driven else np.zeros_like(density),
    )


def _refusal(engine: Engine, panels: Panels, modes: int, accuracy: float) -> str:
    thermal, friction = engine.thermal_energy, engine.friction_curve
    speed = math.sqrt(reference_temperature(engine)) / math.sqrt(engine.mass)
    layer = engine.mass * speed / friction.minimum / engine.length
    drift = min(np.abs(panels.slope).max() / engine.length / friction.minimum, 1e300) / speed
    if layer < 1e-4:
        advice = (
            f"The particle forgets its velocity within {layer:.1g} of the length, which is lost "
            "in rounding. Set mass = 0 for the limit of a small mass."
        )
    else:
        action = panels.integral(np.abs(panels.slope) / panels.temperature) / 2
        advice = (
            f"Here hot/cold is {thermal.maximum / thermal.minimum:.3g}, the barriers add up to "
            f"{action:.3g} k_B T, the largest force drives {drift:.2g} thermal speeds, and a "
            f"velocity lasts for {layer:.2g} of the length. Lower the mass, hot/cold, the "
            "barrier or the load, or use `simulate`, which has no such limit."
        )
    reached = f"is only good to {accuracy:.0e}" if accuracy < 1 else "has not begun to converge"
    return (
        f"mass is {engine.mass:g}, which is beyond the exact solver for this engine: with {modes} "
        f"Hermite modes of the velocity the answer {reached}. {advice}"
    )
