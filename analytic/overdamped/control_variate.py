"""The weights that make the simulator's control variate quietest."""

import numpy as np

from analytic.overdamped.integrals import ActionIntegrals
from analytic.panels import cut, even_edges
from analytic.quadrature import interpolate
from heatengine.engine import Engine
from heatengine.shapes.curve import Array

_MOST_EDGES = 20_000


def optimal_weight(engine: Engine) -> tuple[Array, Array]:
    """Fractions s = x/L, and du/dx ∝ (wγ/T) e^Φ ∫_(x−L)^x e^(−Φ)/w there, at most 1.

    The slope is meant to be read linearly between points. A fraction is repeated at a jump.
    """
    action = ActionIntegrals(cut(engine, even_edges(1)), engine.a, engine.b)
    log_slope = action.log_scale + action.log_behind()
    s, slope = _tabulate(engine, action.panels.edges, np.exp(log_slope - log_slope.max()), 2048)
    return s, np.maximum(slope, 0) / slope.max()


def log_scale_density(engine: Engine) -> tuple[Array, Array, float]:
    """Fractions s = x/L, the logarithm of (wγ/T) e^Φ there, and its gain over one period.

    Between any two points, the chance of reaching the right one first has this density as its
    slope. It is meant to be read as `optimal_weight` is.
    """
    action = ActionIntegrals(cut(engine, even_edges(1)), engine.a, engine.b)
    logs = action.log_scale + action.at_nodes()
    return *_tabulate(engine, action.panels.edges, logs, 8192, parts=32), -action.affinity


def _tabulate(
    engine: Engine, edges: Array, at_nodes: Array, even_points: int, parts: int = 1
) -> tuple[Array, Array]:
    jumps = engine.jumps[engine.jumps > 0]
    # Panel edges hold the kinks, and crowd where the weight changes fast.
    parts = max(min(parts, _MOST_EDGES // len(edges)), 1)
    detail = np.interp(np.arange(parts * len(edges)) / parts, np.arange(len(edges)), edges)
    detail = detail[:: 1 + len(edges) // _MOST_EDGES]
    s = np.unique(np.concatenate((even_edges(even_points), detail, jumps)))
    places = s.searchsorted(jumps)
    from_left = interpolate(edges, at_nodes, jumps, "left")
    return np.insert(s, places, jumps), np.insert(
        interpolate(edges, at_nodes, s), places, from_left
    )
