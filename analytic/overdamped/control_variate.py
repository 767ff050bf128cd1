"""The weight that makes the simulator's control variate quietest."""

import numpy as np

from analytic.overdamped.integrals import ActionIntegrals
from analytic.overdamped.panels import cut, even_edges
from analytic.overdamped.quadrature import interpolate
from heatengine.engine import Engine
from heatengine.shapes.curve import Array

_EVEN_POINTS = 2048
_MOST_EDGES = 20_000


def optimal_weight(engine: Engine) -> tuple[Array, Array]:
    """Fractions s = x/L, and du/dx ∝ T^(a−1) e^Φ ∫_(x−L)^x T^(−a) e^(−Φ) there, at most 1.

    The slope is meant to be read linearly between points. A fraction is repeated where T jumps.
    """
    ring = ActionIntegrals(cut(engine, even_edges(1)), engine.a)
    log_slope = (engine.a - 1) * ring.log_temperature + ring.log_behind()
    at_nodes = np.exp(log_slope - log_slope.max())

    edges = ring.panels.edges
    jumps = engine.thermal_energy.jumps()[0]
    jumps = jumps[(jumps > 0) & (jumps < 1)]
    # Panel edges hold the kinks, and crowd where the weight changes fast.
    detail = edges[:: 1 + len(edges) // _MOST_EDGES]
    s = np.unique(np.concatenate((even_edges(_EVEN_POINTS), detail, jumps)))
    slope = interpolate(edges, at_nodes, s)
    places = s.searchsorted(jumps)
    slope = np.insert(slope, places, interpolate(edges, at_nodes, jumps, "left"))
    return np.insert(s, places, jumps), np.maximum(slope, 0) / slope.max()
