"""The compiled Euler step, on blocks of walkers.

With b the drift, ξ a standard normal, and c and θ the place and strength of the jump nearest
the middle of the move:

    1. m = y + b dt
    2. z = m + √dt ξ
    3. if θ(z − c) < 0, mirror z to 2c − z with probability |θ| exp(−2 max((m − c)(z − c), 0)/dt)

Steps 2 and 3 are the exact transition of skew Brownian motion. The plain scheme is the same step
with θ = 0 and a spread that depends on the cell.
"""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numba import njit
from numpy.typing import NDArray

from sde import _simd
from sde._simd.bits import against, coin_pair, comes_up, next_word, normal_pair
from sde._simd.lanes import (
    WIDTH,
    Floats,
    floor,
    inlined,
    load,
    look_up,
    magnitude,
    repeated,
    store,
    truncate,
    where,
)
from sde.sampling.direct.layout import GROUPS, LANES, PAIRS, STRIDE, TALLY, Zones, seeded_blocks

Array = NDArray[Any]
Block = Any
Tables = tuple[Array, Array, Zones, float]
"""The cells, the details, the zones, and 2/(dt ln 2), which is 0 where there is no jump to meet."""


@inlined
def _draw(block: Block, i: int, jumps: bool) -> None:
    """Refill the noise of the walkers from i and from PAIRS + i: Box–Muller gives two at a time."""
    words = block.generator
    state = (
        load(words, i),
        load(words, PAIRS + i),
        load(words, 2 * PAIRS + i),
        load(words, 3 * PAIRS + i),
    )
    radius, state = next_word(state)
    angle, state = next_word(state)
    _store_pair(block.normal, i, normal_pair(radius, angle))
    if jumps:
        word, state = next_word(state)
        _store_pair(block.coin, i, coin_pair(word))
    for k in range(4):
        store(words, k * PAIRS + i, state[k])


@inlined
def _store_pair(noise: Array, i: int, pair: tuple[Floats, Floats]) -> None:
    store(noise, i, pair[0])
    store(noise, PAIRS + i, pair[1])


@inlined
def _add(sums: Array, i: int, terms: Floats) -> None:
    store(sums, i, load(sums, i) + terms)


@inlined
def _kappa(offset: Floats, skew: Floats) -> Floats:
    """κ = 1 − θ sign(offset from the jump)."""
    return where(offset < 0.0, 1.0 + skew, 1.0 - skew)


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
        slope = slope * _kappa(before, skew)  # u′(m)
        other, half_kick = position - other_origin, 0.5 * spread * normal
        nearer = magnitude(other + half_kick) < magnitude(before + half_kick)
        before, skew = where(nearer, other, before), where(nearer, other_skew, skew)
    after = before + spread * normal  # z − c
    move = drift + spread * normal
    if jumps:
        apart = before * after
        exponent = where(apart > 0.0, apart, 0.0) * -reach
        # The factor is |θ| where θ(z − c) < 0, and elsewhere negative, which never comes up.
        mirrored = comes_up(load(block.coin, i), against(skew, after), exponent)
        move = where(mirrored, move - 2.0 * after, move)
    if detailed:
        # M = u′(m) [S(z) − S(m)]/κ(m) + ½ u″(m) dt (ξ² − 1), with S(v) = v − c − θ|v − c|.
        stretch = skew * (magnitude(after) - magnitude(before))
        fair_kick = (move - drift - stretch) / _kappa(before, skew)
        excess = normal * normal - 1.0
        _add(block.new_control, i, slope * fair_kick + bend * excess)
        _add(block.new_noise, i, excess)
        _add(block.new_mirror, i, skew * (fair_kick - spread * normal))
    # One addition: on its own, a small constant drift would round the same way every step.
    position = position + move
    turns = floor(position)
    position = position - turns
    _add(block.new_turns, i, turns)
    store(block.position, i, position)
    if not zoned:
        store(block.cell, i, truncate(position * (cells.size - 1)))


@inlined
def _step(block: Block, tables: Tables, jumps: bool, detailed: bool, zoned: bool) -> None:
    """Move every walker once, and draw the next step's noise. Short loops beat one long one."""
    if zoned:
        _compute_rows(block, tables[2])
    for i in range(0, LANES, WIDTH):
        _move(block, i, tables, jumps, detailed, zoned)
    for i in range(0, PAIRS, WIDTH):
        _draw(block, i, jumps)


@inlined
def _sample(block: Block, first_bin: Array, upper_edges: Array, counts: Array) -> None:
    for i in range(0, LANES, WIDTH):
        store(block.cell, i, truncate(load(block.position, i) * (first_bin.size - 1)))
    # Unsigned indices spare Numba's check for negative ones.
    for i in range(np.uint64(block.walkers)):
        slot = np.uint64(first_bin[np.uint32(block.cell[i])])
        while block.position[i] >= upper_edges[slot]:
            slot += np.uint64(1)
        counts[slot, i % np.uint64(GROUPS)] += 1


@inlined
def _transfer(recent: Array, totals: Array) -> None:
    for i in range(LANES):
        totals[i] += recent[i]
        recent[i] = 0


@inlined
def _tally(block: Block, detailed: bool) -> None:
    _transfer(block.new_turns, block.turns)
    if detailed:
        _transfer(block.new_control, block.control)
        _transfer(block.new_noise, block.noise)
        _transfer(block.new_mirror, block.mirror)
    for i in range(LANES):
        crossed = np.trunc(block.turns[i] + block.position[i] - block.anchor[i])
        block.anchor[i] += crossed
        block.crossings[i] += abs(crossed)


@inlined
def _close_window(block: Block, first: bool) -> None:
    for i in range(LANES):
        move = block.turns[i] + block.position[i] - block.window_start[i]
        block.squares[i] += move * move
        block.products[i] += move * block.last_move[i]
        block.window_start[i] += move
        block.last_move[i] = move
        if first:
            block.first_move[i] = move


def _compile(function: Callable[..., Any]) -> Any:
    """Compile without the GIL, cached on disk wherever there is a place to write."""
    options = {"nogil": True, "error_model": "numpy", "_nrt": False}
    try:
        return njit(cache=True, **options)(function)
    except RuntimeError:
        return njit(**options)(function)


def _entry_points(sources: str) -> tuple[Any, Any]:
    """Numba's cache misses edits to other files but sees closures, so these enclose a digest."""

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
        _, details, zones, reach = tables
        for block in blocks:
            while block.step < until:
                if block.step % STRIDE == 0:
                    _sample(block, first_bin, upper_edges, counts)
                # Constant flags give each kind of run a loop with nothing to spare.
                if details.size:
                    _step(block, tables, jumps=True, detailed=True, zoned=False)
                elif reach == 0:
                    _step(block, tables, jumps=False, detailed=False, zoned=False)
                elif zones[0] > 0:
                    _step(block, tables, jumps=True, detailed=False, zoned=True)
                else:
                    _step(block, tables, jumps=True, detailed=False, zoned=False)
                block.step += 1
                if block.step % TALLY == 0:
                    _tally(block, details.size > 0)
                    if block.step % window == 0:
                        _close_window(block, block.step == window)

    def draw(blocks: Array, times: int, jumps: bool) -> None:
        """Refill each block's noise, `times` over, without moving anyone."""
        _digest = sources
        # In this order the compiler cannot skip the normals that are overwritten.
        for _time in range(times):
            for block in blocks:
                for i in range(0, PAIRS, WIDTH):
                    _draw(block, i, jumps)

    return _compile(advance), _compile(draw)


_SOURCES = [
    *sorted(Path(_simd.__file__).parent.glob("*.py")),
    Path(__file__).with_name("layout.py"),
]
advance, draw = _entry_points(hashlib.sha256(b"".join(map(Path.read_bytes, _SOURCES))).hexdigest())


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
