"""The stationary state of a gentle engine, in half the time.

If the first cut of the ring resolves an engine and its action is moderate, nothing can overflow.
The integrals of `integrals.py` then need no logarithms, and their terms are still all positive.
The arrays are so short that the time goes on the number of NumPy calls, so there are few.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from analytic.overdamped.integrals import Totals
from analytic.panels import EPSILON, Panels, even_edges
from analytic.quadrature import gauss
from heatengine.engine import Engine
from heatengine.shapes.curve import Array, Index

_RULE = gauss(16)
_MOST_PANELS = 128
_LARGEST_ACTION = 100.0


class _Grid(NamedTuple):
    edges: Array
    widths: Array
    nodes: Array
    weights: Array  # of the nodes, in ∮ ds
    pieces: list[Index]  # of each curve, at the nodes
    before: Array  # sums the panels before each one
    widest: float


@lru_cache(maxsize=16)
def _grid(bins: int, *knots: bytes) -> _Grid | None:
    """The first cut. Engines that differ only in their numbers share it, as in a sweep."""
    each = [np.frombuffer(one) for one in knots]
    edges = np.union1d(even_edges(bins), np.concatenate(each))
    widths = np.diff(edges)
    if widths.min() < 1e-12:
        return None
    nodes = edges[:-1, None] + widths[:, None] * _RULE.nodes
    pieces = [one[1:-1].searchsorted(nodes.ravel()) for one in each]
    weights = widths[:, None] * _RULE.weights
    return _Grid(edges, widths, nodes, weights, pieces, np.tri(len(widths), k=-1), widths.max())


def gentle_totals(engine: Engine, bins: int) -> Totals | None:
    """What `totals` gives for a ring, or None if the engine needs its care."""
    potential, thermal, drag = engine.potential_energy, engine.thermal_energy, engine.friction_curve
    if engine.has_walls or bins + len(potential.knots) + len(thermal.knots) > _MOST_PANELS:
        return None
    if len(drag.knots) > _MOST_PANELS or not 1e-3 * thermal.maximum < thermal.minimum:
        return None
    grid = _grid(bins, potential.knots.tobytes(), thermal.knots.tobytes(), drag.knots.tobytes())
    if grid is None:
        return None
    s, shape, weights = grid.nodes.ravel(), grid.nodes.shape, grid.weights
    slope = potential.slope_in(s, grid.pieces[0]).reshape(shape) + engine.load * engine.length
    temperature = thermal.value_in(s, grid.pieces[1]).reshape(shape)
    unit, widths = thermal.maximum, grid.widths[:, None]
    if not _largest(slope) * grid.widest < _RULE.span * thermal.minimum:
        return None
    coldness, rate = unit / temperature, slope / temperature

    steps = rate.dot(_RULE.weights) * grid.widths
    variation = sum(map(abs, steps.tolist()))
    if variation > _LARGEST_ACTION:
        return None
    rounding, affinity = 4 * EPSILON * variation, -math.fsum(steps.tolist())
    affinity = affinity if abs(affinity) > rounding else 0.0
    growth = np.exp(rate.dot(_RULE.head) * widths + grid.before.dot(steps)[:, None])

    inverse_w = coldness if engine.a == 1 else coldness**engine.a
    friction: Array | float = drag.maximum
    mean_friction, hindrance, checked = drag.maximum, coldness, [coldness, rate]
    if engine.friction_varies:
        friction = drag.value_in(s, grid.pieces[2]).reshape(shape)
        mean_friction = float(np.vdot(weights, friction))
        relative = friction / mean_friction
        inverse_w, hindrance = inverse_w * relative**engine.b, coldness * relative
        checked += [relative, 1 / relative]
    speed = inverse_w / growth
    scale = hindrance / speed

    def window(values: Array, early: float, late: float) -> Array:
        """`early` times the integral up to each node, and `late` times that from it to the end."""
        totals = values.dot(_RULE.weights) * grid.widths
        outside = early * grid.before.dot(totals) + late * totals.dot(grid.before)
        return values.dot(early * _RULE.head + late * _RULE.tail) * widths + outside[:, None]

    seam = math.exp(-affinity)
    density = speed * window(scale, seam, 1.0)
    resistance = float(np.vdot(weights, density))
    density /= resistance
    log_density = np.log(density)
    trailing = np.concatenate((*checked, log_density)).dot(_RULE.trailing)
    if not _largest(trailing) < _RULE.tolerance / 2:
        return None
    behind = window(speed, 1.0, seam) / speed  # times w
    shares = weights * density
    return Totals(
        Panels(_RULE, grid.edges, grid.widths, grid.nodes, temperature, slope, friction),
        log_density,
        density,
        unit,
        mean_friction,
        rounding,
        affinity,
        entropy_per_turn=float(np.vdot(weights, rate)),
        shannon_entropy=-float(np.vdot(shares, log_density)),
        log_resistance=math.log(resistance),
        log_drag=math.log(np.vdot(weights, hindrance / density)),
        log_spread=math.log(np.vdot(shares * hindrance, behind * behind) / resistance**2),
    )


def _largest(values: Array) -> float:
    return float(np.maximum.reduce(np.abs(values), None))
