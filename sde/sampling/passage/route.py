"""The milestones between the ends of a passage, and the window that stands for each."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from heatengine.errors import InputError
from heatengine.shapes.curve import Array
from sde.coefficients import Coefficients
from sde.sampling.milestoning.milestones import Milestones, affinity

_SAME_PLACE = 1e-10
_MOST_IN_A_ROW = 30_000
_NO_RETURN = 20
"""A walker does not climb this many k_B T against the drift, so an end there stands for none."""
_WIDEST_UNIT = 1 / 4
_MOST_ACTION = 2.5
_STEPS = 1024
"""Across a window, for the rough integrals that plan a run."""


class FewestMilestones(Milestones):
    """For direct passage: milestones only on the jumps, the start, the ends and the seam."""

    @cached_property
    def _climbs(self) -> Array:
        """The action −∫2b/variance at even steps across each window, as (windows, steps)."""
        coefficients = self.coefficients
        across = np.linspace(
            self.places - self.behind, self.places + self.ahead, _STEPS + 1, axis=1
        )
        turns, across = np.divmod(across, 1)
        integral = np.interp(across, coefficients.places, coefficients.drift_integral)
        integral += turns * coefficients.drift_integral[-1]
        return -2 * (integral - integral[:, :1]) / coefficients.variance_integral[-1]

    @property
    def units(self) -> Array:
        """The shorter gap, or less where the drift is steep."""
        steepest = np.abs(np.diff(self._climbs)).max(axis=1) * _STEPS / (self.behind + self.ahead)
        gentle = _MOST_ACTION / np.maximum(steepest, _MOST_ACTION / _WIDEST_UNIT)
        return np.minimum(super().units, gentle)

    @property
    def smallest_step(self) -> float:
        """The tables grow with the number of units in a window."""
        units = float((np.maximum(self.behind, self.ahead) / self.units).max())
        return super().smallest_step * max(units / 16, 1) ** 2

    @cached_property
    def _scales(self) -> tuple[Array, Array, NDArray[np.intp]]:
        """The integrals of e^action from each end of a window, and the column of its milestone."""
        scale = np.exp(self._climbs.clip(-150, 150))
        start = np.rint(_STEPS * self.behind / (self.behind + self.ahead)).astype(np.intp)
        return scale.cumsum(axis=1), scale[:, ::-1].cumsum(axis=1)[:, ::-1], start[:, None]

    def rarest_exit(self) -> float:
        """About the least share of the walks that leaves any window through one end."""
        behind, ahead, start = self._scales
        shares = np.take_along_axis(np.minimum(behind, ahead), start, axis=1) / behind[:, -1:]
        return float(shares.min())

    def walk_lengths(self, moves: float) -> Array:
        """From the mean time to leave, which a well in the window makes long."""
        behind, ahead, start = self._scales
        green = np.minimum(behind, np.take_along_axis(behind, start, axis=1))
        green *= np.minimum(ahead, np.take_along_axis(ahead, start, axis=1)) / behind[:, -1:]
        time = 2 * (green * np.exp(-self._climbs.clip(-150, 150))).sum(axis=1)
        return time * ((self.behind + self.ahead) / _STEPS * moves / self.units) ** 2


@dataclass(frozen=True, eq=False)
class Route:
    """The milestones strictly between the ends. Those a whole turn apart share one window."""

    milestones: Milestones
    windows: NDArray[np.intp]
    """The window of each, from left to right."""
    start: int

    @classmethod
    def of(
        cls, coefficients: Coefficients, left: float, start: float, right: float, direct: bool
    ) -> Route:
        """From unwrapped x/L. An end that is infinite is never reached."""
        stops = _stops(coefficients, left, start, right)
        places = np.union1d([0.0], coefficients.jumps)
        for stop in stops % 1:
            if np.abs((places - stop + 0.5) % 1 - 0.5).min() > _SAME_PLACE:
                places = np.union1d(places, stop)
        ring = (
            FewestMilestones.at(coefficients, places)
            if direct
            else Milestones.of(coefficients, places, (stops[0], stops[2]))
        )
        turns, within = np.divmod(stops - 2 * _SAME_PLACE, 1)
        first, middle, last = turns * ring.places.size + ring.places.searchsorted(within)
        if last - first > _MOST_IN_A_ROW:
            raise InputError(
                f"A simulation of this passage would have to follow {stops[2] - stops[0]:.3g} "
                "periods, which is too many. Give both ends, and closer together."
            )
        row = np.arange(int(first) + 1, int(last)) % ring.places.size
        used, windows = np.unique(row, return_inverse=True)
        return cls(ring.only(used), windows, int(middle - first) - 1)


def _stops(coefficients: Coefficients, left: float, start: float, right: float) -> Array:
    """The two ends and the start between them, unwrapped in the scheme's coordinate."""
    if coefficients.walls:
        # To bounce off a wall is to go on into the mirror image, where the one end comes again.
        left, right = (
            -right if math.isinf(left) else left,
            2 - left if math.isinf(right) else right,
        )
        left, start, right = left / 2, start / 2, right / 2
    else:
        periods = math.ceil(_NO_RETURN / max(abs(affinity(coefficients)), 1e-9))
        left = start - periods if math.isinf(left) else left
        right = start + periods if math.isinf(right) else right
    turns, fractions = np.divmod([left, start, right], 1)
    return turns + coefficients.place_of(fractions)
