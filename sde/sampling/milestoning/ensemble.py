"""The walks of all windows at one step size: their sums, and the threads that take them."""

from __future__ import annotations

import time
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from numpy.lib.recfunctions import structured_to_unstructured
from numpy.typing import NDArray

from heatengine.shapes.curve import Array
from sde.control_variate import ScaleDensity
from sde.sampling.blocks import GROUPS, SLICE, STRIDE, Watcher, seeded
from sde.sampling.milestoning import tables
from sde.sampling.milestoning.layout import BLOCK, LANES, SUMS
from sde.sampling.milestoning.milestones import Milestones

FEWEST_WALKERS = 4 * GROUPS
"""From each milestone."""

_MOST_IN_A_BLOCK = 64 * GROUPS
_MOST_THREADS = 64  # each has a histogram of its own
_LAST_WALK = 3.5
"""The mean walks' worth of time that a block's lanes wait for its last walker."""


class Windows:
    """Every walk is independent of all others.

    Each block has its own random streams, and the blocks' sums are added in a fixed order. So the
    outcome does not depend on the threads.
    """

    def __init__(
        self,
        milestones: Milestones,
        *,
        dt: float,
        bins: int,
        scale: ScaleDensity | None,
        seed: int,
        threads: int,
    ) -> None:
        self.milestones, self.dt, self.bins, self.scale, self.seed = (
            milestones,
            dt,
            bins,
            scale,
            seed,
        )
        self.moves = milestones.moves(dt)
        # Numba takes a while to import, and a refusal should not wait.
        from sde.sampling.milestoning import kernel

        self._walk = kernel.walk
        self.tables = tables.build_tables(milestones, self.moves, bins, scale)
        self.sums = np.zeros((milestones.places.size, GROUPS), SUMS)
        self.seconds = 0.0
        self._random = np.random.default_rng(seed)
        # The last column takes the lanes that are idle.
        shape = min(threads, _MOST_THREADS), self.tables.slot_bins.size, GROUPS + 1
        self._counts = np.zeros(shape, np.int64)
        self._run_share(np.zeros(0, BLOCK), self._counts[0])  # compiles the kernel, off the clock

    @property
    def walkers(self) -> Array:
        """The walks so far from each milestone."""
        return self.sums["walkers"].sum(axis=1)

    @property
    def walker_steps(self) -> int:
        return int((self.sums["time"] + self.sums["walkers"] / 2).sum())

    def counts(self) -> NDArray[np.int64]:
        """The samples of each group in each slot, as (slots, groups)."""
        return self._counts.sum(axis=0)[:, :GROUPS]

    def walk_until(self, walkers: Array, watcher: Watcher) -> None:
        """Bring the walks from each milestone up to at least that number."""
        windows, sizes, costs = _blocks(self.milestones, self.dt, walkers, self.walkers)
        threads = len(self._counts)
        parts = np.flatnonzero(np.diff(np.cumsum(costs) // (SLICE * threads))) + 1
        # A pool of its own for each call is safe after a fork and beside other callers.
        with ThreadPoolExecutor(threads) as pool:
            for part in np.split(np.arange(sizes.size), parts) if sizes.size else ():
                blocks = seeded(part.size, BLOCK, self._random)
                blocks["window"], blocks["walkers"] = windows[part], sizes[part]
                phases = blocks["step"] = blocks["generator"][:, 0] % STRIDE
                cost = costs[part]
                even = np.arange(1, threads) * cost.sum() / threads
                shares = np.split(blocks, np.searchsorted(np.cumsum(cost) - cost / 2, even))
                began = time.perf_counter()
                list(pool.map(self._run_share, shares, self._counts))
                self.seconds += time.perf_counter() - began
                found = structured_to_unstructured(blocks["sums"])
                np.add.at(self.sums.view(float).reshape(-1, *found.shape[1:]), windows[part], found)
                watcher(LANES * int((blocks["step"] - phases).sum()))

    def _run_share(self, blocks: NDArray[Any], counts: NDArray[np.int64]) -> None:
        table = self.tables
        self._walk(blocks, table.windows, table.rows, table.first_slots, table.upper_edges, counts)


def steps_to(milestones: Milestones, dt: float, walkers: Array, done: Array | float = 0) -> float:
    """About how many walker-steps would bring the walks from each milestone up to a number."""
    return float(_blocks(milestones, dt, walkers, done)[2].sum())


def _blocks(
    milestones: Milestones, dt: float, walkers: Array, done: Array | float
) -> tuple[NDArray[np.intp], NDArray[np.intp], Array]:
    """The window, size and cost of each block. Every window's first comes before any second."""
    missing = GROUPS * np.ceil((np.maximum(walkers, FEWEST_WALKERS) - done) / GROUPS)
    earlier = np.arange(0, missing.max(), _MOST_IN_A_BLOCK)[:, None]
    sizes = np.minimum(missing - earlier, _MOST_IN_A_BLOCK).astype(np.intp)
    windows, sizes = np.nonzero(sizes > 0)[1], sizes[sizes > 0]
    lengths = milestones.walk_lengths(milestones.moves(dt))
    return windows, sizes, lengths[windows] * (sizes + _LAST_WALK * LANES)
