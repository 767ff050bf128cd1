"""Walkers with a mass at one dt: their velocities, their heat, and their two control variates."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from heatengine.shapes.curve import Array
from sde.control_variate import step_averages
from sde.methods.baoab import MOST_CELLS, InertialCoefficients
from sde.sampling.blocks import aligned_zeros
from sde.sampling.direct.ensemble import Ensemble
from sde.sampling.direct.layout import Zones
from sde.sampling.direct.tables import FEWEST_CELLS, Tables, bin_tables
from sde.sampling.inertial.layout import BATH, CONTROL, FASTEST, PLACES, SPEEDS

_CELLS_IN_A_FLIGHT = 8
"""In the way that a cold walker flies in one step. So the table's error shrinks along with dt."""


@dataclass(frozen=True, eq=False)
class PhaseSpaceControl:
    """Two functions as (even x/L from 0 to 1, even velocities), which may be right or wrong."""

    velocities: Array
    """In lengths L per time."""
    turns: Array
    """u, which grows by 1 in a period and whose mean rate of growth is the current."""
    heat: Array
    """h, which is periodic and makes up the difference between the heat and its mean rate."""

    def between_walls(self) -> PhaseSpaceControl:
        turns, heat = (np.vstack((f, f[-2::-1, ::-1])) for f in (self.turns, self.heat))
        return PhaseSpaceControl(self.velocities / 2, turns, heat)

    def at(self, function: Array, places: Array, velocities: Array) -> Array:
        """One of the two by bilinear interpolation, continued straight beyond the velocities."""
        row = places * (len(function) - 1)
        column = (velocities - self.velocities[0]) / (self.velocities[1] - self.velocities[0])
        i, j = (
            np.clip(k, 0, n - 2).astype(int)
            for k, n in zip((row, column), function.shape, strict=True)
        )
        near, far = (
            f[..., 0] + (column - j) * (f[..., 1] - f[..., 0])
            for f in (function[k[..., None], j[..., None] + [0, 1]] for k in (i, i + 1))
        )
        return near + (row - i) * (far - near)


class InertialEnsemble(Ensemble):
    """Velocities start from Maxwell's distribution at the local temperature."""

    coefficients: InertialCoefficients

    def __init__(
        self,
        coefficients: InertialCoefficients,
        *,
        heated: Array | None,
        control: PhaseSpaceControl | None,
        **options: Any,
    ) -> None:
        """`heated` is 1 in the intervals of the mesh whose heat counts as taken in, or else 0."""
        self._heated = heated
        self._control = control.between_walls() if control and coefficients.walls else control
        self._speed = float(coefficients.cells[2].max())
        super().__init__(coefficients, weight=None, **options)

    @property
    def weighted(self) -> bool:
        return self._control is not None

    def _prepare(self, bins: int) -> None:
        from sde.sampling.inertial import kernel

        coefficients, dt = self.coefficients, self.dt
        needed = _CELLS_IN_A_FLIGHT / (coefficients.cells[2].min() * dt)
        count = min(max(2 ** math.ceil(math.log2(needed)), FEWEST_CELLS), MOST_CELLS)
        rows = np.minimum(np.arange(count + 1), count - 1)
        push, rate, thermal = (cells[rows] for cells in coefficients.in_cells(count))
        self._pushes, self._thermal = (push * dt / self._speed).astype("f4"), thermal / self._speed
        baths, renewed = aligned_zeros(count + 1, BATH), -np.expm1(-2 * rate * dt)
        baths["loss"], baths["spread"] = -np.expm1(-rate * dt), np.sqrt(renewed) * self._thermal
        if self._heated is not None:
            heating, damping = coefficients.shares_in_cells(self._heated, count)
            baths["gain"] = renewed / 2 * heating[rows] * self._thermal**2
            baths["drag"] = renewed / 2 * damping[rows]
        controls = self._controls(baths["spread"])
        bins_of_cells = bin_tables(coefficients, bins, count)
        self.tables = Tables(baths, controls, Zones(), 0, False, *bins_of_cells)
        uniform = np.allclose(baths.view("f4").reshape(-1, 4), baths[:1].view("f4"), 2e-7, 0)
        self._advance = kernel.stepper(self.weighted, uniform)
        self._lookups = self._pushes, baths, controls, self._speed * dt / 2

    def _controls(self, spreads: Array) -> NDArray[Any]:
        """The slopes of u and h in velocity, each averaged over the O step."""
        controls = aligned_zeros((PLACES + 1) * SPEEDS if self._control else 0, CONTROL)
        if not (control := self._control):
            return controls
        places = np.minimum(np.arange(PLACES + 1) + 0.5, PLACES)[:, None] / PLACES
        speeds = ((np.arange(SPEEDS) + 0.5) * 2 / SPEEDS - 1) * FASTEST
        spread = spreads[(places * (spreads.size - 1)).astype(int)].astype(float)
        half = FASTEST / SPEEDS

        def slope(function: Array, at: Array) -> Array:
            below, above = (
                control.at(function, places, self._speed * (at + k)) for k in (-half, half)
            )
            return (above - below) / (2 * half)

        for prefix, function in (("", control.turns), ("heat_", control.heat / self._energy)):
            mean, bend = step_averages(partial(slope, function), speeds, spread)
            bend = bend / spread**2
            controls[f"{prefix}slope"] = (mean - 2 * bend * speeds).ravel()
            controls[f"{prefix}bend"] = bend.ravel()
        return controls

    @property
    def _energy(self) -> float:
        """The kernel's unit of heat."""
        return self.coefficients.inertia * self._speed**2

    def _place(self, fractions: Array, random: np.random.Generator) -> None:
        super()._place(fractions, random)
        thermal = self._thermal[self.blocks["cell"]]
        self.blocks["velocity"] = thermal * random.standard_normal(thermal.shape)

    def velocity_units(self) -> tuple[NDArray[np.float32], float]:
        return self._pushes, self._speed

    def weight_now(self) -> Array:
        """u and h of each walker, as two rows."""
        if not (control := self._control):
            return np.stack((super().weight_now()[0], np.zeros(self.walkers)))
        state = self.field("position"), self._speed * self.field("velocity")
        turns, heat = (control.at(function, *state) for function in (control.turns, control.heat))
        return np.stack((turns + self.field("turns") * (not self.coefficients.walls), heat))

    def heat_in(self, weighted: bool = True) -> Array | None:
        """Each walker's heat per time, or None if nothing says where heat is taken in."""
        if self._heated is None:
            return None
        heat = self._energy * self.field("heat")
        if weighted:
            heat += (
                self.weight_now()[1]
                - self.start_weight[1]
                - self._energy * self.field("heat_control")
            )
        return heat / (self.steps * self.dt)
