"""Moves blocks of walkers round the ring, and keeps their records."""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sde._simd.compiling import SOURCES, compiled
from sde._simd.lanes import (
    WIDTH,
    add,
    inlined,
    load,
    look_up,
    magnitude,
    repeated,
    store,
    truncate,
    where,
)
from sde._simd.noise import refill
from sde.sampling.blocks import STRIDE, Array, Block
from sde.sampling.direct.layout import LANES, PAIRS, TALLY, Zones, seeded_blocks
from sde.sampling.direct.records import close_window, sample, tally, wrap
from sde.sampling.step import fair_kick, kappa, mirrored

Tables = tuple[Array, Array, Zones, float]
"""The cells, the details, the zones, and 2/(dt ln 2), which is 0 where there is no jump to meet."""


@inlined
def _compute_rows(block: Block, zones: Zones) -> None:
    """b dt, m − c and θ for a step profile on a triangle, which is quicker than the table."""
    _, first_kink, second_kink, first, second, third, switch, seam_skew = zones
    # A bound that is not a constant keeps this loop from being merged into the long one.
    for i in range(0, block.walkers, WIDTH):
        position = load(block.position, i)
        drift = where(position < first_kink, first, where(position < second_kink, second, third))
        pushed = position + drift
        from_seam = where(pushed > (1 + switch) / 2, pushed - 1.0, pushed)
        inner = from_seam > switch / 2
        store(block.drift, i, drift)
        store(block.before, i, where(inner, from_seam - switch, from_seam))
        store(block.skew, i, where(inner, -seam_skew, seam_skew))


@inlined
def _move(block: Block, i: int, tables: Tables, jumps: bool, detailed: bool, zoned: bool) -> None:
    """One step of the walkers from i."""
    cells, details, zones, reach = tables
    position = load(block.position, i)
    normal = load(block.normal, i)
    if zoned:
        drift, spread = load(block.drift, i), repeated(zones[0])
        before, skew = load(block.before, i), load(block.skew, i)
    else:
        drift, spread, origin, skew = look_up(cells, block.cell, i)
        before = position - origin  # m − c
    if detailed:
        slope, bend, other_origin, other_skew = look_up(details, block.cell, i)
        slope = slope * kappa(before, skew)  # u′(m)
        other, half_kick = position - other_origin, 0.5 * spread * normal
        nearer = magnitude(other + half_kick) < magnitude(before + half_kick)
        before, skew = where(nearer, other, before), where(nearer, other_skew, skew)
    after = before + spread * normal  # z − c
    move = drift + spread * normal
    if jumps:
        move = mirrored(move, before, after, skew, load(block.coin, i), reach)
    if detailed:
        # M = u′(m) [S(z) − S(m)]/κ(m) + ½ u″(m) dt (ξ² − 1)
        kick = fair_kick(move - drift, before, after, skew)
        excess = normal * normal - 1.0
        add(block.new_control, i, slope * kick + bend * excess)
        add(block.new_noise, i, excess)
        add(block.new_mirror, i, skew * (kick - spread * normal))
    # One addition: on its own, a small constant drift would round the same way every step.
    position = wrap(block, i, position + move)
    if not zoned:
        store(block.cell, i, truncate(position * (cells.size - 1)))


@cache
def stepper(jumps: bool, detailed: bool, zoned: bool) -> Any:
    """The kernel for one kind of run. Constant flags leave its loop with nothing to spare."""
    sources = SOURCES

    def advance(
        blocks: Array,
        until: int,
        window: int,
        tables: Tables,
        first_bin: Array,
        upper_edges: Array,
        counts: Array,
    ) -> None:
        """Bring each block to step `until`. The outcome is the same however the way is cut up."""
        _digest = sources
        for block in blocks:
            while block.step < until:
                if block.step % STRIDE == 0:
                    sample(block, first_bin, upper_edges, counts)
                # Short loops beat one long one.
                if zoned:
                    _compute_rows(block, tables[2])
                for i in range(0, LANES, WIDTH):
                    _move(block, i, tables, jumps, detailed, zoned)
                refill(block, PAIRS, jumps)
                block.step += 1
                if block.step % TALLY == 0:
                    tally(block, detailed)
                    if block.step % window == 0:
                        close_window(block, block.step == window)

    return compiled(advance)


def _entry_point(sources: str) -> Any:
    def draw(blocks: Array, times: int, jumps: bool) -> None:
        """Refill each block's noise, `times` over, without moving anyone."""
        _digest = sources
        # In this order the compiler cannot skip the normals that are overwritten.
        for _time in range(times):
            for block in blocks:
                refill(block, PAIRS, jumps)

    return compiled(draw)


draw = _entry_point(SOURCES)


def draw_normals(seed: int, steps: int) -> NDArray[np.float32]:
    """The kernel's normals for one block, a row for each step, to test the generator with."""
    blocks = seeded_blocks(LANES, np.random.default_rng(seed))
    normals = np.empty((steps, LANES), np.float32)
    for row in normals:
        draw(blocks, 1, True)
        row[:] = blocks["normal"][0]
    return normals


def spin_normals(seed: int, steps: int) -> None:
    """Draw one block's normals and drop them: the floor under the cost of a step."""
    draw(seeded_blocks(LANES, np.random.default_rng(seed)), steps, False)
