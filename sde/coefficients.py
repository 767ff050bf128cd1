"""The drift, the noise and the jumps of an engine, in the coordinate that a scheme steps in.

The coordinate is divided by its period, so any units are safe in float32.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from heatengine.engine import Engine
from heatengine.shapes.curve import Array, Curve

FINEST_CELLS = 2**16
SMALLEST_MOVE = 2e-5
"""In periods. A smaller move is too close to the rounding of a float32 position."""

_MESH_INTERVALS = 8192
_MESH_LOG_STEP = 2e-3
_MESH_SAG = 2e-5


class StepLimits(NamedTuple):
    """Bounds on dt, in typical moves √(variance · dt)."""

    between_jumps: float
    """The fewest moves from one jump to the next."""
    round_the_ring: float
    """The fewest moves in one period."""
    drift: float
    """The most moves that the drift of one step may amount to."""


@dataclass(frozen=True, eq=False)
class Coefficients:
    """Running integrals on a fine mesh that has a node at every kink and jump."""

    scheme: str
    limits: StepLimits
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
    walls: bool = False
    """Whether this ring is the space between two walls, followed by its mirror image."""

    def between_walls(self) -> Self:
        """A walker that bounces off two walls is one on a ring of twice the length, folded."""
        return replace(
            self,
            fractions=doubled(self.fractions),
            places=doubled(self.places),
            drift_integral=np.concatenate((self.drift_integral, self.drift_integral[-2::-1])) / 4,
            variance_integral=doubled(self.variance_integral) / 4,
            knots=doubled(self.knots),
            jumps=np.concatenate((self.jumps, 2 - self.jumps[::-1])) / 2,
            skews=np.concatenate((self.skews, -self.skews[::-1])),
            walls=True,
        )

    def folded(self, fractions: Any) -> Array:
        """The engine's own x/L, at fractions of this ring."""
        return 2 * np.minimum(fractions, 1 - fractions) if self.walls else fractions

    def bin_edges(self, bins: int) -> tuple[Array, NDArray[np.intp]]:
        """The places where the engine's bins meet on this ring, and the bin after each."""
        numbers = np.arange(bins)
        numbers = np.concatenate((numbers, numbers[::-1])) if self.walls else numbers
        return self.place_of(np.linspace(0, 1, numbers.size + 1)), numbers

    @property
    def gaps(self) -> Array:
        """The distance from each jump to the next."""
        return np.diff(self.jumps, append=self.jumps[:1] + 1)

    def place_of(self, fractions: Array) -> Array:
        return np.interp(fractions, self.fractions, self.places)

    @cached_property
    def stretch(self) -> Array:
        """d(x/L) over d(place), between each two nodes."""
        return np.diff(self.fractions) / np.maximum(np.diff(self.places), 1e-300)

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
        return float(steepness[cell]), float(self.folded(where)), float(variance.max())

    def ceilings(self, limits: StepLimits) -> dict[str, float]:
        """Each bound on dt, by its reason."""
        apart, ring, push = limits
        steepness, where, variance = self.extremes
        ceilings = {"one step would reach round the ring": ring**-2 / variance}
        if steepness > 0:
            ceilings[f"the landscape is too steep at x/L = {where:.4g}"] = push**2 / steepness
        if self.jumps.size > 1:
            gaps = self.gaps
            first = self.folded(self.fraction_of(self.jumps))[gaps.argmin()]
            reason = f"one step would meet two jumps near x/L = {first:.4g}"
            ceilings[reason] = (float(gaps.min()) / apart) ** 2 / variance
        return ceilings

    @property
    def smallest_step(self) -> float:
        return SMALLEST_MOVE**2 / self.extremes[2]

    @property
    def velocity_memory(self) -> float:
        """The time m/γ."""
        return 0.0


class Mesh:
    """The engine over short intervals of x/L, from which a scheme sums its coefficients."""

    def __init__(self, engine: Engine) -> None:
        self.fractions = nodes = _nodes(engine)
        self.widths = np.diff(nodes)
        self.rise = np.diff(engine.potential_energy.value(nodes))
        self.rise += engine.load * engine.length * self.widths
        self.mobility = 1 / (engine.friction_curve.maximum * engine.length**2)
        self.temperature = self._sampled(engine.thermal_energy)
        self.friction = self._sampled(engine.friction_curve) / engine.friction_curve.maximum
        """Both at the start, middle and end of each interval. γ is a share of its highest value."""

    def _sampled(self, curve: Curve) -> Array:
        starts, ends = self.fractions[:-1], self.fractions[1:]
        middles = starts + self.widths / 2
        return np.stack((curve.value(starts), curve.value(middles), curve.value(ends, "left")))

    def mean(self, temperature_power: float, friction_power: float = 0) -> Array:
        """Simpson's mean over each interval of T and γ to those powers."""
        start, middle, end = self.temperature**temperature_power * self.friction**friction_power
        return (start + 4 * middle + end) / 6


def doubled(rising: Array) -> Array:
    """A running integral over the space between two walls, continued over its mirror image."""
    return np.concatenate((rising, 2 * rising[-1] - rising[-2::-1])) / 2


def running(parts: Array) -> Array:
    """0, and then each partial sum."""
    return np.concatenate(([0.0], np.cumsum(parts)))


def _nodes(engine: Engine) -> Array:
    """Even nodes and the knots, refined until T and γ change little, and U is straight between."""
    heat, friction, potential = (
        engine.thermal_energy,
        engine.friction_curve,
        engine.potential_energy,
    )
    nodes = np.union1d(np.linspace(0, 1, _MESH_INTERVALS + 1), engine.knots)
    for _ in range(30):
        start, middles = heat.value(nodes[:-1], "right"), (nodes[:-1] + nodes[1:]) / 2
        coarse = np.abs(np.log(heat.value(nodes[1:], "left") / start)) > _MESH_LOG_STEP
        if engine.friction_varies:
            change = friction.value(nodes[1:], "left") / friction.value(nodes[:-1])
            coarse |= np.abs(np.log(change)) > _MESH_LOG_STEP
        if not potential.is_linear:
            energies = potential.value(nodes)
            sag = (energies[:-1] + energies[1:]) / 2 - potential.value(middles)
            coarse |= np.abs(sag) > _MESH_SAG * start
        if not 0 < np.count_nonzero(coarse) < 100_000:
            break
        nodes = np.union1d(nodes, middles[coarse])
    return nodes
