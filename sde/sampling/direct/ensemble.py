"""Walkers at one dt: their state, and the threads that move them."""

from __future__ import annotations

import math
import time
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from numpy.typing import NDArray

from heatengine.shapes.curve import Array
from sde.coefficients import Coefficients
from sde.control_variate import ControlVariate
from sde.sampling.blocks import GROUPS, SLICE, Watcher
from sde.sampling.direct import tables
from sde.sampling.direct.layout import LANES, TALLY, seeded_blocks

_SUMS = ("turns", "control", "noise", "mirror", "heat", "heat_control")
_RECORDS = ("crossings", "last_move", "first_move", "squares", "products", "step")


class Ensemble:
    """Independent walkers that start evenly spread or where told, never from the exact density.

    Each block has its own random streams, and every sum is a walker's own or an integer. So the
    outcome depends neither on the threads nor on where a run pauses.
    """

    def __init__(
        self,
        coefficients: Coefficients,
        *,
        dt: float,
        walkers: int,
        bins: int,
        window: float,
        weight: ControlVariate | None,
        seed: int,
        threads: int,
        start: Array | None = None,
    ) -> None:
        """`start` holds each walker's x/L, from 0 to 1."""
        # Numba takes a while to import, and a refusal should not wait.
        from sde.sampling.direct import kernel

        self.coefficients, self.dt, self.walkers, self.weight = coefficients, dt, walkers, weight
        self.seed = seed
        self.window_steps = TALLY * math.ceil(min(window / dt, 2**60) / TALLY)
        self._prepare(bins)
        self.walker_steps = 0
        self.seconds = 0.0
        self.burn_in = 0.0

        random = np.random.default_rng(seed)
        self.blocks = seeded_blocks(walkers, random)
        kernel.draw(self.blocks, 1, True)
        fractions = random.random((self.blocks.size, LANES))
        if start is not None:
            fractions.flat[:walkers] = start / 2 if coefficients.walls else start
        self._place(fractions, random)
        self.shares = np.array_split(self.blocks, min(threads, self.blocks.size))
        self._counts = np.zeros((len(self.shares), self.tables.slot_bins.size, GROUPS), np.int64)
        self._clear()
        self.measuring = False
        self.move_share(0, 0)  # compiles or loads the kernel, off the clock

    def _prepare(self, bins: int) -> None:
        """Choose the kernel, and build the tables that it reads."""
        from sde.sampling.direct import kernel

        self.tables = table = tables.build_tables(self.coefficients, self.dt, bins, self.weight)
        detailed = table.details.size > 0
        zoned = table.zones.spread > 0 and table.reach > 0 and not detailed
        self._advance = kernel.stepper(detailed or table.reach > 0, detailed, zoned)
        self._lookups: tuple[Any, ...] = table.cells, table.details, table.zones, table.reach

    def _place(self, fractions: Array, random: np.random.Generator) -> None:
        self.blocks["position"] = self.coefficients.place_of(fractions)
        self.blocks["cell"] = self.blocks["position"] * (self.tables.cells.size - 1)

    @property
    def weighted(self) -> bool:
        """Whether there is a control variate."""
        return self.weight is not None

    def weight_now(self) -> Array:
        """A row with each walker's u, or with its plain turns where there is no weight."""
        turns = self.field("turns") + self.field("position")
        return (self.weight.along(self.coefficients, turns) if self.weight else turns)[None]

    def velocity_units(self) -> tuple[NDArray[np.float32], float]:
        """With a mass: the force's kick in each cell, and the unit of that and of the velocity."""
        return np.zeros(0, np.float32), 0.0

    def heat_in(self, weighted: bool = True) -> Array | None:
        """Each walker's heat per time. Without a mass that follows from the current instead."""
        return None

    @property
    def steps(self) -> int:
        """Steps taken by each walker since the records were last cleared."""
        return int(self.blocks["step"][0])

    def burn(self, duration: float, watcher: Watcher) -> None:
        """Walk for a time, then forget every record so far."""
        self.measuring = False
        self.walk_to(self.steps + math.ceil(duration / self.dt), watcher)
        self.burn_in += self.steps * self.dt
        self._clear()
        self.measuring = True

    def measure_until(self, duration: float, watcher: Watcher) -> None:
        """Walk until the records cover a time, keeping the histogram of the earlier part."""
        until = max(round(duration / self.dt), 1)
        if until > self.steps:
            self.walk_to(until // 2, watcher)
            self.early_counts = self.counts()
            self.walk_to(until, watcher)

    def field(self, name: str) -> Array:
        """One of a block's records, for every walker."""
        values = self.blocks[name].astype(float)
        if name in _SUMS:
            values += self.blocks[f"new_{name}"]
        return values.ravel()[: self.walkers]

    def fractions(self) -> Array:
        """Each walker's x/L now: unwrapped on a ring, and between the walls if there are any."""
        fractions = self.coefficients.folded(self.coefficients.fraction_of(self.field("position")))
        return fractions if self.coefficients.walls else fractions + self.field("turns")

    def counts(self) -> NDArray[np.int64]:
        """The histogram of each group of walkers, as (groups, bins)."""
        counts = np.zeros((self.tables.slot_bins.max() + 1, GROUPS), np.int64)
        np.add.at(counts, self.tables.slot_bins, self._counts.sum(axis=0))
        return counts.T[: self.walkers]

    def _clear(self) -> None:
        for name in (*_SUMS, *(f"new_{name}" for name in _SUMS), *_RECORDS):
            self.blocks[name] = 0
        self.blocks["anchor"] = self.blocks["window_start"] = self.blocks["position"]
        self._counts[:] = 0
        self.start = self.field("position")
        self.start_weight = self.weight_now()
        self.early_counts = self.counts()

    def walk_to(self, until: int, watcher: Watcher) -> None:
        stride = math.ceil(SLICE / (LANES * self.shares[0].size))
        shares = range(len(self.shares))
        target = self.steps
        try:
            # A pool of its own for each call is safe after a fork and beside other callers.
            with ThreadPoolExecutor(len(shares)) as pool:
                while self.steps < until:
                    steps = min(stride, until - self.steps)
                    target = self.steps + steps
                    self.walker_steps += steps * self.walkers
                    began = time.perf_counter()
                    list(pool.map(self.move_share, shares, [target] * len(shares)))
                    self.seconds += time.perf_counter() - began
                    watcher(steps * self.walkers)
        except KeyboardInterrupt:
            # It may have come between two shares. An estimate needs all at the same step.
            for share in shares:
                self.move_share(share, target)
            raise

    def move_share(self, share: int, until: int) -> None:
        table = self.tables
        self._advance(
            self.shares[share],
            until,
            self.window_steps,
            self._lookups,
            table.first_bin,
            table.upper_edges,
            self._counts[share],
        )
