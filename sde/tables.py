"""A landscape and a dt, laid out as the tables that the kernel looks up."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sde.landscape import FINEST_CELLS, Array, Landscape
from sde.layout import CELL, WEIGHT, aligned_zeros
from sde.weight import Weight

FEWEST_CELLS = 1024


@dataclass(frozen=True, eq=False)
class Tables:
    """One row for each cell, and a last one for a position that rounds up to exactly 1."""

    cells: NDArray[Any]
    weights: NDArray[Any]
    reach: float
    first_bin: NDArray[np.uint16]
    upper_edges: NDArray[np.float32]


def build_tables(landscape: Landscape, dt: float, bins: int, weight: Weight | None) -> Tables:
    # At least four cells to a typical move, so that the table's error shrinks along with dt.
    wanted = 4 / math.sqrt(landscape.variance_integral[-1] * dt)
    count = min(max(2 ** math.ceil(math.log2(wanted)), FEWEST_CELLS), FINEST_CELLS)
    rows = np.minimum(np.arange(count + 1), count - 1)
    drift, variance = (means[rows] * dt for means in landscape.cell_means(count))
    pushed = (rows + 0.5) / count + drift

    cells = aligned_zeros(count + 1, CELL)
    cells["drift"], cells["spread"] = drift, np.sqrt(variance)
    reach = 0.0
    if landscape.jumps.size:
        cells["jump"], cells["skew"] = _nearest_jumps(landscape, pushed)
        reach = 2 / (variance[0] * math.log(2))

    upper_edges = landscape.place_of(np.linspace(0, 1, bins + 1))[1:].astype(np.float32)
    upper_edges[-1] = np.inf
    first_bin = np.searchsorted(upper_edges, rows / count, side="right").astype(np.uint16)
    weights = (
        aligned_zeros(0, WEIGHT) if weight is None else _weights(landscape, weight, cells, pushed)
    )
    return Tables(cells, weights, float(reach), first_bin, upper_edges)


def _nearest_jumps(landscape: Landscape, places: Array) -> tuple[Array, Array]:
    """The place and strength of the jump nearest each place, looking past the seam."""
    images = (landscape.jumps + np.arange(-2, 3)[:, None]).ravel()
    nearest = np.searchsorted((images[1:] + images[:-1]) / 2, places)
    return images[nearest], landscape.skews[nearest % landscape.skews.size]


def _weights(
    landscape: Landscape, weight: Weight, cells: NDArray[Any], pushed: Array
) -> NDArray[Any]:
    """u′/κ and ½u″dt, averaged over the step by three-point Gauss–Hermite quadrature.

    Any values would leave the mean of M at zero. Good ones only make its variance small.
    """

    def kappa(places: Array) -> Array:
        return 1 - cells["skew"] * np.sign(places - cells["jump"])

    def scaled_slope(places: Array) -> Array:
        half = 1e-7
        ahead, behind = (weight.along(landscape, places + shift) for shift in (half, -half))
        return (ahead - behind) / (2 * half) / kappa(places)

    spread = cells["spread"].astype(float)
    below, centre, above = (scaled_slope(pushed + k * math.sqrt(3) * spread) for k in (-1, 0, 1))
    weights = aligned_zeros(cells.size, WEIGHT)
    weights["slope"] = (below + 4 * centre + above) / 6
    weights["bend"] = kappa(pushed) * (above - below) * spread / (4 * math.sqrt(3))
    return weights
