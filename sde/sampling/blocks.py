"""What the samplers share in running their kernels: aligned records, seeds and slices of work."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Block = Any
"""One record of walkers that step together. It exists only inside compiled code."""

GROUPS = 64
"""Independent groups of walkers, each with its own histogram."""

STRIDE = 16
"""Steps between samples of the histogram. Nearer samples are too alike to add much."""

SLICE = 4e7
"""Walker-steps a thread takes between returns to Python, where Ctrl-C is noticed."""

Watcher = Callable[[int], None]
"""Told the walker-steps of each slice of work as it ends. It may raise to stop the run."""


def aligned_zeros(count: int, record: np.dtype[Any]) -> NDArray[Any]:
    """Zeroed records that start on a cache line, so that no vector load straddles two."""
    raw = np.zeros(count * record.itemsize + 64, np.uint8)
    start = -raw.ctypes.data % 64
    return raw[start : start + count * record.itemsize].view(record)


def seeded(count: int, block: np.dtype[Any], random: np.random.Generator) -> NDArray[Any]:
    """Blocks whose random streams all start from the one generator."""
    blocks = aligned_zeros(count, block)
    blocks["generator"] = random.integers(-(2**31), 2**31, blocks["generator"].shape, np.int32)
    return blocks
