"""The compiled BAOAB step, on blocks of walkers.

    B  v += F(x) dt/m        (the halves at the end of one step and the start of the next)
    A  x += v dt/2
    O  v = cv + √((1 − c²)T/m) ξ, with c = exp(−γ dt/m), and T and γ taken here
    A  x += v dt/2

The O step takes a mean heat of (m/2)(1 − c²)(T/m − v²) from the bath.
"""

from functools import cache
from typing import Any

from sde._simd.compiling import SOURCES, compiled
from sde._simd.lanes import (
    WIDTH,
    Floats,
    add,
    floor,
    inlined,
    load,
    look_up,
    pick,
    repeated,
    store,
    truncate,
    where,
)
from sde._simd.noise import refill
from sde.sampling.blocks import STRIDE, Array, Block
from sde.sampling.direct.layout import LANES, PAIRS, TALLY
from sde.sampling.direct.records import close_window, sample, tally, transfer, wrap
from sde.sampling.inertial.layout import FASTEST, PLACES, SPEEDS

Tables = tuple[Array, Array, Array, float]
"""The kick of the force in each cell, the baths, the controls, and half a step's drift."""


@inlined
def _push(block: Block, i: int, pushes: Array, half_step: float, weighted: bool) -> None:
    """B and A for the walkers from i. The position is brought back onto the ring only after O."""
    velocity = load(block.velocity, i) + pick(pushes, block.cell, i)
    position = load(block.position, i) + half_step * velocity
    store(block.velocity, i, velocity)
    store(block.position, i, position)
    position = position - floor(position)
    store(block.cell, i, truncate(position * (pushes.size - 1)))
    if weighted:
        speed = (velocity + FASTEST) * (SPEEDS / 2 / FASTEST)
        speed = where(speed > 0.0, where(speed < SPEEDS - 1, speed, SPEEDS - 1), 0.0)
        store(block.phase_cell, i, truncate(floor(position * PLACES) * SPEEDS + floor(speed)))


@inlined
def _noise_in(slope: Floats, bend: Floats, damped: Floats, kick: Floats, excess: Floats) -> Floats:
    """The part of a function's change over the O step that is noise. Its mean is zero."""
    return (slope + (bend + bend) * damped) * kick + bend * excess


@inlined
def _heat(block: Block, i: int, tables: Tables, weighted: bool, uniform: bool) -> None:
    """O and A for the walkers from i."""
    _, baths, controls, half_step = tables
    if uniform:
        loss, spread = repeated(baths[0].loss), repeated(baths[0].spread)
        gain, drag = repeated(baths[0].gain), repeated(baths[0].drag)
    else:
        loss, spread, gain, drag = look_up(baths, block.cell, i)
    velocity, normal = load(block.velocity, i), load(block.normal, i)
    damped, kick = velocity - loss * velocity, spread * normal
    add(block.new_heat, i, gain - drag * velocity * velocity)
    if weighted:
        slope, bend, heat_slope, heat_bend = look_up(controls, block.phase_cell, i)
        excess = kick * kick - spread * spread
        add(block.new_control, i, _noise_in(slope, bend, damped, kick, excess))
        add(block.new_heat_control, i, _noise_in(heat_slope, heat_bend, damped, kick, excess))
        add(block.new_noise, i, normal * normal - 1.0)
    store(block.velocity, i, damped + kick)
    position = wrap(block, i, load(block.position, i) + half_step * (damped + kick))
    store(block.cell, i, truncate(position * (baths.size - 1)))


@cache
def stepper(weighted: bool, uniform: bool) -> Any:
    """The kernel with the control variates or without, for one bath or for any."""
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
                for i in range(0, LANES, WIDTH):
                    _push(block, i, tables[0], tables[3], weighted)
                for i in range(0, LANES, WIDTH):
                    _heat(block, i, tables, weighted, uniform)
                refill(block, PAIRS, False)
                block.step += 1
                if block.step % TALLY == 0:
                    tally(block, weighted)
                    transfer(block.new_heat, block.heat)
                    transfer(block.new_heat_control, block.heat_control)
                    if block.step % window == 0:
                        close_window(block, block.step == window)

    return compiled(advance)
