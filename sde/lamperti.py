"""An engine as its walkers see it, in the coordinate that a scheme steps in.

`euler` steps in y = ∫dx/√(2T/γ). There the noise is additive, the drift is
b = [−U′ + (½ − a)T′]/√(2γT), and a jump from T₋ to T₊ is a skew point of strength
θ = (T₊^(½−a) − T₋^(½−a))/(T₊^(½−a) + T₋^(½−a)). `plain` steps in x, and sees no jump.

Either coordinate is divided by its period, so any units are safe in float32.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from heatengine.checks import known_name
from heatengine.engine import Engine
from heatengine.shapes.curve import Array

SCHEMES = ("euler", "plain")
FINEST_CELLS = 2**16

_MESH_INTERVALS = 8192
_MESH_LOG_STEP = 2e-3
_NEGLIGIBLE_SKEW = 1e-9


def scheme_name(given: str) -> str:
    return known_name("scheme", given, SCHEMES)


@dataclass(frozen=True, eq=False)
class LampertiTransform:
    """Running integrals on a fine mesh that has a node at every kink and jump."""

    scheme: str
    fractions: Array
    """x/L at each node."""
    places: Array
    """The scheme's coordinate at each node, from 0 to 1."""
    drift_integral: Array
    variance_integral: Array
    """Integrals over that coordinate of its drift, and of its variance per time."""
    knots: Array
    """The places between which the drift is smooth, with 0 and 1."""
    jumps: Array
    skews: Array

    @classmethod
    def of(cls, engine: Engine, scheme: str) -> LampertiTransform:
        scheme = scheme_name(scheme)
        knots = np.union1d(engine.thermal_energy.knots, engine.potential_energy.knots)
        fractions = _mesh(engine, knots)
        widths = np.diff(fractions)
        heat = engine.thermal_energy
        start, end = heat.value(fractions[:-1], "right"), heat.value(fractions[1:], "left")
        middle = heat.value(fractions[:-1] + widths / 2)
        rise = (
            np.diff(engine.potential_energy.value(fractions)) + engine.load * engine.length * widths
        )
        mobility = 1 / (engine.friction * engine.length**2)

        def mean_power(exponent: float) -> Array:
            """Simpson's mean of T**exponent over each interval."""
            return (start**exponent + 4 * middle**exponent + end**exponent) / 6

        if scheme == "plain":
            drift = mobility * ((1 - engine.a) * (end - start) - rise)
            variance = 2 * mobility * mean_power(1) * widths
            none = np.empty(0)
            return cls(
                scheme, fractions, fractions, _running(drift), _running(variance), knots, none, none
            )

        y = _running(mean_power(-0.5) * widths / np.sqrt(2 * mobility))
        places, rate = y / y[-1], y[-1] ** -2
        # b dy = ½[(½ − a) d ln T − dU/T], so no derivative is needed.
        drift = rate / 2 * ((0.5 - engine.a) * np.log(end / start) - rise * mean_power(-1))
        where, left, right = heat.jumps()
        skews = np.tanh((0.5 - engine.a) * np.log(right / left) / 2)
        felt = np.abs(skews) > _NEGLIGIBLE_SKEW
        knots, jumps = (np.interp(points, fractions, places) for points in (knots, where[felt]))
        return cls(
            scheme, fractions, places, _running(drift), rate * places, knots, jumps, skews[felt]
        )

    @property
    def gaps(self) -> Array:
        """The distance from each jump to the next."""
        return np.diff(self.jumps, append=self.jumps[:1] + 1)

    def place_of(self, fractions: Array) -> Array:
        return np.interp(fractions, self.fractions, self.places)

    def fraction_of(self, places: Array) -> Array:
        return np.interp(places, self.places, self.fractions)

    def cell_means(self, cells: int) -> tuple[Array, Array]:
        """The drift and the variance per time, each averaged over equal cells.

        Averaging keeps ∫b dy exact at every cell edge. A kink inside a cell is therefore not
        shifted, and changes the dynamics only at second order in the cell's width.
        """
        edges = np.linspace(0, 1, cells + 1)
        drift = np.diff(np.interp(edges, self.places, self.drift_integral))
        variance = np.diff(np.interp(edges, self.places, self.variance_integral))
        return drift * cells, variance * cells

    @cached_property
    def extremes(self) -> tuple[float, float, float]:
        """The largest b²/variance, where (as x/L) it is, and the largest variance per time."""
        drift, variance = self.cell_means(FINEST_CELLS)
        steepness = drift * (drift / variance)
        cell = int(steepness.argmax())
        where = np.interp((cell + 0.5) / FINEST_CELLS, self.places, self.fractions)
        return float(steepness[cell]), float(where), float(variance.max())


def _running(parts: Array) -> Array:
    return np.concatenate(([0.0], np.cumsum(parts)))


def _mesh(engine: Engine, knots: Array) -> Array:
    """Even nodes and the curves' knots, refined until T changes little from node to node."""
    heat = engine.thermal_energy
    mesh = np.union1d(np.linspace(0, 1, _MESH_INTERVALS + 1), knots)
    for _ in range(30):
        change = np.log(heat.value(mesh[1:], "left") / heat.value(mesh[:-1], "right"))
        coarse = np.flatnonzero(np.abs(change) > _MESH_LOG_STEP)
        if not 0 < coarse.size < 100_000:
            break
        mesh = np.union1d(mesh, (mesh[coarse] + mesh[coarse + 1]) / 2)
    return mesh
