"""A landscape and a dt, laid out as the tables that the kernel looks up."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from heatengine.shapes.curve import Array
from sde.coefficients import FINEST_CELLS, Coefficients
from sde.control_variate import ControlVariate, step_averages
from sde.sampling.blocks import aligned_zeros
from sde.sampling.direct.layout import CELL, DETAIL, Zones

FEWEST_CELLS = 1024

_CROWDED = 7
"""Jumps fewer typical moves apart than this need a choice between them at each step."""


@dataclass(frozen=True, eq=False)
class Tables:
    """One row for each cell, and a last one for a position that rounds up to exactly 1."""

    cells: NDArray[Any]
    details: NDArray[Any]
    """Empty, for speed, unless there is a weight or one step can reach either of two jumps."""
    zones: Zones
    reach: float
    crowded: bool
    first_bin: NDArray[np.uint16]
    upper_edges: NDArray[np.float32]
    slot_bins: NDArray[np.intp]
    """The engine's bin for each of the kernel's. Between walls it has each bin twice."""


def build_tables(
    coefficients: Coefficients, dt: float, bins: int, weight: ControlVariate | None
) -> Tables:
    # At least four cells to a typical move, so that the table's error shrinks along with dt.
    move = math.sqrt(coefficients.variance_integral[-1] * dt)
    count = min(max(2 ** math.ceil(math.log2(4 / move)), FEWEST_CELLS), FINEST_CELLS)
    rows = np.minimum(np.arange(count + 1), count - 1)
    drift, variance = (means[rows] * dt for means in coefficients.cell_means(count))
    pushed = (rows + 0.5) / count + drift

    cells, details = aligned_zeros(count + 1, CELL), aligned_zeros(count + 1, DETAIL)
    cells["drift"], cells["spread"] = drift, np.sqrt(variance)
    reach, crowded = 0.0, False
    if coefficients.jumps.size:
        for table, (jump, skew) in zip(
            (cells, details), _two_nearest(coefficients, pushed), strict=True
        ):
            table["origin"], table["skew"] = jump - drift, skew
        reach = 2 / (move**2 * math.log(2))
        crowded = bool(coefficients.gaps.min() < _CROWDED * move)
    if weight is not None:
        details["slope"], details["bend"] = _control(coefficients, weight, cells, pushed)
    elif not crowded:
        details = details[:0]

    zones = _zones(coefficients, dt)
    return Tables(cells, details, zones, reach, crowded, *bin_tables(coefficients, bins, count))


def bin_tables(coefficients: Coefficients, bins: int, cells: int) -> tuple[Any, Any, Any]:
    """The last three of `Tables`, for that many cells."""
    edges, slot_bins = coefficients.bin_edges(bins)
    upper_edges = np.append(edges[1:-1], np.inf).astype(np.float32)
    starts = np.minimum(np.arange(cells + 1), cells - 1) / cells
    return upper_edges.searchsorted(starts, "right").astype(np.uint16), upper_edges, slot_bins


def _zones(coefficients: Coefficients, dt: float) -> Zones:
    knots, jumps, skews = coefficients.knots, coefficients.jumps, coefficients.skews
    if knots.size > 4 or jumps.size != 2 or jumps[0] != 0 or abs(skews.sum()) > 1e-12:
        return Zones()
    at_knots = np.interp(knots, coefficients.places, coefficients.drift_integral)
    bulge = np.interp(coefficients.places, knots, at_knots) - coefficients.drift_integral
    variance = coefficients.variance_integral[-1]
    if np.abs(bulge).max() > 1e-9 * variance or np.diff(knots).min() <= 0:
        return Zones()
    drifts = np.diff(at_knots) / np.diff(knots) * dt
    spread = math.sqrt(variance * dt)
    numbers = spread, knots[1], knots[-2], drifts[0], drifts[1], drifts[-1], jumps[1], skews[0]
    return Zones(*map(float, numbers))


def _two_nearest(coefficients: Coefficients, places: Array) -> list[tuple[Array, Array]]:
    """The place and strength of the nearest jump and of the next, looking past the seam."""
    images = (coefficients.jumps + np.arange(-3, 4)[:, None]).ravel()
    first = np.searchsorted((images[1:] + images[:-1]) / 2, places)
    second = np.where(places < (images[first - 1] + images[first + 1]) / 2, first - 1, first + 1)
    return [(images[k], coefficients.skews[k % coefficients.skews.size]) for k in (first, second)]


def _control(
    coefficients: Coefficients, weight: ControlVariate, cells: NDArray[Any], pushed: Array
) -> tuple[Array, Array]:
    """u′/κ and ½u″dt for a step from each cell.

    Any values would leave the mean of M at zero. Good ones only make its variance small.
    """

    def kappa(places: Array) -> Array:
        return 1 - cells["skew"] * np.sign(places - cells["drift"] - cells["origin"])

    def scaled_slope(places: Array) -> Array:
        half = 1e-7
        ahead, behind = (weight.along(coefficients, places + shift) for shift in (half, -half))
        return (ahead - behind) / (2 * half) / kappa(places)

    slope, bend = step_averages(scaled_slope, pushed, cells["spread"].astype(float))
    return slope, kappa(pushed) * bend
