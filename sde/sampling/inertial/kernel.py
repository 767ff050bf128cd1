"""The compiled BAOAB step, on blocks of walkers.

    B  v += F(x) dt/m        (the halves at the end of one step and the start of the next)
    A  x += v dt/2
    O  v = cv + √((1 − c²)T/m) ξ, with c = exp(−γ dt/m), and T and γ taken here
    A  x += v dt/2

The O step takes a mean heat of (m/2)(1 − c²)(T/m − v²) from the bath.
"""

from typing import Any

from numpy.typing import NDArray

from sde._simd.compiling import SOURCES, compiled
from sde._simd.lanes import (
    WIDTH,
    Floats,
    add,
    floor,
    inlined,
    load,
    look_up,
    store,
    truncate,
    where,
)
from sde._simd.noise import refill
from sde.sampling.blocks import STRIDE
from sde.sampling.direct.layout import LANES, PAIRS, TALLY
from sde.sampling.direct.records import close_window, sample, tally, transfer, wrap
from sde.sampling.inertial.layout import FASTEST, PLACES, SPEEDS

Array = NDArray[Any]
Block = Any


@inlined
def _push(block: Block, i: int, rows: Array, half_step: float) -> None:
    """B and A for the walkers from i."""
    velocity = load(block.velocity, i) + look_up(rows, block.cell, i)[0]
    store(block.velocity, i, velocity)
    position = wrap(block, i, load(block.position, i) + half_step * velocity)
    store(block.cell, i, truncate(position * (rows.size - 1)))
    speed = (velocity + FASTEST) * (SPEEDS / 2 / FASTEST)
    speed = where(speed > 0.0, where(speed < SPEEDS - 1, speed, SPEEDS - 1), 0.0)
    store(block.phase_cell, i, truncate(floor(position * PLACES) * SPEEDS + floor(speed)))


@inlined
def _noise_in(slope: Floats, bend: Floats, damped: Floats, kick: Floats, excess: Floats) -> Floats:
    """The part of a function's change over the O step that is noise. Its mean is zero."""
    return (slope + (bend + bend) * damped) * kick + bend * excess


@inlined
def _heat(block: Block, i: int, rows: Array, controls: Array, half_step: float) -> None:
    """O and A for the walkers from i."""
    _, loss, spread, heated = look_up(rows, block.cell, i)
    velocity, normal = load(block.velocity, i), load(block.normal, i)
    damped, kick = velocity - loss * velocity, spread * normal
    add(block.new_heat, i, heated * (spread * spread - loss * velocity * (velocity + damped)))
    if controls.size:
        slope, bend, heat_slope, heat_bend = look_up(controls, block.phase_cell, i)
        excess = kick * kick - spread * spread
        add(block.new_control, i, _noise_in(slope, bend, damped, kick, excess))
        add(block.new_heat_control, i, _noise_in(heat_slope, heat_bend, damped, kick, excess))
        add(block.new_noise, i, normal * normal - 1.0)
    store(block.velocity, i, damped + kick)
    position = wrap(block, i, load(block.position, i) + half_step * (damped + kick))
    store(block.cell, i, truncate(position * (rows.size - 1)))


def _entry_point(sources: str) -> Any:
    def advance(
        blocks: Array,
        until: int,
        window: int,
        tables: tuple[Array, Array, float],
        first_bin: Array,
        upper_edges: Array,
        counts: Array,
    ) -> None:
        """Bring each block to step `until`. The outcome is the same however the way is cut up."""
        _digest = sources
        rows, controls, half_step = tables
        for block in blocks:
            while block.step < until:
                if block.step % STRIDE == 0:
                    sample(block, first_bin, upper_edges, counts)
                for i in range(0, LANES, WIDTH):
                    _push(block, i, rows, half_step)
                for i in range(0, LANES, WIDTH):
                    _heat(block, i, rows, controls, half_step)
                refill(block, PAIRS, False)
                block.step += 1
                if block.step % TALLY == 0:
                    tally(block, controls.size > 0)
                    transfer(block.new_heat, block.heat)
                    transfer(block.new_heat_control, block.heat_control)
                    if block.step % window == 0:
                        close_window(block, block.step == window)

    return compiled(advance)


advance = _entry_point(SOURCES)
