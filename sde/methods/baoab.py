"""BAOAB (Leimkuhler and Matthews), for m ẍ = −γẋ − U′ + √(2γT) ξ. No convention enters it."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from heatengine.engine import Engine
from heatengine.fields import CLASSIC_FIELDS
from heatengine.shapes.curve import Array
from sde.coefficients import SMALLEST_MOVE, Coefficients, Mesh, StepLimits, doubled, running
from sde.methods.plain import Plain
from sde.methods.scheme import Scheme

MOST_CELLS = 2**14


@dataclass(frozen=True, eq=False, kw_only=True)
class InertialCoefficients(Coefficients):
    """Running integrals over x/L. Those of the overdamped limit serve only to time the burn-in."""

    acceleration_integral: Array
    damping_integral: Array
    """Of γ/m."""
    heating_integral: Array
    """Of γ/m times the squared thermal speed T/m."""
    inertia: float
    """The mass times the square of the period, which makes a squared speed an energy."""

    def between_walls(self) -> Self:
        rising = self.acceleration_integral
        return replace(
            super().between_walls(),
            acceleration_integral=np.concatenate((rising, rising[-2::-1])) / 4,
            damping_integral=doubled(self.damping_integral),
            heating_integral=doubled(self.heating_integral) / 4,
            inertia=4 * self.inertia,
        )

    def in_cells(self, count: int) -> tuple[Array, Array, Array]:
        """The mean acceleration, damping rate and thermal speed in each of so many equal cells."""
        integrals = self.acceleration_integral, self.damping_integral, self.heating_integral
        push, rate, heating = (self._means(integral, count) for integral in integrals)
        return push, rate, np.sqrt(heating / rate)

    def shares_in_cells(self, counted: Array, count: int) -> tuple[Array, Array]:
        """The share of each cell's heating, and of its damping, from the intervals `counted`."""
        heating, damping = (
            self._means(running(counted * np.diff(whole)), count) / self._means(whole, count)
            for whole in (self.heating_integral, self.damping_integral)
        )
        return heating, damping

    def _means(self, integral: Array, count: int) -> Array:
        return np.diff(np.interp(np.linspace(0, 1, count + 1), self.places, integral)) * count

    @cached_property
    def cells(self) -> tuple[Array, Array, Array]:
        """`in_cells`, at the most that the kernel uses."""
        return self.in_cells(MOST_CELLS)

    def ceilings(self, limits: StepLimits) -> dict[str, float]:
        push, rate, thermal = self.cells
        # A walker slides no faster than its terminal speed, nor than a fall through one period.
        sliding = np.minimum(np.abs(push) / rate, math.sqrt(2 * np.abs(push).mean()))
        speed, kick = float((thermal + sliding).max()), float((np.abs(push) / thermal).max())
        ceilings = {
            "one step would outlast the velocity's memory, mass/friction": limits.drift
            / rate.max(),
            "one step would reach round the ring": 1 / (2 * limits.round_the_ring * speed),
            "the force would change the velocity too much in one step": limits.drift
            / (kick or 1e-300),
        }
        if self.jumps.size > 1:
            ceilings["one step would meet two jumps"] = (
                self.gaps.min() / limits.between_jumps / speed
            )
        return {reason: float(dt) for reason, dt in ceilings.items()}

    @property
    def smallest_step(self) -> float:
        return SMALLEST_MOVE / 10 / float(self.cells[2].max())

    @property
    def velocity_memory(self) -> float:
        return 1 / float(self.cells[1].mean())


class Baoab(Scheme):
    name = "baoab"
    methods = ("direct",)
    fields = (*CLASSIC_FIELDS, "varying friction", "boundary", "mass")

    def coefficients(self, engine: Engine) -> Coefficients:
        mesh, inertia = Mesh(engine), engine.mass * engine.length**2
        damping = engine.friction_curve.maximum / engine.mass * mesh.widths
        overdamped = vars(Plain().coefficients(engine.in_convention("physical")))
        overdamped |= {"scheme": self.name, "jumps": engine.jumps, "skews": 0 * engine.jumps}
        return InertialCoefficients(
            **overdamped,
            acceleration_integral=running(-mesh.rise / inertia),
            damping_integral=running(damping * mesh.mean(0, 1)),
            heating_integral=running(damping * mesh.mean(1, 1) / inertia),
            inertia=inertia,
        )

    def bias_orders(self, engine: Engine) -> tuple[float, float]:
        return 2.0, 3.0
