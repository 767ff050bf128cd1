"""Walkers that go from a given start for a given time: where they end, and how far they moved."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from heatengine.shapes.curve import Array
from sde.coefficients import Coefficients
from sde.estimate import Estimate
from sde.histogram import Histogram
from sde.sampling.blocks import GROUPS, Watcher
from sde.sampling.direct.ensemble import Ensemble
from sde.seeds import derive_seed

BATCH = 256 * GROUPS
"""Walkers that run together. Only their sums are kept, so memory does not grow with the number."""


class Transient:
    """Batches of independent walkers at one dt, which must divide the time.

    `quantiles` turns uniform random numbers into starts, as x/L.
    """

    def __init__(
        self,
        coefficients: Coefficients,
        quantiles: Callable[[Array], Array],
        *,
        time: float,
        dt: float,
        bins: int,
        seed: int,
        threads: int,
    ) -> None:
        self.dt, self.walkers = dt, 0
        self._coefficients, self._quantiles = coefficients, quantiles
        self._time, self._seed = time, seed
        self._options: dict[str, Any] = {"dt": dt, "window": time, "threads": threads}
        self._options |= {"walkers": BATCH, "bins": 1, "weight": None}
        self._counts, self._moves = np.zeros((GROUPS, bins)), np.zeros((2, GROUPS))
        self._next = self._batch()  # compiles the kernel, off the clock

    def _batch(self) -> tuple[Array, Ensemble]:
        random = np.random.default_rng(derive_seed(self._seed, "starts", self.walkers))
        starts, seed = self._quantiles(random.random(BATCH)), derive_seed(self._seed, self.walkers)
        return starts, Ensemble(self._coefficients, start=starts, seed=seed, **self._options)

    def walk_until(self, walkers: float, watcher: Watcher) -> None:
        """Add batches until there have been that many walkers."""
        bins, groups = self._counts.shape[1], np.arange(BATCH) % GROUPS
        while self.walkers < walkers:
            starts, ensemble = self._next
            ensemble.measure_until(self._time, watcher)
            ends = ensemble.fractions()
            wrapped = ends if self._coefficients.walls else ends % 1
            np.add.at(self._counts, (groups, np.minimum(wrapped * bins, bins - 1).astype(int)), 1)
            moves = (ends - starts).reshape(-1, GROUPS)
            self._moves += moves.sum(axis=0), (moves**2).sum(axis=0)
            self.walkers += BATCH
            self._next = self._batch()

    def moments(self, length: float) -> tuple[Estimate, Estimate]:
        """The mean and the variance of the unwrapped move."""
        means, squares = self._moves * GROUPS / self.walkers
        variances = squares - 2 * means * means.mean() + means.mean() ** 2
        return Estimate.mean_of(means * length), Estimate.mean_of(variances * length**2)

    def histogram(self, edges: Array) -> Histogram:
        """Of the places where the walkers ended."""
        groups = self._counts * GROUPS / self.walkers
        error = groups.std(axis=0, ddof=1) / np.sqrt(GROUPS)
        return Histogram(edges, groups.mean(axis=0), error, groups)
