"""Runs at three or more steps, each 2 to 4 times the last, that measure the bias of the step.

The bias comes from the differences between the runs, never from the exact answer.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, Protocol, TypeVar

import numpy as np

from compare.statistics import distance
from sde.estimate import PRECISION, Estimate
from sde.simulation import Simulation

_MISFIT = 4
"""A run this many errors off the fit shows that the series fails, and widens the fit's error."""


class Run(Protocol):
    """Estimates at one dt: a `Simulation`, or those of a relaxation or a passage."""

    @property
    def dt(self) -> float: ...
    @property
    def settled(self) -> bool: ...
    @property
    def density(self) -> Any: ...


AnyRun = TypeVar("AnyRun", bound=Run)


@dataclass(frozen=True)
class Extrapolation(Generic[AnyRun]):
    """One engine's runs at one moment, finest first, and the powers of dt in their bias."""

    runs: tuple[AnyRun, ...]
    orders: tuple[float, float]
    ratio: int
    """Each run's dt over that of the one before."""

    @property
    def finest(self) -> AnyRun:
        return self.runs[0]

    @property
    def trusted(self) -> bool:
        return self.finest.settled

    def extrapolate(self, measure: Callable[[AnyRun], Estimate]) -> tuple[Estimate, float]:
        """Any measure of a run at dt → 0, from the two finest, and the error of that extrapolation.

        As for the current, the second is a quarter of the correction.
        """
        fine = measure(self.finest)
        if len(self.runs) == 1:
            return fine, 0.0
        coarse, growth = measure(self.runs[1]), self.ratio ** self.orders[0]
        bias = (coarse.value - fine.value) / (growth - 1)
        noise = math.hypot(growth * fine.error, coarse.error) / (growth - 1)
        return Estimate(fine.value - bias, noise), abs(bias) / 4

    @property
    def for_density(self) -> tuple[Run, ...]:
        """The runs from the one whose histogram is judged."""
        return self.runs

    def density_bias(self) -> float:
        """The distance of the judged histogram from its limit, by that at 3 or 4 times its dt."""
        if len(runs := self.for_density) == 1:
            return 0.0
        fine, coarse = runs[0], runs[1 if self.ratio > 2 else 2]
        change = distance(coarse.density.groups - fine.density.groups, np.zeros(1))
        growth = (coarse.dt / fine.dt) ** self.orders[0]
        return math.sqrt(max(change.value**2 - change.floor**2, 0)) / (growth - 1)


class Runs(Extrapolation[Simulation]):
    """Runs in the stationary state."""

    @property
    def for_density(self) -> tuple[Simulation, ...]:
        """Finer runs with fewer walkers serve the current alone, which a histogram would slow."""
        enough = 0.75 * self.runs[-1].walkers
        first = next(k for k, run in enumerate(self.runs) if run.walkers >= enough)
        return self.runs[min(first, max(len(self.runs) - 3, 0)) :]

    @property
    def current_measured(self) -> bool:
        return all(run.current_measured for run in self.runs)

    @property
    def trusted(self) -> bool:
        """Whether walkers have settled, and enough of them have got across."""
        return self.finest.settled and (self.current_measured or self.finest.engine.has_walls)

    def noise_cut(self) -> float:
        """The noise of the current at the second finest step, over that at the finest."""
        return self.runs[:2][-1].current.error / max(self.finest.current.error, 1e-300)

    def current(self) -> tuple[Estimate, float]:
        """The current at dt → 0, and the error of that extrapolation."""
        if not self.current_measured:
            # Until walkers get across, the control variate only gives back the exact current.
            counted, run = self.finest.counted_current, self.finest
            one_turn = 1 / (run.time * run.walkers) if run.method == "direct" else 0.0
            return Estimate(counted.value, math.hypot(counted.error, one_turn)), 0.0
        return self._fit([run.current for run in self.runs])

    def heat_in(self) -> tuple[Estimate, float]:
        """The same for the heat taken in."""
        return self._fit([run.heat_in or Estimate(math.nan, math.nan) for run in self.runs])

    def _fit(self, found: list[Estimate]) -> tuple[Estimate, float]:
        """The limit with its statistical error, and the error of the extrapolation.

        A weighted fit of limit + c₁dt^p + c₂dt^q gives both. The second is a quarter of the first
        term at the finest dt, with all of the second: at z ≈ 4, the interval holds even if the
        whole correction is wrong.
        """
        if len(found) == 1:
            return found[0], 0.0
        values, errors = np.array([(each.value, each.error) for each in found]).T
        # A run whose noise is below the kernel's precision must not outweigh all the others.
        errors = np.hypot(errors, PRECISION * np.abs(values).max() + 1e-3 * errors.max() + 1e-300)
        steps = np.array([run.dt / self.finest.dt for run in self.runs])
        trust = errors.min() / errors
        terms = steps[:, None] ** np.array([0, *self.orders])
        fit = np.linalg.pinv(trust[:, None] * terms) * trust
        limit, first, second = map(float, fit @ values)
        error = math.hypot(*(fit[0] * errors))
        misfit = (values - terms @ fit @ values) / errors
        if np.abs(misfit).max() > _MISFIT:
            error *= float(np.linalg.norm(misfit)) / math.sqrt(max(values.size - 3, 1))
        return Estimate(limit, error), math.hypot(first / 4, second)

    def diffusion(self) -> tuple[Estimate, float]:
        """The effective diffusion at dt → 0, and the error of that extrapolation."""
        return self.extrapolate(lambda run: run.diffusion)

    def entropy(self) -> tuple[Estimate, float]:
        """The Shannon entropy of the histogram at dt → 0, and the error of that extrapolation."""
        return self.extrapolate(lambda run: run.density.entropy())
