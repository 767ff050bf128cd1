"""Walks from a milestone until they leave its window.

A step from y to z has left through the end c with probability exp(−2(c − y)(c − z)/dt), the chance
that a Brownian bridge touched it, or surely if that is above 1. The last step counts as half.
"""

import math
from typing import Any

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from sde._simd.bits import comes_up
from sde._simd.compiling import SOURCES, compiled
from sde._simd.lanes import (
    WIDTH,
    add,
    floor,
    inlined,
    load,
    look_up,
    marks,
    repeated,
    store,
    truncate,
    where,
)
from sde._simd.noise import refill
from sde.sampling.blocks import GROUPS, STRIDE, Array, Block
from sde.sampling.milestoning.layout import CELLS_PER_MOVE, LANES, PAIRS
from sde.sampling.step import fair_kick, kappa, mirrored

Window = Any

_REACH = 2 / math.log(2)


@inlined
def _move(block: Block, i: int, window: Window, rows: Array) -> int:
    """One step of the walkers from i. Returns a bit for each that has left."""
    position, normal, coin = load(block.position, i), load(block.normal, i), load(block.coin, i)
    drift, slope, bend, time_slope = look_up(rows, block.cell, i)
    slope = slope + (bend + bend) * position
    move, kick, excess = drift + normal, normal, normal * normal - 1.0
    # The mean time obeys ½w″ + bw′ = −1, which saves a column of the table.
    time_bend = window.time_bend - drift * time_slope
    in_cell = position * CELLS_PER_MOVE
    time_slope = time_slope + time_bend * (in_cell - floor(in_cell) - 0.5) * (2 / CELLS_PER_MOVE)
    if window.skew != 0:
        skew, before = repeated(window.skew), position + drift
        move = mirrored(move, before, before + normal, skew, coin, _REACH)
        kick = fair_kick(move - drift, before, before + normal, skew)
        add(block.mirror, i, skew * (kick - normal))
        kick, bend = kick * kappa(before, skew), bend * kappa(before, skew)
    add(block.control, i, slope * kick + bend * excess)
    add(block.time_control, i, time_slope * kick + time_bend * excess)
    add(block.noise, i, excess)
    moved = position + move
    store(block.position, i, moved)
    store(block.drift, i, drift)
    store(block.cell, i, truncate(moved * CELLS_PER_MOVE + rows.size // 2))
    # The coin can serve twice, because no step is near both the milestone and an end.
    end = where(moved > 0.0, window.ends[1], window.ends[0])
    apart = (end - position) * (end - moved)
    return marks((apart < 1e-12) | comes_up(coin, 1.0, apart * -_REACH))


@inlined
def _start(block: Block, lane: int, rows: Array, walker: int) -> None:
    """Put a new walker on the milestone. One past the block's number only keeps its lane busy."""
    block.position[lane], block.cell[lane] = 0, rows.size // 2
    block.control[lane] = block.time_control[lane] = block.noise[lane] = block.mirror[lane] = 0
    block.began[lane] = block.step
    block.group[lane] = walker % GROUPS if walker < block.walkers else GROUPS


@inlined
def _record(block: Block, lane: int, window: Window) -> None:
    """Add a finished walk to its group's sums."""
    sums, right = block.sums[block.group[lane]], int(block.position[lane] > 0)
    time = block.step - block.began[lane] - 0.5
    # Having touched the end, the walker went on with the drift b for the rest of its step. Measured
    # in the scale function of that drift, what it added has a mean of exactly zero.
    beyond, rate = block.position[lane] - window.ends[right], -2.0 * block.drift[lane]
    beyond = math.expm1(rate * beyond) / rate if rate else beyond
    sums.walkers += 1
    sums.right += right
    sums.time += time
    sums.time_squared += time * time
    sums.time_right += time * right
    sums.control += block.control[lane] - window.slopes[right] * beyond
    sums.time_control += block.time_control[lane] - window.time_slopes[right] * beyond
    sums.noise += block.noise[lane]
    sums.mirror += block.mirror[lane]
    sums.overshoot += beyond if right else -beyond


@inlined
def _sample(block: Block, first_slot: Array, upper_edges: Array, counts: Array) -> None:
    # Unsigned indices spare Numba's check for negative ones.
    for i in range(LANES):
        slot = np.uint64(first_slot[np.uint32(block.cell[i])])
        while block.position[i] >= upper_edges[slot]:
            slot += np.uint64(1)
        # A walker that has yet to move is on neither side of its milestone.
        counts[slot, np.uint64(block.group[i])] += block.position[i] != 0


def _entry_point(sources: str) -> Any:
    def walk(
        blocks: Array,
        windows: Array,
        tables: Array,
        first_slots: Array,
        upper_edges: Array,
        counts: Array,
    ) -> None:
        """Finish every walk of each block. To drop the last ones would be to drop the longest."""
        _digest = sources
        for block in blocks:
            window, rows = windows[block.window], tables[block.window]
            for lane in range(LANES):
                _start(block, lane, rows, lane)
            started, finished = LANES, 0
            while finished < block.walkers:
                if block.step % STRIDE == 0:
                    _sample(block, first_slots[block.window], upper_edges, counts)
                refill(block, PAIRS, True)
                left = np.uint64(0)
                for i in range(0, LANES, WIDTH):
                    left |= np.uint64(_move(block, i, window, rows)) << np.uint64(i)
                block.step += 1
                while left:
                    lane = np.int64(trailing_zeros(left))  # type: ignore[assignment]
                    left &= left - np.uint64(1)
                    if block.group[lane] < GROUPS:
                        _record(block, lane, window)
                        finished += 1
                    _start(block, lane, rows, started)
                    started += 1

    return compiled(walk)


walk = _entry_point(SOURCES)
