"""The stall force and the quasistatic efficiency. Neither depends on the convention."""

from dataclasses import dataclass

import numpy as np

from analytic.panels import EPSILON, Panels
from heatengine.engine import Engine
from heatengine.shapes.curve import Array


@dataclass(frozen=True, eq=False)
class Stall:
    """The engine under the load at which ∮U′/T = 0."""

    work: float  # the stall force times the length
    climb: float  # the total rise of U in one period, going forwards
    uphill: float  # the fraction of the period over which U rises

    @property
    def efficiency(self) -> float:
        """Work over the climb of U. A flat potential does no work, and counts as 0."""
        return self.work / self.climb if self.climb > 0 else 0.0


def stall(engine: Engine, panels: Panels) -> Stall:
    """Work = −∮(V′/T) / ∮(1/T), for the potential V without its load."""
    potential = engine.potential_energy
    # Taking the load back off panels.slope would lose a small barrier under a large load.
    places = panels.edges[:-1]  # a straight piece has one slope in a panel
    if not potential.is_linear:
        places = np.concatenate(([0.0], panels.nodes.ravel(), [1.0]))
    slope = potential.slope_in(places, potential.knots[1:-1].searchsorted(places, "right"))
    beta = 1 / panels.temperature
    betas = panels.each(beta)
    if potential.is_linear:
        steps = slope * betas
    else:
        steps = panels.each(slope[1:-1].reshape(beta.shape) * beta)
    pull = -float(np.add.reduce(steps))
    if abs(pull) <= 4 * EPSILON * np.add.reduce(np.abs(steps)):
        pull = 0.0
    work = pull / float(np.add.reduce(betas))

    if potential.is_linear:
        points, (starts, stops) = potential.knots, potential.ends
    else:
        turns = turning_points(engine, places, slope + work, work)
        points = np.concatenate((panels.edges, turns))
        points.sort()
        heights = potential.value(points)
        starts, stops = heights[:-1], heights[1:]
    widths = points[1:] - points[:-1]
    rises = stops - starts + work * widths
    rising = rises > 0
    return Stall(work, float(rises.dot(rising)), float(widths.dot(rising)))


def turning_points(engine: Engine, nodes: Array, slope: Array, work: float) -> Array:
    """Where U′ changes sign. The climb errs by the square of their error; spares are harmless."""
    rising = slope > 0
    before = (rising[1:] != rising[:-1]).nonzero()[0]
    low, high, at_low, at_high = nodes[before], nodes[before + 1], slope[before], slope[before + 1]
    spacing = (high - low) / (at_high - at_low)
    guess = low - at_low * spacing
    better = guess - (engine.potential_energy.slope(guess) + work) * spacing
    return np.minimum(np.maximum(better, low), high)
