"""Walkers with a mass at one dt: their velocities, their heat, and their two control variates."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from heatengine.shapes.curve import Array
from sde.control_variate import step_averages
from sde.methods.baoab import CELLS, InertialCoefficients
from sde.sampling.blocks import aligned_zeros
from sde.sampling.direct.ensemble import Ensemble
from sde.sampling.direct.layout import Zones
from sde.sampling.direct.tables import Tables, bin_tables
from sde.sampling.inertial.layout import CONTROL, FASTEST, PLACES, ROW, SPEEDS

CELL_CENTRES = (np.arange(CELLS) + 0.5) / CELLS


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
        """`heated` is 1 in the cells whose heat counts as taken in, and 0 in the others."""
        self._heated = heated
        self._control = control.between_walls() if control and coefficients.walls else control
        self._speed = float(coefficients.cells[2].max())
        super().__init__(coefficients, weight=None, **options)

    @property
    def weighted(self) -> bool:
        return self._control is not None

    def _prepare(self, bins: int) -> None:
        from sde.sampling.inertial import kernel

        push, rate, thermal = (np.append(cells, cells[-1]) for cells in self.coefficients.cells)
        rows = aligned_zeros(CELLS + 1, ROW)
        rows["push"], rows["loss"] = push * self.dt / self._speed, -np.expm1(-rate * self.dt)
        rows["spread"] = np.sqrt(-np.expm1(-2 * rate * self.dt)) * thermal / self._speed
        if self._heated is not None:
            rows["heated"] = np.append(self._heated, self._heated[-1]) / 2
        controls = self._controls(rows["spread"])
        self.tables = Tables(
            rows, controls, Zones(), 0, False, *bin_tables(self.coefficients, bins, CELLS)
        )
        self._advance, self._lookups = kernel.advance, (rows, controls, self._speed * self.dt / 2)

    def _controls(self, spreads: Array) -> NDArray[Any]:
        """The slopes of u and h in velocity, each averaged over the O step."""
        controls = aligned_zeros((PLACES + 1) * SPEEDS if self._control else 0, CONTROL)
        if not (control := self._control):
            return controls
        places = np.minimum(np.arange(PLACES + 1) + 0.5, PLACES)[:, None] / PLACES
        speeds = ((np.arange(SPEEDS) + 0.5) * 2 / SPEEDS - 1) * FASTEST
        spread, half = spreads[(places * CELLS).astype(int)].astype(float), FASTEST / SPEEDS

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
        thermal = self.coefficients.cells[2][np.minimum(self.blocks["cell"], CELLS - 1)]
        self.blocks["velocity"] = thermal / self._speed * random.standard_normal(thermal.shape)

    def velocity_units(self) -> tuple[NDArray[np.float32], float]:
        return self.tables.cells["push"].copy(), self._speed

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
