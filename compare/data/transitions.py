"""Counts the moves between cells, for each group of walkers and each length of time."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analytic.kinetics.generator import subdivided
from analytic.overdamped.stationary import Solution
from compare.data.averages import GROUPS, fractions
from compare.data.samples import Tracks, row_chunks
from compare.data.scales import diffusivity
from heatengine.shapes.curve import Array
from heatengine.tables.columns import Index

CELLS = 128
_FINE = 1 << 16
_MOST_JUMPS = 60
_FEWEST_ROWS = 50
"""In a group."""
_CLASS_WIDTH = 0.2
"""Moves whose ln(duration) is this close share one transition matrix."""


@dataclass(frozen=True, eq=False)
class Transitions:
    """How often a walker went from each cell to each other.

    Attributes:
        edges: Of the cells, as fractions of the length.
        lag: The moves last this many intervals, or until the next row after that.
        durations: The mean time that the moves of each class last.
        groups: A sparse array of counts, (groups, classes × cells × cells).
    """

    edges: Array
    lag: int
    durations: Array
    groups: Any

    @property
    def total(self) -> Array:
        """The counts of all groups, as (classes, from, to)."""
        cells = self.edges.size - 1
        return self.groups.sum(axis=0).reshape(-1, cells, cells)

    def summed(self, values: Array) -> Array:
        """Each group's sum over its moves of each of `values`, (quantities, classes, from, to)."""
        return self.groups @ values.reshape(len(values), -1).T

    def coarser(self) -> Transitions:
        """The same moves between cells twice as wide."""
        from scipy.sparse import csr_array

        cells, counts = self.edges.size - 1, self.groups.tocoo()
        start, end = np.divmod(counts.col, cells)
        merged = (counts.row, start // 2 * (cells // 2) + end // 2)
        groups = csr_array((counts.data, merged), (counts.shape[0], counts.shape[1] // 4))
        return Transitions(self.edges[::2], self.lag, self.durations, groups)


@dataclass(frozen=True, eq=False)
class CellPaths:
    """Tracks as the cell of each row.

    Attributes:
        tracks: The data.
        edges: Of the cells. There is one on every jump, and they crowd into a narrow well.
        cells: The cell of each row.
        cuts: The rows between groups, which hold whole walkers if those are many.
        skip: The intervals left out at the start of each track.
    """

    tracks: Tracks
    edges: Array
    cells: NDArray[np.uint8]
    cuts: Index
    skip: float

    @classmethod
    def of(cls, tracks: Tracks, solution: Solution, rounding: float, burn_in: float) -> CellPaths:
        edges, random = _edges(solution), np.random.default_rng(0)
        lookup = (edges.searchsorted((np.arange(_FINE) + 0.5) / _FINE) - 1).astype(np.uint8)
        cells = np.empty(tracks.size, dtype=np.uint8)
        for rows in row_chunks(0, tracks.size):
            s = fractions(tracks.at(rows), solution.engine, rounding, random)
            cells[rows[0] : rows[-1] + 1] = lookup[(s * _FINE).astype(np.intp)]
        count = min(GROUPS, max(1, tracks.size // _FEWEST_ROWS))
        cuts = np.linspace(0, tracks.size, count + 1).astype(np.intp)
        starts = tracks.starts[tracks.track_of(cuts)]
        cuts = np.unique(np.where(cuts - starts < tracks.size / count, starts, cuts))
        return cls(tracks, edges, cells, cuts, burn_in / tracks.interval)

    def blur(self, solution: Solution) -> float:
        """The time in which a walker diffuses across one cell, on average over the rows."""
        engine, cells = solution.engine, self.cells[self.tracks.some_rows()]
        centres, widths = (self.edges[1:] + self.edges[:-1]) / 2, np.diff(self.edges)
        return float(
            ((widths * engine.length) ** 2 / (2 * diffusivity(engine, centres)))[cells].mean()
        )

    def count(self, lag: int) -> Transitions:
        """The moves from every row to the first that is `lag` intervals later."""
        from scipy.sparse import csr_array

        tracks, size = self.tracks, self.edges.size - 1
        found: list[tuple[Any, ...]] = []
        for group, (low, high) in enumerate(pairwise(self.cuts)):
            for rows in row_chunks(low, high):
                if self.skip:
                    born = tracks.time(tracks.starts[tracks.track_of(rows)])
                    rows = rows[tracks.time(rows) - born >= self.skip - 1e-6]
                before, after = tracks.moves(rows, lag)
                codes = self.cells[before].astype(np.intp) * size + self.cells[after]
                spans = None
                if tracks.clock is not None:
                    spans = tracks.time(after) - tracks.time(before)
                    classes = np.rint(np.log(spans / lag) / _CLASS_WIDTH).astype(np.intp) + 2
                    codes += classes * size**2
                counts = np.bincount(codes)
                seen = np.flatnonzero(counts)
                times = counts * lag if spans is None else np.bincount(codes, spans)
                found.append((np.full(seen.size, group), seen, counts[seen], times[seen]))
        groups, codes, counts, times = map(np.concatenate, zip(*found, strict=True))
        used, classes = np.unique(codes // size**2, return_inverse=True)
        durations = np.bincount(classes, times) / np.bincount(classes, counts) * tracks.interval
        # A group with no move would count as evidence.
        present, groups = np.unique(groups, return_inverse=True)
        places = (groups, classes * size**2 + codes % size**2)
        matrix = csr_array((counts.astype(float), places), (present.size, used.size * size**2))
        return Transitions(self.edges, lag, durations, matrix)


def _edges(solution: Solution) -> Array:
    """Half of the cells are spread evenly, and half as P^(1/3). They come in pairs."""
    engine, fine = solution.engine, np.linspace(0, 1, _FINE + 1)
    weight = solution.density_at(engine.position((fine[1:] + fine[:-1]) / 2)[::8]) ** (1 / 3)
    measure = np.append(0, np.repeat(1 + weight / weight.mean(), 8).cumsum()) / (2 * _FINE)
    ends = np.unique(np.rint(np.append(engine.jumps[:_MOST_JUMPS], (0, 1)) * _FINE)) / _FINE
    levels = np.interp(ends, fine, measure)
    pairs = np.maximum(np.rint(np.diff(levels) * CELLS / 2), 1)
    edges = np.interp(subdivided(levels, 2 * pairs), measure, fine)
    # On the fine grid, so that a table can give each position its cell.
    edges = np.rint(edges * _FINE) / _FINE if np.diff(edges).min() > 2 / _FINE else edges
    edges[[0, -1]] = 0, 1
    return edges
