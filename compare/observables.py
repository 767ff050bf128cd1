"""What a simulation says against the exact solution: the judged quantities, and those shown."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from analytic.overdamped.stationary import Solution
from compare.checks import Check, DensityCheck
from compare.extrapolation import Runs
from compare.statistics import Verdict, distance, judge
from heatengine.engine import Engine
from sde.estimate import PRECISION, Estimate
from sde.histogram import binned_entropy
from sde.simulation import Simulation

AUDIT_SCORE = 5.5
"""Standard errors at which an audit of the kernel fails. A sound one gets there once in 3e7."""


@dataclass(frozen=True)
class Observable:
    """A simulated value that is shown beside the exact one, and not judged."""

    exact: float
    value: float
    error: float
    binned: float | None = None
    """What the exact bin probabilities give through the same formula."""


@dataclass(frozen=True)
class Judged:
    """A quantity on which the verdict rests. Each takes a share of the risk of a wrong verdict."""

    symbol: str
    described: str
    option: str
    """The option of `validate` that holds its tolerance. If that is None, it is not judged."""
    unit: Callable[[Solution], float]
    """What that tolerance is a share of."""
    check: Callable[[Runs | None, Solution, float, float], Check]
    """From the runs if there are any, the solution, the tolerance in its own units, and z."""
    noise_cut: Callable[[Runs], float] = lambda runs: 1.0
    """By how much the finest step has cut its noise."""
    applies: Callable[[Engine], bool] = lambda engine: True


def _check(name: str, runs: Runs | None, solution: Solution, allowed: float, z: float) -> Check:
    """Any quantity that `Runs` can extrapolate and `Solution` has under the same name."""
    exact = getattr(solution, name)
    if runs is None:
        return Check(exact, None, None, Verdict.INCONCLUSIVE)
    estimate, step_error = getattr(runs, name)()
    rounding = max(PRECISION, solution.accuracy) * JUDGED[name].unit(solution)
    error = math.hypot(estimate.error, step_error, rounding)
    verdict = judge(estimate.value - exact, error, allowed, z)
    verdict = verdict if runs.trusted else Verdict.INCONCLUSIVE
    return Check(exact, estimate.value, error, verdict, allowed, step_error)


def _heat_scale(solution: Solution) -> float:
    """The heat taken in, or if there is next to none, a tenth of k_B T in each diffusion time."""
    engine = solution.engine
    cold = engine.thermal_energy.minimum
    return max(solution.heat_in, 0.1 * cold**2 / (solution.mean_friction * engine.length**2))


def _check_density(runs: Runs | None, solution: Solution, allowed: float, z: float) -> Check:
    """One run's histogram as it is. Half its bias counts as an error, so zσ covers it twice."""
    if runs is None:
        return DensityCheck(0.0, None, None, Verdict.INCONCLUSIVE)
    found = distance(runs.for_density[0].density.groups, solution.density.probability)
    step_error = runs.density_bias() / 2
    error = math.hypot(found.error, step_error, PRECISION)
    verdict = judge(found.value, error, allowed, z, found.floor)
    verdict = verdict if runs.finest.settled else Verdict.INCONCLUSIVE
    return DensityCheck(0.0, found.value, error, verdict, allowed, step_error, found.floor)


JUDGED = {
    "current": Judged(
        "J",
        "the current J",
        "tolerance",
        lambda exact: exact.current_scale,
        partial(_check, "current"),
        Runs.noise_cut,
        applies=lambda engine: not engine.has_walls,
    ),
    "heat_in": Judged(
        "Q",
        "the heat taken in, Q",
        "tolerance",
        _heat_scale,
        partial(_check, "heat_in"),
        applies=lambda engine: engine.mass > 0,
    ),
    "diffusion": Judged(
        "D",
        "the effective diffusion D",
        "diffusion_tolerance",
        lambda exact: exact.diffusion,
        partial(_check, "diffusion"),
        applies=lambda engine: not (engine.has_walls or engine.mass),
    ),
    "density": Judged("P", "the density", "density_tolerance", lambda exact: 1.0, _check_density),
}

SHOWN = {
    "diffusion": "Effective diffusion",
    "shannon_entropy": "Shannon entropy of the histogram",
    "entropy_production": "Entropy production from the histogram",
}


def check_kernel(runs: Runs) -> dict[str, Check]:
    """The audits for faults that the control variate would hide.

    Until walkers get across, all but that of the noise rest on rare events, and are left out.
    """
    measured, audits = runs.finest.current_measured or runs.trusted, runs.finest.audits.items()
    return {name: check_audit(audit) for name, audit in audits if name == "noise" or measured}


def check_audit(audit: Estimate) -> Check:
    sound = abs(audit.value) <= AUDIT_SCORE * audit.error
    return Check(0.0, audit.value, audit.error, Verdict.AGREE if sound else Verdict.DISAGREE)


def observe(runs: Runs, solution: Solution) -> dict[str, Observable]:
    """The effective diffusion, and at dt → 0 the entropy and its production from the histogram."""
    entropy, step_error = runs.entropy()
    exact = solution.density.probability
    binned = float(binned_entropy(exact, solution.engine.length / exact.size))
    error = math.hypot(entropy.error, step_error)
    found = {"shannon_entropy": Observable(solution.shannon_entropy, entropy.value, error, binned)}
    if solution.engine.has_walls or solution.engine.mass:
        return found
    diffusion = runs.finest.diffusion
    if runs.finest.method == "milestoning":  # which is precise enough to show the step's bias
        diffusion, step_error = runs.diffusion()
        diffusion = Estimate(diffusion.value, math.hypot(diffusion.error, step_error))
    found = {"diffusion": Observable(solution.diffusion, diffusion.value, diffusion.error), **found}
    # An empty bin has no inverse, and a square of the inverse must not overflow.
    if all(run.density.probability.min() > 1e-140 for run in runs.runs[:2]) and exact.all():
        found["entropy_production"] = _entropy_production(runs, solution)
    return found


def _entropy_production(runs: Runs, solution: Solution) -> Observable:
    """e_p = J² Σ (w/p) ∫γ dx/T over the bin, with w the bin width."""
    engine, exact = runs.finest.engine, solution.density.probability
    inside = (np.arange(exact.size * 64) + 0.5) / (exact.size * 64)
    drag = engine.friction_curve.value(inside) / engine.thermal_energy.value(inside)
    drag = drag.reshape(-1, 64).mean(axis=1) * (engine.length / exact.size) ** 2

    def resistance_of(run: Simulation) -> Estimate:
        bins = run.density
        error = Estimate.mean_of(bins.groups @ (drag / bins.probability**2)).error
        return Estimate(float(drag @ (1 / bins.probability)), error)

    current, current_step_error = runs.current()
    resistance, resistance_step_error = runs.extrapolate(resistance_of)
    current_error = math.hypot(current.error, current_step_error)
    return Observable(
        solution.entropy_production,
        current.value**2 * resistance.value,
        math.hypot(
            math.hypot(2 * current.value, current_error) * current_error * resistance.value,
            current.value**2 * math.hypot(resistance.error, resistance_step_error),
        ),
        solution.current**2 * float(drag @ (1 / exact)),
    )
