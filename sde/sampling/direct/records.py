"""What the kernels of direct sampling record: turns, the histogram, and moves over long times."""

import numpy as np

from sde._simd.lanes import WIDTH, Floats, add, floor, inlined, load, store, truncate
from sde.sampling.blocks import GROUPS, Array, Block
from sde.sampling.direct.layout import LANES


@inlined
def wrap(block: Block, i: int, position: Floats) -> Floats:
    """Store the positions of the walkers from i, brought back onto the ring, and count turns."""
    turns = floor(position)
    add(block.new_turns, i, turns)
    store(block.position, i, position - turns)
    return position - turns


@inlined
def sample(block: Block, first_bin: Array, upper_edges: Array, counts: Array) -> None:
    for i in range(0, LANES, WIDTH):
        store(block.cell, i, truncate(load(block.position, i) * (first_bin.size - 1)))
    # Unsigned indices spare Numba's check for negative ones.
    for i in range(np.uint64(block.walkers)):
        slot = np.uint64(first_bin[np.uint32(block.cell[i])])
        while block.position[i] >= upper_edges[slot]:
            slot += np.uint64(1)
        counts[slot, i % np.uint64(GROUPS)] += 1


@inlined
def transfer(recent: Array, totals: Array) -> None:
    for i in range(LANES):
        totals[i] += recent[i]
        recent[i] = 0


@inlined
def tally(block: Block, detailed: bool) -> None:
    transfer(block.new_turns, block.turns)
    if detailed:
        transfer(block.new_control, block.control)
        transfer(block.new_noise, block.noise)
        transfer(block.new_mirror, block.mirror)
    for i in range(LANES):
        crossed = np.trunc(block.turns[i] + block.position[i] - block.anchor[i])
        block.anchor[i] += crossed
        block.crossings[i] += abs(crossed)


@inlined
def close_window(block: Block, first: bool) -> None:
    for i in range(LANES):
        move = block.turns[i] + block.position[i] - block.window_start[i]
        block.squares[i] += move * move
        block.products[i] += move * block.last_move[i]
        block.window_start[i] += move
        block.last_move[i] = move
        if first:
            block.first_move[i] = move
