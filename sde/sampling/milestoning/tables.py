"""The windows at one step size, laid out as the tables that the kernel looks up."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from heatengine.shapes.curve import Array
from sde.control_variate import ScaleDensity, step_averages
from sde.sampling.milestoning.layout import CELLS_PER_MOVE, ROW, WINDOW
from sde.sampling.milestoning.milestones import Milestones


@dataclass(frozen=True, eq=False)
class Tables:
    """A slot is the part of one bin that lies in one window. A window's slots are consecutive."""

    windows: NDArray[Any]
    rows: NDArray[Any]
    first_slots: NDArray[np.int32]
    """Both as (windows, cells), with each window's milestone in the middle."""
    upper_edges: NDArray[np.float32]
    slot_windows: NDArray[np.intp]
    slot_bins: NDArray[np.intp]


class _Cells:
    """Every window's cells, as (windows, cells), in typical moves from its milestone."""

    def __init__(self, milestones: Milestones, moves: float) -> None:
        self.centre = milestones.places[:, None]
        self.move = milestones.units[:, None] / moves
        ends = np.stack((-milestones.behind, milestones.ahead), axis=1) / self.move
        self.ends = ends.astype(np.float32).astype(float)
        half = math.ceil(np.abs(self.ends).max() * CELLS_PER_MOVE) + 1
        # The cells past an end are empty.
        self.edges = self.inside(np.arange(-half, half + 1) / CELLS_PER_MOVE)
        self.widths = np.diff(self.edges)
        self.middles = self.edges[:, :-1] + self.widths / 2

    def inside(self, offsets: Array) -> Array:
        return np.clip(offsets, self.ends[:, :1], self.ends[:, 1:])

    def places(self, offsets: Array) -> Array:
        """The same points in the scheme's coordinate, unwrapped."""
        return self.centre + self.move * offsets


def build_tables(
    milestones: Milestones, moves: float, bins: int, scale: ScaleDensity | None
) -> Tables:
    coefficients, cells = milestones.coefficients, _Cells(milestones, moves)
    turns, places = np.divmod(cells.places(cells.edges), 1)
    integral = np.interp(places, coefficients.places, coefficients.drift_integral)
    integral = (
        integral + turns * coefficients.drift_integral[-1]
    ) / coefficients.variance_integral[-1]
    drift = _exactly_addable(np.diff(integral) / np.maximum(cells.widths, 1e-6))

    windows, rows = np.zeros(len(drift), WINDOW), np.zeros(drift.shape, ROW)
    windows["ends"], windows["skew"], rows["drift"] = cells.ends, milestones.skews, drift
    if scale is not None:
        _add_control(windows, rows, milestones, cells, scale)

    edges, numbers = coefficients.bin_edges(bins)
    edges = np.concatenate((edges[:-1] - 1, edges[:-1], edges + 1))
    edges[[0, -1]] = -np.inf, np.inf  # a window may be two periods wide
    in_bin = np.searchsorted(edges, cells.places(cells.edges), side="right") - 1
    slots = in_bin[:, -1] - in_bin[:, 0] + 1
    shift = np.cumsum(slots) - slots - in_bin[:, 0]
    owner = np.repeat(np.arange(slots.size), slots)
    slot_bins = np.arange(owner.size) - shift[owner]
    upper_edges = (edges[slot_bins + 1] - cells.centre[owner, 0]) / cells.move[owner, 0]
    upper_edges[np.cumsum(slots) - 1] = np.inf
    first_slots = (in_bin[:, :-1] + shift[:, None]).astype(np.int32)
    return Tables(
        windows,
        rows,
        first_slots,
        upper_edges.astype("f4"),
        owner,
        numbers[slot_bins % numbers.size],
    )


def _exactly_addable(drift: Array) -> Array:
    """Each cell's drift as a multiple of 2⁻²², with what is rounded off carried to the next cell.

    Added to a float32 normal, any other drift would be rounded the same way at every step. Over
    the thousands of steps of a walk that is a false force, which shows near stall.
    """
    grain = 2.0**-22
    return grain * np.diff(np.round(np.cumsum(drift, axis=1) / grain), prepend=0)


def _add_control(
    windows: NDArray[Any],
    rows: NDArray[Any],
    milestones: Milestones,
    cells: _Cells,
    scale: ScaleDensity,
) -> None:
    """The slopes of u and of w. Any values would leave every mean as it is.

    u′ is the scale density over its integral, and w′ = u′(C − 2∫dy/u′), with C such that ∫w′ = 0.
    """
    skew, drift = milestones.skews[:, None], rows["drift"].astype(float)
    level = scale.log_at(milestones.coefficients, cells.places(np.ones(1)))
    # Just inside the ends, where the next jump may be.
    ends = cells.ends * (1 - 1e-4)

    def density(offsets: Array) -> Array:
        """Past an end it goes on as the scale density of the walker's last drift would."""
        inside = np.clip(offsets, ends[:, :1], ends[:, 1:])
        log = scale.log_at(milestones.coefficients, cells.places(inside)) - level
        return np.exp(np.clip(log - 2 * drift * (offsets - inside), -20, 20))

    def kappa(offsets: Array) -> Array:
        return np.where(offsets < 0, 1 + skew, 1 - skew)

    at_middles = density(cells.middles)
    total = (at_middles * cells.widths).sum(axis=1, keepdims=True)
    slope, bend = step_averages(lambda y: density(y) / kappa(y) / total, cells.middles + drift, 1.0)
    rows["slope"], rows["bend"] = slope - 2 * bend * cells.middles, bend
    windows["slopes"] = at_middles[:, [0, -1]] / total

    speed = 2 * cells.widths * total / at_middles
    spent = np.cumsum(speed, axis=1) - speed / 2
    remaining = (spent * at_middles * cells.widths).sum(axis=1, keepdims=True) / total - spent
    rows["time_slope"], windows["time_bend"] = remaining * slope, -1
    windows["time_slopes"] = remaining[:, [0, -1]] * windows["slopes"]
