"""Gauss–Legendre rules on one panel, as matrices that act on rows of node values."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.polynomial import legendre

from heatengine.shapes.curve import Array

# order: (the largest change of the action across a panel, the largest trailing coefficient).
# Integrals round the ring err by about the square of the trailing coefficient.
_LIMITS = {4: (0.01, 1e-6), 8: (0.5, 1e-7), 16: (3.0, 1e-9)}


@dataclass(frozen=True, eq=False)
class Rule:
    """A rule on [0, 1]. Multiply node values by a matrix from the right."""

    order: int
    nodes: Array
    weights: Array
    head: Array  # the integral from 0 to each node
    tail: Array  # the integral from each node to 1
    series: Array  # Legendre coefficients
    trailing: Array  # the last coefficients, which measure what the panel fails to resolve
    span: float
    tolerance: float

    def roughness(self, values: Array) -> Array:
        """The size of the trailing Legendre coefficients of each row."""
        last = np.abs(values @ self.trailing)
        return last[:, 0] + last[:, -1]


@cache
def gauss(order: int) -> Rule:
    """The rule with 4, 8 or 16 nodes."""
    nodes, weights = legendre.leggauss(order)
    series = np.linalg.inv(legendre.legvander(nodes, order - 1)).T.astype(float)
    head = series @ legendre.legval(nodes, legendre.legint(np.eye(order), lbnd=-1)) / 2
    # Two coefficients, as symmetry can cancel one; at order 4 that would test mere curvature.
    trailing = series[:, -2:] if order > 4 else series[:, -1:]
    return Rule(
        order,
        (nodes + 1) / 2,
        weights / 2,
        head,
        head[::-1, ::-1].copy(),
        series,
        trailing.copy(),
        *_LIMITS[order],
    )


def interpolate(edges: Array, values: Array, s: Array, side: str = "right") -> Array:
    """At fractions s, the polynomials through each panel's node values."""
    panel = np.searchsorted(edges, s, "left" if side == "left" else "right") - 1
    panel = np.clip(panel, 0, len(values) - 1)
    local = 2 * (s - edges[panel]) / (edges[panel + 1] - edges[panel]) - 1
    # The smaller product: a large one wakes BLAS's threads, which then spin against the walkers.
    to_series = gauss(values.shape[1]).series
    series = (values @ to_series)[panel] if len(values) < panel.size else values[panel] @ to_series
    return np.asarray(legendre.legval(local, np.moveaxis(series, -1, 0), tensor=False), float)
