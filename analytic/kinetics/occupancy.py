"""How much the share of time that one particle spends in a region fluctuates."""

import numpy as np

from analytic.kinetics.generator import Cells, cell_edges
from analytic.kinetics.grids import coarse_edges
from heatengine.engine import Engine
from heatengine.shapes.curve import Array

_CELLS = 200


def occupancy_covariance(engine: Engine, fractions: Array, cells: int = _CELLS) -> Array:
    """C, where the shares of a long time t spent between these rising x/L have covariance C/t.

    With h a region's indicator, it is the matrix ∫⟨δhᵢ(0) δhⱼ(t)⟩dt over t > 0, plus its transpose.
    """
    hops = Cells(engine, coarse_edges(engine, [cell_edges(engine, cells)])).generator()
    periods, rest = np.divmod(fractions, 1)
    below = periods + ((rest - hops.edges[:-1, None]) / np.diff(hops.edges)[:, None]).clip(0, 1)
    probability, inside = hops.stationary(), np.diff(below)
    excess = inside - probability @ inside
    one_way = excess.T @ hops.lingering(probability)(probability[:, None] * excess)
    return one_way + one_way.T
