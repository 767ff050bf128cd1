"""The heat, work and entropy of paths. Each follows from where a path began and where it is."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

from analytic.overdamped.path_entropy import PathEntropy
from heatengine.engine import Engine
from heatengine.errors import InputError
from heatengine.shapes.curve import Array


class Frames(NamedTuple):
    """Positions, and velocities if there is a mass, with the walkers along the last axis."""

    positions: Array
    velocities: Array | None = None

    def row(self, frame: int) -> Frames:
        velocities = None if self.velocities is None else self.velocities[frame].copy()
        return Frames(self.positions[frame].copy(), velocities)


class Energetics:
    """Sums along each path since its start."""

    def __init__(self, engine: Engine, start: Frames) -> None:
        self.engine, self.start = engine, start

    def work(self, frames: Frames) -> Array:
        """Done against the load."""
        return self.engine.load * (frames.positions - self.start.positions)

    def heat(self, frames: Frames) -> Array:
        """Taken from the baths, by the first law: the work and the particle's gain in energy."""
        return self.work(frames) + self._energy(frames) - self._energy(self.start)

    def entropy(self, frames: Frames) -> Array:
        """Produced in the baths and the particle together, in units of k_B."""
        if self.engine.mass:
            raise InputError(
                "With a mass, the entropy of a path does not follow from its saved frames. Use its "
                "heat and work, or `solve` for the mean rate of entropy production."
            )
        start, end = (self.engine.fraction(each.positions) for each in (self.start, frames))
        return self._entropy.between(start, end)

    @cached_property
    def _entropy(self) -> PathEntropy:
        return PathEntropy(self.engine)

    def _energy(self, frames: Frames) -> Array:
        fractions = self.engine.fraction(frames.positions)
        # Rounding must not carry a walker at one wall round to the other.
        energy = self.engine.potential_energy.value(
            fractions.clip(0, 1) if self.engine.has_walls else fractions
        )
        if frames.velocities is None:
            return energy
        return energy + self.engine.mass / 2 * frames.velocities**2
