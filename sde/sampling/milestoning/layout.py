"""The records of milestoning's kernel.

In a window, the milestone is at 0, the unit of length is a typical move, and that of time is dt.
"""

import numpy as np

from sde.sampling.blocks import GROUPS

LANES = 64
"""Walkers that step together. They are few, since at a block's end all wait for the last."""

PAIRS = LANES // 2

CELLS_PER_MOVE = 4

ROW = np.dtype([("drift", "f4"), ("slope", "f4"), ("bend", "f4"), ("time_slope", "f4")])
"""For a step from y in this cell: b dt, and with κ taken out, u′(m) = slope + 2·bend·y, ½u″(m)
and w′(m). u is the chance of leaving on the right, and w the mean time to leave."""

WINDOW = np.dtype(
    [
        ("ends", "f4", 2),  # left, then right
        ("slopes", "f4", 2),  # u′ there
        ("time_slopes", "f4", 2),  # w′ there
        ("time_bend", "f4"),  # ½w″ where there is no drift: −1, or 0 without a control variate
        ("skew", "f4"),
    ]
)

SUMS = np.dtype(
    [
        ("walkers", "f8"),
        ("right", "f8"),  # those that left on the right
        ("time", "f8"),
        ("time_squared", "f8"),
        ("time_right", "f8"),
        # Each of the rest has a mean of zero.
        ("control", "f8"),  # the noise in `right`
        ("time_control", "f8"),  # the noise in `time`
        ("noise", "f8"),  # Σ(ξ² − 1)
        ("mirror", "f8"),  # θ times the part of Σ[S(z) − S(m)] that is due to the jump
        ("overshoot", "f8"),  # how far beyond the end the last step stopped
    ]
)
"""Over the finished walks of one group in one window."""

BLOCK = np.dtype(
    [
        ("generator", "i4", 4 * PAIRS),
        ("normal", "f4", LANES),
        ("coin", "f4", LANES),
        ("position", "f4", LANES),
        ("cell", "i4", LANES),
        ("drift", "f4", LANES),  # of the step just taken
        # Sums over each lane's present walk.
        ("control", "f4", LANES),
        ("time_control", "f4", LANES),
        ("noise", "f4", LANES),
        ("mirror", "f4", LANES),
        ("began", "i8", LANES),
        ("group", "i4", LANES),
        ("sums", SUMS, GROUPS),
        ("window", "i8"),
        ("walkers", "i8"),
        ("step", "i8"),  # starts at random, so that the histogram favours no age of a walk
        ("unused", "i8", 5),
    ]
)
"""A set number of walks in one window."""
