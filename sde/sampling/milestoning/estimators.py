"""From the walks in each window to the stationary state of the whole ring.

Walker by walker the ring is a Markov renewal process on the milestones. With pᵢ the share that
leaves window i on the right, τᵢ the mean time in it, and rᵢ = (1 − pᵢ)/pᵢ:

    qᵢ = (1 + rᵢ₊₁ + rᵢ₊₁rᵢ₊₂ + … to n − 1 factors)/pᵢ,     J = (1 − ∏r)/Σqᵢτᵢ

Every error comes from the jackknife over the independent groups of walks. So arrays have a first
row for all the groups together, and then a row without each.
"""

from __future__ import annotations

import math

import numpy as np

from heatengine.engine import Engine
from heatengine.shapes.curve import Array
from sde.estimate import PRECISION, Estimate
from sde.histogram import Histogram
from sde.sampling.blocks import GROUPS
from sde.sampling.milestoning.ensemble import Windows


class Walks:
    """Each window's exits, as counted or with their control variate."""

    def __init__(self, windows: Windows, weighted: bool = True) -> None:
        self._windows, sums = windows, windows.sums
        self._dt = windows.milestones.steps(windows.moves)
        self._right = sums["right"] - weighted * sums["control"]
        self._time = sums["time"] - weighted * sums["time_control"]
        # Only a wrong weight, or an end that no walker reached, can take them out of range.
        self.share_right = np.clip(self._mean(self._right), 1e-9, 1 - 1e-9)
        self.mean_time = np.maximum(self._mean(self._time), 0.5) * self._dt

    def _mean(self, sums: Array) -> Array:
        return _without_each(sums) / _without_each(self._windows.sums["walkers"])

    def time_moments(self) -> tuple[Array, Array]:
        """The variance of the time in each window, and its covariance with leaving on the right."""
        sums = self._windows.sums
        time, right = self._mean(sums["time"]), self._mean(sums["right"])
        spread = (self._mean(sums["time_squared"]) - time**2) * self._dt**2
        return spread, (self._mean(sums["time_right"]) - time * right) * self._dt


class RenewalProcess(Walks):
    """The chain of milestones round the ring."""

    def __init__(self, windows: Windows, weighted: bool = True) -> None:
        super().__init__(windows, weighted)
        right, time = self.share_right, self.mean_time
        # In logarithms and as sums of positive terms, so that no barrier overflows or cancels.
        odds = np.cumsum(np.log1p(-right) - np.log(right), axis=1)
        total = odds[:, -1:]
        log_visits = _round_the_ring(odds, total) - odds - np.log(right)
        log_norm = np.logaddexp.reduce(log_visits + np.log(time), axis=1, keepdims=True)
        self._visits = np.exp(log_visits - log_norm)
        """Starts from each milestone per time."""
        drive = -np.sign(total) * -np.expm1(-np.abs(total))
        self._current = drive * np.exp(np.maximum(total, 0) - log_norm)
        delay = (np.log(time / right) - odds)[:, ::-1]
        gain = np.exp(_round_the_ring(delay, total)[:, ::-1] + odds - log_norm)
        self._span = gain + np.roll(gain, 1, axis=1)
        """The turns that it is worth, in the long run, to leave on the right and not the left."""

    def current(self) -> Estimate:
        return jackknife(self._current[:, 0])

    def diffusion(self, length: float) -> Estimate:
        """D = ½L² Σ visits × Var(span × [left on the right] − J × time in the window)."""
        current, span, (spread, covariance) = self._current, self._span, self.time_moments()
        variance = span**2 * self.share_right * (1 - self.share_right)
        variance += current**2 * spread - 2 * current * span * covariance
        return jackknife((self._visits * variance).sum(axis=1) * length**2 / 2)

    def histogram(self, engine: Engine) -> Histogram:
        """Each window's own histogram, weighted by the share of the time that is spent in it."""
        table, bins = self._windows.tables, self._windows.bins
        counts, owner = _without_each(self._windows.counts().astype(float)), table.slot_windows
        totals = np.add.reduceat(counts, np.flatnonzero(np.diff(owner, prepend=-1)), axis=1)
        slots = counts * (self._visits * self.mean_time / totals)[:, owner]
        rows = np.array([np.bincount(table.slot_bins, row, bins) for row in slots])
        whole, rest = rows[0], rows[1:]
        deviations = (GROUPS - 1) * (rest.mean(axis=0) - rest)
        error = np.hypot.reduce(deviations, axis=0) / math.sqrt(GROUPS * (GROUPS - 1))
        edges = engine.origin + np.linspace(0, engine.length, bins + 1)
        return Histogram(edges, whole, error, whole + deviations)

    def shares(self) -> Array:
        """How to divide further walks: by effect on the current, by time spent, and some evenly."""
        effect = self._span[0, :, None] * self._right
        effect -= self._current[0] * self._dt[:, None] * self._time
        effect *= self._visits[0, :, None] / self._windows.sums["walkers"]
        effect /= max(np.abs(effect).max(), 1e-300)
        cost = np.sqrt(self._windows.milestones.walk_lengths(1))
        # Between walls there is no current, and any barrier may decide how the wells are filled.
        walls = self._windows.milestones.coefficients.walls
        current = (np.ones(cost.size) if walls else effect.std(axis=1) + 1e-300) / cost
        density = self._visits[0] * self.mean_time[0] / cost
        return 0.5 * current / current.sum() + 0.4 * density / density.sum() + 0.1 / cost.size


def rarest_exit(windows: Windows) -> int:
    """The fewest walkers that left through any one end of any window."""
    right = windows.sums["right"].sum(axis=1)
    return int(np.minimum(right, windows.walkers - right).min())


def audits(windows: Windows) -> dict[str, Estimate]:
    """Means over all walks that are zero if the kernel is sound, and that the weight would hide.

    `turns` is the counted share that leaves right less the weighted one, and `times` the same for
    the time, as a share of it. `noise` is the variance of the normals, less 1. `mirror` is the net
    push at the jumps beyond what θ calls for, and `overshoot` how far past the end a walk stops,
    both in typical moves.
    """
    if windows.scale is None:
        return {}

    def mean(name: str, per: str, floor: float = 0.0) -> Estimate:
        groups = windows.sums[name].sum(axis=0) * GROUPS / windows.sums[per].sum()
        found = Estimate.mean_of(groups)
        return Estimate(found.value, math.hypot(found.error, PRECISION, floor))

    found = {
        "turns": mean("control", "walkers"),
        "times": mean("time_control", "time"),
        "noise": mean("noise", "time"),
        "overshoot": mean("overshoot", "walkers"),
    }
    if skew := np.abs(windows.milestones.skews).max():
        # At a weak jump mirrorings are rare, and a spread cannot show those yet to happen.
        found["mirror"] = mean("mirror", "walkers", floor=6 * skew / windows.walkers.sum())
    return found


def _round_the_ring(logs: Array, total: Array) -> Array:
    """ln Σ exp(logs) over one turn from each place on. Those past the seam gain `total`."""
    after = np.logaddexp.accumulate(logs[:, ::-1], axis=1)[:, ::-1]
    before = np.logaddexp.accumulate(logs, axis=1)[:, :-1] + total
    return np.concatenate((after[:, :1], np.logaddexp(after[:, 1:], before)), axis=1)


def _without_each(sums: Array) -> Array:
    """From (places, groups) to (1 + groups, places): the totals, and those without each group."""
    total = sums.sum(axis=1)
    return np.vstack((total, total - sums.T))


def jackknife(values: Array) -> Estimate:
    # hypot, since the square of a current over a high barrier can underflow.
    spread = math.hypot(*(values[1:] - values[1:].mean()))
    return Estimate(float(values[0]), spread * math.sqrt((GROUPS - 1) / GROUPS))
