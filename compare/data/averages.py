"""Reduces correlated samples to independent groups, whose spread gives honest errors."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from compare.data.samples import Tracks, row_chunks
from compare.data.winding import Winding
from compare.data.wording import too_short
from heatengine.engine import Engine
from heatengine.shapes.curve import Array
from heatengine.tables.columns import Index

GROUPS = 64
MIN_GROUPS = 8
BURN_IN_RELAXATIONS = 10
# Blocks of n relaxation times underestimate the variance by about 1/n.
BLOCK_RELAXATIONS = 30
_MOST_WEIGHT = 4
"""A row stands for the time until the next, but for no more intervals than this."""


@dataclass(frozen=True, eq=False)
class Averages:
    """A user's data, reduced to groups that are independent of each other.

    Attributes:
        edges: The edges of the bins.
        density: The probability of each bin, of shape (groups, bins).
        current: Each group's current, or None if the data show none.
        time: The time observed after the burn-in, summed over walkers.
        burn_in: The time left out at the start.
        reliable: Whether there are enough independent groups to tell an error.
        notes: What was assumed or found wanting.
    """

    edges: Array
    density: Array
    current: Array | None
    time: float = 0.0
    burn_in: float = 0.0
    reliable: bool = True
    notes: tuple[str, ...] = ()


def average_tracks(
    data: Tracks,
    engine: Engine,
    bins: int,
    burn_in: float | None,
    relaxation: float,
    winding: Winding,
    rounding: float,
) -> Averages:
    """Drop the burn-in, then average over groups of walkers or, if they are few, blocks of time.

    The data's own correlation time replaces the model's `relaxation` when it is longer, as with a
    wrong unit of time.
    """
    interval = data.interval
    relaxation = max(relaxation, _correlation_frames(data, engine.length) * interval)
    if burn_in is None:
        burn_in = 0 if data.stationary else BURN_IN_RELAXATIONS * relaxation
    skip = np.ceil(burn_in / interval - 1e-9)
    block = BLOCK_RELAXATIONS * relaxation / interval
    firsts, cuts = _groups(data, skip, block)
    reliable = cuts.size > MIN_GROUPS
    notes = [winding.obstacle] if winding.obstacle and reliable else []
    if not reliable:
        blocks_needed = math.ceil(MIN_GROUPS / data.walkers) if data.walkers < MIN_GROUPS else 0
        needed = burn_in + max(1, blocks_needed * BLOCK_RELAXATIONS) * relaxation
        notes.append(too_short(data.usual_duration * interval, relaxation, needed))
        skip = min(skip, data.usual_duration // 2)
        firsts, cuts = _groups(data, skip, block)

    random = np.random.default_rng(0)
    counts, (turns, times) = np.zeros((cuts.size - 1, bins)), np.zeros((2, cuts.size - 1))
    for group, (low, high) in enumerate(pairwise(cuts)):
        for rows in row_chunks(low, high):
            track = data.track_of(rows)
            kept = rows >= firsts[track]
            # The last row of a group looks ahead to the next, so that no step between is lost.
            ahead = np.append(rows, min(rows[-1] + 1, data.size - 1))
            x, gaps = data.at(ahead), np.diff(data.time(ahead))
            goes_on = rows + 1 < data.starts[track + 1]
            weights = np.where(goes_on, np.minimum(gaps, _MOST_WEIGHT), 1) * kept
            places = fractions(x[:-1], engine, rounding, random) * bins
            counts[group] += np.bincount(places.astype(np.intp), weights, bins)
            turned, time = winding.turns(np.diff(x)[goes_on & kept], gaps[goes_on & kept])
            turns[group] += turned
            times[group] += time * interval
    circles = times.any() and not (winding.obstacle or engine.has_walls)
    return Averages(
        edges=engine.origin + np.linspace(0, engine.length, bins + 1),
        density=ratios(counts, counts.sum(axis=1, keepdims=True)),
        current=ratios(turns, times) if circles else None,
        time=float(times.sum()),
        burn_in=float(skip * interval),
        reliable=reliable,
        notes=tuple(notes),
    )


def ratios(totals: Array, sizes: Array) -> Array:
    """Values whose plain mean and standard error are those of Σ totals / Σ sizes."""
    size = np.maximum(sizes.mean(axis=0), 1e-300)
    ratio = totals.mean(axis=0) / size
    return ratio + (totals - ratio * sizes) / size


def fractions(x: Array, engine: Engine, rounding: float, random: np.random.Generator) -> Array:
    """The positions as fractions of the length, from 0 to just under 1."""
    if rounding:  # or every position that rounds onto an edge would go to the bin above
        x = x + rounding * (random.random(x.shape) - 0.5)
    s = engine.fraction(x)
    return (s if engine.has_walls else s - np.floor(s)).clip(0, 1 - 1e-12)


def _groups(data: Tracks, skip: float, block: float) -> tuple[Index, Index]:
    """Each track's first row after `skip` intervals, and the rows between independent groups."""
    ends = data.starts[1:]
    firsts = data.first_row_at(data.time(data.starts[:-1]) + np.minimum(skip, data.durations + 1))
    firsts = np.minimum(firsts, ends)
    sizes = ends - firsts
    blocks = np.minimum(GROUPS * sizes / max(sizes.sum(), 1), (data.durations - skip) // block)
    blocks = np.minimum(np.ceil(blocks).clip(1), sizes).astype(np.intp)
    track = np.repeat(np.arange(blocks.size), blocks)
    place = np.arange(track.size) - (blocks.cumsum() - blocks)[track]
    within = sizes[track] * place // blocks[track]
    cuts = firsts[track] + within
    if cuts.size > 2 * GROUPS:
        before = (sizes.cumsum() - sizes)[track] + within
        cuts = cuts[np.unique(before * GROUPS // sizes.sum(), return_index=True)[1]]
    return firsts, np.append(cuts, data.size)


def _correlation_frames(data: Tracks, length: float) -> float:
    """The lag at which the correlation of exp(2πix/L) falls to 1/e, within a factor of 1.3."""
    rows = data.some_rows(40_000)
    track = data.track_of(rows)
    rows = rows[2 * rows >= data.starts[track] + data.starts[track + 1] - 1]
    lag = 1
    while lag < data.usual_duration / 4 and (pairs := data.moves(rows, lag))[0].size:
        before, after = (np.exp(2j * np.pi / length * data.at(each)) for each in pairs)
        if np.mean(np.abs(after - before) ** 2) >= 2 * (1 - 1 / math.e) * np.var(before):
            return lag if lag > 1 else 0
        lag = math.ceil(1.3 * lag)
    return lag - 1
