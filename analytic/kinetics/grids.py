"""Cells that resolve an engine, and the limit of a result as they are halved again and again."""

from collections.abc import Callable, Iterable

import numpy as np

from analytic.kinetics.generator import Cells, Generator, subdivided
from analytic.overdamped.integrals import ActionIntegrals
from analytic.panels import cut, even_edges
from heatengine.engine import Engine
from heatengine.shapes.curve import Array

ACCURACY = 1e-6
"""Cells are halved until the extrapolated result changes by less than this."""

_ORDERS = (2, 3, 4, 5, 6)
"""The powers of the width in the error. Odd ones come from where the width or the drift changes."""
_MOST_KNOTS = 2000
_SLIVER = 1e-11


def coarse_edges(engine: Engine, places: Iterable[Array] = ()) -> Array:
    """Edges at these fractions and at the knots, and so close that s and μ change by e at most.

    The rows of a long table are too many, and their kinks too slight, for an edge each.
    """
    knots = engine.knots if engine.knots.size <= _MOST_KNOTS else engine.jumps
    edges = np.unique(np.concatenate((even_edges(1), knots, *places)))
    edges = edges[(np.diff(edges, prepend=-1) > _SLIVER) & (edges < 1 - _SLIVER)]
    edges = np.append(edges, 1)
    for _ in range(20):
        action = ActionIntegrals(cut(engine, edges), engine.a, engine.b)
        first = action.panels.edges.searchsorted(edges[:-1])
        change = np.zeros(first.size)
        for logs in (action.log_scale + action.at_nodes(), action.log_speed - action.at_nodes()):
            top, bottom = logs.max(axis=1), logs.min(axis=1)
            spans = np.maximum.reduceat(top, first) - np.minimum.reduceat(bottom, first)
            change = np.maximum(change, spans)
        parts = np.where(np.diff(edges) > 1000 * _SLIVER, np.ceil(change).clip(1), 1)
        if parts.max() == 1:
            break
        edges = subdivided(edges, parts)
    return edges


def richardson(
    engine: Engine,
    edges: Array,
    quantity: Callable[[Generator], Array],
    size: Callable[[Array], Array],
    most_cells: float,
) -> tuple[Array, float]:
    """A quantity in the limit of narrow cells, and the last change of it as a share of its size.

    With no room for two sets of cells it is NaN.
    """
    row: list[Array] = []
    limit, change = np.array(np.nan), np.inf
    for level in range(len(_ORDERS) + 1):
        if change < ACCURACY or (edges.size - 1) * 2 ** max(level, 1) > most_cells:
            break
        coarser, row = row, [quantity(Cells(engine, subdivided(edges, 2**level)).generator())]
        for order, earlier in zip(_ORDERS, coarser, strict=False):
            row.append(row[-1] + (row[-1] - earlier) / (2**order - 1))
        if coarser:
            limit, change = row[-1], float(np.max(np.abs(row[-1] - coarser[-1]) / size(row[-1])))
    return limit, change
