"""Where the milestones stand, and the dt of the window round each."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from heatengine.errors import InputError
from heatengine.shapes.curve import Array
from sde.coefficients import Coefficients

Span = tuple[float, float]

MOST_MILESTONES = 4000
FEWEST_MOVES = 6
"""Typical moves in a window's shorter gap. With fewer, one step could meet a jump and an end."""

_WIDEST_GAP = 1 / 8
_MOST_ACTION = 1.25
_MOST_ROUGHNESS = 10
_MOST_FOR_ROUGHNESS = 600
_MOST_MOVES = 400
_MOST_MOVES_IN_ALL = 125_000
"""Over all windows. Their tables, which grow in proportion, then take some 200 MB to build."""


@dataclass(frozen=True, eq=False)
class Milestones:
    """Rising places in the scheme's coordinate, with the strength θ of the jump at each."""

    coefficients: Coefficients
    places: Array
    skews: Array
    behind: Array
    ahead: Array
    """The gaps to the milestone before and to the one after."""

    @classmethod
    def of(
        cls, coefficients: Coefficients, places: Array | None = None, span: Span = (0, 1)
    ) -> Milestones:
        """One at every jump, and gaps halved until each is gentle and like its neighbours.

        A gap is gentle if its steepest drift, kept up all the way across, would be a climb of
        little over k_B T. So a narrow feature gets narrow windows even if it is low.
        `places` are those to begin with, if more than the jumps. Only gaps in the unwrapped `span`
        need to be gentle.
        """
        places = np.union1d([0.0], coefficients.jumps) if places is None else places
        while places.size <= MOST_MILESTONES:
            gaps = np.diff(places, append=1)
            needed = (places + gaps / 2 - span[0]) % 1 <= span[1] - span[0]
            low, high = (needed * slopes for slopes in _slope_ranges(coefficients, places))
            widest = np.minimum(2 * np.minimum(np.roll(gaps, 1), np.roll(gaps, -1)), _WIDEST_GAP)
            split = (gaps > widest * (1 + 1e-3)) | (gaps * np.maximum(high, -low) > _MOST_ACTION)
            if not split.any() and places.size < _MOST_FOR_ROUGHNESS:
                split = _roughest(coefficients, gaps, low, high)
            if not split.any():
                return cls.at(coefficients, places)
            places = np.union1d(places, (places + gaps / 2)[split])
        raise InputError(
            f"Milestoning would need over {MOST_MILESTONES:,} milestones, since the landscape is "
            "so high or so rough. Smooth it or lower it, or use --method direct."
        )

    @classmethod
    def at(cls, coefficients: Coefficients, places: Array) -> Self:
        """Just these places, which begin with 0 and hold every jump."""
        skews, gaps = np.zeros(places.size), np.diff(places, append=1)
        skews[np.searchsorted(places, coefficients.jumps)] = coefficients.skews
        return cls(coefficients, places, skews, np.roll(gaps, 1), gaps)

    def only(self, windows: NDArray[np.intp]) -> Self:
        """Some of the windows, each as it was."""
        rows = (self.places, self.skews, self.behind, self.ahead)
        return type(self)(self.coefficients, *(row[windows] for row in rows))

    @property
    def units(self) -> Array:
        """The length in each window that sets its step: the shorter gap."""
        return np.minimum(self.behind, self.ahead)

    def steps(self, moves: float) -> Array:
        """The dt of each window at which its unit is that many typical moves."""
        return (self.units / moves) ** 2 / self.coefficients.variance_integral[-1]

    def largest_dt(self, moves: float) -> float:
        """The dt of the widest window, which stands for them all."""
        return float(self.steps(moves).max())

    @property
    def smallest_step(self) -> float:
        """The lower limit on the dt of the widest window."""
        return self.largest_dt(min(_MOST_MOVES, _MOST_MOVES_IN_ALL / self.places.size))

    def moves(self, dt: float) -> float:
        """The inverse of `largest_dt`. A dt outside the limits is refused."""
        low, high = self.smallest_step, self.largest_dt(FEWEST_MOVES)
        if not low <= dt <= high * (1 + 1e-9):
            raise InputError(
                f"dt is {dt:g}, but with milestoning it is the step of the widest window, and for "
                f"this engine its limits are {1.01 * low:.3g} and {0.99 * high:.3g}. "
                "Use a dt between them, or leave it out."
            )
        return math.sqrt(self.largest_dt(1) / dt)

    def walk_lengths(self, moves: float) -> Array:
        """About how many steps a walker takes to leave each window."""
        return moves**2 * self.behind * self.ahead / self.units**2


def affinity(coefficients: Coefficients) -> float:
    """The logarithm of the odds on a turn forwards against one backwards."""
    smooth = 2 * coefficients.drift_integral[-1] / coefficients.variance_integral[-1]
    return float(smooth + 2 * np.arctanh(coefficients.skews).sum())


def _slope_ranges(coefficients: Coefficients, places: Array) -> tuple[Array, Array]:
    """The least and the greatest 2b/variance in the gap after each place."""
    widths = np.diff(coefficients.places)
    wide = widths > 1e-12  # over a sliver of the mesh, a slope is only rounding
    slopes = 2 * np.diff(coefficients.drift_integral)[wide] / widths[wide]
    slopes /= coefficients.variance_integral[-1]
    starts = coefficients.places[:-1][wide]
    first = np.searchsorted(starts, places + 1e-12) - 1
    last = slopes[np.searchsorted(starts, np.append(places[1:], 1)) - 1]
    low, high = (f(f.reduceat(slopes, first), last) for f in (np.minimum, np.maximum))
    return low, high


def _roughest(
    coefficients: Coefficients, gaps: Array, low: Array, high: Array
) -> NDArray[np.bool_]:
    """The gaps to halve, if the drift changes too much within windows, as at the rows of a table.

    The control variate cannot cancel the noise of such a change, which grows with the step there.
    Near stall the current is a small difference, and up to ten times as sensitive to that noise.
    """
    change = np.maximum(high, np.roll(high, 1)) - np.minimum(low, np.roll(low, 1))
    roughness = (change * np.minimum(gaps, np.roll(gaps, 1))) ** 2
    # Between walls only the density is judged, and its tolerance is wider.
    margin = 3 if coefficients.walls else max(-math.expm1(-abs(affinity(coefficients))), 0.1)
    allowed = _MOST_ROUGHNESS * margin**2
    worst = (roughness > roughness.max() / 2) & (roughness.sum() > allowed)
    return worst | np.roll(worst, -1)
