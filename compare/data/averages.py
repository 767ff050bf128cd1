"""Reduces correlated samples to independent groups, whose spread gives honest errors."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analytic.generator import MasterEquation, squared_chord
from analytic.overdamped.stationary import solve
from compare.data.samples import Trajectories, row_chunks
from compare.data.scales import (
    diffusivity_range,
    require_inside_walls,
    require_matching_scales,
    rounding_of,
)
from compare.data.winding import Winding
from compare.data.wording import too_short
from heatengine.engine import Engine
from heatengine.errors import InputError
from heatengine.results import Progress
from heatengine.shapes.curve import Array

GROUPS = 64
MIN_GROUPS = 8
BURN_IN_RELAXATIONS = 10
# Blocks of n relaxation times underestimate the variance by about 1/n.
BLOCK_RELAXATIONS = 30


@dataclass(frozen=True, eq=False)
class Averages:
    """A user's data, reduced to groups that are independent of each other.

    Attributes:
        edges: The edges of the bins.
        density: The probability of each bin, of shape (groups, bins).
        current: Each group's current, or None if the data show none.
        moves: Each group's mean of (sin(πΔ)/π)² for moves of Δ periods, or None likewise.
        lag: How long each of those moves lasts.
        time: The time observed after the burn-in, summed over walkers.
        burn_in: The time left out at the start.
        reliable: Whether there are enough independent groups to tell an error.
        notes: What was assumed or found wanting.
    """

    edges: Array
    density: Array
    current: Array | None
    moves: Array | None = None
    lag: float = 0.0
    time: float = 0.0
    burn_in: float = 0.0
    reliable: bool = True
    notes: tuple[str, ...] = ()


def average_trajectories(
    data: Trajectories, engine: Engine, bins: int, burn_in: float | None, progress: Progress | None
) -> Averages:
    """Drop the burn-in, then average over groups of walkers or, if they are few, blocks of time.

    The data's own correlation time replaces the model's relaxation time when it is longer, as with
    a wrong unit of time.
    """
    # The data may be in any convention, so allow for the slower of the two extremes.
    extremes = [engine.frozen().in_convention(a) for a in (0.0, 1.0)]
    extremes += [engine] * engine.friction_varies
    relaxation = max(MasterEquation.of(each).relaxation_time() for each in extremes)
    speed = max(abs(solve(each).velocity) for each in extremes)
    length, interval = engine.length, data.interval
    frames, walkers = data.positions.shape
    require_inside_walls(data, engine)
    rounding, random = rounding_of(data, length, bins), np.random.default_rng(0)
    require_matching_scales(data, engine, speed)
    _refuse_copies(data.positions, length)
    relaxation = max(relaxation, _correlation_frames(data.positions, length) * interval)
    if burn_in is None:
        burn_in = BURN_IN_RELAXATIONS * relaxation
    notes = []

    skip = math.ceil(min(burn_in / interval, frames) - 1e-9)
    duration = (frames - 1 - skip) * interval
    blocks = max(
        1, int(min(math.ceil(GROUPS / walkers), duration / relaxation / BLOCK_RELAXATIONS))
    )
    blocks = min(blocks, max(1, frames - 1 - skip))
    reliable = skip < frames and blocks * walkers >= MIN_GROUPS
    if not reliable:
        blocks_needed = math.ceil(MIN_GROUPS / walkers) if walkers < MIN_GROUPS else 0
        needed = burn_in + max(1, blocks_needed * BLOCK_RELAXATIONS) * relaxation
        notes.append(too_short((frames - 1) * interval, relaxation, needed))
        skip = min(skip, frames // 2)
    kept = data.positions[skip:]

    winding = Winding.of(kept, interval, engine, speed)
    if winding.obstacle and reliable:
        notes.append(winding.obstacle)

    lag = _lag_frames(engine, interval, (len(kept) - 1) // (4 * blocks))
    columns = np.linspace(0, walkers, min(walkers, GROUPS) + 1).astype(int)
    spans = np.linspace(0, len(kept) - 1, blocks + 1).astype(int)
    counts, turns, times, moves = [], [], [], []
    for low, high in pairwise(columns):
        for start, stop in pairwise(spans):
            # Neighbouring blocks share a frame, so that no step between them is lost.
            part = kept[start : stop + 1, low:high]
            counts.append(_count(part[1:] if start else part, engine, bins, rounding, random))
            turns.append(winding.turns(part))
            moves.append(_squared_moves(part[::lag], length))
            times.append((stop - start) * (high - low) * interval)
        if progress:
            progress(high / walkers, "averaging the trajectories")
    circles = not (winding.obstacle or engine.has_walls)
    return Averages(
        edges=engine.origin + np.linspace(0, length, bins + 1),
        density=_ratios(np.array(counts), np.sum(counts, axis=1, keepdims=True)),
        current=_ratios(np.array(turns), np.array(times)) if circles else None,
        moves=_ratios(*np.array(moves).T) if len(kept) > 1 else None,
        lag=lag * interval,
        time=float(np.sum(times)),
        burn_in=skip * interval,
        reliable=reliable,
        notes=tuple(notes),
    )


def _ratios(totals: Array, sizes: Array) -> Array:
    """Values whose plain mean and standard error are those of Σ totals / Σ sizes."""
    ratio = totals.sum(axis=0) / sizes.sum()
    return ratio + (totals - ratio * sizes) / sizes.mean()


def _count(
    positions: NDArray[Any], engine: Engine, bins: int, rounding: float, random: np.random.Generator
) -> Array:
    counts = np.zeros(bins)
    for _, chunk in row_chunks(positions):
        if rounding:  # or every position that rounds onto an edge would go to the bin above
            chunk = chunk + rounding * (random.random(chunk.shape) - 0.5)
        cells = np.floor((chunk.ravel() - engine.origin) * (bins / engine.length))
        cells = cells.clip(0, bins - 1) if engine.has_walls else cells % bins
        counts += np.bincount(cells.astype(np.intp), minlength=bins)
    return counts


def _squared_moves(positions: NDArray[Any], length: float) -> tuple[float, int]:
    """The sum of the squared moves between these frames, and their number."""
    chunks = row_chunks(positions, overlap=1)
    total = sum(float(squared_chord(np.diff(chunk, axis=0) / length).sum()) for _, chunk in chunks)
    return total, positions[1:].size


def _lag_frames(engine: Engine, interval: float, most: int) -> int:
    """Frames enough for moves of a thirtieth of a period, which rounded positions still show."""
    diffusion = diffusivity_range(engine)[1]
    return math.ceil(min((engine.length / 30) ** 2 / (2 * diffusion * interval), max(most, 1)))


def _correlation_frames(positions: NDArray[Any], length: float) -> float:
    """The lag at which the correlation of exp(2πix/L) falls to 1/e, within a factor of 1.3."""
    late = positions[len(positions) // 2 :, :256]
    count = max(1, 50_000 // late.shape[1])
    lag = 1
    while lag < len(late) / 2:
        rows = np.linspace(0, len(late) - 1 - lag, min(count, len(late) - lag)).astype(int)
        before, after = (np.exp(2j * np.pi / length * late[r]) for r in (rows, rows + lag))
        if np.mean(np.abs(after - before) ** 2) >= 2 * (1 - 1 / math.e) * np.var(before):
            return lag if lag > 1 else 0
        lag = math.ceil(1.3 * lag)
    return lag - 1


def _refuse_copies(positions: NDArray[Any], length: float) -> None:
    """Walkers that share their noise merge, and would pass for independent evidence."""
    frames, walkers = positions.shape
    if frames < 32:
        return
    sample = positions[np.linspace(frames // 2, frames - 1, 16).astype(int), :1024]
    if not np.ptp(sample, axis=0).any():
        raise InputError(
            "The positions never change, so these are not Brownian trajectories. "
            "Were they saved with too few digits?"
        )
    # Modulo the period, since one walker may have been saved both wrapped and unwrapped.
    phases = np.exp(2j * np.pi / length * sample.astype(float))
    alike = (phases.conj().T @ phases).real > len(sample) * math.cos(2 * math.pi * 1e-4)
    distinct = int(np.count_nonzero(~np.tril(alike, -1).any(axis=1)))
    if distinct < min(walkers, 1024):
        raise InputError(
            f"Only {distinct} of the first {min(walkers, 1024)} walkers differ; the others are "
            "copies. Give every walker its own random numbers, and save each walker once."
        )
