"""From an ensemble's records to estimates. Every error is a spread between independent walkers."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from heatengine.engine import Engine
from heatengine.shapes.curve import Array
from sde.estimate import PRECISION, Estimate
from sde.histogram import Histogram
from sde.sampling.direct.ensemble import Ensemble

_UNSETTLED_SCORE = 7.0
"""With 64 groups and 8 stretches of the ring, a settled run scores this once in 1e7."""


def histogram(ensemble: Ensemble, engine: Engine) -> Histogram:
    counts = ensemble.counts()
    sizes = counts.sum(axis=1, keepdims=True)
    probability = counts.sum(axis=0) / sizes.sum()
    # Groups may differ in size by one walker, and a larger group counts for more.
    deviations = (counts - sizes * probability) / sizes.mean()
    error = deviations.std(axis=0, ddof=1) / math.sqrt(len(counts))
    edges = engine.origin + np.linspace(0, engine.length, counts.shape[1] + 1)
    return Histogram(edges, probability, error, probability + deviations)


def _counted_turns(ensemble: Ensemble) -> Array:
    return ensemble.field("turns") + ensemble.field("position") - ensemble.start


def _weighted_turns(ensemble: Ensemble) -> Array:
    """u(end) − u(start) − ΣM for each walker, or its plain turns where there is no weight."""
    return ensemble.weight_now()[0] - ensemble.start_weight[0] - ensemble.field("control")


def counted_current(ensemble: Ensemble) -> Estimate:
    """Mean turns per time."""
    return Estimate.mean_of(_counted_turns(ensemble) / (ensemble.steps * ensemble.dt))


def current(ensemble: Ensemble) -> Estimate:
    """Mean turns per time, less the control variate if the ensemble has one.

    Added to a float32 kick, a constant drift is rounded the same way at every step. No average
    removes that, so the error is never less.
    """
    found = Estimate.mean_of(_weighted_turns(ensemble) / (ensemble.steps * ensemble.dt))
    rounding = 2.0**-26 * math.sqrt(ensemble.coefficients.variance_integral[-1] / ensemble.dt)
    return Estimate(found.value, max(found.error, rounding))


def diffusion(ensemble: Ensemble, length: float) -> Estimate:
    """D = L² [Var Δ(k) + 2 Cov(Δ(k), Δ(k + 1))]/2τ, from turns Δ in consecutive windows of time τ.

    The covariance removes the constant in Var Δ = 2Dτ + constant. A run shorter than two windows
    has only the variance of its whole displacement, with that constant left in.
    """
    windows = ensemble.steps // ensemble.window_steps
    if windows < 2:
        turns = _counted_turns(ensemble)
        spread = (turns - turns.mean()) ** 2 * turns.size / (turns.size - 1)
        return Estimate.mean_of(spread * length**2 / (2 * ensemble.steps * ensemble.dt))
    total = ensemble.field("window_start") - ensemble.start
    mean = total.mean() / windows
    paired = 2 * total - ensemble.field("first_move") - ensemble.field("last_move")
    variance = (ensemble.field("squares") - 2 * mean * total) / windows + mean**2
    covariance = (ensemble.field("products") - mean * paired) / (windows - 1) + mean**2
    # Each of the three terms lacks the variance of the estimated mean.
    mean_variance = total.var(ddof=1) / total.size / windows**2
    spread = variance + 2 * covariance + 3 * mean_variance
    return Estimate.mean_of(spread * length**2 / (2 * ensemble.window_steps * ensemble.dt))


def audits(ensemble: Ensemble) -> dict[str, Estimate]:
    """Means that are zero if the kernel is sound, and that the control variate would hide.

    `turns` is the plain count of turns less the weighted one, per time. `noise` is the variance of
    the normals, less 1. `mirror` is the net push at the jumps beyond what θ calls for, per time.
    With a mass, `heats` is the plain heat per time less the weighted one.
    """
    if not ensemble.weighted:
        return {}
    time = ensemble.steps * ensemble.dt
    noise = Estimate.mean_of(ensemble.field("noise") / ensemble.steps)
    found = {
        "turns": Estimate.mean_of((_counted_turns(ensemble) - _weighted_turns(ensemble)) / time),
        "noise": Estimate(noise.value, math.hypot(noise.error, PRECISION)),
    }
    if ensemble.coefficients.walls:
        del found["turns"]
    counted, weighted = ensemble.heat_in(weighted=False), ensemble.heat_in()
    if counted is not None and weighted is not None and counted.any():
        found["heats"] = Estimate.mean_of(counted - weighted)
    cells = ensemble.tables.cells
    # Where a step can span two jumps, the rule itself is approximate.
    if ensemble.tables.reach and not ensemble.tables.crowded:
        mirror = Estimate.mean_of(ensemble.field("mirror") / time)
        # At a weak jump mirrorings are rare, and a spread cannot show those yet to happen.
        one_mirroring = 2 * float(np.abs(cells["skew"] * cells["spread"]).max())
        unseen = 3 * one_mirroring / (time * ensemble.walkers)
        rounding = PRECISION * float(np.square(cells["skew"] * cells["spread"]).max()) / ensemble.dt
        found["mirror"] = Estimate(mirror.value, math.hypot(mirror.error, unseen, rounding))
    return found


def settled(ensemble: Ensemble) -> bool:
    """Whether the earlier and later parts of the run give one histogram, as after a burn-in."""
    early = ensemble.early_counts
    late = ensemble.counts() - early
    if len(early) < 32 or not (early.any() and late.any()):
        return True
    change = _coarse_shares(late) - _coarse_shares(early)
    error = change.std(axis=0, ddof=1) / math.sqrt(len(change))
    return bool(np.all(np.abs(change.mean(axis=0)) <= _UNSETTLED_SCORE * error + 1e-12))


def _coarse_shares(counts: NDArray[np.int64]) -> Array:
    stretches = np.array_split(counts, min(8, counts.shape[1]), axis=1)
    return np.stack([part.sum(axis=1) for part in stretches], axis=1) / counts.sum(axis=1)[:, None]
