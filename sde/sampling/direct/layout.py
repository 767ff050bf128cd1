"""The records that the kernel reads and writes. Positions are in periods, so the ring is [0, 1)."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sde.sampling.blocks import seeded

LANES = 256
"""Walkers in a block. They step together, and a block fits the first-level cache."""

PAIRS = LANES // 2
"""Random streams in a block. Each gives its two Box–Muller normals to two walkers."""

TALLY = 64
"""Steps between transfers of the float32 sums into float64."""

CELL = np.dtype([("drift", "f4"), ("spread", "f4"), ("origin", "f4"), ("skew", "f4")])
"""What a step from one cell needs: b dt, √dt, and c − b dt and θ for the jump nearest m."""

DETAIL = np.dtype([("slope", "f4"), ("bend", "f4"), ("origin", "f4"), ("skew", "f4")])
"""The control variate's u′(m)/κ(m) and ½ u″(m) dt, and the second nearest jump as in a CELL."""


class Zones(NamedTuple):
    """The cells in short, where the drift has three constant zones and T one inner jump."""

    spread: float = 0.0
    """0 for any other landscape."""
    first_kink: float = 0.0
    second_kink: float = 0.0
    first_drift: float = 0.0
    second_drift: float = 0.0
    third_drift: float = 0.0
    switch: float = 0.0
    seam_skew: float = 0.0


BLOCK = np.dtype(
    [
        ("generator", "i4", 4 * PAIRS),
        ("normal", "f4", LANES),  # the noise of the coming step
        ("coin", "f4", LANES),
        ("position", "f4", LANES),
        ("cell", "i4", LANES),
        # Where there are Zones, these take the place of the cell's row.
        ("drift", "f4", LANES),
        ("before", "f4", LANES),  # m − c
        ("skew", "f4", LANES),
        # Sums since the last tally, and their totals before it.
        ("new_turns", "f4", LANES),
        ("new_control", "f4", LANES),
        ("new_noise", "f4", LANES),
        ("new_mirror", "f4", LANES),
        ("turns", "f8", LANES),
        ("control", "f8", LANES),  # ΣM
        ("noise", "f8", LANES),  # Σ(ξ² − 1)
        ("mirror", "f8", LANES),  # θ times the part of Σ[S(z) − S(m)] that is due to a jump
        ("anchor", "f8", LANES),  # where the walker's last whole crossing ended
        ("crossings", "f8", LANES),
        # Displacements Δ over consecutive windows of time, for the effective diffusion.
        ("window_start", "f8", LANES),
        ("last_move", "f8", LANES),
        ("first_move", "f8", LANES),
        ("squares", "f8", LANES),  # ΣΔ(k)²
        ("products", "f8", LANES),  # ΣΔ(k)Δ(k + 1)
        # Only with a mass.
        ("velocity", "f4", LANES),
        ("phase_cell", "i4", LANES),
        ("new_heat", "f4", LANES),
        ("new_heat_control", "f4", LANES),
        ("heat", "f8", LANES),
        ("heat_control", "f8", LANES),
        ("step", "i8"),
        ("walkers", "i8"),  # the last block may have idle lanes
        ("unused", "i8", 6),
    ]
)


def seeded_blocks(walkers: int, random: np.random.Generator) -> NDArray[Any]:
    """Seeded blocks with room for that many walkers."""
    blocks = seeded(-(-walkers // LANES), BLOCK, random)
    blocks["walkers"] = np.minimum(walkers - LANES * np.arange(blocks.size), LANES)
    return blocks
