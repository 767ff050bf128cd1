"""The function u behind the control variate, from plain data that may be right or wrong."""

import math
from collections.abc import Callable

import numpy as np

from heatengine.shapes.curve import Array
from sde.coefficients import Coefficients


class ControlVariate:
    """For direct sampling: u is continuous, and grows by 1 in each period.

    It is given by its slope, in any scale, at rising fractions x/L from 0 to 1. The slope is
    linear between nodes, and a repeated fraction lets it jump.
    """

    def __init__(self, nodes: Array, slopes: Array) -> None:
        area = np.diff(nodes) * (slopes[1:] + slopes[:-1]) / 2
        wide = np.diff(nodes) > 0
        self._starts = nodes[:-1][wide]
        self._values = (np.cumsum(area) - area)[wide] / area.sum()
        self._slopes = slopes[:-1][wide] / area.sum()
        self._bends = np.diff(slopes)[wide] / np.diff(nodes)[wide] / area.sum()

    def along(self, coefficients: Coefficients, places: Array) -> Array:
        """u at unwrapped places in a scheme's coordinate."""
        turns = np.floor(places)
        fractions = coefficients.fraction_of(places - turns)
        piece = np.searchsorted(self._starts, fractions, side="right") - 1
        past = fractions - self._starts[piece]
        return (
            turns
            + self._values[piece]
            + past * (self._slopes[piece] + past * self._bends[piece] / 2)
        )


class ScaleDensity:
    """For milestoning: ln(du/dx) at rising fractions x/L from 0 to 1, and its gain over a period.

    It is linear between nodes, and a repeated fraction lets it jump.
    """

    def __init__(self, fractions: Array, logs: Array, gain: float) -> None:
        self._fractions, self._logs, self._gain = fractions, logs, gain

    def log_at(self, coefficients: Coefficients, places: Array) -> Array:
        """ln(du/dy) at unwrapped places y in a scheme's coordinate."""
        turns, places = np.divmod(places, 1)
        nodes, stretch = coefficients.places, coefficients.stretch
        interval = np.minimum(np.searchsorted(nodes, places, side="right"), nodes.size - 1) - 1
        fractions = (
            coefficients.fractions[interval] + (places - nodes[interval]) * stretch[interval]
        )
        logs = np.interp(coefficients.folded(fractions), self._fractions, self._logs)
        return logs + np.log(stretch[interval]) + turns * (0 if coefficients.walls else self._gain)


def step_averages(
    slope: Callable[[Array], Array], pushed: Array, spread: Array | float
) -> tuple[Array, Array]:
    """The means of u′ and of ½u″dt over a step from m, by three-point Gauss–Hermite quadrature."""
    below, centre, above = (slope(pushed + k * math.sqrt(3) * spread) for k in (-1, 0, 1))
    return (below + 4 * centre + above) / 6, (above - below) * spread / (4 * math.sqrt(3))
